/* The functions of tactus/device.h that need a kernel. Each leads to the device's module. */
#include "bus/device_module.h"

namespace tactus
{

static DeviceModule &module_of(const tactus_device *device)
{
    return *static_cast<DeviceModule *>(device->module);
}

/* Devices are C, so running out of memory under one of them must not unwind its frames. */
template <typename Action>
static void without_unwinding(Action action) noexcept
{
    action();
}

static bool transfer(tactus_initiator *initiator, bool write, uint64_t address, void *data,
                     size_t size, uint64_t *delay_ps)
{
    DeviceModule &module = module_of(initiator->device);
    uint64_t time_ps = module.now_ps() + (delay_ps ? *delay_ps : 0);
    bool done = module.dma.transfer(initiator - module.device.initiators, write, address,
                                    static_cast<uint8_t *>(data), size, time_ps);
    if (delay_ps)
        *delay_ps = std::max(time_ps, module.now_ps()) - module.now_ps();
    return done;
}

} // namespace tactus

using tactus::module_of;
using tactus::without_unwinding;

uint64_t tactus_device_now_ps(const tactus_device *device)
{
    return module_of(device).now_ps();
}

void tactus_device_wake_at(tactus_device *device, uint64_t time_ps)
{
    without_unwinding([=] { module_of(device).wake_at(time_ps); });
}

void tactus_device_hide_memory(tactus_device *device, bool hidden)
{
    without_unwinding([=] { module_of(device).hide_memory(hidden); });
}

void tactus_signal_set(tactus_signal *signal, bool level)
{
    if (signal->level == level)
        return;
    signal->level = level;
    signal->edges++;
    without_unwinding([=] { module_of(signal->device).output_changed(); });
}

cpu *device_hart_cpu(const tactus_device *device, unsigned hart)
{
    return module_of(device).harts[hart];
}

bool tactus_initiator_read(tactus_initiator *initiator, uint64_t address, void *data, size_t size,
                           uint64_t *delay_ps)
{
    return tactus::transfer(initiator, false, address, data, size, delay_ps);
}

bool tactus_initiator_write(tactus_initiator *initiator, uint64_t address, const void *data,
                            size_t size, uint64_t *delay_ps)
{
    return tactus::transfer(initiator, true, address, const_cast<void *>(data), size, delay_ps);
}

void tactus_device_request(tactus_device *device, tactus_request request, int exit_code)
{
    bus_stop_reason reason = request == TACTUS_REQUEST_EXIT     ? BUS_STOP_EXIT
                             : request == TACTUS_REQUEST_REBOOT ? BUS_STOP_REBOOT
                                                                : BUS_STOP_QUIT;
    without_unwinding([=] { module_of(device).agenda.request_stop(reason, exit_code); });
}

void tactus_device_fail(tactus_device *device, const tactus_error *error)
{
    tactus_error named;
    tactus_fail(&named, "%s: %s", module_of(device).name(), error->message);
    without_unwinding(
        [&] { module_of(device).agenda.request_stop(BUS_STOP_FAILED, 0, 0, named.message); });
}

void tactus_device_await(tactus_device *device, int descriptor, unsigned speed)
{
    module_of(device).awaited_descriptor = descriptor;
    module_of(device).awaited_speed = std::max(speed, 1u);
}
