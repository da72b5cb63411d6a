/* The built-in device types. */
#ifndef TACTUS_PERIPHERALS_REGISTRY_H
#define TACTUS_PERIPHERALS_REGISTRY_H

#include "tactus/device.h"

#ifdef __cplusplus
extern "C" {
#endif

size_t peripheral_count(void);
const struct tactus_device_type *peripheral_at(size_t index);

#ifdef __cplusplus
}
#endif

#endif
