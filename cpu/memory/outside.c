/* What a core forgets when someone else writes its memory. */
#include "cpu/group/checker.h"

/* A reservation runs to the end of its doubleword, and is kept by its virtual address. */
static bool reservation_is_in(struct cpu *cpu, uint64_t first, uint64_t last)
{
    uint64_t address = cpu->slots[IR_RESERVATION], physical;
    if (!cpu->front_end->recall || !cpu->front_end->recall(cpu, address, &physical)) {
        /* It could be in any page, so take the first place that is not below the range. */
        physical = page_of(first) + page_offset(address);
        physical += (physical | 7) < first ? PAGE_BYTES : 0;
    }
    uint64_t home = cpu->group ? ownership_home(cpu->group, physical) : physical;
    return (physical <= last && (physical | 7) >= first) || (home <= last && (home | 7) >= first);
}

void cpu_end_reservation(struct cpu *cpu, uint64_t first, uint64_t last)
{
    if (cpu->slots[IR_RESERVATION] != IR_NOT_RESERVED && reservation_is_in(cpu, first, last))
        cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
}

void cpu_expose(struct cpu *cpu)
{
    cpu->exposed = true;
}

bool cpu_reservation(struct cpu *cpu, uint64_t *address)
{
    uint64_t reserved = cpu->slots[IR_RESERVATION];
    if (reserved == IR_NOT_RESERVED)
        return false;
    if (!cpu->front_end->recall || !cpu->front_end->recall(cpu, reserved, address))
        *address = reserved;
    *address &= ~UINT64_C(7);
    return true;
}

void cpu_note_write(struct cpu *cpu, uint64_t first, uint64_t last)
{
    cpu_end_reservation(cpu, first, last);
    if (cpu_is_checked(cpu))
        checker_note_write(cpu, first, last);
    code_pages_invalidate(cpu, first, last);
}

void cpu_invalidate(struct cpu *cpu, uint64_t first, uint64_t last)
{
    cpu_note_write(cpu, first, last);
    physical_forget(cpu);
}
