/* The C interface to the kernel and its modules. No exception leaves this file. */
#include "bus/bus.h"

#include "bus/cache_module.h"
#include "bus/checkpoint.h"
#include "bus/external.h"
#include "bus/foreign_module.h"
#include "bus/kernel.h"
#include "bus/network.h"
#include "bus/outlet.h"
#include "bus/restart.h"
#include "bus/scheduler.h"

using namespace sc_core;
using namespace tactus;

/* libsystemc refers to sc_main even when the program brings its own main, which never calls it. */
extern "C" __attribute__((weak)) int sc_main(int, char *[])
{
    return EXIT_FAILURE;
}

namespace
{

/* Standard output is the guest's console, and a fatal report is the caller's to deal with. */
void handle_report(const sc_report &report, const sc_actions &actions)
{
    if (report_for_model(report, actions))
        return;
    if (report.get_severity() >= SC_ERROR)
        throw report;
    if (actions & SC_DISPLAY)
        std::cerr << report.what() << '\n';
}

template <typename Action>
bool attempt(tactus_error *error, Action action) noexcept
{
    try {
        action();
        return true;
    } catch (const sc_report &report) {
        return tactus_fail(error, "%s: %s", report.get_msg_type(), report.get_msg());
    } catch (const std::bad_alloc &) {
        return tactus_fail(error, "out of memory");
    } catch (const std::exception &exception) {
        return tactus_fail(error, "%s", exception.what());
    } catch (...) {
        return tactus_fail(error, "a model threw an unknown exception");
    }
}

void require(bool condition, const std::string &message)
{
    if (!condition)
        throw std::invalid_argument(message);
}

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

/* With every core parked, lets signals come to rest without any time passing. */
void run_delta_cycles()
{
    while (sc_get_status() == SC_ELABORATION || sc_pending_activity_at_current_time())
        sc_start(SC_ZERO_TIME);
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

size_t debug_transport(bus_module *module, bool write, uint64_t address, void *data, size_t size)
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

} // namespace

bus_kernel *bus_kernel_create(uint64_t quantum_ps, tactus_error *error)
{
    bus_kernel *kernel = nullptr;
    attempt(error, [&] {
        require(quantum_ps > 0, "the quantum must be longer than zero");
        require(!sc_find_object("tactus_supervisor"), "this process already has a kernel");
        sc_report_handler::set_handler(handle_report);
        tlm_utils::tlm_quantumkeeper::set_global_quantum(
            to_time(std::min(quantum_ps, end_of_time_ps / 2)));
        kernel = new bus_kernel;
    });
    return kernel;
}

void bus_kernel_destroy_last(bus_kernel *kernel)
{
    if (!kernel->failure)
        kernel->supervisor.foreign.finish();
    delete kernel;
}

void bus_kernel_destroy(bus_kernel *kernel)
{
    if (!kernel)
        return;
    bool had_models = !kernel->supervisor.foreign.models.empty();
    bus_kernel_destroy_last(kernel);
    /* A restart frees a reset_signal_is twice, so a kernel with foreign models is abandoned. */
    if (had_models)
        sc_curr_simcontext = nullptr;
    else
        restart_kernel();
}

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

bool bus_map(bus_module *router, uint64_t base, uint64_t size, bus_module *target,
             tactus_error *error)
{
    return bus_map_at(router, base, size, target, BUS_ANYWHERE, error);
}

bool bus_map_at(bus_module *router, uint64_t base, uint64_t size, bus_module *target,
                unsigned place, tactus_error *error)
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

size_t bus_debug_read(bus_module *module, uint64_t address, void *data, size_t size)
{
    return debug_transport(module, false, address, data, size);
}

size_t bus_debug_write(bus_module *module, uint64_t address, const void *data, size_t size)
{
    return debug_transport(module, true, address, const_cast<void *>(data), size);
}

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

void bus_on_fatal_lack_of_memory(void (*end)())
{
    static void (*const kept_end)() = end;
    static const std::terminate_handler earlier = std::set_terminate([] {
        try {
            if (std::current_exception())
                throw;
        } catch (const std::bad_alloc &) {
            kept_end();
        } catch (...) {
            earlier();
        }
        earlier();
    });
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

uint64_t bus_kernel_time_ps(const bus_kernel *kernel)
{
    uint64_t time_ps = kernel->agenda.now_ps();
    for (const Core *core : kernel->supervisor.cores)
        time_ps = std::max(time_ps, core->time_ps());
    return time_ps;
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
