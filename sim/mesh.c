/* The mesh as a type of component: its parameters, and which of them make no mesh. */
#include "bus/mesh.h"

#include "base/bits.h"
#include "base/clock.h"
#include "sim/network.h"

#include <inttypes.h>

enum { MAX_NODES = 4096, MAX_L2_LINES = 1 << 24, MAX_ENERGY_FJ = 1000000000 };

static const struct tactus_parameter parameters[] = {
    { "columns", TACTUS_INTEGER, "nodes in a row", .required = true, .minimum = 1,
      .maximum = MAX_NODES },
    { "rows", TACTUS_INTEGER, "nodes in a column", .required = true, .minimum = 1,
      .maximum = MAX_NODES },
    { "clock", TACTUS_FREQUENCY, "frequency of the links, which move a flit in a cycle",
      .preset = 1000000000, .minimum = 1, .maximum = PICOSECONDS_PER_SECOND },
    { "width", TACTUS_INTEGER, "bits in a flit", .preset = 128, .minimum = 8, .maximum = 8192 },
    { "hop_cycles", TACTUS_INTEGER, "cycles from one node to the next", .preset = 2, .minimum = 1,
      .maximum = 1000 },
    { "line", TACTUS_SIZE, "the size of a line; consecutive ones have consecutive homes",
      .preset = 64, .minimum = CACHE_MIN_LINE, .maximum = CACHE_MAX_LINE },
    { "l2", TACTUS_SIZE, "size of each node's slice, or 0 for none", .preset = 128 << 10,
      .maximum = BIT(30) },
    { "l2_ways", TACTUS_INTEGER, "lines in a set", .preset = 8, .minimum = 1,
      .maximum = CACHE_MAX_WAYS },
    { "l2_latency", TACTUS_TIME, "time of a look-up in a node's directory and slice",
      .preset = 10000, .maximum = PICOSECONDS_PER_SECOND },
    /* These come last, in the order of enum mesh_event. */
    { "energy.link", TACTUS_INTEGER, "femtojoules for a flit to cross a link",
      .maximum = MAX_ENERGY_FJ },
    { "energy.router", TACTUS_INTEGER, "femtojoules for a flit to pass a router",
      .maximum = MAX_ENERGY_FJ },
    { "energy.directory", TACTUS_INTEGER, "femtojoules for a look-up", .maximum = MAX_ENERGY_FJ },
    { "energy.l2", TACTUS_INTEGER, "femtojoules for an access to a slice",
      .maximum = MAX_ENERGY_FJ },
    { "energy.memory", TACTUS_INTEGER, "femtojoules for a line to or from memory",
      .maximum = MAX_ENERGY_FJ },
};

static struct bus_mesh_config config_of(const struct component *mesh)
{
    struct bus_mesh_config config = {
        .columns = (unsigned)component_number(mesh, "columns"),
        .rows = (unsigned)component_number(mesh, "rows"),
        .clock_hz = component_number(mesh, "clock"),
        .width = (unsigned)component_number(mesh, "width") / 8,
        .hop_cycles = (unsigned)component_number(mesh, "hop_cycles"),
        .slice = { .size = component_number(mesh, "l2"),
                   .ways = (unsigned)component_number(mesh, "l2_ways"),
                   .line_size = (unsigned)component_number(mesh, "line"),
                   .replacement = CACHE_LRU,
                   .write_allocate = true },
        .lookup_ps = component_number(mesh, "l2_latency"),
    };
    const struct tactus_parameter *costs = parameters + COUNT_OF(parameters) - MESH_EVENT_COUNT;
    for (enum mesh_event event = 0; event < MESH_EVENT_COUNT; event++)
        config.energy_fj[event] = component_number(mesh, costs[event].name);
    return config;
}

static unsigned node_count(const struct component *mesh)
{
    return (unsigned)(component_number(mesh, "columns") * component_number(mesh, "rows"));
}

static bool check(const struct component *mesh, struct fault *fault)
{
    struct bus_mesh_config config = config_of(mesh);
    uint64_t width = component_number(mesh, "width");
    if (node_count(mesh) > MAX_NODES)
        return fault_at(fault, mesh->origin, "rows", "a mesh has at most %d nodes, not %u by %u",
                        MAX_NODES, config.columns, config.rows);
    if (width % 8)
        return fault_at(fault, mesh->origin, "width",
                        "mesh_network's 'width' is %" PRIu64 " bits, but must be whole bytes",
                        width);
    struct cache_config slice = config.slice;
    if (!slice.size) /* the line must still be a possible one */
        slice.size = (uint64_t)slice.ways * slice.line_size;
    if (!cache_config_check(&slice, &fault->error))
        return fault_at(fault, mesh->origin, "l2", "mesh_network's L2 slice: %s",
                        fault->error.message);
    uint64_t lines = config.slice.size / slice.line_size * node_count(mesh);
    return lines <= MAX_L2_LINES ||
           fault_at(fault, mesh->origin, "l2",
                    "a mesh's slices hold at most %d lines together, not %" PRIu64
                    "; 'l2' is the size of one",
                    MAX_L2_LINES, lines);
}

static struct bus_module *add(struct bus_kernel *kernel, const struct platform *platform,
                              const struct component *mesh, struct tactus_error *error)
{
    struct bus_mesh_config config = config_of(mesh);
    (void)platform;
    return bus_add_mesh(kernel, mesh->name, &config, error);
}

static const struct network_type network = { { "node", node_count }, { "node", node_count }, add };

const struct component_type mesh_component_type = {
    "mesh_network",
    "a 2D mesh with a slice of a shared L2 and of the directory at each node",
    ROLE_ROUTER,
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .check = check,
    .network = &network,
    .times_coherence = true,
};
