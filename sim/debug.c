/* Joins a core's address translation to its socket's debug transport. */
#include "sim/debug.h"

#include "base/bits.h"

static struct bus_module *module_of(const struct system *system, unsigned core)
{
    return system->modules[system->platform->processors[core]->index];
}

static bool read_table(void *module, uint64_t physical, void *data, size_t size)
{
    return bus_debug_read(module, physical, data, size) == size;
}

bool system_translate(const struct system *system, unsigned core, uint64_t address,
                      uint64_t *physical)
{
    struct debug_memory memory = { module_of(system, core), read_table };
    return debug_translate(system->cpus[core], address, memory, physical);
}

/* One of `to` and `from` is NULL. */
static size_t move(const struct system *system, unsigned core, enum address_space space,
                   uint64_t address, uint8_t *to, const uint8_t *from, size_t size)
{
    struct bus_module *module = module_of(system, core);
    size_t done = 0;
    while (done < size && address + done >= address) {
        uint64_t at = address + done;
        size_t part = min_u64(size - done, DEBUG_PAGE_BYTES - at % DEBUG_PAGE_BYTES);
        if (space == SPACE_VIRTUAL && !system_translate(system, core, at, &at))
            break;
        size_t moved = to ? bus_debug_read(module, at, to + done, part)
                          : bus_debug_write(module, at, from + done, part);
        /* A foreign memory need not announce the write. */
        for (unsigned i = 0; from && moved && i < system->cpu_count; i++)
            cpu_invalidate(system->cpus[i], at, at + moved - 1);
        done += moved;
        if (moved < part)
            break;
    }
    return done;
}

size_t system_peek(const struct system *system, unsigned core, enum address_space space,
                   uint64_t address, void *data, size_t size)
{
    return move(system, core, space, address, data, NULL, size);
}

size_t system_poke(struct system *system, unsigned core, enum address_space space, uint64_t address,
                   const void *data, size_t size)
{
    return move(system, core, space, address, NULL, data, size);
}
