/* The list of built-in device types. */
#include "peripherals/registry.h"

#include "base/bits.h"

/* One line for each; its file defines NAME_type. */
#define EACH_DEVICE(DEVICE)                                                                        \
    DEVICE(cfi_flash)                                                                              \
    DEVICE(clint)                                                                                  \
    DEVICE(external_device)                                                                        \
    DEVICE(external_initiator)                                                                     \
    DEVICE(external_input)                                                                         \
    DEVICE(external_memory)                                                                        \
    DEVICE(external_output)                                                                        \
    DEVICE(finisher)                                                                               \
    DEVICE(goldfish_rtc)                                                                           \
    DEVICE(locks)                                                                                  \
    DEVICE(ns16550)                                                                                \
    DEVICE(plic)                                                                                   \
    DEVICE(ram)                                                                                    \
    DEVICE(rom)                                                                                    \
    DEVICE(sifive_gpio)                                                                            \
    DEVICE(sifive_spi)                                                                             \
    DEVICE(sunxi_watchdog)                                                                         \
    DEVICE(virtio_block)                                                                           \
    DEVICE(virtio_entropy)                                                                         \
    DEVICE(virtio_net)                                                                             \
    DEVICE(virtio_share)

#define DECLARE(name) extern const struct tactus_device_type name##_type;
#define ADDRESS(name) &name##_type,

EACH_DEVICE(DECLARE)

static const struct tactus_device_type *const types[] = { EACH_DEVICE(ADDRESS) };

size_t peripheral_count(void)
{
    return COUNT_OF(types);
}

const struct tactus_device_type *peripheral_at(size_t index)
{
    return types[index];
}
