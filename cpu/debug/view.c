/* A core's registers and address space, as its front end shows them to a debugger. */
#include "cpu/extension/extended.h"

#include <stdio.h>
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
    return cpu->front_end->debug->register_limit +
           (cpu->extensions ? cpu->extensions->register_count : 0);
}

/* The registers of extensions follow the front end's. NULL for any other number. */
static const struct extension_register *added_register(const struct cpu *cpu, unsigned number)
{
    unsigned first = cpu->front_end->debug->register_limit;
    return number >= first && number < debug_register_limit(cpu)
               ? &cpu->extensions->registers[number - first]
               : NULL;
}

bool debug_describe_register(const struct cpu *cpu, unsigned number, struct debug_register *row)
{
    const struct extension_register *added = added_register(cpu, number);
    if (added) {
        *row = (struct debug_register){ .bits = cpu->address_mask == UINT32_MAX ? 32 : 64,
                                        .group = "system",
                                        .feature = "tactus.extensions" };
        snprintf(row->name, sizeof row->name, "%s", added->definition->name);
        return true;
    }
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
    const struct extension_register *added = added_register(cpu, number);
    *value = added ? extension_read(cpu, added)
                   : cpu->front_end->debug->read(cpu, number) & low_mask(row.bits);
    return true;
}

static bool write_register(struct cpu *cpu, unsigned number, uint64_t value)
{
    const struct extension_register *added = added_register(cpu, number);
    if (!added)
        return cpu->front_end->debug->write(cpu, number, value);
    if (!added->definition->read_only)
        extension_write(cpu, added, value);
    return !added->definition->read_only;
}

bool debug_write_register(struct cpu *cpu, unsigned number, uint64_t value)
{
    struct debug_register row;
    uint64_t pc = cpu->pc;
    if (!debug_describe_register(cpu, number, &row) ||
        !write_register(cpu, number, value & low_mask(row.bits)))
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
