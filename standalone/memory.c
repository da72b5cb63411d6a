/* The address map of a core on its own, and the port through which the core reaches it. */
#include "standalone/standalone.h"

#include "base/bits.h"
#include "base/clock.h"
#include "base/pages.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The mapping that shows at an address, or NULL, and how far on each side that stays so. */
static const struct mapping *find(const struct tactus_core *core, uint64_t address,
                                  struct cpu_range *range)
{
    *range = (struct cpu_range){ 0, UINT64_MAX };
    for (size_t i = 0; i < core->mapping_count; i++) {
        const struct mapping *mapping = &core->mappings[i];
        bool below = mapping->last<address, above = mapping->first> address;
        if (!above)
            range->first = max_u64(range->first, below ? mapping->last + 1 : mapping->first);
        if (!below)
            range->last = min_u64(range->last, above ? mapping->first - 1 : mapping->last);
        if (!below && !above)
            return mapping;
    }
    return NULL;
}

static bool wraps(uint64_t address, uint64_t size)
{
    return size && size - 1 > UINT64_MAX - address;
}

bool standalone_is_mapped(const struct tactus_core *core, uint64_t address, uint64_t size)
{
    struct cpu_range range;
    for (uint64_t at = address; !wraps(address, size) && find(core, at, &range);
         at = range.last + 1)
        if (range.last - address >= size - 1)
            return true;
    return false;
}

bool standalone_is_direct(const struct tactus_core *core, uint64_t address)
{
    struct cpu_range range;
    const struct mapping *mapping = find(core, address, &range);
    return mapping && mapping->bytes;
}

/* A part for each mapping that it touches. Their cycles add up. */
static bool move(struct tactus_core *core, struct tactus_core_access *whole, bool by_guest)
{
    if (wraps(whole->address, whole->size))
        return false;
    for (size_t done = 0, size; done < whole->size; done += size) {
        uint64_t address = whole->address + done;
        uint8_t *data = (uint8_t *)whole->data + done;
        struct cpu_range range;
        const struct mapping *mapping = find(core, address, &range);
        if (!mapping && by_guest && core->gaps.callback)
            mapping = &core->gaps;
        if (!mapping || (by_guest && whole->write && (mapping->flags & TACTUS_CORE_READ_ONLY)))
            return false;
        size = min_u64(whole->size - done - 1, range.last - address) + 1;
        struct tactus_core_access part = { address, data, size, whole->write, whole->untimed };
        bool accepted = true;
        if (mapping->bytes) {
            uint8_t *bytes = mapping->bytes + (address - mapping->first);
            memmove(part.write ? bytes : data, part.write ? data : bytes, size);
            part.cycles = mapping->latency_cycles;
        } else {
            accepted = mapping->callback(mapping->context, &part);
        }
        whole->cycles += part.cycles;
        if (!accepted)
            return false;
    }
    return true;
}

static bool transport(void *context, struct cpu_transaction *transaction)
{
    struct tactus_core *core = context;
    struct tactus_core_access access = { transaction->address, transaction->data, transaction->size,
                                         transaction->write, transaction->untimed };
    bool done = move(core, &access, true);
    transaction->delay_ps = clock_time_ps(access.cycles, core->clock_hz);
    return done;
}

static bool grant(void *context, uint64_t address, bool write, struct cpu_direct *direct)
{
    const struct tactus_core *core = context;
    struct cpu_range range;
    const struct mapping *mapping = find(core, address, &range);
    *direct = (struct cpu_direct){ .first = range.first, .last = range.last };
    if (!mapping || !mapping->bytes)
        return false;
    direct->host = mapping->bytes + (range.first - mapping->first);
    direct->readable = true;
    direct->writable = !(mapping->flags & TACTUS_CORE_READ_ONLY);
    direct->read_latency_ps = clock_time_ps(mapping->latency_cycles, core->clock_hz);
    direct->write_latency_ps = direct->read_latency_ps;
    return direct->writable || !write;
}

void standalone_connect(struct tactus_core *core)
{
    cpu_connect(core->cpu, &(struct cpu_port){ core, transport, grant });
}

static struct cpu_region region_of(const struct mapping *mapping)
{
    bool cached = mapping->flags & TACTUS_CORE_CACHED;
    return (struct cpu_region){ mapping->first, mapping->last,
                                cached ? CPU_REGION_CACHED : CPU_REGION_UNCACHED };
}

static bool add(struct tactus_core *core, struct mapping mapping, struct tactus_error *error)
{
    if (mapping.last < mapping.first)
        return tactus_fail(error, "the mapping at 0x%" PRIx64 " goes past the last address",
                           mapping.first);
    if (mapping.flags & ~(unsigned)(TACTUS_CORE_CACHED | TACTUS_CORE_READ_ONLY))
        return tactus_fail(error, "the mapping at 0x%" PRIx64 " has unknown flags, 0x%x",
                           mapping.first, mapping.flags);
    struct mapping *all = realloc(core->mappings, (core->mapping_count + 1) * sizeof *all);
    if (all)
        core->mappings = all;
    if (!all || !cpu_prepend_region(core->cpu, region_of(&mapping)))
        return tactus_fail(error, "out of memory");
    memmove(all + 1, all, core->mapping_count++ * sizeof *all);
    all[0] = mapping;
    return true;
}

bool tactus_core_map_memory(struct tactus_core *core, uint64_t address, uint64_t size,
                            unsigned flags, void *bytes, unsigned latency_cycles,
                            struct tactus_error *error)
{
    if (size == 0)
        return tactus_fail(error, "the memory at 0x%" PRIx64 " has no size", address);
    void *own = bytes ? NULL : pages_reserve(size);
    if (!bytes && !own)
        return tactus_fail(error, "the host has no room for %s of memory",
                           quantity_format(QUANTITY_SIZE, size).text);
    struct mapping mapping = {
        address,           address + size - 1, flags,
        own ? own : bytes, .owns_bytes = own,  .latency_cycles = latency_cycles
    };
    if (add(core, mapping, error))
        return true;
    pages_release(own, size);
    return false;
}

bool tactus_core_map_callback(struct tactus_core *core, uint64_t address, uint64_t size,
                              unsigned flags, tactus_core_callback *callback, void *context,
                              struct tactus_error *error)
{
    if (!callback)
        return tactus_fail(error, "the mapping at 0x%" PRIx64 " has no callback", address);
    struct mapping mapping = { address, size ? address + size - 1 : UINT64_MAX, flags,
                               .callback = callback, .context = context };
    return add(core, mapping, error);
}

void standalone_unmap_all(struct tactus_core *core)
{
    for (size_t i = 0; i < core->mapping_count; i++) {
        const struct mapping *mapping = &core->mappings[i];
        if (mapping->owns_bytes)
            pages_release(mapping->bytes, mapping->last - mapping->first + 1);
    }
    free(core->mappings);
}

bool tactus_core_read(struct tactus_core *core, uint64_t address, void *data, size_t size)
{
    return move(core, &(struct tactus_core_access){ address, data, size, .untimed = true }, false);
}

bool tactus_core_write(struct tactus_core *core, uint64_t address, const void *data, size_t size)
{
    struct tactus_core_access access = { address, (void *)data, size, .write = true,
                                         .untimed = true };
    bool done = move(core, &access, false);
    tactus_core_invalidate(core, address, size);
    return done;
}

void tactus_core_invalidate(struct tactus_core *core, uint64_t address, uint64_t size)
{
    if (size)
        cpu_note_write(core->cpu, address, wraps(address, size) ? UINT64_MAX : address + size - 1);
}
