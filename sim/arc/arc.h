/* Shared by the files that fit ARCompact into a platform. */
#ifndef TACTUS_SIM_ARC_ARC_H
#define TACTUS_SIM_ARC_ARC_H

#include "cpu/arc/arc.h"
#include "sim/processor.h"

void arc_describe(const struct component *processor, struct tree *tree, uint32_t phandle);
bool arc_plan_boot(struct boot *boot, const struct boot_files *files, struct tactus_error *error);
bool arc_call_host(void *system, struct cpu *cpu);

#endif
