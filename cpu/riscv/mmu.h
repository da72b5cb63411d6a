/* A hart's address translation and protection. */
#ifndef TACTUS_CPU_RISCV_MMU_H
#define TACTUS_CPU_RISCV_MMU_H

#include "cpu/riscv/hart.h"

bool rv_mmu_create(struct hart *hart, struct tactus_error *error);
void rv_mmu_destroy(struct hart *hart);

bool rv_translate(struct cpu *cpu, uint64_t address, unsigned size, enum access_kind kind,
                  struct translation *translation);

bool rv_recall(struct cpu *cpu, uint64_t address, uint64_t *physical);
/* The same for a debugger: by the page table alone, ignoring rights and changing nothing. */
bool rv_peek_translation(const struct cpu *cpu, uint64_t address, struct debug_memory memory,
                         uint64_t *physical);

void rv_write_satp(struct hart *hart, uint64_t value);
void rv_flush_tlbs(struct hart *hart, struct tlb_selection selection);

/* What an address-space identifier can hold. */
static inline uint16_t rv_space_mask(const struct hart *hart)
{
    return hart_is_64(hart) ? 0xffff : 0x1ff;
}

#endif
