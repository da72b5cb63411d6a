/*
 * What the modules of one system know about time together: the devices' coming events, whether
 * interrupts are still on their way, and when to stop. Cores run ahead of the kernel only as far
 * as this allows, which is what makes results independent of the quantum.
 *
 * The kernel's own event queue would not do: it also holds the other cores' wake-ups and foreign
 * clocks, and stopping for each of those would undo the decoupling.
 */
#ifndef TACTUS_BUS_AGENDA_H
#define TACTUS_BUS_AGENDA_H

#include "bus/bus.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <systemc>
#include <utility>
#include <vector>

namespace tactus
{

/* 106 days. Nothing is scheduled past it, so adding a latency to a time cannot overflow. */
constexpr uint64_t end_of_time_ps = UINT64_C(1) << 63;

/*
 * The kernel keeps a cancelled notification until its time comes, so long waits are made in steps
 * of a second. A guest that keeps moving a distant timer then cannot fill the host's memory.
 */
constexpr uint64_t longest_wait_ps = UINT64_C(1000000000000);

/* The kernel's tick against the picosecond. One of the two ratios is 1. */
struct Resolution {
    uint64_t ticks_per_ps, ps_per_tick;
};

/* The first call fixes the kernel's resolution, so no constructor of a module may make it. */
const Resolution &resolution();

/* The end of time, which comes sooner if ticks are shorter than a picosecond. */
inline uint64_t last_time_ps()
{
    return end_of_time_ps / resolution().ticks_per_ps;
}

uint64_t ticks_from_ps(uint64_t picoseconds); /* rounded up */
uint64_t ps_from_ticks(uint64_t ticks);       /* rounded down, and never far past the end of time */

[[gnu::always_inline]] inline bool ticks_are_picoseconds()
{
    static const bool are = resolution().ticks_per_ps == resolution().ps_per_tick;
    return are;
}

/* These two are on the way of every transaction, several times. */
[[gnu::always_inline]] inline sc_core::sc_time to_time(uint64_t picoseconds)
{
    if (picoseconds == 0)
        return {};
    return sc_core::sc_time::from_value(ticks_are_picoseconds() ? picoseconds
                                                                : ticks_from_ps(picoseconds));
}

[[gnu::always_inline]] inline uint64_t to_ps(const sc_core::sc_time &time)
{
    return ticks_are_picoseconds() ? time.value() : ps_from_ticks(time.value());
}

inline uint64_t kernel_time_ps()
{
    return to_ps(sc_core::sc_get_curr_simcontext()->time_stamp());
}

class Agenda;

/* Calls a function at a time that can be changed cheaply. */
class Alarm : public sc_core::sc_module
{
public:
    Alarm(const sc_core::sc_module_name &name, const Agenda &agenda, std::function<void()> ring);

    /* TACTUS_NEVER cancels it. */
    void set(uint64_t time_ps);
    /* The same, after Agenda::set_now. */
    void set_afresh(uint64_t time_ps);

    uint64_t due_ps() const
    {
        return due_ps_;
    }

private:
    SC_HAS_PROCESS(Alarm);
    void arm();
    void check();

    const Agenda &agenda_;
    std::function<void()> ring_;
    sc_core::sc_event event_;
    uint64_t due_ps_ = TACTUS_NEVER;
    uint64_t armed_ps_ = TACTUS_NEVER;
};

class Agenda
{
public:
    /* The system's time: the kernel's, until a restore moves it. The kernel's cannot go back. */
    [[gnu::always_inline]] uint64_t now_ps() const
    {
        return to_ps(kernel_time_) + offset_ps_;
    }

    /* While the cores are parked. Every alarm must then be set afresh. */
    void set_now(uint64_t time_ps)
    {
        offset_ps_ = time_ps - kernel_time_ps();
    }

    /* A device's alarm was set, or has rung. */
    void alarm_changed(const Alarm &changed);

    uint64_t next_event_ps() const
    {
        return next_event_ps_;
    }

    /* No core starts an instruction at or after this time without synchronising. */
    uint64_t horizon_ps() const
    {
        return stop_ ? 0 : std::min(next_event_ps_, limit_ps_);
    }

    /* An interrupt line is changing, and its receiver needs a few delta cycles to hear of it. */
    void line_changed();

    /* From a thread: lets the events that are due now happen, and their interrupts arrive. */
    void settle() const;

    /* Around a hook that may wait for a target. The system is not at rest while one does. */
    void begin_hook();
    void end_hook();

    bool hooks_running() const
    {
        return hooks_ > 0;
    }

    /* The first request but a pause counts. Each core parks at its next instruction boundary. */
    void request_stop(bus_stop_reason reason, int exit_code = 0, unsigned core = 0,
                      const char *cause = "");

    const std::optional<bus_stop> &stop() const
    {
        return stop_;
    }

    uint64_t limit_ps() const
    {
        return limit_ps_;
    }

    /* Hands over the request to stop, if there is one, and forgets it. */
    std::optional<bus_stop> take_stop();

    /* While the cores are parked: the time at which they park again. */
    void set_limit(uint64_t limit_ps);

    sc_core::sc_event stop_requested;
    sc_core::sc_event resumed;     /* notify it to let parked cores go on */
    sc_core::sc_event core_halted; /* one has gone to sleep, or has parked */
    sc_core::sc_event hooks_ended;

    std::vector<cpu *> processors; /* of the cores */
    /* The invalidation under way tells of a write to a built-in memory, and withdraws nothing. */
    bool announcing_write = false;

    /* The cores' quantum while the global one is zero. */
    uint64_t own_quantum_ps = 100'000'000;

    /* If set, cores call it whenever they synchronise. */
    std::function<void()> heartbeat;

    /* As a bus_sampler. */
    std::function<uint64_t(uint64_t)> sample = [](uint64_t) { return TACTUS_NEVER; };

private:
    std::vector<const Alarm *> alarms_; /* only those that are set, so idle devices cost nothing */
    const sc_core::sc_time &kernel_time_ = sc_core::sc_time_stamp();
    uint64_t offset_ps_ = 0;
    uint64_t next_event_ps_ = TACTUS_NEVER;
    uint64_t limit_ps_ = end_of_time_ps;
    uint64_t settled_delta_ = 0;
    unsigned hooks_ = 0;
    std::optional<bus_stop> stop_;
};

} // namespace tactus

#endif
