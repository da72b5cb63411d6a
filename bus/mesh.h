/* A two-dimensional mesh with a slice of a shared L2, and of the directory, at each node. */
#ifndef TACTUS_BUS_MESH_H
#define TACTUS_BUS_MESH_H

#include "bus/bus.h"

#ifdef __cplusplus
extern "C" {
#endif

enum mesh_event {
    MESH_LINK,      /* a flit crosses one */
    MESH_ROUTER,    /* a flit passes one, those at both ends of its way too */
    MESH_DIRECTORY, /* a line is looked up at its home */
    MESH_L2,        /* a line of a slice is read or written */
    MESH_MEMORY,    /* a line goes to or comes from memory */
    MESH_EVENT_COUNT,
};

struct bus_mesh_config {
    unsigned columns, rows;
    uint64_t clock_hz;
    unsigned width; /* of a flit, in bytes */
    unsigned hop_cycles;
    struct cache_config slice; /* its size may be 0, but its lines still decide the homes */
    uint64_t lookup_ps;        /* in the directory and the slice together */
    uint64_t energy_fj[MESH_EVENT_COUNT];
};

/* Its ports, and the places of its targets, are its nodes, numbered row by row. */
struct bus_module *bus_add_mesh(struct bus_kernel *kernel, const char *name,
                                const struct bus_mesh_config *config, struct tactus_error *error);

#ifdef __cplusplus
}
#endif

#endif
