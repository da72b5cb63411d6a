/* Reaches into a module from outside the simulation: its memory, its inputs and its counters. */
#include "bus/attempt.h"

using namespace tactus;

static size_t debug_transport(bus_module *module, bool write, uint64_t address, void *data,
                              size_t size)
{
    constexpr size_t largest_part = 1 << 30;
    if (address != 0)
        size = std::min<uint64_t>(size, -address);
    size_t done = 0;
    tactus_error ignored;
    attempt(&ignored, [&] {
        while (module->kernel->started && done < size) {
            Payload payload;
            prepare(payload, write, address + done, static_cast<char *>(data) + done,
                    std::min(size - done, largest_part));
            Core *core = module->as<Core>();
            unsigned moved =
                core ? core->socket->transport_dbg(payload) : module->as<Target>()->debug(payload);
            if (moved == 0)
                break;
            done += moved;
        }
    });
    return done;
}

size_t bus_debug_read(bus_module *module, uint64_t address, void *data, size_t size)
{
    return debug_transport(module, false, address, data, size);
}

size_t bus_debug_write(bus_module *module, uint64_t address, const void *data, size_t size)
{
    return debug_transport(module, true, address, const_cast<void *>(data), size);
}

static InterruptInputs &inputs_of(const bus_module *module)
{
    Core *core = module->as<Core>();
    return core ? core->inputs : dynamic_cast<DeviceModule &>(*module->module).inputs;
}

void bus_drive_input(bus_module *module, unsigned line, bool level)
{
    simulate(module->kernel, [&] {
        inputs_of(module).drive(line, level);
        run_delta_cycles();
    });
}

bool bus_input_level(const bus_module *module, unsigned line)
{
    return inputs_of(module).level(line);
}

void bus_statistics(const bus_module *module,
                    void (*report)(void *context, const char *name, uint64_t value), void *context)
{
    tactus_error ignored;
    if (const Target *target = module->as<Target>())
        attempt(&ignored, [&] {
            target->statistics(
                [=](const char *name, uint64_t value) { report(context, name, value); });
        });
}
