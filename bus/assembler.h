/*
 * What the public SystemC modules need of the layers above this one, which know the types of
 * component and read scripts and images. The public header passes this table down.
 */
#ifndef TACTUS_BUS_ASSEMBLER_H
#define TACTUS_BUS_ASSEMBLER_H

#include "bus/bus.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One component, or one platform. It outlives the kernel that it is built in. */
struct assembly;

enum assembly_kind {
    ASSEMBLY_PROCESSOR,
    ASSEMBLY_CACHE,
    ASSEMBLY_ROUTER,
    ASSEMBLY_DEVICE,
    ASSEMBLY_PLATFORM,
};

struct assembly_setting {
    const char *name, *text;
};

/* Lists of settings end with one that has no name. Everything is copied. */
struct assembly_request {
    enum assembly_kind kind;
    const char *name; /* for messages */
    const char *type; /* or a platform's script */
    const struct assembly_setting *parameters;
    const struct assembly_setting *options; /* a processor has these among its parameters */
};

/* `module` is the component's own; for an external_initiator, it is that of its target. */
typedef void assembly_visitor(void *context, const char *name, const char *type,
                              struct bus_module *module);

struct tactus_assembler {
    /* Checks the request. */
    struct assembly *(*describe)(const struct assembly_request *request,
                                 struct tactus_error *error);
    void (*destroy)(struct assembly *assembly);

    /* Of a processor, before it is built. */
    bool (*add_memory)(struct assembly *assembly, const struct cpu_region *region,
                       struct tactus_error *error);
    bool (*set_program)(struct assembly *assembly, const char *path, struct tactus_error *error);
    uint64_t (*interrupt_lines)(const struct assembly *assembly); /* a bit for each */

    /* Adds its modules, and shows each. A lone processor becomes hart `hart`. */
    bool (*build)(struct assembly *assembly, struct bus_kernel *kernel, unsigned hart,
                  assembly_visitor *visit, void *context, struct tactus_error *error);

    /* Refuses a time that is not a whole number of the kernel's ticks. */
    bool (*check_times)(const struct assembly *assembly, uint64_t tick_ps,
                        struct tactus_error *error);

    /* Writes the images and resets the cpus, if it has any. */
    bool (*load)(struct assembly *assembly, struct tactus_error *error);
};

/* The quantum of its cores while the simulation has no global one. */
void bus_kernel_prefer_quantum(struct bus_kernel *kernel, uint64_t quantum_ps);

#ifndef __cplusplus /* which has it from tactus/machine.hpp */
const struct tactus_assembler *tactus_find_assembler(void);
#endif

#ifdef __cplusplus
}
#endif

#endif
