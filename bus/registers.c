/* Reads, writes and resets a device's registers as its table describes them. */
#include "base/bits.h"
#include "bus/device_private.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "fields are copied as little-endian");

static struct tactus_field element_field(const struct tactus_register *entry, unsigned index)
{
    size_t size = entry->count > 1 ? entry->field.size / entry->count : entry->field.size;
    return (struct tactus_field){ entry->field.offset + index * size, size };
}

bool register_find(const struct tactus_device *device, uint64_t offset, bool write,
                   struct register_slot *slot)
{
    const struct tactus_device_type *type = device->type;
    enum tactus_access excluded = write ? TACTUS_RO : TACTUS_WO;
    unsigned shift = device->layout.register_shift;

    for (size_t i = 0; i < type->register_count; i++) {
        const struct tactus_register *entry = &type->registers[i];
        unsigned size = entry->size ? entry->size : type->register_size;
        uint64_t stride = (uint64_t)(entry->stride ? entry->stride : size) << shift;
        uint64_t within = offset - (entry->offset << shift);
        if (within >= stride * max_u64(entry->count, 1) || entry->access == excluded)
            continue;
        unsigned index = within < stride ? 0 : (unsigned)(within / stride);
        within -= index * stride;
        if (within < size) {
            *slot = (struct register_slot){ entry, index, size, (unsigned)within };
            return true;
        }
    }
    return false;
}

uint64_t register_peek(const struct tactus_device *device, const struct register_slot *slot)
{
    if (slot->entry->peek)
        return slot->entry->peek(device->state, slot->entry->first_index + slot->index);
    return field_load(device->state, element_field(slot->entry, slot->index));
}

uint64_t register_read(struct tactus_device *device, const struct register_slot *slot)
{
    if (slot->entry->read)
        return slot->entry->read(device->state, slot->entry->first_index + slot->index);
    return register_peek(device, slot);
}

void register_write(struct tactus_device *device, const struct register_slot *slot, uint64_t value,
                    uint64_t lanes)
{
    const struct tactus_register *entry = slot->entry;
    uint64_t changing = entry->mask ? lanes & entry->mask : lanes;
    uint64_t old = register_peek(device, slot);

    if (entry->access == TACTUS_W1C)
        value = old & ~(value & changing);
    else
        value = (old & ~changing) | (value & changing);
    field_store(device->state, element_field(entry, slot->index), value);
    if (entry->write)
        entry->write(device->state, slot->entry->first_index + slot->index, value);
}

void registers_reset(struct tactus_device *device)
{
    for (size_t i = 0; i < device->type->register_count; i++) {
        const struct tactus_register *entry = &device->type->registers[i];
        if (entry->field.size == 0)
            continue;
        for (unsigned index = 0; index < max_u64(entry->count, 1); index++)
            field_store(device->state, element_field(entry, index), entry->reset);
    }
}

void registers_checkpoint(struct tactus_device *device, struct tactus_state *state)
{
    tactus_state_enter(state, "(registers)");
    for (size_t i = 0; i < device->type->register_count; i++) {
        const struct tactus_register *entry = &device->type->registers[i];
        size_t size = element_field(entry, 0).size;
        if (size > 0)
            tactus_state_numbers(state, entry->name, (char *)device->state + entry->field.offset,
                                 size, max_u64(entry->count, 1), size, UINT64_MAX);
    }
    tactus_state_leave(state);
}
