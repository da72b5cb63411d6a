/* A core's registers and address space, as its front end shows them to a debugger. */
#include "cpu/core.h"

#include <string.h>

const char *debug_architecture(const struct cpu *cpu)
{
    return cpu->front_end->debug->architecture(cpu);
}

uint64_t debug_pc(const struct cpu *cpu)
{
    return cpu->pc;
}

const char *debug_mode_name(const struct cpu *cpu)
{
    return cpu->front_end->mode_names[cpu->mode];
}

bool debug_is_asleep(const struct cpu *cpu)
{
    return cpu->sleeping;
}

unsigned debug_register_limit(const struct cpu *cpu)
{
    return cpu->front_end->debug->register_limit;
}

bool debug_describe_register(const struct cpu *cpu, unsigned number, struct debug_register *row)
{
    *row = (struct debug_register){ 0 };
    return number < debug_register_limit(cpu) && cpu->front_end->debug->describe(cpu, number, row);
}

bool debug_find_register(const struct cpu *cpu, const char *name, unsigned *number)
{
    struct debug_register row;
    for (*number = 0; *name && *number < debug_register_limit(cpu); ++*number)
        if (debug_describe_register(cpu, *number, &row) &&
            (strcmp(name, row.name) == 0 || strcmp(name, row.alias) == 0))
            return true;
    return false;
}

bool debug_read_register(const struct cpu *cpu, unsigned number, uint64_t *value)
{
    struct debug_register row;
    if (!debug_describe_register(cpu, number, &row))
        return false;
    *value = cpu->front_end->debug->read(cpu, number) & low_mask(row.bits);
    return true;
}

bool debug_write_register(struct cpu *cpu, unsigned number, uint64_t value)
{
    struct debug_register row;
    uint64_t pc = cpu->pc;
    if (!debug_describe_register(cpu, number, &row) ||
        !cpu->front_end->debug->write(cpu, number, value & low_mask(row.bits)))
        return false;
    cpu->stuck = false;
    cpu->sleeping &= cpu->pc == pc;
    cpu_attend(cpu);
    return true;
}

bool debug_translate(const struct cpu *cpu, uint64_t address, struct debug_memory memory,
                     uint64_t *physical)
{
    const struct debug_front_end *front_end = cpu->front_end->debug;
    *physical = address;
    return address <= cpu->address_mask &&
           (!front_end->translate || front_end->translate(cpu, address, memory, physical));
}
