/* Times transactions by a cache's tags. The data always lives in the memory below. */
#include "bus/cache_module.h"

using namespace sc_core;

namespace tactus
{

CacheModule::CacheModule(const sc_module_name &name, const bus_cache_config &config)
    : Target(name), memory("memory"), config_(config), tags_(nullptr, cache_destroy)
{
    tactus_error error;
    if (config.cache.size == 0)
        throw std::invalid_argument("a cache module must have a size");
    if (!cache_config_check(&config.cache, &error))
        throw std::invalid_argument(error.message);
    tags_.reset(cache_create(&config.cache));
    if (!tags_)
        throw std::bad_alloc();
    memory.register_invalidate_direct_mem_ptr(this, &CacheModule::on_invalidate);
}

uint8_t *CacheModule::storage_of(uint64_t first, uint64_t last, bool write)
{
    auto covers = [&] {
        return is_usable(storage_, first) && last <= storage_.get_end_address() &&
               (write ? storage_.is_write_allowed() : storage_.is_read_allowed());
    };
    if (!covers()) {
        Payload request;
        prepare(request, write, first, nullptr, 0);
        tlm::tlm_dmi grant;
        if (!memory->get_direct_mem_ptr(request, grant))
            return nullptr;
        storage_ = grant;
    }
    return covers() ? storage_.get_dmi_ptr() + (first - storage_.get_start_address()) : nullptr;
}

/* Only what grants direct access, or says it is memory, so that a fill never reads a register. */
bool CacheModule::is_cacheable(uint64_t first, uint64_t last, bool write)
{
    auto is_memory = [&](uint64_t address) {
        Payload request;
        prepare(request, write, address, nullptr, 0);
        auto *query = new MemoryQuery; /* the payload frees it */
        request.set_extension(query);
        tlm::tlm_dmi ignored;
        memory->get_direct_mem_ptr(request, ignored);
        return query->is_memory;
    };
    return storage_of(first, last, write) || (is_memory(first) && is_memory(last));
}

/* A write-back carries the memory's own bytes, which tells the memory that nothing changes. */
void CacheModule::move_line(uint64_t line, bool write, sc_time &delay)
{
    unsigned size = config_.cache.line_size;
    uint8_t copy[CACHE_MAX_LINE];
    uint8_t *data = write ? storage_of(line, line + size - 1, true) : copy;
    Payload payload;
    if (!data) {
        sc_time ignored = delay;
        prepare(payload, false, line, copy, size);
        payload.set_extension(new Untimed);
        memory->b_transport(payload, ignored);
        delete payload.set_extension<Untimed>(nullptr);
        if (!payload.is_response_ok())
            return;
    }
    prepare(payload, write, line, data ? data : copy, size);
    memory->b_transport(payload, delay);
}

/* Returns whether the cache alone served the access. */
bool CacheModule::access_line(uint64_t line, bool write, sc_time &delay)
{
    cache_outcome outcome = cache_access(tags_.get(), line, write);
    (outcome.hit ? hits_ : misses_)++;
    delay += to_time(config_.hit_latency_ps);
    if (outcome.writes_back) {
        writebacks_++;
        move_line(outcome.victim, true, delay);
    }
    if (outcome.fills)
        move_line(line, false, delay);
    return (outcome.hit || outcome.fills) && !(write && config_.cache.write_through);
}

void CacheModule::transport(Payload &payload, sc_time &delay)
{
    uint64_t line_size = config_.cache.line_size;
    uint64_t first = payload.get_address() & -line_size;
    uint64_t last = (payload.get_address() + span_of(payload) - 1) | (line_size - 1);
    bool write = payload.is_write();

    bool served = is_timed(payload) && (write || payload.is_read()) && span_of(payload) > 0 &&
                  first <= last && is_cacheable(first, last, write);
    if (served)
        for (uint64_t offset = 0; offset < last - first; offset += line_size)
            served &= access_line(first + offset, write, delay);
    uint64_t address = payload.get_address();
    if (served) {
        /* On the heap, because a payload frees its extensions if an exception destroys it. */
        sc_time ignored = delay;
        payload.set_extension(new Untimed);
        memory->b_transport(payload, ignored);
        delete payload.set_extension<Untimed>(nullptr);
    } else {
        memory->b_transport(payload, delay);
    }
    if (takes_announcing(payload))
        invalidate(address, address + payload.get_data_length() - 1);
}

bool CacheModule::direct(Payload &payload, tlm::tlm_dmi &grant)
{
    return memory->get_direct_mem_ptr(payload, grant);
}

unsigned CacheModule::debug(Payload &payload)
{
    return memory->transport_dbg(payload);
}

void CacheModule::on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last)
{
    if (first <= storage_.get_end_address() && last >= storage_.get_start_address())
        storage_.init();
    invalidate(first, last);
}

void CacheModule::reset()
{
    cache_clear(tags_.get());
}

void CacheModule::statistics(const Reporter &report) const
{
    report("hits", hits_);
    report("misses", misses_);
    report("writebacks", writebacks_);
}

} // namespace tactus
