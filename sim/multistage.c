/* The `multistage` component: its parameters, and the network that they describe. */
#include "bus/multistage.h"
#include "base/bits.h"
#include "base/clock.h"
#include "sim/network.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_TICKS = 1000 }; /* on either side of a clock ratio */

static const struct tactus_parameter parameters[] = {
    { "clusters", TACTUS_INTEGER, "arbiter trees", .required = true, .minimum = 1,
      .maximum = MULTISTAGE_MAX_WIRES },
    { "cores", TACTUS_INTEGER, "ports of each; port N is in cluster N // cores", .preset = 1,
      .minimum = 1, .maximum = MULTISTAGE_MAX_CORES },
    { "banks", TACTUS_INTEGER, "outlets, from 0, that share what is mapped at none", .preset = 1,
      .minimum = 1, .maximum = MULTISTAGE_MAX_WIRES },
    { "outlets", TACTUS_INTEGER, "where targets attach; by default the banks and one more",
      .minimum = 1, .maximum = MULTISTAGE_MAX_WIRES },
    { "interleave", TACTUS_SIZE, "how much one bank holds before the next", .preset = 64,
      .minimum = 1 },
    { "width", TACTUS_INTEGER, "bits moved in a beat", .preset = 32, .minimum = 8,
      .maximum = 1024 },
    { "clock", TACTUS_FREQUENCY, "its source; by default the first processor's", .minimum = 1,
      .maximum = PICOSECONDS_PER_SECOND },
    { "clock_ratio", TACTUS_STRING, "that clock to the one that it runs on, as in 2:1" },
    { "registered", TACTUS_BOOLEAN, "whether the switches have FIFOs", .preset = true },
    { "stages", TACTUS_STRING, "instead, a letter for each stage: r registered, c combinatorial" },
    { "fifo_depth", TACTUS_INTEGER, "packets that each output of a registered switch holds",
      .preset = 2, .minimum = 1, .maximum = MULTISTAGE_MAX_DEPTH },
    { "contiguous", TACTUS_BOOLEAN, "whether arbiters stay with a burst until its last beat" },
};

static unsigned number_of(const struct component *network, const char *name)
{
    return (unsigned)component_number(network, name);
}

static unsigned count_ports(const struct component *network)
{
    return number_of(network, "clusters") * number_of(network, "cores");
}

static unsigned count_outlets(const struct component *network)
{
    return component_value(network, "outlets")->given ? number_of(network, "outlets")
                                                      : number_of(network, "banks") + 1;
}

static const char *letters_of(const struct component *network)
{
    const struct device_value *stages = component_value(network, "stages");
    return stages->given ? stages->text : NULL;
}

/* "2:1" or just "2". False for anything else. */
static bool read_ratio(const struct component *network, uint64_t ticks[2])
{
    const struct device_value *ratio = component_value(network, "clock_ratio");
    char *end;
    ticks[0] = strtoull(ratio->given ? ratio->text : "1", &end, 10);
    ticks[1] = *end == ':' ? strtoull(end + 1, &end, 10) : 1;
    return !*end && min_u64(ticks[0], ticks[1]) >= 1 && max_u64(ticks[0], ticks[1]) <= MOST_TICKS;
}

static bool check(const struct component *network, struct fault *fault)
{
    struct origin origin = network->origin;
    unsigned clusters = number_of(network, "clusters"), banks = number_of(network, "banks");
    unsigned outlets = count_outlets(network), least = multistage_least_stages(clusters, outlets);
    const char *letters = letters_of(network);
    uint64_t ticks[2];
    if (!read_ratio(network, ticks))
        return fault_at(fault, origin, "clock_ratio",
                        "multistage's 'clock_ratio' is '%s', but must be two numbers from 1 to %d, "
                        "as in 2:1",
                        component_value(network, "clock_ratio")->text, MOST_TICKS);
    if (!is_power_of_two(number_of(network, "width")))
        return fault_at(fault, origin, "width",
                        "multistage's 'width' is %u bits, but must be a power of two",
                        number_of(network, "width"));
    if (banks > outlets)
        return fault_at(fault, origin, "outlets", "%u banks do not fit on %u outlets", banks,
                        outlets);
    if (outlets > MULTISTAGE_MAX_WIRES)
        return fault_at(
            fault, origin, "banks",
            "%u banks and an outlet for devices are more than the %d that a network has", banks,
            MULTISTAGE_MAX_WIRES);
    if (!letters)
        return true;
    if (letters[strspn(letters, "rc")])
        return fault_at(fault, origin, "stages",
                        "multistage's 'stages' is '%s', but each must be r (registered) or c "
                        "(combinatorial)",
                        letters);
    return (strlen(letters) >= least && strlen(letters) <= MULTISTAGE_MAX_STAGES) ||
           fault_at(
               fault, origin, "stages",
               "joining %u clusters to %u outlets takes from %u to %d stages, but '%s' has %zu",
               clusters, outlets, least, MULTISTAGE_MAX_STAGES, letters, strlen(letters));
}

static struct multistage_config switches_of(const struct component *network)
{
    struct multistage_config config = {
        .clusters = number_of(network, "clusters"),
        .cores = number_of(network, "cores"),
        .outlets = count_outlets(network),
        .depth = number_of(network, "fifo_depth"),
        .contiguous = number_of(network, "contiguous"),
    };
    const char *letters = letters_of(network);
    config.stages = letters ? (unsigned)strlen(letters)
                            : multistage_least_stages(config.clusters, config.outlets);
    for (unsigned i = 0; i < config.stages; i++)
        config.registered |= (letters ? letters[i] == 'r' : number_of(network, "registered")) << i;
    return config;
}

static struct bus_module *add(struct bus_kernel *kernel, const struct platform *platform,
                              const struct component *network, struct tactus_error *error)
{
    bool has_clock = component_value(network, "clock")->given;
    uint64_t ticks[2],
        hz = component_number(has_clock ? network : platform->processors[0], "clock");
    read_ratio(network, ticks);
    struct bus_multistage_config config = {
        .switches = switches_of(network),
        .period_ps = clock_time_ps(ticks[0], hz * ticks[1]),
        .width = number_of(network, "width") / 8,
        .banks = number_of(network, "banks"),
        .interleave = component_number(network, "interleave"),
    };
    return bus_add_multistage(kernel, network->name, &config, error);
}

static const struct network_type network_type = {
    .initiators = { "port", count_ports },
    .targets = { "outlet", count_outlets },
    .add = add,
};

const struct component_type multistage_component_type = {
    .name = "multistage",
    .help = "an AXI network of 2x2 switches between clusters of initiators and banks of memory",
    .role = ROLE_ROUTER,
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .check = check,
    .network = &network_type,
    .waits = true,
};
