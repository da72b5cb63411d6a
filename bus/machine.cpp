/* Starts, reboots and stops a machine from a thread, since sc_start belongs to someone else. */
#include "bus/machine.h"

#include <list>

using namespace sc_core;

namespace tactus
{

void insist(bool well, const tactus_error &error)
{
    if (!well)
        throw std::invalid_argument(error.message);
}

void add_statistics(const bus_module &module, const std::string &prefix, Statistics &statistics)
{
    auto report = [&](const char *name, uint64_t value) { statistics[prefix + name] = value; };
    if (const Target *target = module.as<Target>()) {
        target->statistics(report);
        return;
    }
    const cpu &processor = module.as<Core>()->processor();
    report("cycles", cpu_cycles(&processor));
    for (int number = 0; number < EVENT_COUNT; number++) {
        auto kind = static_cast<event>(number);
        std::string name = event_counts_cycles(kind) ? "cycles_by_cause." : "";
        report((name + event_name(kind)).c_str(), cpu_event_count(&processor, kind));
    }
}

Machine::Body::Body(const sc_module_name &name, const tactus_assembler &given)
    : sc_module(name), assembler(given), kernel_(std::make_shared<bus_kernel>(true))
{
    SC_THREAD(run);
    set_stack_size(1 << 20); /* it may compile ahead */
}

Machine::Body::~Body()
{
    kernel_.reset();
    for (assembly *each : assemblies_)
        assembler.destroy(each);
}

assembly *Machine::Body::describe(assembly_kind kind, const char *owner, const std::string &type,
                                  const Parameters &parameters, const Parameters &options)
{
    auto listed = [](const Parameters &given) {
        std::vector<assembly_setting> list;
        for (const Setting &each : given)
            list.push_back({ each.name.c_str(), each.value.text.c_str() });
        list.push_back({});
        return list;
    };
    auto parameter_list = listed(parameters), option_list = listed(options);
    assembly_request request = { kind, owner, type.c_str(), parameter_list.data(),
                                 option_list.data() };
    tactus_error error;
    assembly *described = assembler.describe(&request, &error);
    insist(described, error);
    return assemblies_.emplace_back(described);
}

void Machine::Body::build(assembly *described, Visitor visit)
{
    /* The visits come afterwards, so that nothing is thrown through the assembler. */
    using Found = std::vector<std::tuple<const char *, const char *, bus_module *>>;
    auto note = [](void *found, const char *name, const char *type, bus_module *module) noexcept {
        static_cast<Found *>(found)->emplace_back(name, type, module);
    };
    Found found;
    tactus_error error;
    auto hart = static_cast<unsigned>(kernel_->supervisor.cores.size());
    insist(assembler.build(described, kernel_.get(), hart, note, &found, &error), error);
    for (auto [name, type, module] : found)
        visit(name, type, *module);
}

void Machine::Body::end_of_elaboration()
{
    tactus_error error;
    for (const assembly *each : assemblies_)
        insist(assembler.check_times(each, resolution().ps_per_tick, &error), error);
    kernel_->started = true;
}

/*
 * Modules are often never destroyed, and exit would destroy LLVM's objects under a compiler at
 * work. A thread's destructors run before those, which a function given to atexit now would not.
 */
static void stop_compilers_at_exit(const std::shared_ptr<bus_kernel> &kernel)
{
    struct Watch {
        std::weak_ptr<bus_kernel> watched;
        ~Watch()
        {
            if (auto alive = watched.lock())
                for (const Core *core : alive->supervisor.cores)
                    cpu_stop_compiler(&core->processor());
        }
    };
    thread_local std::list<Watch> watches;
    watches.emplace_back().watched = kernel;
}

void Machine::Body::start_of_simulation()
{
    stop_compilers_at_exit(kernel_);
    kernel_->agenda.set_limit(0); /* the cores park at once */
}

void Machine::Body::wait_for_cores()
{
    Agenda &agenda = kernel_->agenda;
    while (!kernel_->supervisor.all(Core::State::parked) || agenda.hooks_running())
        wait(agenda.core_halted | agenda.hooks_ended);
}

void Machine::Body::load()
{
    for (Outlet *outlet : outlets)
        outlet->loading = true;
    for (const auto &each : loads)
        each();
    tactus_error error;
    for (assembly *each : assemblies_)
        insist(assembler.load(each, &error), error);
    for (Outlet *outlet : outlets)
        outlet->loading = false;
}

void Machine::Body::reset()
{
    /* Twice, as in bus_kernel_reset. */
    for (int pass = 0; pass < 2; pass++) {
        kernel_->reset_modules();
        kernel_->agenda.settle();
    }
}

void Machine::Body::run()
{
    Agenda &agenda = kernel_->agenda;
    std::optional<bus_stop> request;
    wait_for_cores();
    do {
        if (request)
            reset();
        load();
        agenda.set_limit(TACTUS_NEVER);
        agenda.resumed.notify(SC_ZERO_TIME);
        wait(SC_ZERO_TIME);
        wait(SC_ZERO_TIME); /* the cores have left their parked state */
        /* With no request, a core parks only at the end of time. */
        while (!agenda.stop() && agenda.now_ps() < agenda.limit_ps())
            wait(agenda.stop_requested | agenda.core_halted);
        wait_for_cores();
        kernel_->supervisor.poll_devices();
        request = agenda.take_stop();
    } while (request && request->reason == BUS_STOP_REBOOT);

    stop_ = { StopReason::failed, 0, "simulated time has run out", sc_time_stamp() };
    if (request) {
        stop_.reason = request->reason == BUS_STOP_EXIT    ? StopReason::exit
                       : request->reason == BUS_STOP_QUIT  ? StopReason::quit
                       : request->reason == BUS_STOP_STUCK ? StopReason::stuck
                                                           : StopReason::failed;
        stop_.exit_code = request->exit_code;
        stop_.cause = request->cause.message;
    }
    if (!stop_.cause.empty())
        SC_REPORT_WARNING("tactus", stop_.cause.c_str());
    stopped.notify(SC_ZERO_TIME);
}

Stop Machine::Body::stop() const
{
    const Supervisor &supervisor = kernel_->supervisor;
    if (stop_.reason != StopReason::none || supervisor.cores.empty() ||
        !supervisor.all(Core::State::asleep) || sc_get_status() == SC_RUNNING ||
        sc_pending_activity())
        return stop_;
    tactus_error cause;
    cpu_describe_stop(&supervisor.cores[0]->processor(), &cause);
    return { StopReason::asleep, 0, cause.message, sc_time_stamp() };
}

Machine::Machine(const sc_module_name &name, const tactus_assembler *assembler)
    : sc_module(name), body_(std::make_unique<Body>("tactus", *assembler))
{
}

Machine::~Machine() = default;

StopReason Machine::stop_reason() const
{
    return body_->stop().reason;
}

int Machine::exit_code() const
{
    return body_->stop().exit_code;
}

std::string Machine::stop_cause() const
{
    return body_->stop().cause;
}

sc_time Machine::stop_time() const
{
    return body_->stop().time;
}

const sc_event &Machine::stopped() const
{
    return body_->stopped;
}

} // namespace tactus

void bus_kernel_prefer_quantum(bus_kernel *kernel, uint64_t quantum_ps)
{
    kernel->agenda.own_quantum_ps = quantum_ps;
}
