/* Makes a network's ports, each a component of its own that leads to the network. */
#include "sim/network.h"

#include <inttypes.h>
#include <stdio.h>

static const struct tactus_parameter port_number = { "number", TACTUS_INTEGER, "among the ports" };
static const struct component_link port_network = { "memory", ROLES_TARGET, "its network" };

static const struct component_type port_type = {
    "port",
    "a way into a network",
    ROLE_PORT,
    .parameters = &port_number,
    .parameter_count = 1,
    .links = &port_network,
    .link_count = 1,
};

bool network_check_place(const struct component *network, const struct network_places *places,
                         int64_t number, struct origin origin, struct fault *fault)
{
    unsigned count = places->count(network);
    return (number >= 0 && number < count) ||
           fault_at(fault, origin, NULL, "%s has no %s %" PRId64 "; it has 0 to %u",
                    component_label(network), places->word, number, count - 1);
}

struct component *network_port(struct platform *platform, struct component *network, int64_t number,
                               struct origin origin, struct fault *fault)
{
    const struct network_places *places = &network->type.network->initiators;
    if (!network_check_place(network, places, number, origin, fault))
        return NULL;
    if (!network->ports)
        network->ports =
            platform_allocate(platform, places->count(network) * sizeof(struct component *));
    if (!network->ports) {
        fault_at(fault, origin, NULL, "out of memory");
        return NULL;
    }
    if (network->ports[number])
        return network->ports[number];
    struct component *port = platform_add(platform, &port_type, origin, fault);
    if (!port)
        return NULL;
    port->values[0] = (struct device_value){ .given = true, .number = (uint64_t)number };
    port->links[0] = network;
    return platform_complete(platform, port, fault) ? network->ports[number] = port : NULL;
}

void network_name_port(const struct component *port, char *name, size_t size)
{
    const struct component *network = component_link(port, "memory");
    snprintf(name, size, "%.32s_%s%" PRIu64, network->name, network->type.network->initiators.word,
             component_number(port, "number"));
}
