/* The only place where the simulation looks at the host's clock, and only for live input's sake. */
#include "bus/supervisor.h"

#include <ctime>
#include <poll.h>

using namespace sc_core;

namespace tactus
{

constexpr uint64_t poll_interval_ns = 8'000'000;
constexpr uint64_t longest_block_ns = 50'000'000; /* bounds the delay of Ctrl-A x and of signals */

static uint64_t host_time_ns(clockid_t clock)
{
    timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * UINT64_C(1'000'000'000) + time.tv_nsec;
}

Supervisor::Supervisor(const sc_module_name &name, Agenda &agenda, bool embedded)
    : sc_module(name), agenda_(agenda), embedded_(embedded)
{
    agenda_.heartbeat = [this] { heartbeat(); };
    if (embedded) {
        SC_THREAD(accompany);
    } else {
        SC_THREAD(supervise);
    }
}

/* Nothing tells an embedded machine that sc_start is returning, so its output must never linger. */
void Supervisor::watch(DeviceModule &device)
{
    devices.push_back(&device);
    if (embedded_ && device.device.type->poll)
        device.tap = [this](const Payload &payload, uint64_t, uint64_t) {
            if (payload.is_write() && !std::exchange(has_output_, true))
                written_.notify(SC_ZERO_TIME);
        };
}

void Supervisor::poll_devices()
{
    for (DeviceModule *device : devices)
        device->poll();
}

void Supervisor::heartbeat()
{
    if (interrupted.load(std::memory_order_relaxed) && !agenda_.stop()) {
        interrupted = false;
        agenda_.request_stop(BUS_STOP_INTERRUPTED);
    }
    uint64_t now = host_time_ns(CLOCK_MONOTONIC_COARSE);
    if (now >= next_poll_ns_) {
        next_poll_ns_ = now + poll_interval_ns;
        poll_devices();
        if (on_poll && !on_poll())
            agenda_.request_stop(BUS_STOP_DEBUG);
    }
}

bool Supervisor::all(Core::State state) const
{
    return std::all_of(cores.begin(), cores.end(),
                       [=](const Core *core) { return core->state() == state; });
}

bool Supervisor::awaits_input() const
{
    return std::any_of(devices.begin(), devices.end(),
                       [](const DeviceModule *device) { return device->awaited_descriptor >= 0; });
}

void Supervisor::supervise()
{
    for (;;) {
        if (agenda_.hooks_running()) {
            foreign.await(agenda_.hooks_ended, agenda_);
        } else if (all(Core::State::parked)) {
            sc_pause();
            wait(agenda_.resumed);
            wait(SC_ZERO_TIME); /* the cores leave their parked state */
        } else if (all(Core::State::asleep) && !agenda_.stop()) {
            idle();
        } else {
            foreign.await(agenda_.core_halted, agenda_);
        }
    }
}

/* While the cores sleep and live input may come, simulated time does not outrun the host's. */
void Supervisor::accompany()
{
    constexpr uint64_t step_ps = 1000 * poll_interval_ns;
    uint64_t idle_ps = 0, paced_ns = host_time_ns(CLOCK_MONOTONIC);
    for (;;) {
        uint64_t start_ps = agenda_.now_ps();
        if (awaits_input() && all(Core::State::asleep) && start_ps < last_time_ps()) {
            wait(to_time(step_ps), written_ | agenda_.core_halted);
            idle_ps += agenda_.now_ps() - start_ps;
        } else {
            wait(written_ | agenda_.core_halted);
        }
        bool is_due = idle_ps >= step_ps;
        if (is_due) {
            uint64_t spent_ns = std::min(host_time_ns(CLOCK_MONOTONIC) - paced_ns, idle_ps / 1000);
            wait_for_input(std::exchange(idle_ps, 0) - 1000 * spent_ns, false);
            paced_ns = host_time_ns(CLOCK_MONOTONIC);
        }
        if (std::exchange(has_output_, false) || is_due)
            poll_devices();
    }
}

/* Lets some time pass while every core sleeps. */
void Supervisor::idle()
{
    heartbeat();
    if (awaits_input())
        poll_devices();
    agenda_.settle();
    if (agenda_.stop() || agenda_.hooks_running() || !all(Core::State::asleep))
        return;

    uint64_t next_ps = agenda_.next_event_ps();
    for (const Core *core : cores)
        next_ps = std::min(next_ps, core->timer_ps());
    if (next_ps == TACTUS_NEVER && !awaits_input() && !foreign.may_wake_a_core() && !awaits_limit) {
        tactus_error cause;
        cpu_describe_stop(&cores[0]->processor(), &cause);
        agenda_.request_stop(BUS_STOP_ASLEEP, 0, 0, cause.message);
        return;
    }

    uint64_t now = agenda_.now_ps();
    next_ps = std::max(std::min(next_ps, agenda_.limit_ps()), now);
    if (now >= end_of_time_ps) {
        agenda_.request_stop(BUS_STOP_TIME_LIMIT);
        return;
    }
    uint64_t idle_ps = std::min({ next_ps - now, longest_wait_ps, foreign.idle_step_ps() });
    if (awaits_input())
        idle_ps = wait_for_input(idle_ps, next_ps == end_of_time_ps);
    wait(to_time(idle_ps), agenda_.core_halted);
}

/* Blocks for the host time that `idle_ps` is worth, or until input. Returns the part that passed.
 */
uint64_t Supervisor::wait_for_input(uint64_t idle_ps, bool endless)
{
    std::vector<pollfd> descriptors;
    uint64_t speed = endless ? 1 : UINT32_MAX; /* with nothing to reach, there is no hurry */
    for (const DeviceModule *device : devices) {
        if (device->awaited_descriptor >= 0) {
            descriptors.push_back({ device->awaited_descriptor, POLLIN, 0 });
            speed = std::min<uint64_t>(speed, device->awaited_speed);
        }
    }

    uint64_t ps_per_host_ns = 1000 * speed;
    idle_ps = std::min(idle_ps, longest_block_ns * ps_per_host_ns);
    timespec timeout = { 0, static_cast<long>(idle_ps / ps_per_host_ns) };
    uint64_t start_ns = host_time_ns(CLOCK_MONOTONIC);
    if (ppoll(descriptors.data(), descriptors.size(), &timeout, nullptr) == 0)
        return idle_ps;
    uint64_t elapsed_ns = std::min(host_time_ns(CLOCK_MONOTONIC) - start_ns, longest_block_ns);
    return std::min(idle_ps, elapsed_ns * ps_per_host_ns);
}

} // namespace tactus
