/* How tactus/plugin.hpp hides a model's types from the library. Nothing in here is for users. */
#ifndef TACTUS_PLUGIN_DETAIL_HPP
#define TACTUS_PLUGIN_DETAIL_HPP

#include "tactus/plugin.h"

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <systemc>
#include <tlm>
#include <type_traits>
#include <vector>

namespace tactus::detail
{

using BaseForward = tlm::tlm_fw_transport_if<>;
using BaseBackward = tlm::tlm_bw_transport_if<>;

/* A port, or anything else that can be bound to a signal. */
template <typename T>
using Port = std::function<void(sc_core::sc_signal_inout_if<T> &signal)>;
template <typename T>
using Ports = std::function<std::vector<Port<T>>(void *model)>;

class Description;

/* One of a description's parameters or sockets. */
struct Index {
    Index(Description &owner, size_t place) : description(&owner), index(place)
    {
    }

    Description *description;
    size_t index;
};

/* A constant, or a numeric parameter. */
struct Number {
    Number(uint64_t value) : constant(value)
    {
    }

    Number(const Index &parameter) : index(parameter.index)
    {
    }

    uint64_t of(const uint64_t *values) const
    {
        return index == SIZE_MAX ? constant : values[index];
    }

    uint64_t constant = 0;
    size_t index = SIZE_MAX;
};

/* Bound to a model's target socket. */
class Plug
{
public:
    virtual ~Plug() = default;
    /* After elaboration. */
    virtual BaseForward &forward() = 0;
    virtual tlm::tlm_generic_payload *make_payload() const = 0;
    /* Whether `forward` needs its payloads to come from `make_payload`. */
    virtual bool has_own_payload() const = 0;
};

/* Bound to a model's initiator socket. */
class Jack
{
public:
    virtual ~Jack() = default;
    virtual BaseBackward &backward() = 0;
};

enum class Option { storage, timing_only, non_blocking, synchronised };

/* The library's side of a tactus::Model. It has no members here, so that it can grow. */
class Description
{
public:
    using Maker = std::function<std::shared_ptr<void>(const char *name, const uint64_t *values)>;
    using Plugger = std::function<std::unique_ptr<Plug>(void *, const char *, BaseBackward &)>;
    using Jacker = std::function<std::unique_ptr<Jack>(void *, const char *, BaseForward &)>;
    using Tie = std::function<std::shared_ptr<void>(void *model, const uint64_t *values)>;

    static Description &add(tactus_plugin *plugin, const char *name, const char *help);

    size_t add_parameter(tactus_parameter_kind kind, const char *name, const char *help,
                         const char *preset);
    void set_range(size_t parameter, uint64_t minimum, uint64_t maximum);
    void set_optional(size_t parameter);
    void set_choices(size_t parameter, const std::vector<std::string> &words);
    sc_core::sc_time time(const uint64_t *values, size_t parameter) const;
    const char *text(const uint64_t *values, size_t parameter) const;

    void set_maker(Maker maker);
    size_t add_target(const char *name, Number size, Plugger plugger);
    void set_option(size_t target, Option option, Number value);
    void set_hook(size_t target, std::function<void(tlm::tlm_generic_payload &)> hook);
    size_t add_initiator(const char *name, Jacker jacker);
    void add_outputs(const char *name, unsigned count, Ports<bool> ports);
    void add_inputs(Number count, Ports<bool> ports);
    void add_reset(bool active, const char *length, Ports<bool> ports);
    void set_reset_hook(std::function<void(void *model)> hook);
    void add_clock(Number hertz, Ports<bool> ports);
    void add_period(Number hertz, Ports<sc_core::sc_time> ports);
    void add_tie(Tie tie);
    void add_compatible(const char *text);
    void set_describer(std::function<void(tactus_tree *, const uint64_t *values)> hook);
    void set_checkpoint(std::function<void(void *model, tactus_state *)> hook);

protected:
    Description() = default;
};

template <typename T>
auto resolve(const T &argument, [[maybe_unused]] const uint64_t *values)
{
    if constexpr (std::is_base_of_v<Index, T>)
        return argument.value(values);
    else
        return argument;
}

/* Calls `visit` with a port or socket, or with each of a vector or array of them. */
template <typename Group, typename Visit>
void each_port(Group &group, Visit visit)
{
    if constexpr (std::is_base_of_v<sc_core::sc_port_base, Group> ||
                  std::is_base_of_v<sc_core::sc_export_base, Group>)
        visit(group);
    else
        for (auto &port : group)
            visit(port);
}

template <typename T, typename Group>
std::vector<Port<T>> list(Group &group)
{
    std::vector<Port<T>> ports;
    each_port(group, [&](auto &port) {
        ports.push_back([&port](sc_core::sc_signal_inout_if<T> &signal) { port.bind(signal); });
    });
    return ports;
}

/* Passes on a non-blocking call, whose phase the two sides may keep in different types. */
template <typename To, typename From, typename Call>
tlm::tlm_sync_enum with_phase(From &phase, Call call)
{
    To converted(phase);
    tlm::tlm_sync_enum outcome = call(converted);
    phase = From(converted);
    return outcome;
}

template <unsigned Width, typename Types>
class TypedPlug final : public Plug, BaseForward
{
public:
    using Payload = typename Types::tlm_payload_type;
    using Phase = typename Types::tlm_phase_type;
    static_assert(std::is_base_of_v<tlm::tlm_generic_payload, Payload>,
                  "a socket's payload must be tlm_generic_payload, or be derived from it");

    template <typename Socket>
    TypedPlug(const char *name, Socket &theirs, BaseBackward &ours) : socket_(name), back_(ours)
    {
        socket_.bind(back_);
        socket_.bind(theirs);
    }

    BaseForward &forward() override
    {
        if constexpr (std::is_same_v<Types, tlm::tlm_base_protocol_types>)
            return *socket_[0];
        else
            return *this;
    }

    tlm::tlm_generic_payload *make_payload() const override
    {
        return new Payload;
    }

    bool has_own_payload() const override
    {
        return !std::is_same_v<Payload, tlm::tlm_generic_payload>;
    }

private:
    struct Back : tlm::tlm_bw_transport_if<Types> {
        explicit Back(BaseBackward &to) : ours(to)
        {
        }

        tlm::tlm_sync_enum nb_transport_bw(Payload &payload, Phase &phase,
                                           sc_core::sc_time &delay) override
        {
            return with_phase<tlm::tlm_phase>(
                phase, [&](auto &base) { return ours.nb_transport_bw(payload, base, delay); });
        }

        void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override
        {
            ours.invalidate_direct_mem_ptr(first, last);
        }

        BaseBackward &ours;
    };

    void b_transport(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay) override
    {
        socket_->b_transport(static_cast<Payload &>(payload), delay);
    }

    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload &payload, tlm::tlm_phase &phase,
                                       sc_core::sc_time &delay) override
    {
        return with_phase<Phase>(phase, [&](auto &own) {
            return socket_->nb_transport_fw(static_cast<Payload &>(payload), own, delay);
        });
    }

    bool get_direct_mem_ptr(tlm::tlm_generic_payload &payload, tlm::tlm_dmi &grant) override
    {
        return socket_->get_direct_mem_ptr(static_cast<Payload &>(payload), grant);
    }

    unsigned transport_dbg(tlm::tlm_generic_payload &payload) override
    {
        return socket_->transport_dbg(static_cast<Payload &>(payload));
    }

    tlm::tlm_initiator_socket<Width, Types> socket_;
    Back back_;
};

template <unsigned Width, typename Types>
class TypedJack final : public Jack, BaseBackward
{
public:
    using Payload = typename Types::tlm_payload_type;
    using Phase = typename Types::tlm_phase_type;

    template <typename Socket>
    TypedJack(const char *name, Socket &theirs, BaseForward &ours) : socket_(name), front_(ours)
    {
        socket_.bind(front_);
        theirs.bind(socket_);
    }

    BaseBackward &backward() override
    {
        return *this;
    }

private:
    struct Front : tlm::tlm_fw_transport_if<Types> {
        explicit Front(BaseForward &to) : ours(to)
        {
        }

        void b_transport(Payload &payload, sc_core::sc_time &delay) override
        {
            ours.b_transport(payload, delay);
        }

        tlm::tlm_sync_enum nb_transport_fw(Payload &payload, Phase &phase,
                                           sc_core::sc_time &delay) override
        {
            return with_phase<tlm::tlm_phase>(
                phase, [&](auto &base) { return ours.nb_transport_fw(payload, base, delay); });
        }

        bool get_direct_mem_ptr(Payload &payload, tlm::tlm_dmi &grant) override
        {
            return ours.get_direct_mem_ptr(payload, grant);
        }

        unsigned transport_dbg(Payload &payload) override
        {
            return ours.transport_dbg(payload);
        }

        BaseForward &ours;
    };

    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload &payload, tlm::tlm_phase &phase,
                                       sc_core::sc_time &delay) override
    {
        return with_phase<Phase>(phase, [&](auto &own) {
            return socket_->nb_transport_bw(static_cast<Payload &>(payload), own, delay);
        });
    }

    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override
    {
        socket_->invalidate_direct_mem_ptr(first, last);
    }

    tlm::tlm_target_socket<Width, Types> socket_;
    Front front_;
};

/* Only for their types, which they find from any kind of socket. */
template <unsigned Width, typename Types>
TypedPlug<Width, Types>
plug_for(tlm::tlm_base_target_socket_b<Width, tlm::tlm_fw_transport_if<Types>,
                                       tlm::tlm_bw_transport_if<Types>> &);
template <unsigned Width, typename Types>
TypedJack<Width, Types>
jack_for(tlm::tlm_base_initiator_socket_b<Width, tlm::tlm_fw_transport_if<Types>,
                                          tlm::tlm_bw_transport_if<Types>> &);

/* What a socket that leads nowhere is bound to: transactions get an address error. */
BaseForward &dead_end();
BaseBackward &deaf_end();

template <typename Unused, typename... Value>
std::shared_ptr<void> tie_one(Unused &port, [[maybe_unused]] Value... value)
{
    const char *name = sc_core::sc_gen_unique_name("tie");
    if constexpr (!std::is_base_of_v<tlm::tlm_base_socket_if, Unused>) {
        using T = std::decay_t<decltype(port->read())>;
        auto signal = std::make_shared<sc_core::sc_signal<T, sc_core::SC_UNCHECKED_WRITERS>>(
            name, T(value...));
        port.bind(*signal);
        return signal;
    } else if constexpr (std::is_base_of_v<sc_core::sc_export_base, Unused>) {
        return std::make_shared<decltype(plug_for(port))>(name, port, deaf_end());
    } else {
        return std::make_shared<decltype(jack_for(port))>(name, port, dead_end());
    }
}

template <typename Group, typename... Value>
std::shared_ptr<void> tie(Group &group, Value... value)
{
    auto ends = std::make_shared<std::vector<std::shared_ptr<void>>>();
    each_port(group, [&](auto &port) { ends->push_back(tie_one(port, value...)); });
    return ends;
}

} // namespace tactus::detail

#endif
