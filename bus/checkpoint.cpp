/* What a checkpoint keeps of each kind of module. Every core is parked, and no signal is moving. */
#include "models/checkpoint.h"
#include "bus/attempt.h"
#include "bus/cache_module.h"
#include "bus/core.h"
#include "bus/device_module.h"
#include "bus/router.h"
#include "bus/scheduler.h"

namespace tactus
{

static void refuse_foreign(tactus_state *state)
{
    tactus_state_fail(state, "this model does not take part in checkpoints");
}

/* It comes first, since alarms are set by it. */
static void checkpoint_time(Agenda &agenda, tactus_state *state)
{
    uint64_t time_ps = agenda.now_ps();
    TACTUS_STATE_UP_TO(state, "(time_ps)", time_ps, end_of_time_ps + end_of_time_ps / 2);
    if (tactus_state_restoring(state)) {
        agenda.set_now(time_ps);
        agenda.take_stop();
    }
}

/* A restored module's interrupt inputs are left muted. A module of an unknown kind is refused. */
static void checkpoint_module(sc_core::sc_module &module, tactus_state *state)
{
    /* The platform's record has judged whether a device may be new. */
    tactus_state_require(state, module.name(),
                         state_has(state, module.name()) || state_is_cold(state) ||
                             dynamic_cast<DeviceModule *>(&module));
    tactus_state_enter(state, "%s", module.name());
    if (auto *core = dynamic_cast<Core *>(&module))
        core->checkpoint(state);
    else if (auto *scheduler = dynamic_cast<Scheduler *>(&module))
        scheduler->checkpoint(state);
    else if (auto *target = dynamic_cast<Target *>(&module))
        target->checkpoint(state);
    else
        refuse_foreign(state);
    tactus_state_leave(state);
}

void Target::checkpoint(tactus_state *state)
{
    refuse_foreign(state);
}

void InterruptInputs::checkpoint(tactus_state *state)
{
    std::vector<uint8_t> levels(driven_.begin(), driven_.end());
    tactus_state_numbers(state, "driven", levels.data(), 1, levels.size(), 1, true);
    muted = tactus_state_restoring(state);
    for (unsigned i = 0; i < levels.size(); i++)
        if (levels[i] != driven_[i])
            drive(first_ + i, levels[i]);
}

void CoreLines::checkpoint(tactus_state *state)
{
    TACTUS_STATE(state, "levels", levels_);
    TACTUS_STATE(state, "unseen", unseen_);
    TACTUS_STATE(state, "stretched", stretched_);
}

void Core::checkpoint(tactus_state *state)
{
    cpu_checkpoint(&cpu_, state);
    inputs.checkpoint(state);
    lines_.checkpoint(state);
    if (!tactus_state_restoring(state))
        return;
    alarm_.set_afresh(TACTUS_NEVER);
    epoch_ = cpu_epoch(&cpu_);
    /* A core stops at the time that it has reached, unless a scheduler stops in mid-round. */
    tactus_state_require(state, "cycles",
                         epoch_time_ps(epoch_, cpu_cycles(&cpu_), config_.clock_hz) <=
                             (scheduler_ ? end_of_time_ps + end_of_time_ps / 2 : agenda_.now_ps()));
}

void Router::checkpoint(tactus_state *state)
{
    TACTUS_STATE(state, "transactions", transactions_);
    TACTUS_STATE(state, "bytes", bytes_);
    TACTUS_STATE(state, "errors", errors_);
}

void CacheModule::checkpoint(tactus_state *state)
{
    TACTUS_STATE(state, "hits", hits_);
    TACTUS_STATE(state, "misses", misses_);
    TACTUS_STATE(state, "writebacks", writebacks_);
    if (tactus_state_restoring(state))
        reset();
    if (!state_is_cold(state))
        cache_checkpoint(tags_.get(), "cache", state);
}

/* A parameter of harts has several outputs, which are told apart by their order. */
static void visit_outputs(DeviceModule &module, tactus_state *state)
{
    tactus_signal *signals = module.device.signals;
    for (size_t i = 0, first = 0; i < module.device.signal_count; i++) {
        if (strcmp(signals[i].output.name, signals[first].output.name) != 0)
            first = i;
        bool level = signals[i].level;
        std::string name = std::string(signals[i].output.name) + ' ' + std::to_string(i - first);
        TACTUS_STATE(state, name.c_str(), level);
        tactus_signal_set(&signals[i], level);
    }
}

/* Brackets keep these names apart from the device's own. */
void DeviceModule::checkpoint(tactus_state *state)
{
    if (!device.type->checkpoint) {
        tactus_state_fail(state, "a device of type %s does not take part in checkpoints",
                          device.type->name);
        return;
    }
    uint64_t wake_ps = alarm_.due_ps();
    tactus_state_enter(state, "(bus)");
    TACTUS_STATE(state, "reads", reads_);
    TACTUS_STATE(state, "writes", writes_);
    TACTUS_STATE(state, "wake_ps", wake_ps);
    visit_outputs(*this, state);
    inputs.checkpoint(state);
    tactus_state_leave(state);
    if (tactus_state_restoring(state)) {
        alarm_.set_afresh(wake_ps);
        agenda.alarm_changed(alarm_);
    }
    registers_checkpoint(&device, state);
    if (device.memory)
        tactus_state_memory(state, "(memory)", device.memory, device.layout.size);
    if (!state_failed(state))
        device.type->checkpoint(device.state, state);
}

} // namespace tactus

using namespace tactus;

void bus_kernel_checkpoint(bus_kernel *kernel, tactus_state *state)
{
    simulate(kernel, [&] {
        run_delta_cycles();
        checkpoint_time(kernel->agenda, state);
        for (const auto &module : kernel->modules)
            checkpoint_module(*module->module, state);
        run_delta_cycles(); /* restored levels reach their inputs */
        for (Core *core : kernel->supervisor.cores)
            core->inputs.muted = false;
        for (DeviceModule *device : kernel->supervisor.devices)
            device->inputs.muted = false;
    });
    if (kernel->failure)
        tactus_state_fail(state, "%s", kernel->failure->cause.message);
}
