/* Stands on the bus for one target socket of a SystemC model from a plug-in. */
#ifndef TACTUS_BUS_FOREIGN_TARGET_H
#define TACTUS_BUS_FOREIGN_TARGET_H

#include "bus/blueprint.h"
#include "bus/device_module.h"
#include "bus/held_bytes.h"
#include "bus/requester.h"

namespace tactus
{

class ForeignModule;
class ForeignTarget;

/* Our end of a model's target socket, which is bound whether or not the platform maps it. */
struct ForeignSocket final : detail::BaseBackward {
    explicit ForeignSocket(const char *model) : requester(model)
    {
    }

    tlm::tlm_sync_enum nb_transport_bw(Payload &payload, tlm::tlm_phase &phase,
                                       sc_core::sc_time &delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;

    std::unique_ptr<detail::Plug> plug;
    Requester requester;
    PayloadPool pool{ [this] { return plug->make_payload(); } };
    ForeignTarget *target = nullptr;
};

class ForeignTarget : public DeviceModule
{
public:
    /* For a further socket. The module of the model must have been made. */
    ForeignTarget(const sc_core::sc_module_name &name, tactus_device &carried, Agenda &shared);
    ~ForeignTarget() override;

    void transport(Payload &payload, sc_core::sc_time &delay) override;
    bool direct(Payload &payload, tlm::tlm_dmi &grant) override;
    unsigned debug(Payload &payload) override;
    /* What DeviceModule::checkpoint leaves to the type. */
    virtual void checkpoint_rest(tactus_state *state);

    /* Whether these bytes need nothing but a call. transport_plain makes it, and may lose the
     * address. */
    bool is_plain(uint64_t offset, unsigned length) const;
    void transport_plain(Payload &payload, sc_core::sc_time &delay);

    /* The model takes back its pointers to a range, or has changed its bytes there. */
    void withdraw(uint64_t first, uint64_t last);

protected:
    void attach(ForeignModule &model, ForeignSocket &end);
    void start_of_simulation() override;

private:
    void transport_any(Payload &payload, sc_core::sc_time &delay);
    template <bool may_be_indirect>
    void deliver(Payload &payload, sc_core::sc_time &delay);
    void follow_up(Payload &payload, sc_core::sc_time &delay, uint64_t address, unsigned length);
    void send(Payload &payload, sc_core::sc_time &delay);
    void send_indirectly(Payload &payload, sc_core::sc_time &delay);
    template <typename Action>
    auto with_own_payload(Payload &payload, Action action);
    void let_outputs_arrive(sc_core::sc_time &delay);
    void transport_storage(Payload &payload, sc_core::sc_time &delay);
    void transport_for_timing(Payload &payload, sc_core::sc_time &delay);
    const tlm::tlm_dmi *grant_for(uint64_t address, unsigned length) const;
    bool ask(Payload &payload, tlm::tlm_dmi &grant);
    void follow_hint(uint64_t address);
    unsigned debug_without_model(Payload &payload);

    const Blueprint::Socket &plan_;
    ForeignModule *model_ = nullptr;
    ForeignSocket *end_ = nullptr;
    detail::BaseForward *forward_ = nullptr;
    tlm::tlm_blocking_transport_if<> *blocking_ =
        nullptr; /* the same, with no virtual base to find */
    bool is_memory_, timing_only_, non_blocking_;
    bool synchronised_ = false, indirect_ = false, has_outputs_ = false;
    bool refused_ = false;    /* an initiator remembers that it got no pointer */
    uint64_t plain_size_ = 0; /* of registers that need nothing but a call, or else 0 */
    std::vector<tlm::tlm_dmi> grants_;
    HeldBytes held_;
};

template <typename Action>
auto ForeignTarget::with_own_payload(Payload &payload, Action action)
{
    PayloadPool::Loan loan(end_->pool, payload);
    if (plan_.hook)
        plan_.hook(loan.payload);
    return action(loan.payload);
}

} // namespace tactus

#endif
