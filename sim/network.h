/*
 * Networks: routers whose initiators attach at numbered ports, and whose targets may be mapped at
 * one. A type of network is a component type with ROLE_ROUTER and a `network`.
 */
#ifndef TACTUS_SIM_NETWORK_H
#define TACTUS_SIM_NETWORK_H

#include "bus/bus.h"
#include "sim/platform.h"

/* Places that are numbered from 0, and what a script calls them. */
struct network_places {
    const char *word;
    unsigned (*count)(const struct component *network);
};

struct network_type {
    struct network_places initiators; /* NETWORK.WORD[N] */
    struct network_places targets;    /* NETWORK:map(ADDRESS, TARGET, { WORD = N }) */
    struct bus_module *(*add)(struct bus_kernel *kernel, const struct platform *platform,
                              const struct component *network, struct tactus_error *error);
};

extern const struct component_type mesh_component_type, multistage_component_type;

/* Refuses a number that is not among a network's places. */
bool network_check_place(const struct component *network, const struct network_places *places,
                         int64_t number, struct origin origin, struct fault *fault);

/* The component for one of its initiators' places, which is made when it is first asked for. */
struct component *network_port(struct platform *platform, struct component *network, int64_t number,
                               struct origin origin, struct fault *fault);

/* As in "mesh_node5". */
void network_name_port(const struct component *port, char *name, size_t size);

#endif
