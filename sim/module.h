/* The SystemC module of a component. */
#ifndef TACTUS_SIM_MODULE_H
#define TACTUS_SIM_MODULE_H

#include "bus/bus.h"
#include "sim/platform.h"

/* `cpu` serves only a processor. */
struct bus_module *module_add(struct bus_kernel *kernel, const struct platform *platform,
                              const struct component *component, const char *name, struct cpu *cpu,
                              struct tactus_error *error);

/* `modules` has those of the whole platform, by component index. */
bool module_connect(struct bus_module *const *modules, const struct component *component,
                    struct tactus_error *error);

#endif
