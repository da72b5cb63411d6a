/* The built-in device types: ram, rom, ns16550, clint, plic, goldfish_rtc and finisher. */
#ifndef TACTUS_PERIPHERALS_REGISTRY_H
#define TACTUS_PERIPHERALS_REGISTRY_H

#include "tactus/device.h"

#ifdef __cplusplus
extern "C" {
#endif

size_t peripheral_count(void);
const struct tactus_device_type *peripheral_at(size_t index);

/* NULL if there is none of that name. */
const struct tactus_device_type *peripheral_find(const char *name);

#ifdef __cplusplus
}
#endif

#endif
