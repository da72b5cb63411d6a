/* The core's side of its port. */
#include "cpu/memory/physical.h"

#include "base/clock.h"
#include "cpu/group/checker.h"

uint64_t physical_cycles(const struct cpu *cpu, uint64_t delay_ps)
{
    return cpu->config.core ? clock_ticks_until(delay_ps, cpu->config.clock_hz) : 0;
}

static uint32_t burst_cycles(const struct cpu *cpu, uint64_t latency_ps, unsigned size)
{
    unsigned width = cpu->config.bus_width;
    uint64_t later_beats = width && size ? (size - 1) / width : 0;
    return min_u64(physical_cycles(cpu, latency_ps + later_beats * cpu->config.bus_beat_ps),
                   UINT32_MAX);
}

/* Cuts a span back to the side of a range that `address` is on. True if that is the inside. */
static bool clip(struct span *span, uint64_t address, uint64_t first, uint64_t last)
{
    if (last < address) {
        span->first = max_u64(span->first, last + 1);
    } else if (first > address) {
        span->last = min_u64(span->last, first - 1);
    } else {
        span->first = max_u64(span->first, first);
        span->last = min_u64(span->last, last);
        return true;
    }
    return false;
}

/* Gives the span its kind and its bank. */
static void classify(const struct cpu *cpu, struct span *span, uint64_t address)
{
    for (size_t i = 0; cpu->group && i < cpu->group->config.memory_count; i++) {
        const struct bank *bank = &cpu->group->banks[i];
        if (clip(span, address, bank->memory.first, bank->memory.last))
            span->bank = bank;
    }
    span->kind = CPU_REGION_UNCACHED;
    for (size_t i = 0; i < cpu->config.region_count; i++) {
        const struct cpu_region *region = &cpu->config.regions[i];
        if (clip(span, address, region->first, region->last)) {
            span->kind = region->kind;
            return;
        }
    }
}

static bool lines_cost_a_constant(const struct cpu *cpu, const struct span *span,
                                  const struct l1_cache *cache)
{
    return span->kind == CPU_REGION_CACHED && span->direct[false] &&
           !cpu->config.miss_transactions && !cache->off;
}

static void find_what_is_plain(const struct cpu *cpu, struct span *span)
{
    bool data = lines_cost_a_constant(cpu, span, &cpu->dcache) && span->direct[true] &&
                !cpu_is_checked(cpu);
    span->plain_data = data && cpu->dcache.usual;
    span->plain_fetch = lines_cost_a_constant(cpu, span, &cpu->icache) && cpu->icache.usual;
    span->longest_plain_miss =
        data ? (int64_t)span->data_line_wait[false] + span->data_line_wait[true] : INT64_MAX;
}

static const struct span *ask(struct cpu *cpu, uint64_t address, bool write)
{
    static const struct span out_of_reach = { .first = 1, .kind = CPU_REGION_UNCACHED };
    if (cpu->alone && cpu->group->config.direct)
        return &out_of_reach;

    struct cpu_direct direct = { .first = address, .last = address };
    bool granted = cpu->port.direct(cpu->port.context, address, write, &direct) && direct.host;
    if (address < direct.first || address > direct.last) {
        direct.first = direct.last = address;
        granted = false;
    }

    struct span span = { .first = direct.first, .last = direct.last };
    classify(cpu, &span, address);
    granted &= !cpu->group || span.bank; /* only a bank can be shared safely */
    span.known[false] = span.direct[false] = granted && direct.readable;
    span.known[true] = span.direct[true] = granted && direct.writable;
    span.known[write] = true;
    if (granted)
        span.host = direct.host + (span.first - direct.first);
    if (granted && span.kind != CPU_REGION_TIGHT) {
        const uint64_t latency_ps[2] = { direct.read_latency_ps, direct.write_latency_ps };
        for (int way = 0; way < 2; way++) {
            span.wait[way] = burst_cycles(cpu, latency_ps[way], 1);
            span.data_line_wait[way] =
                burst_cycles(cpu, latency_ps[way], cpu->config.dcache.line_size);
        }
        span.instruction_line_wait =
            burst_cycles(cpu, direct.read_latency_ps, cpu->config.icache.line_size);
    }
    find_what_is_plain(cpu, &span);

    if (cpu->span_count == SPAN_COUNT)
        physical_forget(cpu);
    cpu->spans[cpu->span_count] = span;
    return &cpu->spans[cpu->span_count++];
}

const struct span *physical_find(struct cpu *cpu, uint64_t address, bool write)
{
    for (unsigned i = 0; i < cpu->span_count; i++) {
        const struct span *span = &cpu->spans[i];
        if (address >= span->first && address <= span->last && span->known[write])
            return span;
    }
    return ask(cpu, address, write);
}

void physical_forget(struct cpu *cpu)
{
    lookaside_flush(cpu);
    cpu->span_count = 0;
    cpu->memory_epoch++;
    cpu_attend(cpu);
}

uint64_t physical_time_transfer(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                                const struct cpu_coherence *coherence)
{
    uint8_t copy[CACHE_MAX_LINE];
    struct cpu_transaction transaction = {
        .address = address, .data = copy, .size = size, .coherence = coherence
    };
    uint64_t cycles;
    if (write) {
        /* Writing memory's own bytes over themselves tells it that nothing has changed. */
        uint8_t *own = span_host(physical_find(cpu, address, false), address, size, false);
        transaction.untimed = true;
        if (own)
            transaction.data = own;
        else if (!cpu_transport(cpu, &transaction, &cycles))
            return 0;
        transaction.untimed = false;
        transaction.write = true;
    }
    cpu_transport(cpu, &transaction, &cycles);
    return cycles;
}
