/*
 * Ties a simulation to its host: polls the devices, paces an idle guest that waits for live input,
 * notices when nothing can wake it, and pauses the kernel once every core has parked.
 */
#ifndef TACTUS_BUS_SUPERVISOR_H
#define TACTUS_BUS_SUPERVISOR_H

#include "bus/core.h"
#include "bus/device_module.h"
#include "bus/foreign_watch.h"

#include <atomic>

namespace tactus
{

class Supervisor : public sc_core::sc_module
{
public:
    std::vector<Core *> cores;
    std::vector<DeviceModule *> devices;
    ForeignWatch foreign;
    std::atomic<bool> interrupted{ false };
    std::function<bool()> on_poll; /* see bus_kernel_on_poll */
    bool awaits_limit = false;     /* so that cores which nothing can wake do not end the run */

    /* An embedded one never pauses the kernel or ends a run, since others may have work to do. */
    Supervisor(const sc_core::sc_module_name &name, Agenda &agenda, bool embedded);

    void watch(DeviceModule &device);
    void poll_devices();
    bool all(Core::State state) const;

private:
    SC_HAS_PROCESS(Supervisor);
    void supervise();
    void accompany();
    void heartbeat();
    void idle();
    bool awaits_input() const;
    uint64_t wait_for_input(uint64_t idle_ps, bool endless);

    Agenda &agenda_;
    bool embedded_;
    bool has_output_ = false; /* perhaps: a device that is polled has been written to */
    sc_core::sc_event written_;
    uint64_t next_poll_ns_ = 0;
};

} // namespace tactus

#endif
