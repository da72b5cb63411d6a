/* Adds modules to a kernel, connects their sockets and interrupts, and starts it. */
#include "bus/attempt.h"
#include "bus/cache_module.h"
#include "bus/external.h"
#include "bus/foreign_module.h"
#include "bus/network.h"
#include "bus/outlet.h"
#include "bus/scheduler.h"

using namespace sc_core;
using namespace tactus;

namespace
{

/* SystemC would warn of a dot, a space or a second use. */
std::string legal_name(std::string name)
{
    for (char &character : name)
        if (character == SC_HIERARCHY_CHAR || !isgraph(static_cast<unsigned char>(character)))
            character = '_';
    while (name.empty() || sc_hierarchical_name_exists(sc_get_current_object(), name.c_str()))
        name += '_';
    return name;
}

template <typename Maker>
bus_module *add_made(bus_kernel *kernel, const char *name, Maker make)
{
    require(!kernel->started, "the kernel has already started");
    auto module = make(legal_name(name).c_str());
    kernel->modules.push_back(
        std::make_unique<bus_module>(bus_module{ kernel, std::move(module) }));
    return kernel->modules.back().get();
}

template <typename Kind, typename... Arguments>
bus_module *add(bus_kernel *kernel, const char *name, Arguments &...arguments)
{
    return add_made(kernel, name,
                    [&](const char *legal) { return std::make_unique<Kind>(legal, arguments...); });
}

Target &target_for(const bus_module *initiator, const bus_module *target)
{
    std::string name = target->module->name();
    require(!initiator->kernel->started, "the kernel has already started");
    require(target->as<Target>(), name + " takes no transactions");
    require(!target->reaches(initiator), "transactions would go round in a circle through " + name);
    return *target->as<Target>();
}

InterruptInputs &inputs_for(bus_kernel &kernel, const std::string &name,
                            const device_output &output)
{
    if (output.controller) {
        require(output.controller->module, name + " goes to a controller that was not added");
        return static_cast<DeviceModule *>(output.controller->module)->inputs;
    }
    require(output.hart < kernel.supervisor.cores.size(), name + " goes to a missing hart");
    return kernel.supervisor.cores[output.hart]->inputs;
}

void connect_interrupts(bus_kernel &kernel, DeviceModule &module)
{
    tactus_device &device = module.device;
    for (size_t i = 0; i < device.signal_count; i++) {
        const device_output &output = device.signals[i].output;
        if (!output.connected)
            continue;
        std::string name = std::string(module.name()) + "." + output.name;
        InterruptInputs &inputs = inputs_for(kernel, name, output);
        require(inputs.has(output.line), name + " goes to a line that does not exist");
        if (i > 0 && strcmp(output.name, device.signals[i - 1].output.name) == 0)
            name += std::to_string(i); /* one of perhaps thousands, to its harts */
        kernel.signals.push_back(std::make_unique<sc_signal<bool>>(legal_name(name).c_str()));
        module.outputs[i].bind(*kernel.signals.back());
        inputs[output.line].bind(*kernel.signals.back());
    }
    for (unsigned hart = 0; device.type->hart_line_count > 0 && hart < device.hart_count; hart++) {
        unsigned number = tactus_device_hart_signal(&device, hart, 0)->output.hart;
        module.harts[hart] = &kernel.supervisor.cores[number]->processor();
    }
}

} // namespace

bus_module *bus_add_core(bus_kernel *kernel, const char *name, cpu *cpu, uint64_t clock_hz,
                         bool dmi, tactus_error *error)
{
    bus_module *module = nullptr;
    attempt(error, [&] {
        std::vector<Core *> &cores = kernel->supervisor.cores;
        CoreConfig config = { clock_hz, dmi, static_cast<unsigned>(cores.size()),
                              kernel->embedded };
        module = add<Core>(kernel, name, *cpu, config, kernel->agenda);
        cores.push_back(module->as<Core>());
    });
    return module;
}

bus_module *bus_add_router(bus_kernel *kernel, const char *name, const bus_router_config *config,
                           tactus_error *error)
{
    bus_module *module = nullptr;
    attempt(error, [&] { module = add<Router>(kernel, name, *config); });
    return module;
}

bus_module *tactus::add_network(bus_kernel *kernel, const char *name, tactus_error *error,
                                const std::function<std::unique_ptr<Network>(const char *)> &make)
{
    bus_module *module = nullptr;
    attempt(error, [&] { module = add_made(kernel, name, make); });
    return module;
}

bus_module *bus_add_port(bus_kernel *kernel, const char *name, unsigned number, tactus_error *error)
{
    bus_module *module = nullptr;
    attempt(error, [&] { module = add<NetworkPort>(kernel, name, number); });
    return module;
}

bus_module *bus_add_cache(bus_kernel *kernel, const char *name, const bus_cache_config *config,
                          tactus_error *error)
{
    bus_module *module = nullptr;
    attempt(error, [&] { module = add<CacheModule>(kernel, name, *config); });
    return module;
}

bus_module *bus_add_device(bus_kernel *kernel, const char *name, tactus_device *device,
                           tactus_error *error)
{
    bus_module *module = nullptr;
    attempt(error, [&] {
        require(!device->module, "the device has already been added");
        if (external_is_exit(device)) {
            require(
                kernel->embedded,
                "it leads out of the platform, which must then be a module of your own sc_main");
            module = add<Exit>(kernel, name, *device, kernel->agenda);
        } else if (!device_is_foreign(device->type)) {
            module = add<DeviceModule>(kernel, name, *device, kernel->agenda);
        } else if (foreign_type(*device).owner) {
            module = add<ForeignTarget>(kernel, name, *device, kernel->agenda);
        } else {
            module = add<ForeignModule>(kernel, name, *device, kernel->agenda);
            kernel->supervisor.foreign.models.push_back(module->as<ForeignModule>());
        }
        kernel->supervisor.watch(*module->as<DeviceModule>());
    });
    return module;
}

bool bus_schedule_cores(bus_kernel *kernel, cpu_group *group, tactus_error *error)
{
    return attempt(error, [&] {
        add<Scheduler>(kernel, "tactus_scheduler", *group, kernel->supervisor.cores,
                       kernel->agenda);
    });
}

bool bus_bind(bus_module *initiator, bus_module *target, tactus_error *error)
{
    return attempt(error, [&] {
        std::string name = initiator->module->name();
        Core *core = initiator->as<Core>();
        CacheModule *cache = initiator->as<CacheModule>();
        NetworkPort *port = target->as<Network>() ? initiator->as<NetworkPort>() : nullptr;
        require(core || cache || port, name + " is neither a core nor a cache");
        require(initiator->targets.empty(), name + " is already bound");
        if (core)
            core->bind(target_for(initiator, target));
        else if (port)
            port->bind(static_cast<Network &>(target_for(initiator, target)));
        else
            cache->memory.bind(target_for(initiator, target).socket);
        initiator->targets.push_back(target);
    });
}

bool bus_bind_initiator(bus_module *device, size_t index, bus_module *target, tactus_error *error)
{
    return attempt(error, [&] {
        DeviceModule *module = device->as<DeviceModule>();
        require(!device->kernel->started, "the kernel has already started");
        require(module && index < module->dma.sockets.size(), "there is no such initiator");
        require(target->as<Target>(),
                std::string(target->module->name()) + " takes no transactions");
        module->bind_initiator(index, *target->as<Target>());
    });
}

bool bus_map(bus_module *router, uint64_t base, uint64_t size, bus_module *target, unsigned place,
             tactus_error *error)
{
    return attempt(error, [&] {
        require(router->as<Router>(), std::string(router->module->name()) + " is not a router");
        router->as<Router>()->map(base, size, target_for(router, target).socket, place);
        router->targets.push_back(target);
    });
}

bool bus_kernel_start(bus_kernel *kernel, tactus_error *error)
{
    return attempt(error, [&] {
        require(!kernel->started, "the kernel has already started");
        require(!kernel->supervisor.cores.empty(), "there is no core to run");
        for (const auto &module : kernel->modules)
            require(!module->targets.empty() || !(module->as<Core>() || module->as<CacheModule>()),
                    std::string(module->module->name()) + " is not bound to any memory");
        for (DeviceModule *device : kernel->supervisor.devices)
            connect_interrupts(*kernel, *device);
        for (DeviceModule *device : kernel->supervisor.devices)
            if (!device->open(error))
                throw std::runtime_error(error->message);
        if (kernel->embedded)
            return;

        kernel->agenda.set_limit(0); /* the cores park at once */
        run_delta_cycles();
        kernel->started = true;
    });
}
