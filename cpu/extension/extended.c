/* Keeps a core's extension state, and calls the plug-in's functions on it. */
#include "cpu/extension/extended.h"

#include "base/pages.h"

#include <string.h>

bool cpu_extend(struct cpu *cpu, const struct extension_set *set, struct tactus_error *error)
{
    cpu->extension_state = pages_reserve(set->state_size);
    if (!cpu->extension_state)
        return tactus_fail(error, "out of memory for a core's extensions");
    cpu->extensions = set;
    cpu->variant ^= set->digest;
    extension_reset(cpu);
    return true;
}

static void *state_of(const struct cpu *cpu, const struct extension_owner *owner)
{
    return cpu->extension_state + owner->offset;
}

static void *field_of(const struct cpu *cpu, const struct extension_register *entry)
{
    return (char *)state_of(cpu, &entry->owner) + entry->definition->field.offset;
}

const struct extension_instruction *extension_decode(const struct cpu *cpu, uint32_t bits)
{
    const struct extension_set *set = cpu->extensions;
    for (size_t i = 0; set && i < set->instruction_count; i++)
        if ((bits & set->instructions[i].encoding.mask) == set->instructions[i].encoding.match)
            return &set->instructions[i];
    return NULL;
}

const struct extension_register *extension_register(const struct cpu *cpu, uint32_t number)
{
    const struct extension_set *set = cpu->extensions;
    for (size_t i = 0; set && i < set->register_count; i++)
        if (set->registers[i].definition->number == number)
            return &set->registers[i];
    return NULL;
}

bool extension_execute(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument, uint64_t *result)
{
    const struct extension_instruction *instruction =
        &cpu->extensions->instructions[argument % EXTENSION_HAS_THIRD];
    if (!extension_may_use(cpu, &instruction->owner))
        return true;
    uint64_t mask = cpu->address_mask;
    unsigned flags = ir_flags_pack(cpu->slots[IR_FLAGS]);
    struct tactus_operation operation = {
        .a = a & mask,
        .b = b & mask,
        .c = argument & EXTENSION_HAS_THIRD ? cpu->slots[EXTENSION_THIRD] & mask : 0,
        .bits = mask == UINT32_MAX ? 32 : 64,
        .core = cpu->config.number,
        .user_mode = cpu->mode == 0,
        .carry = flags >> IR_CARRY & 1,
        .overflow = flags >> IR_OVERFLOW & 1,
    };
    *result =
        instruction->definition->execute(state_of(cpu, &instruction->owner), &operation) & mask;
    if (argument & EXTENSION_SETS_FLAGS && !operation.illegal)
        cpu->slots[IR_FLAGS] =
            ir_flags_unpack((*result == 0) << IR_ZERO_FLAG | (*result > mask / 2) << IR_NEGATIVE |
                            operation.carry << IR_CARRY | operation.overflow << IR_OVERFLOW);
    return !operation.illegal;
}

/* Hosts are little-endian, so a narrower field is a value's first bytes. */
static uint64_t load_field(const struct cpu *cpu, const struct extension_register *entry)
{
    uint64_t value = 0;
    memcpy(&value, field_of(cpu, entry), entry->definition->field.size);
    return value;
}

static void store_field(struct cpu *cpu, const struct extension_register *entry, uint64_t value)
{
    memcpy(field_of(cpu, entry), &value, entry->definition->field.size);
}

uint64_t extension_read(const struct cpu *cpu, const struct extension_register *entry)
{
    uint64_t (*read)(const void *state) = entry->definition->read;
    return (read ? read(state_of(cpu, &entry->owner)) : load_field(cpu, entry)) & cpu->address_mask;
}

void extension_write(struct cpu *cpu, const struct extension_register *entry, uint64_t value)
{
    uint64_t mask = (entry->definition->mask ?: UINT64_MAX) & cpu->address_mask;
    if (entry->definition->write)
        entry->definition->write(state_of(cpu, &entry->owner), value & mask);
    else
        store_field(cpu, entry, (load_field(cpu, entry) & ~mask) | (value & mask));
}

void extension_reset(struct cpu *cpu)
{
    const struct extension_set *set = cpu->extensions;
    if (!set)
        return;
    memset(cpu->extension_state, 0, set->state_size);
    for (size_t i = 0; i < set->register_count; i++)
        store_field(cpu, &set->registers[i], set->registers[i].definition->reset);
    for (size_t i = 0; i < set->owner_count; i++)
        if (set->owners[i].extension->reset)
            set->owners[i].extension->reset(state_of(cpu, &set->owners[i]), cpu->config.number);
}

static void visit_extension(struct cpu *cpu, const struct extension_owner *owner,
                            struct tactus_state *state)
{
    const struct tactus_extension *extension = owner->extension;
    char *own = state_of(cpu, owner);
    tactus_state_enter(state, "(registers)");
    for (size_t i = 0; i < extension->register_count; i++) {
        struct tactus_field field = extension->registers[i].field;
        if (field.size)
            tactus_state_numbers(state, extension->registers[i].name, own + field.offset,
                                 field.size, 1, 0, low_mask(8 * field.size));
    }
    tactus_state_leave(state);
    if (extension->checkpoint)
        extension->checkpoint(own, state);
    else if (extension->state_size)
        tactus_state_fail(state, "the extension %s does not take part in checkpoints",
                          extension->name);
}

void extension_checkpoint(struct cpu *cpu, struct tactus_state *state)
{
    const struct extension_set *set = cpu->extensions;
    for (size_t i = 0; set && i < set->owner_count; i++) {
        tactus_state_enter(state, "extension %s", set->owners[i].extension->name);
        visit_extension(cpu, &set->owners[i], state);
        tactus_state_leave(state);
    }
}
