/* What a checkpoint notes of its platform, so that it is restored only onto one like it. */
#ifndef TACTUS_SIM_PLATFORM_RECORD_H
#define TACTUS_SIM_PLATFORM_RECORD_H

#include "base/state.h"
#include "sim/platform.h"

/*
 * Restoring, it refuses a platform that the guest could tell from the saved one, and puts the first
 * difference of timing, if there is one, in `other_timing`. A checkpoint of another release may
 * lack devices, of which `warn` hears, unless it is NULL.
 */
void platform_record(const struct platform *platform, bool timing, struct tactus_state *state,
                     struct tactus_error *other_timing, void (*warn)(const char *text));

#endif
