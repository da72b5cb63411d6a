/* A device's life in the kernel: when its hooks run, and how its outputs become signals. */
#include "bus/device_module.h"

using namespace sc_core;

namespace tactus
{

template <typename Hook>
void DeviceModule::from_method(Hook hook)
{
    if (device.initiator_count > 0)
        dma.post(hook);
    else
        hook();
}

DeviceModule::DeviceModule(const sc_module_name &name, tactus_device &carried, Agenda &shared)
    : Target(name), outputs("output", carried.signal_count),
      inputs("inputs", carried.layout.first_input, carried.layout.input_count,
             [this](unsigned line, bool level) {
                 if (device.type->input)
                     from_method([=] { device.type->input(device.state, line, level); });
             }),
      dma("dma", carried.initiator_count, shared), harts(carried.hart_count), device(carried),
      agenda(shared), alarm_("alarm", shared, [this] { ring(); })
{
    device.module = this;
    /* One process writes every port, so they can be bound to signals that allow one writer. */
    SC_METHOD(drive_outputs);
    sensitive << edges_waiting_;
    dont_initialize();
}

DeviceModule::~DeviceModule()
{
    if (opened_ && device.type->close)
        device.type->close(device.state);
    device.module = nullptr;
}

bool DeviceModule::open(tactus_error *error)
{
    if (std::exchange(opened_, true) || !device.type->open)
        return true;
    return device.type->open(device.state, error) ||
           tactus_fail(error, "%s: %s", name(), error->message);
}

void DeviceModule::start_of_simulation()
{
    tactus_error error;
    if (!open(&error))
        SC_REPORT_ERROR("tactus", error.message);
    reset();
}

bool DeviceModule::has_only_registers() const
{
    return device.type->storage == TACTUS_STORAGE_REGISTERS;
}

void DeviceModule::reset()
{
    wake_at(TACTUS_NEVER);
    registers_reset(&device);
    if (device.type->reset)
        device.type->reset(device.state);
}

void DeviceModule::poll()
{
    if (device.type->poll && device.initiator_count > 0)
        dma.call(false, [this] { device.type->poll(device.state); });
    else if (device.type->poll)
        device.type->poll(device.state);
}

uint64_t DeviceModule::now_ps() const
{
    return std::max(access_ps_.value_or(0), agenda.now_ps());
}

void DeviceModule::wake_at(uint64_t time_ps)
{
    time_ps = std::max(time_ps, now_ps());
    if (time_ps == alarm_.due_ps())
        return;
    alarm_.set(time_ps);
    agenda.alarm_changed(alarm_);
}

void DeviceModule::ring()
{
    agenda.alarm_changed(alarm_);
    if (device.type->wake)
        from_method([this] { device.type->wake(device.state); });
}

void DeviceModule::output_changed()
{
    if (access_ps_) {
        outputs_held_ = true;
        return;
    }
    edges_waiting_.notify(SC_ZERO_TIME);
    agenda.line_changed();
}

/* One edge in each delta cycle, or a signal would swallow a pulse. */
void DeviceModule::drive_outputs()
{
    for (size_t i = 0; i < device.signal_count; i++) {
        tactus_signal &signal = device.signals[i];
        if (signal.edges == 0)
            continue;
        signal.edges--;
        if (outputs[i].size() > 0)
            outputs[i]->write(signal.level != (signal.edges % 2 == 1));
        if (signal.edges > 0)
            output_changed();
    }
}

void DeviceModule::statistics(const Reporter &report) const
{
    report("reads", reads_);
    report("writes", writes_);
}

} // namespace tactus
