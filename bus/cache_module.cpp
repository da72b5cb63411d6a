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
    store_.transport = [this](Payload &payload, sc_time &delay) {
        memory->b_transport(payload, delay);
    };
    store_.direct = [this](Payload &payload, tlm::tlm_dmi &grant) {
        return direct(payload, grant);
    };
}

/* Returns whether the cache alone served the access. */
bool CacheModule::access_line(uint64_t line, bool write, sc_time &delay)
{
    cache_outcome outcome = cache_access(tags_.get(), line, write);
    (outcome.hit ? hits_ : misses_)++;
    delay += to_time(config_.hit_latency_ps);
    if (outcome.writes_back) {
        writebacks_++;
        store_.move_line(outcome.victim, config_.cache.line_size, true, delay);
    }
    if (outcome.fills)
        store_.move_line(line, config_.cache.line_size, false, delay);
    return (outcome.hit || outcome.fills) && !(write && config_.cache.write_through);
}

void CacheModule::transport(Payload &payload, sc_time &delay)
{
    uint64_t line_size = config_.cache.line_size;
    uint64_t first = payload.get_address() & -line_size;
    uint64_t last = (payload.get_address() + span_of(payload) - 1) | (line_size - 1);
    bool write = payload.is_write();

    bool served = is_timed(payload) && (write || payload.is_read()) && span_of(payload) > 0 &&
                  first <= last && store_.is_cacheable(first, last, write);
    if (served)
        for (uint64_t offset = 0; offset < last - first; offset += line_size)
            served &= access_line(first + offset, write, delay);
    uint64_t address = payload.get_address();
    if (served)
        store_.pass_untimed(payload, delay);
    else
        memory->b_transport(payload, delay);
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
    store_.forget(first, last);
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
