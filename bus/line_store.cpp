/* Finds out what is memory, and times lines against it without changing a byte. */
#include "bus/line_store.h"

using namespace sc_core;

namespace tactus
{

uint8_t *LineStore::storage_of(uint64_t first, uint64_t last, bool write)
{
    auto covers = [&] {
        return is_usable(storage_, first) && last <= storage_.get_end_address() &&
               (write ? storage_.is_write_allowed() : storage_.is_read_allowed());
    };
    if (!covers()) {
        Payload request;
        prepare(request, write, first, nullptr, 0);
        tlm::tlm_dmi grant;
        if (!direct(request, grant))
            return nullptr;
        storage_ = grant;
    }
    return covers() ? storage_.get_dmi_ptr() + (first - storage_.get_start_address()) : nullptr;
}

/* Only what grants direct access, or says it is memory, so that a fill never reads a register. */
bool LineStore::is_cacheable(uint64_t first, uint64_t last, bool write)
{
    auto is_memory = [&](uint64_t address) {
        Payload request;
        prepare(request, write, address, nullptr, 0);
        auto *query = new MemoryQuery; /* the payload frees it */
        request.set_extension(query);
        tlm::tlm_dmi ignored;
        direct(request, ignored);
        return query->is_memory;
    };
    return storage_of(first, last, write) || (is_memory(first) && is_memory(last));
}

/* A write-back carries the memory's own bytes, which tells the memory that nothing changes. */
void LineStore::move_line(uint64_t line, unsigned size, bool write, sc_time &delay)
{
    uint8_t copy[CACHE_MAX_LINE];
    uint8_t *data = write ? storage_of(line, line + size - 1, true) : copy;
    Payload payload;
    if (!data) {
        prepare(payload, false, line, copy, size);
        pass_untimed(payload, delay);
        if (!payload.is_response_ok())
            return;
    }
    prepare(payload, write, line, data ? data : copy, size);
    transport(payload, delay);
}

void LineStore::pass_untimed(Payload &payload, sc_time delay) const
{
    /* On the heap, because a payload frees its extensions if an exception destroys it. */
    payload.set_extension(new Untimed);
    transport(payload, delay);
    delete payload.set_extension<Untimed>(nullptr);
}

void LineStore::forget(uint64_t first, uint64_t last)
{
    if (first <= storage_.get_end_address() && last >= storage_.get_start_address())
        storage_.init();
}

} // namespace tactus
