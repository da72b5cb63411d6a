/* Shared by the files that fit RISC-V into a platform. */
#ifndef TACTUS_SIM_RISCV_RISCV_H
#define TACTUS_SIM_RISCV_RISCV_H

#include "cpu/riscv/riscv.h"
#include "sim/processor.h"

/* Of a processor that has passed its check. */
struct riscv_config riscv_config_of(const struct component *processor);

/* "sv39" */
const char *riscv_mmu_name(enum riscv_mmu mmu);

void riscv_describe(const struct component *processor, struct tree *tree, uint32_t phandle);
bool riscv_plan_boot(struct boot *boot, const struct boot_files *files, struct tactus_error *error);
void riscv_find_addresses(const uint8_t *code, size_t size, uint64_t address, address_found *found,
                          void *context);

bool riscv_semihost(void *system, struct cpu *cpu);
/* Once the programs are placed: gives the plan the addresses of `tohost` and `fromhost`. */
void riscv_find_htif(struct boot *boot);
void riscv_serve_htif(void *system, struct cpu *cpu);

#endif
