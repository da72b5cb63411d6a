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

    Supervisor(const sc_core::sc_module_name &name, Agenda &agenda);

    void poll_devices();

private:
    SC_HAS_PROCESS(Supervisor);
    void supervise();
    void heartbeat();
    void idle();
    bool all(Core::State state) const;
    bool awaits_input() const;
    uint64_t wait_for_input(uint64_t idle_ps, bool endless);

    Agenda &agenda_;
    uint64_t next_poll_ns_ = 0;
};

} // namespace tactus

#endif
