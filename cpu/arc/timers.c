/* The two timers. They count the core's cycles, asleep or not, and are worked out when needed. */
#include "cpu/arc/system.h"

/* The cycle in which it goes from its limit to zero. From above the limit it first wraps round. */
static uint64_t expiry(const struct arc_timer *timer)
{
    return timer->since + (uint32_t)(timer->limit - timer->count) + 1;
}

struct arc_timer arc_timer_now(const struct arc *arc, unsigned number)
{
    struct arc_timer timer = arc->system.timers[number];
    uint64_t now = arc->cpu.cycles, due = expiry(&timer);
    if (now < due) {
        timer.count += now - timer.since;
    } else {
        timer.count = (now - due) % ((uint64_t)timer.limit + 1);
        timer.control |= timer.control & TIMER_IE ? TIMER_IP : 0;
    }
    timer.since = now;
    return timer;
}

static void catch_up(struct arc *arc)
{
    for (unsigned number = 0; number < TIMERS; number++) {
        struct arc_timer *timer = &arc->system.timers[number];
        if ((timer->control & TIMER_W) && arc->cpu.cycles >= expiry(timer))
            arc->cpu.wants_reset = true;
        *timer = arc_timer_now(arc, number);
    }
}

void arc_schedule_timers(struct arc *arc)
{
    struct cpu *cpu = &arc->cpu;
    cpu->timer_cycle = UINT64_MAX;
    for (const struct arc_timer *timer = arc->system.timers; timer < arc->system.timers + TIMERS;
         timer++)
        if ((timer->control & TIMER_W) || (timer->control & (TIMER_IE | TIMER_IP)) == TIMER_IE)
            cpu->timer_cycle = min_u64(cpu->timer_cycle, expiry(timer));
    if (cpu->timer_cycle < cpu->stop_cycle || cpu->wants_reset)
        cpu_attend(cpu);
    arc_update_interrupts(arc);
}

void arc_set_timer(struct arc *arc, unsigned number, struct arc_timer timer)
{
    catch_up(arc);
    arc->system.timers[number] = timer;
    arc_schedule_timers(arc);
}

void arc_update_timers(struct cpu *cpu)
{
    catch_up(arc_of(cpu));
    arc_schedule_timers(arc_of(cpu));
}
