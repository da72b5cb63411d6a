/* The multistage network as a module of a kernel. */
#ifndef TACTUS_BUS_MULTISTAGE_H
#define TACTUS_BUS_MULTISTAGE_H

#include "bus/bus.h"
#include "models/multistage.h"

#ifdef __cplusplus
extern "C" {
#endif

struct bus_multistage_config {
    struct multistage_config switches;
    uint64_t period_ps;
    unsigned width; /* of a beat, in bytes */
    /* What is mapped at no outlet is dealt out to the first `banks`, `interleave` bytes at a time.
     */
    unsigned banks;
    uint64_t interleave;
};

struct bus_module *bus_add_multistage(struct bus_kernel *kernel, const char *name,
                                      const struct bus_multistage_config *config,
                                      struct tactus_error *error);

#ifdef __cplusplus
}
#endif

#endif
