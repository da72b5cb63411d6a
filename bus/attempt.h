/* What the functions of bus/bus.h have in common: no exception leaves them. */
#ifndef TACTUS_BUS_ATTEMPT_H
#define TACTUS_BUS_ATTEMPT_H

#include "bus/kernel.h"

namespace tactus
{

template <typename Action>
bool attempt(tactus_error *error, Action action) noexcept
{
    try {
        action();
        return true;
    } catch (const sc_core::sc_report &report) {
        return tactus_fail(error, "%s: %s", report.get_msg_type(), report.get_msg());
    } catch (const std::bad_alloc &) {
        return tactus_fail(error, "out of memory");
    } catch (const std::exception &exception) {
        return tactus_fail(error, "%s", exception.what());
    } catch (...) {
        return tactus_fail(error, "a model threw an unknown exception");
    }
}

inline void require(bool condition, const std::string &message)
{
    if (!condition)
        throw std::invalid_argument(message);
}

/* Runs SystemC unless it has failed before, and remembers if it fails now. */
template <typename Action>
void simulate(bus_kernel *kernel, Action action)
{
    bus_stop failure = { BUS_STOP_FAILED };
    if (!kernel->failure && !attempt(&failure.cause, [&] {
            require(kernel->started, "the kernel has not been started");
            action();
        }))
        kernel->failure = failure;
}

/* With every core parked, lets signals come to rest without any time passing. */
inline void run_delta_cycles()
{
    while (sc_core::sc_get_status() == sc_core::SC_ELABORATION ||
           sc_core::sc_pending_activity_at_current_time())
        sc_core::sc_start(sc_core::SC_ZERO_TIME);
}

} // namespace tactus

#endif
