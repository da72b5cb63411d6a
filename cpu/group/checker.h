/*
 * Incoherent caches that hold real data, to find where software forgets to flush or invalidate.
 *
 * The host's RAM always has the latest value of each byte. Beside it the checker keeps what each
 * cache holds and what memory would hold, and gives the guest those.
 */
#ifndef TACTUS_CPU_GROUP_CHECKER_H
#define TACTUS_CPU_GROUP_CHECKER_H

#include "cpu/group/shared.h"
#include "cpu/memory/data.h"

struct checker *checker_create(const struct cpu_group *group, struct tactus_error *error);
void checker_destroy(struct checker *checker);

static inline bool cpu_is_checked(const struct cpu *cpu)
{
    return UNLIKELY(cpu->group) && cpu->group->checker;
}

/* What happens to a slot of a checked core's D-cache. */
void checker_fill(struct cpu *cpu, uint32_t slot, uint64_t line);
void checker_write_back(struct cpu *cpu, uint32_t slot, uint64_t line);
void checker_move(struct cpu *cpu, uint32_t slot, uint32_t from);

/* Moves the bytes of an access whose place has a host pointer. */
void checker_access(struct cpu *cpu, const struct data_place *place, uint8_t *bytes, unsigned size,
                    bool write);

/* A device or a debugger has written to memory. */
void checker_note_write(struct cpu *cpu, uint64_t first, uint64_t last);

#endif
