/* The inside of a device, shared by its C half and the SystemC module that carries it. */
#ifndef TACTUS_BUS_DEVICE_PRIVATE_H
#define TACTUS_BUS_DEVICE_PRIVATE_H

#include "bus/device.h"

#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

struct tactus_signal {
    struct tactus_device *device;
    struct device_output output;
    bool level;
    unsigned edges; /* changes of `level` that the port has yet to show */
};

struct tactus_initiator {
    struct tactus_device *device;
};

struct tactus_device {
    const struct tactus_device_type *type;
    void *state;
    struct tactus_layout layout;
    char **texts;      /* by parameter */
    size_t text_count; /* the type may go first: that of a model's socket lies in the model */
    struct tactus_signal *signals;
    size_t signal_count;
    struct tactus_signal *hart_signals; /* within `signals`: by hart, then by line */
    size_t hart_count;
    struct tactus_initiator *initiators;
    size_t initiator_count;
    uint8_t *memory;
    bool memory_hidden;
    uint64_t address;
    struct console *console; /* its line to the host, if it has one open */
    void *module;            /* the DeviceModule that carries it, if any */
};

/* Like the bus, fields are little-endian, so a narrow one is the start of a uint64_t. */
static inline uint64_t field_load(const void *state, struct tactus_field field)
{
    uint64_t value = 0;
    memcpy(&value, (const char *)state + field.offset, field.size);
    return value;
}

static inline void field_store(void *state, struct tactus_field field, uint64_t value)
{
    memcpy((char *)state + field.offset, &value, field.size);
}

/* One register, or one element of an array of them, as found at an offset. */
struct register_slot {
    const struct tactus_register *entry;
    unsigned index;
    unsigned size;
    unsigned first_byte; /* of the register, at that offset */
};

/* What register_find takes, for a byte of an access that is `width` bytes wide. */
static inline uint64_t register_offset(const struct tactus_device *device, uint64_t address,
                                       unsigned width)
{
    unsigned lane = device->layout.register_lane, shift = device->layout.register_shift;
    return lane && width == 1 ? address >> shift << shift : address - lane;
}

bool register_find(const struct tactus_device *device, uint64_t offset, bool write,
                   struct register_slot *slot);
uint64_t register_peek(const struct tactus_device *device, const struct register_slot *slot);
uint64_t register_read(struct tactus_device *device, const struct register_slot *slot);

/* `lanes` has the bits of the bytes that the access wrote. */
void register_write(struct tactus_device *device, const struct register_slot *slot, uint64_t value,
                    uint64_t lanes);
void registers_reset(struct tactus_device *device);
void registers_checkpoint(struct tactus_device *device, struct tactus_state *state);

#ifdef __cplusplus
}
#endif

#endif
