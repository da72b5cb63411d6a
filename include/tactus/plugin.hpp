/*
 * Describes a SystemC model, as it is, so that a platform can use it like a built-in component:
 *
 *     TACTUS_PLUGIN(plugin)
 *     {
 *         tactus::Model<Copier> copier(plugin, "copier", "copies memory");
 *         copier.construct(copier.time("beat", "time for each word", "10ns"));
 *         copier.target(&Copier::registers, 0x1000);
 *         copier.initiator("dma", &Copier::memory);
 *         copier.output("irq", &Copier::done);
 *     }
 *
 * An `access` is a pointer to a member, or any function from the model to a reference. Names and
 * help texts are copied. No model is made until a platform runs.
 */
#ifndef TACTUS_PLUGIN_HPP
#define TACTUS_PLUGIN_HPP

#if __cplusplus < 201703L
#error "tactus and its SystemC are built as C++17: compile this with -std=c++17 or later"
#endif

#include "tactus/plugin.h"
#include "tactus/plugin_detail.hpp"
#include "tactus/tree.h"

namespace tactus
{

enum class Active { high, low };

/* Stands for the value that a platform gives. The model's constructor receives a T. */
template <typename T>
class Parameter : public detail::Index
{
public:
    using detail::Index::Index;

    /* In bytes, picoseconds or hertz, where it has a unit. */
    Parameter range(uint64_t minimum, uint64_t maximum) const
    {
        description->set_range(index, minimum, maximum);
        return *this;
    }

    /* Left out, it is zero or empty; an initiator then gets address errors. */
    Parameter optional() const
    {
        description->set_optional(index);
        return *this;
    }

    T value(const uint64_t *values) const
    {
        if constexpr (std::is_same_v<T, sc_core::sc_time>)
            return description->time(values, index);
        else if constexpr (std::is_same_v<T, const char *>)
            return description->text(values, index);
        else
            return static_cast<T>(values[index]);
    }
};

/* How a target socket is to be treated. */
template <typename Payload>
class TargetPort : detail::Index
{
public:
    using detail::Index::Index;

    /* It is memory: it is cached, takes images, and is described so in the device tree. */
    TargetPort memory(tactus_storage storage = TACTUS_STORAGE_MEMORY) const
    {
        return with(detail::Option::storage, storage);
    }

    /* It is a memory whose bytes tactus keeps. The model sets the latency of each transaction. */
    TargetPort timing_only(detail::Number when = true) const
    {
        return memory().with(detail::Option::timing_only, when);
    }

    /* It is reached by nb_transport_fw, with the phases of the base protocol. */
    TargetPort non_blocking(detail::Number when = true) const
    {
        return with(detail::Option::non_blocking, when);
    }

    /*
     * Whether the kernel catches up with the initiator first, so that the model may ignore the
     * delay. By default it does if the model has processes and the socket is not a memory's.
     */
    TargetPort synchronised(detail::Number when = true) const
    {
        return with(detail::Option::synchronised, when);
    }

    /* Sees every payload before the model does. It has a memory manager, for auto extensions. */
    TargetPort extend(std::function<void(Payload &)> hook) const
    {
        description->set_hook(index, [hook](tlm::tlm_generic_payload &payload) {
            hook(static_cast<Payload &>(payload));
        });
        return *this;
    }

private:
    TargetPort with(detail::Option option, detail::Number value) const
    {
        description->set_option(index, option, value);
        return *this;
    }
};

template <typename Module>
class Model
{
public:
    Model(tactus_plugin *plugin, const char *name, const char *help)
        : description_(detail::Description::add(plugin, name, help))
    {
        if constexpr (std::is_constructible_v<Module, const char *>)
            construct();
    }

    /* Parameters. A default is written as a script would write it; without one, it is required. */

    Parameter<uint64_t> integer(const char *name, const char *help,
                                std::optional<uint64_t> preset = {})
    {
        return declare(TACTUS_INTEGER, name, help,
                       preset ? std::to_string(*preset).c_str() : nullptr);
    }

    Parameter<uint64_t> size(const char *name, const char *help, const char *preset = nullptr)
    {
        return declare(TACTUS_SIZE, name, help, preset);
    }

    Parameter<sc_core::sc_time> time(const char *name, const char *help,
                                     const char *preset = nullptr)
    {
        return declare<sc_core::sc_time>(TACTUS_TIME, name, help, preset);
    }

    Parameter<uint64_t> frequency(const char *name, const char *help, const char *preset = nullptr)
    {
        return declare(TACTUS_FREQUENCY, name, help, preset);
    }

    Parameter<bool> boolean(const char *name, const char *help, bool preset = false)
    {
        return declare<bool>(TACTUS_BOOLEAN, name, help, preset ? "1" : "0");
    }

    Parameter<const char *> string(const char *name, const char *help, const char *preset = nullptr)
    {
        return declare<const char *>(TACTUS_STRING, name, help, preset);
    }

    Parameter<const char *> path(const char *name, const char *help)
    {
        return declare<const char *>(TACTUS_PATH, name, help, nullptr);
    }

    /* The place of the chosen word, as a number or an enum. The first is the default. */
    template <typename T = unsigned>
    Parameter<T> choice(const char *name, const char *help, const std::vector<std::string> &words)
    {
        Parameter<T> parameter = declare<T>(TACTUS_CHOICE, name, help, "0");
        description_.set_choices(parameter.index, words);
        return parameter;
    }

    /* What the constructor takes after its name: parameters, and anything else as it is. */
    template <typename... Arguments>
    void construct(Arguments... arguments)
    {
        construct_with([](const char *name, auto... values) { return new Module(name, values...); },
                       arguments...);
    }

    /* `make(name, arguments...)` returns a model from `new`. */
    template <typename Make, typename... Arguments>
    void construct_with(Make make, Arguments... arguments)
    {
        description_.set_maker([=](const char *name, [[maybe_unused]] const uint64_t *values) {
            return std::shared_ptr<Module>(make(name, detail::resolve(arguments, values)...));
        });
    }

    /* The socket that ROUTER:map(ADDRESS, COMPONENT) reaches, and the size of its range. */
    template <typename Access>
    auto target(Access access, detail::Number range)
    {
        return target(nullptr, access, range);
    }

    /* A further one, which is mapped as COMPONENT.NAME, or not at all. */
    template <typename Access>
    auto target(const char *name, Access access, detail::Number range)
    {
        using Plug = decltype(detail::plug_for(std::invoke(access, std::declval<Module &>())));
        size_t index = description_.add_target(
            name, range, [=](void *model, const char *socket, detail::BaseBackward &ours) {
                return std::make_unique<Plug>(socket, reach(access, model), ours);
            });
        return TargetPort<typename Plug::Payload>(description_, index);
    }

    /* The parameter `name` says which router, cache or memory it leads to. */
    template <typename Access>
    Parameter<void> initiator(const char *name, Access access)
    {
        using Jack = decltype(detail::jack_for(std::invoke(access, std::declval<Module &>())));
        size_t index = description_.add_initiator(
            name, [=](void *model, const char *socket, detail::BaseForward &ours) {
                return std::make_unique<Jack>(socket, reach(access, model), ours);
            });
        return { description_, index };
    }

    /* An interrupt output. With a count it is a vector or array, and the parameter is a list. */
    template <typename Access>
    void output(const char *name, Access access, unsigned count = 0)
    {
        description_.add_outputs(name, count, ports<bool>(access));
    }

    /* One interrupt input, or a vector or array. They are irq[0] and up, in the order of calls. */
    template <typename Access>
    void input(Access access, detail::Number count = 1)
    {
        description_.add_inputs(count, ports<bool>(access));
    }

    /* Pulsed at the start and at a reboot: for `length` if given, and over 4 cycles of a clock. */
    template <typename Access>
    void reset(Access access, Active level = Active::high, const char *length = nullptr)
    {
        description_.add_reset(level == Active::high, length, ports<bool>(access));
    }

    /* Called while the resets are active, from a thread. */
    void on_reset(std::function<void(Module &)> hook)
    {
        description_.set_reset_hook([hook](void *model) { hook(*static_cast<Module *>(model)); });
    }

    /* A port of bool gets a running clock. One of sc_time gets the period, which costs nothing. */
    template <typename Access>
    void clock(Access access, detail::Number hertz)
    {
        using Period = sc_core::sc_port_b<sc_core::sc_signal_in_if<sc_core::sc_time>>;
        if constexpr (std::is_convertible_v<std::invoke_result_t<Access, Module &>, Period &>)
            description_.add_period(hertz, ports<sc_core::sc_time>(access));
        else
            description_.add_clock(hertz, ports<bool>(access));
    }

    /* Binds an unused socket, or port of any type with a value; or a vector or array of them. */
    template <typename Access, typename... Value>
    void tie(Access access, Value... value)
    {
        description_.add_tie([=](void *model, const uint64_t *values) {
            return detail::tie(reach(access, model), detail::resolve(value, values)...);
        });
    }

    /* Gives it a node in the device tree, with its range and interrupts. Call again for more. */
    void compatible(const char *text)
    {
        description_.add_compatible(text);
    }

    /* `hook(tree, arguments...)` adds to that node, or makes its own, with tactus/tree.h. */
    template <typename Hook, typename... Arguments>
    void describe(Hook hook, Arguments... arguments)
    {
        description_.set_describer([=](tactus_tree *tree, [[maybe_unused]] const uint64_t *values) {
            hook(tree, detail::resolve(arguments, values)...);
        });
    }

    /* Names its state with tactus/state.h. Without this, a platform that has it cannot be saved. */
    void checkpoint(std::function<void(Module &, tactus_state *)> hook)
    {
        description_.set_checkpoint([hook](void *model, tactus_state *state) {
            hook(*static_cast<Module *>(model), state);
        });
    }

private:
    template <typename T = uint64_t>
    Parameter<T> declare(tactus_parameter_kind kind, const char *name, const char *help,
                         const char *preset)
    {
        return { description_, description_.add_parameter(kind, name, help, preset) };
    }

    template <typename Access>
    static auto &reach(const Access &access, void *model)
    {
        return std::invoke(access, *static_cast<Module *>(model));
    }

    template <typename T, typename Access>
    static detail::Ports<T> ports(Access access)
    {
        return [=](void *model) { return detail::list<T>(reach(access, model)); };
    }

    detail::Description &description_;
};

} // namespace tactus

#endif
