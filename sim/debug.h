/* Memory as a debugger sees it from one core: by debug transport, so with no time or side effect.
 */
#ifndef TACTUS_SIM_DEBUG_H
#define TACTUS_SIM_DEBUG_H

#include "cpu/debug.h"
#include "sim/system.h"

enum address_space { SPACE_VIRTUAL, SPACE_PHYSICAL };

bool system_translate(const struct system *system, unsigned core, uint64_t address,
                      uint64_t *physical);

/* Both ignore rights, and return how many bytes, from the first, were moved. */
size_t system_peek(const struct system *system, unsigned core, enum address_space space,
                   uint64_t address, void *data, size_t size);
size_t system_poke(struct system *system, unsigned core, enum address_space space, uint64_t address,
                   const void *data, size_t size);

#endif
