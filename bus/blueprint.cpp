/* Collects what tactus/plugin.hpp says of a model. */
#include "bus/blueprint.h"

#include "base/units.h"
#include "bus/agenda.h"

namespace tactus
{

const char *Blueprint::keep(const std::string &text)
{
    return texts.emplace_back(text).c_str();
}

namespace detail
{

static Blueprint &whole(Description *description)
{
    return *static_cast<Blueprint *>(description);
}

static uint64_t parse(const Blueprint &blueprint, const char *what, quantity kind, const char *text)
{
    uint64_t value;
    tactus_error error;
    if (!quantity_parse(kind, text, &value, &error))
        throw std::invalid_argument(std::string(blueprint.type.device.name) + "'s '" + what +
                                    "': " + error.message);
    return value;
}

Description &Description::add(tactus_plugin *plugin, const char *name, const char *help)
{
    auto *blueprint = new Blueprint;
    if (!plugin_keep(plugin, blueprint, [](void *kept) { delete static_cast<Blueprint *>(kept); }))
        throw std::bad_alloc();
    blueprint->type.device.name = blueprint->keep(name);
    blueprint->type.device.help = blueprint->keep(help);
    blueprint->derive_type();
    tactus_plugin_add_device(plugin, &blueprint->type.device);
    return *blueprint;
}

size_t Description::add_parameter(tactus_parameter_kind kind, const char *name, const char *help,
                                  const char *preset)
{
    Blueprint &blueprint = whole(this);
    size_t index = blueprint.parameters.size();
    tactus_parameter parameter = { blueprint.keep(name), kind, blueprint.keep(help) };
    parameter.field = { sizeof(ForeignState) + index * sizeof(uint64_t), sizeof(uint64_t) };
    parameter.required = !preset;
    quantity unit = kind == TACTUS_SIZE        ? QUANTITY_SIZE
                    : kind == TACTUS_TIME      ? QUANTITY_TIME
                    : kind == TACTUS_FREQUENCY ? QUANTITY_FREQUENCY
                                               : QUANTITY_COUNT;
    if (preset && kind <= TACTUS_CHOICE)
        parameter.preset = parse(blueprint, name, unit, preset);
    blueprint.parameters.push_back(parameter);
    blueprint.preset_texts.push_back(blueprint.keep(preset ? preset : ""));
    blueprint.derive_type();
    return index;
}

void Description::set_range(size_t parameter, uint64_t minimum, uint64_t maximum)
{
    whole(this).parameters[parameter].minimum = minimum;
    whole(this).parameters[parameter].maximum = maximum;
}

void Description::set_optional(size_t parameter)
{
    whole(this).parameters[parameter].required = false;
}

void Description::set_choices(size_t parameter, const std::vector<std::string> &words)
{
    std::vector<const char *> &kept = whole(this).choices.emplace_back();
    for (const std::string &word : words)
        kept.push_back(whole(this).keep(word));
    kept.push_back(nullptr);
    whole(this).parameters[parameter].choices = kept.data();
}

sc_core::sc_time Description::time(const uint64_t *values, size_t parameter) const
{
    return to_time(values[parameter]);
}

const char *Description::text(const uint64_t *values, size_t parameter) const
{
    const char *given;
    memcpy(&given, &values[parameter], sizeof given);
    return given ? given : static_cast<const Blueprint *>(this)->preset_texts[parameter];
}

void Description::set_maker(Maker maker)
{
    whole(this).maker = std::move(maker);
}

size_t Description::add_target(const char *name, Number size, Plugger plugger)
{
    Blueprint &blueprint = whole(this);
    for (const Blueprint::Socket &other : blueprint.sockets)
        if (other.plugger && (name && other.name ? !strcmp(name, other.name) : name == other.name))
            throw std::invalid_argument(std::string(blueprint.type.device.name) +
                                        ": each target after the first needs a name of its own");
    size_t index = name ? blueprint.sockets.size() : 0;
    Blueprint::Socket socket = { name ? blueprint.keep(name) : nullptr, size, std::move(plugger) };
    if (name)
        blueprint.sockets.push_back(std::move(socket));
    else
        blueprint.sockets[0] = std::move(socket);
    blueprint.derive_type();
    return index;
}

void Description::set_option(size_t target, Option option, Number value)
{
    Blueprint::Socket &socket = whole(this).sockets[target];
    switch (option) {
    case Option::storage: socket.storage = static_cast<tactus_storage>(value.constant); break;
    case Option::timing_only: socket.timing_only = value; break;
    case Option::non_blocking: socket.non_blocking = value; break;
    case Option::synchronised: socket.synchronised = value; break;
    }
    whole(this).derive_type();
}

void Description::set_hook(size_t target, std::function<void(tlm::tlm_generic_payload &)> hook)
{
    whole(this).sockets[target].hook = std::move(hook);
}

size_t Description::add_initiator(const char *name, Jacker jacker)
{
    whole(this).initiators.push_back(std::move(jacker));
    return add_parameter(TACTUS_INITIATOR, name, "where its transactions go", nullptr);
}

void Description::add_outputs(const char *name, unsigned count, Ports<bool> ports)
{
    whole(this).outputs.push_back({ std::max(count, 1u), std::move(ports) });
    if (count == 0)
        add_parameter(TACTUS_INTERRUPT, name, "where its interrupt goes", "");
    for (unsigned place = 1; place <= count; place++)
        add_parameter(TACTUS_INTERRUPT, (name + ("[" + std::to_string(place) + "]")).c_str(),
                      "where its interrupts go", "");
}

void Description::add_inputs(Number count, Ports<bool> ports)
{
    whole(this).inputs.push_back({ count, std::move(ports) });
    whole(this).derive_type();
}

void Description::add_reset(bool active, const char *length, Ports<bool> ports)
{
    Blueprint &blueprint = whole(this);
    blueprint.resets.push_back({ active, std::move(ports) });
    if (length)
        blueprint.reset_ps =
            std::max(blueprint.reset_ps, parse(blueprint, "reset", QUANTITY_TIME, length));
}

void Description::set_reset_hook(std::function<void(void *model)> hook)
{
    whole(this).reset_hook = std::move(hook);
}

void Description::add_clock(Number hertz, Ports<bool> ports)
{
    whole(this).clocks.push_back({ hertz, std::move(ports) });
}

void Description::add_period(Number hertz, Ports<sc_core::sc_time> ports)
{
    whole(this).periods.push_back({ hertz, std::move(ports) });
}

void Description::add_tie(Tie tie)
{
    whole(this).ties.push_back(std::move(tie));
}

void Description::add_compatible(const char *text)
{
    whole(this).compatible.append(text, strlen(text) + 1);
}

void Description::set_describer(std::function<void(tactus_tree *, const uint64_t *values)> hook)
{
    whole(this).describer = std::move(hook);
}

void Description::set_checkpoint(std::function<void(void *model, tactus_state *)> hook)
{
    whole(this).checkpoint_hook = std::move(hook);
    whole(this).derive_type();
}

} // namespace detail
} // namespace tactus

void plugin_enter(tactus_plugin *plugin)
{
    try {
        plugin->entry(plugin);
    } catch (const std::exception &exception) {
        tactus_plugin_fail(plugin, "%s", exception.what());
    } catch (...) {
        tactus_plugin_fail(plugin, "it threw an unknown exception");
    }
}

const char *plugin_systemc_interface(void)
{
    return SC_STRINGIFY_HELPER_(SC_API_VERSION_STRING);
}
