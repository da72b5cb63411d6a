/* The device types that stand for a SystemC model and for its further sockets. */
#include "base/clock.h"
#include "bus/foreign_module.h"
#include "tactus/tree.h"

namespace tactus
{

constexpr uint64_t most_foreign_inputs = 4096;

static const tactus_device &device_of(const void *state)
{
    return *static_cast<const ForeignState *>(state)->device;
}

template <typename Module>
static Module &foreign_module_of(void *state)
{
    return *static_cast<Module *>(static_cast<DeviceModule *>(device_of(state).module));
}

template <typename Groups>
static bool has_sound_clocks(const Groups &clocks, const uint64_t *values)
{
    return std::all_of(clocks.begin(), clocks.end(), [=](const auto &clock) {
        return clock.number.of(values) - 1 < PICOSECONDS_PER_SECOND / 2;
    });
}

static bool configure_foreign(void *state, tactus_device *device, tactus_layout *layout,
                              tactus_error *error)
{
    static_cast<ForeignState *>(state)->device = device;
    const ForeignType &type = foreign_type(*device);
    const Blueprint &blueprint = *type.blueprint;
    const uint64_t *values = foreign_values(*device);
    layout->size = blueprint.sockets[type.socket].size.of(values);
    if (layout->size == 0 && blueprint.sockets[type.socket].plugger)
        return tactus_fail(error, "its range of addresses is empty");
    if (type.owner)
        return true;

    for (const auto &group : blueprint.inputs) {
        if (group.number.of(values) > most_foreign_inputs - layout->input_count)
            return tactus_fail(error, "it has too many interrupt inputs");
        layout->input_count += group.number.of(values);
    }
    if (!has_sound_clocks(blueprint.clocks, values) || !has_sound_clocks(blueprint.periods, values))
        return tactus_fail(error, "a clock must be from 1 Hz to 500 GHz");
    return blueprint.maker ||
           tactus_fail(error, "its plug-in must say what the constructor takes, with `construct`");
}

static void describe_foreign(const void *state, tactus_tree *tree)
{
    const tactus_device &device = device_of(state);
    const ForeignType &type = foreign_type(device);
    const Blueprint &blueprint = *type.blueprint;
    if (!type.owner && !blueprint.compatible.empty()) {
        tactus_tree_add_device(tree, "/soc", type.device.name);
        tactus_tree_set(tree, "compatible", blueprint.compatible.data(),
                        blueprint.compatible.size());
        if (device.layout.input_count > 0) {
            tactus_tree_set(tree, "interrupt-controller", "", 0);
            tactus_tree_set_cell(tree, "#interrupt-cells", 1);
            tactus_tree_set_cell(tree, "#address-cells", 0);
        }
    } else if (type.device.storage == TACTUS_STORAGE_MEMORY &&
               (type.owner ? blueprint.compatible.empty() : !blueprint.describer)) {
        tactus_tree_add_device(tree, "/", "memory");
        tactus_tree_set_string(tree, "device_type", "memory");
    }
    try {
        if (!type.owner && blueprint.describer)
            blueprint.describer(tree, foreign_values(device));
    } catch (...) {
        tactus_tree_add_device(tree, "/a node whose hook threw an exception", type.device.name);
    }
}

static void pass_input(void *state, unsigned line, bool level)
{
    foreign_module_of<ForeignModule>(state).set_input(line, level);
}

static void checkpoint_foreign(void *state, tactus_state *saved)
{
    try {
        foreign_module_of<ForeignTarget>(state).checkpoint_rest(saved);
    } catch (const std::exception &exception) {
        tactus_state_fail(saved, "%s", exception.what());
    } catch (...) {
        tactus_state_fail(saved, "it threw an unknown exception");
    }
}

void Blueprint::derive_type()
{
    type.blueprint = this;
    tactus_device_type &device = type.device;
    device.state_size = sizeof(ForeignState) + parameters.size() * sizeof(uint64_t) +
                        (sockets.size() - 1) * sizeof(ForeignType);
    device.parameters = parameters.data();
    device.parameter_count = parameters.size();
    device.storage = sockets[0].storage;
    device.layout.size = sockets[0].plugger ? 1 : 0; /* `configure` settles how many more */
    device.configure = configure_foreign;
    device.describe = describe_foreign;
    device.input = inputs.empty() ? nullptr : pass_input;
    device.checkpoint = checkpoint_hook ? checkpoint_foreign : nullptr;
}

} // namespace tactus

bool device_is_foreign(const tactus_device_type *type)
{
    return type->configure == tactus::configure_foreign;
}

const char *foreign_socket_name(const tactus_device_type *type, size_t index)
{
    const auto *foreign = reinterpret_cast<const tactus::ForeignType *>(type);
    if (!device_is_foreign(type) || foreign->owner ||
        index + 1 >= foreign->blueprint->sockets.size())
        return nullptr;
    return foreign->blueprint->sockets[index + 1].name;
}

const tactus_device_type *foreign_socket_type(tactus_device *device, size_t index)
{
    using namespace tactus;
    const Blueprint *blueprint = foreign_type(*device).blueprint;
    char *values = reinterpret_cast<char *>(&foreign_state(*device) + 1);
    ForeignType &type = reinterpret_cast<ForeignType *>(values + blueprint->parameters.size() *
                                                                     sizeof(uint64_t))[index];
    if (type.owner)
        return &type.device;
    type = { { device->type->name, device->type->help }, blueprint, index + 1, device };
    type.device.state_size = sizeof(ForeignState);
    type.device.storage = blueprint->sockets[index + 1].storage;
    type.device.layout.size = 1;
    type.device.configure = configure_foreign;
    type.device.describe = describe_foreign;
    type.device.checkpoint = checkpoint_foreign;
    return &type.device;
}

void foreign_withhold_storage(tactus_device *device)
{
    if (device_is_foreign(device->type))
        tactus::foreign_state(*device).withholds_storage = true;
}
