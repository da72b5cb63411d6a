/* The components by which a platform meets the SystemC design that it is a module of. */
#ifndef TACTUS_BUS_EXTERNAL_H
#define TACTUS_BUS_EXTERNAL_H

#include "bus/device.h"

#ifdef __cplusplus
extern "C" {
#endif

extern const struct tactus_device_type external_memory_type, external_device_type,
    external_initiator_type, external_input_type, external_output_type;

/* Whether transactions leave the platform by it, and what is then added to their addresses. */
bool external_is_exit(const struct tactus_device *device);
uint64_t external_base(const struct tactus_device *device);

#ifdef __cplusplus
}
#endif

#endif
