/* Nothing here ticks: a counter is an offset from something that the core counts anyway. */
#include "cpu/riscv/counters.h"

#include "base/clock.h"
#include "cpu/riscv/trap.h"

uint64_t rv_counter_mask(const struct hart *hart)
{
    return low_mask(hart_has(hart, RISCV_ZIHPM) ? COUNTERS : FIRST_HPM_COUNTER);
}

static bool exists(const struct hart *hart, unsigned counter)
{
    return rv_counter_mask(hart) & BIT(counter);
}

static uint64_t timebase_ticks(const struct hart *hart)
{
    const struct cpu *cpu = &hart->cpu;
    return clock_ticks_at(epoch_time_ps(cpu->epoch, cpu->cycles, cpu->config.clock_hz),
                          hart->timebase_hz);
}

/* The selector of the event that a counter follows; 0 for none, and for cycles. */
static uint64_t selector_of(const struct hart *hart, unsigned counter)
{
    if (hart->mcountinhibit & BIT(counter))
        return 0;
    return counter == COUNTER_INSTRET ? event_selector(EVENT_INSTRUCTIONS)
                                      : hart->counter_event[counter];
}

static uint64_t source_of(const struct hart *hart, unsigned counter)
{
    if (counter == COUNTER_CYCLE)
        return hart->mcountinhibit & BIT(counter) ? 0 : hart->cpu.cycles;
    uint64_t selector = selector_of(hart, counter);
    return selector ? cpu_event_count(&hart->cpu, event_of_selector(selector)) : 0;
}

uint64_t rv_read_counter(const struct hart *hart, unsigned counter)
{
    if (counter == COUNTER_TIME)
        return timebase_ticks(hart) + hart->time_offset;
    return exists(hart, counter) ? hart->counter_base[counter] + source_of(hart, counter) : 0;
}

static void rebase(struct hart *hart, unsigned counter, uint64_t value)
{
    hart->counter_base[counter] = value - source_of(hart, counter);
}

void rv_write_counter(struct hart *hart, unsigned counter, uint64_t value)
{
    /* The writing instruction is not counted: the next one reads the value. */
    if (exists(hart, counter))
        rebase(hart, counter,
               value - (selector_of(hart, counter) == event_selector(EVENT_INSTRUCTIONS)));
}

void rv_count_absent_writer(struct hart *hart, unsigned counter)
{
    if (exists(hart, counter))
        hart->counter_base[counter] +=
            selector_of(hart, counter) == event_selector(EVENT_INSTRUCTIONS);
}

void rv_select_event(struct hart *hart, unsigned counter, uint64_t selector)
{
    if (!exists(hart, counter))
        return;
    uint64_t value = rv_read_counter(hart, counter);
    hart->counter_event[counter] = selector <= EVENT_COUNT ? selector : 0;
    rebase(hart, counter, value);
}

void rv_inhibit_counters(struct hart *hart, uint64_t inhibited)
{
    uint64_t changes = (hart->mcountinhibit ^ inhibited) & rv_counter_mask(hart);
    for (unsigned counter = 0; counter < COUNTERS; counter++) {
        if (counter == COUNTER_TIME || !(changes & BIT(counter)))
            continue;
        uint64_t value = rv_read_counter(hart, counter);
        hart->mcountinhibit ^= BIT(counter);
        rebase(hart, counter, value);
    }
}

void rv_update_timer(struct hart *hart)
{
    struct cpu *cpu = &hart->cpu;
    uint64_t ticks = timebase_ticks(hart), now = ticks + hart->time_offset, due;
    hart->stimecmp_reached = now >= hart->stimecmp;

    cpu->timer_cycle = UINT64_MAX;
    if ((hart->menvcfg & ENVCFG_STCE) && !hart->stimecmp_reached &&
        !__builtin_add_overflow(ticks, hart->stimecmp - now, &due)) {
        uint64_t due_ps = clock_time_ps(due, hart->timebase_hz);
        if (due_ps != UINT64_MAX)
            cpu->timer_cycle = epoch_ticks_until(cpu->epoch, due_ps, cpu->config.clock_hz);
    }
    cpu_attend(cpu);
    rv_update_interrupts(hart);
}
