/* Runs a kernel that has been started, and ends, pauses or resets its runs. */
#include "bus/attempt.h"

using namespace sc_core;
using namespace tactus;

void bus_kernel_run(bus_kernel *kernel, uint64_t limit_ps, bus_stop *stop)
{
    Agenda &agenda = kernel->agenda;
    *stop = { BUS_STOP_TIME_LIMIT };
    simulate(kernel, [&] {
        agenda.set_limit(limit_ps);
        agenda.resumed.notify(SC_ZERO_TIME);
        sc_start();
        if (sc_get_status() == SC_STOPPED) /* by a model */
            agenda.request_stop(BUS_STOP_QUIT);
        *stop = agenda.take_stop().value_or(*stop);
        if (stop->reason == BUS_STOP_TIME_LIMIT && limit_ps > end_of_time_ps) {
            stop->reason = BUS_STOP_FAILED;
            tactus_fail(&stop->cause, "simulated time has run out, after 106 days");
        }

        /* Output that cannot be written now spoils the run, however else it ended. */
        kernel->supervisor.poll_devices();
        if (agenda.stop() && agenda.stop()->reason == BUS_STOP_FAILED)
            *stop = *agenda.take_stop();
    });
    if (kernel->failure)
        *stop = *kernel->failure;
}

void bus_kernel_interrupt(bus_kernel *kernel)
{
    kernel->supervisor.interrupted = true;
}

void bus_kernel_on_poll(bus_kernel *kernel, bool (*poll)(void *context), void *context)
{
    kernel->supervisor.on_poll = nullptr;
    if (poll)
        kernel->supervisor.on_poll = [=] { return poll(context); };
}

bool bus_kernel_must_end(const bus_kernel *kernel, bus_stop *stop)
{
    const std::optional<bus_stop> &due = kernel->agenda.stop();
    bool is_due = due && (due->reason == BUS_STOP_QUIT || due->reason == BUS_STOP_FAILED ||
                          due->reason == BUS_STOP_INTERRUPTED);
    *stop = is_due ? *due : bus_stop{ BUS_STOP_INTERRUPTED };
    return is_due || kernel->supervisor.interrupted;
}

void bus_kernel_pause(bus_kernel *kernel)
{
    tactus_error ignored;
    attempt(&ignored, [&] { kernel->agenda.request_stop(BUS_STOP_PAUSED); });
    for (Core *core : kernel->supervisor.cores)
        core->shorten(0);
}

void bus_kernel_on_sample(bus_kernel *kernel, bus_sampler *sample, void *context)
{
    kernel->agenda.sample = [=](uint64_t time_ps) { return sample(context, time_ps); };
}

void bus_kernel_await_limit(bus_kernel *kernel, bool awaited)
{
    kernel->supervisor.awaits_limit = awaited;
}

void bus_kernel_poll(bus_kernel *kernel)
{
    simulate(kernel, [&] { kernel->supervisor.poll_devices(); });
}

void bus_kernel_reset(bus_kernel *kernel)
{
    simulate(kernel, [&] {
        /* Twice, so that no controller is left holding a line that the first reset dropped. */
        for (int pass = 0; pass < 2; pass++) {
            kernel->reset_modules();
            run_delta_cycles();
        }
    });
}

uint64_t bus_kernel_time_ps(const bus_kernel *kernel)
{
    uint64_t time_ps = kernel->agenda.now_ps();
    for (const Core *core : kernel->supervisor.cores)
        time_ps = std::max(time_ps, core->time_ps());
    return time_ps;
}
