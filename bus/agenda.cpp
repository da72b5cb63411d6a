/* Alarms, and the agenda of events that bounds how far cores run ahead. */
#include "bus/agenda.h"

#include <cmath>

using namespace sc_core;

namespace tactus
{

const Resolution &resolution()
{
    static const Resolution fixed = [] {
        uint64_t tick_fs = std::llround(sc_get_time_resolution().to_seconds() * 1e15);
        return tick_fs < 1000 ? Resolution{ 1000 / tick_fs, 1 } : Resolution{ 1, tick_fs / 1000 };
    }();
    return fixed;
}

uint64_t ticks_from_ps(uint64_t picoseconds)
{
    auto [ticks_per_ps, ps_per_tick] = resolution();
    return (picoseconds / ps_per_tick + (picoseconds % ps_per_tick != 0)) * ticks_per_ps;
}

uint64_t ps_from_ticks(uint64_t ticks)
{
    auto [ticks_per_ps, ps_per_tick] = resolution();
    return std::min(ticks / ticks_per_ps, end_of_time_ps / ps_per_tick + 1) * ps_per_tick;
}

Alarm::Alarm(const sc_module_name &name, const Agenda &agenda, std::function<void()> ring)
    : sc_module(name), agenda_(agenda), ring_(std::move(ring))
{
    SC_METHOD(check);
    sensitive << event_;
    dont_initialize();
}

void Alarm::set(uint64_t time_ps)
{
    due_ps_ = time_ps < last_time_ps() ? time_ps : TACTUS_NEVER;
    arm();
}

void Alarm::set_afresh(uint64_t time_ps)
{
    event_.cancel();
    armed_ps_ = TACTUS_NEVER;
    set(time_ps);
}

/* A notification that is too early is left alone: `check` arms again when it comes. */
void Alarm::arm()
{
    if (due_ps_ >= armed_ps_)
        return;
    uint64_t now = agenda_.now_ps();
    armed_ps_ = std::clamp(due_ps_, now, now + longest_wait_ps);
    event_.notify(to_time(armed_ps_ - now));
}

void Alarm::check()
{
    armed_ps_ = TACTUS_NEVER;
    if (due_ps_ <= agenda_.now_ps()) {
        due_ps_ = TACTUS_NEVER;
        ring_();
    }
    arm();
}

void Agenda::alarm_changed(const Alarm &changed)
{
    alarms_.erase(std::remove(alarms_.begin(), alarms_.end(), &changed), alarms_.end());
    if (changed.due_ps() != TACTUS_NEVER)
        alarms_.push_back(&changed);
    next_event_ps_ = TACTUS_NEVER;
    for (const Alarm *alarm : alarms_)
        next_event_ps_ = std::min(next_event_ps_, alarm->due_ps());
}

/* The port is written in the next delta cycle, and the receiver runs in the one after. */
void Agenda::line_changed()
{
    settled_delta_ = sc_delta_count() + 3;
}

void Agenda::settle() const
{
    while (next_event_ps_ <= now_ps() || sc_delta_count() < settled_delta_)
        wait(SC_ZERO_TIME);
}

void Agenda::begin_hook()
{
    hooks_++;
}

void Agenda::end_hook()
{
    if (--hooks_ == 0)
        hooks_ended.notify(SC_ZERO_TIME);
}

void Agenda::request_stop(bus_stop_reason reason, int exit_code, unsigned core, const char *cause)
{
    if (stop_ && stop_->reason != BUS_STOP_PAUSED)
        return;
    stop_ = bus_stop{ reason, exit_code, core, {} };
    tactus_fail(&stop_->cause, "%s", cause);
    stop_requested.notify(SC_ZERO_TIME);
}

std::optional<bus_stop> Agenda::take_stop()
{
    return std::exchange(stop_, std::nullopt);
}

void Agenda::set_limit(uint64_t limit_ps)
{
    limit_ps_ = std::min(limit_ps, last_time_ps());
}

} // namespace tactus
