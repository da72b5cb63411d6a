/*
 * The sockets of tactus's modules: Accellera's multi-sockets, of any width, for the base protocol.
 * They also bind hierarchically to plain sockets, which Accellera's own do not.
 */
#ifndef TACTUS_SOCKETS_HPP
#define TACTUS_SOCKETS_HPP

/* The linker would only say that sc_api_version is missing. */
#if __cplusplus < 201703L ||                                                                       \
    (__cplusplus > 201703L && (!defined SC_CPLUSPLUS || SC_CPLUSPLUS != 201703L))
#error                                                                                             \
    "tactus and its SystemC are built as C++17: use -std=c++17, or a later one with -DSC_CPLUSPLUS=201703L"
#endif

#include <systemc>
#include <tlm>
#include <tlm_utils/multi_passthrough_initiator_socket.h>
#include <tlm_utils/multi_passthrough_target_socket.h>

namespace tactus
{

/* The calls that an initiator makes. A target that lacks b_transport needs `non_blocking`. */
enum class Transport { blocking, non_blocking };

/* How the templates reach the library. Nothing in here is for users. */
namespace detail
{

using Forward = tlm::tlm_fw_transport_if<>;
using Backward = tlm::tlm_bw_transport_if<>;

/* What is behind a target socket. */
class Inward
{
public:
    virtual void join(Backward &initiator) = 0;
    virtual void serve(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay) = 0;
    virtual tlm::tlm_sync_enum serve_phase(Backward &initiator, tlm::tlm_generic_payload &payload,
                                           tlm::tlm_phase &phase, sc_core::sc_time &delay) = 0;
    virtual bool direct(tlm::tlm_generic_payload &payload, tlm::tlm_dmi &grant) = 0;
    virtual unsigned debug(tlm::tlm_generic_payload &payload) = 0;

protected:
    ~Inward() = default;
};

/* What is behind an initiator socket. */
class Outward
{
public:
    virtual void lead_to(Forward &target, Transport transport, unsigned width) = 0;
    virtual tlm::tlm_sync_enum take_phase(tlm::tlm_generic_payload &payload, tlm::tlm_phase &phase,
                                          sc_core::sc_time &delay) = 0;
    virtual void withdraw(sc_dt::uint64 first, sc_dt::uint64 last) = 0;

protected:
    ~Outward() = default;
};

} // namespace detail

/* Takes any number of initiators, even none, and also a socket of an enclosing module. */
template <unsigned Width = 32>
class TargetSocket : public tlm_utils::multi_passthrough_target_socket<TargetSocket<Width>, Width>
{
    using Base = tlm_utils::multi_passthrough_target_socket<TargetSocket, Width>;
    using Payload = tlm::tlm_generic_payload;

public:
    TargetSocket(const char *name, detail::Inward &inward) : Base(name), inward_(inward)
    {
        this->register_b_transport(this, &TargetSocket::on_transport);
        this->register_nb_transport_fw(this, &TargetSocket::on_phase);
        this->register_get_direct_mem_ptr(this, &TargetSocket::on_direct);
        this->register_transport_dbg(this, &TargetSocket::on_debug);
    }

    using Base::get_base_export;
    using Base::get_base_interface;

    /* Initiators bound here have tags from -1 down, and those of the enclosing socket from 0 up. */
    detail::Forward &get_base_interface() override
    {
        using Binder = tlm_utils::callback_binder_fw<tlm::tlm_base_protocol_types>;
        return *this->m_binders.emplace_back(new Binder(this, -++near_));
    }

    sc_core::sc_export<detail::Forward> &get_base_export() override
    {
        near_before_far_ = near_;
        return Base::get_base_export();
    }

private:
    void before_end_of_elaboration() override
    {
        if (this->m_port.bind_count() == 0) {
            near_++;
            this->m_port(nobody_);
        }
    }

    void end_of_elaboration() override
    {
        for (auto *binders : { &this->m_binders, &this->get_hierarch_bind()->get_binders() })
            for (auto *binder : *binders)
                binder->set_callbacks(this->m_nb_f, this->m_b_f, this->m_dmi_f, this->m_dbg_f);
        for (int i = 0; i < this->m_port.size(); i++)
            inward_.join(*this->m_sockets.emplace_back(this->m_port[i]));
    }

    /* The port has its initiators in the order of binding. */
    detail::Backward &initiator(int tag)
    {
        int far = this->m_port.size() - near_, near = -tag - 1;
        if (tag < 0)
            return *this->m_port[near < near_before_far_ ? near : near + far];
        if (far > 1 && !this->m_hierarch_bind)
            this->display_error("nb_transport_fw came through a plain socket that has several "
                                "initiators, so it cannot be answered; use a multi-socket");
        return *this->m_port[near_before_far_ + tag];
    }

    void on_transport(int, Payload &payload, sc_core::sc_time &delay)
    {
        inward_.serve(payload, delay);
    }

    tlm::tlm_sync_enum on_phase(int tag, Payload &payload, tlm::tlm_phase &phase,
                                sc_core::sc_time &delay)
    {
        return inward_.serve_phase(initiator(tag), payload, phase, delay);
    }

    bool on_direct(int, Payload &payload, tlm::tlm_dmi &grant)
    {
        return inward_.direct(payload, grant);
    }

    unsigned on_debug(int, Payload &payload)
    {
        return inward_.debug(payload);
    }

    detail::Inward &inward_;
    tlm_utils::callback_binder_bw<tlm::tlm_base_protocol_types> nobody_{ this, 0 };
    int near_ = 0, near_before_far_ = 0;
};

/* Leads to one target. */
template <unsigned Width = 32>
class InitiatorSocket
    : public tlm_utils::multi_passthrough_initiator_socket<InitiatorSocket<Width>, Width>
{
    using Base = tlm_utils::multi_passthrough_initiator_socket<InitiatorSocket, Width>;
    using Plain = tlm::tlm_base_initiator_socket_b<Width>;

public:
    Transport transport = Transport::blocking; /* may be set until elaboration ends */

    InitiatorSocket(const char *name, detail::Outward &outward) : Base(name), outward_(outward)
    {
        this->register_nb_transport_bw(this, &InitiatorSocket::on_phase);
        this->register_invalidate_direct_mem_ptr(this, &InitiatorSocket::on_invalidate);
    }

    using Base::bind;
    using Base::get_base_interface;
    using Base::operator();

    void bind(Plain &enclosing) override
    {
        this->get_base_port()(enclosing.get_base_port());
        enclosing.get_base_export()(get_base_interface());
    }

    void operator()(Plain &enclosing)
    {
        bind(enclosing);
    }

    /* A target's multi-socket asks for this too late for the callbacks to be set otherwise. */
    detail::Backward &get_base_interface() override
    {
        Base::get_base_interface();
        this->m_binders.back()->set_callbacks(this->m_nb_f, this->m_dmi_f);
        return *this->m_binders.back();
    }

private:
    void end_of_elaboration() override
    {
        if (this->get_base_port().size() != 1)
            this->display_error("is bound to several targets; put a router in between");
        outward_.lead_to(*this->get_base_port()[0], transport, Width);
    }

    tlm::tlm_sync_enum on_phase(int, tlm::tlm_generic_payload &payload, tlm::tlm_phase &phase,
                                sc_core::sc_time &delay)
    {
        return outward_.take_phase(payload, phase, delay);
    }

    void on_invalidate(int, sc_dt::uint64 first, sc_dt::uint64 last)
    {
        outward_.withdraw(first, last);
    }

    detail::Outward &outward_;
};

} // namespace tactus

#endif
