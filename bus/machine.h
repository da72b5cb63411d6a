/* The inside of a public Machine: a kernel that is a guest in someone else's simulation. */
#ifndef TACTUS_BUS_MACHINE_H
#define TACTUS_BUS_MACHINE_H

#include "bus/assembler.h"
#include "bus/kernel.h"
#include "bus/outlet.h"
#include "tactus/machine.hpp"

namespace tactus
{

struct Stop {
    StopReason reason = StopReason::none;
    int exit_code = 0;
    std::string cause;
    sc_core::sc_time time;
};

class [[gnu::visibility("hidden")]] Machine::Body : public sc_core::sc_module
{
public:
    using Visitor =
        std::function<void(const std::string &name, const std::string &type, bus_module &module)>;

    const tactus_assembler &assembler;
    std::vector<Outlet *> outlets;
    std::vector<std::function<void()>> loads; /* besides those of the assemblies, and before them */
    sc_core::sc_event stopped;

    Body(const sc_core::sc_module_name &name, const tactus_assembler &given);
    ~Body() override;

    /* The machine keeps the assembly. Both throw what the assembler refuses. */
    assembly *describe(assembly_kind kind, const char *owner, const std::string &type,
                       const Parameters &parameters, const Parameters &options);
    void build(assembly * described, Visitor visit);

    Stop stop() const;

private:
    SC_HAS_PROCESS(Body);
    void end_of_elaboration() override;
    void start_of_simulation() override;
    void run();
    void wait_for_cores();
    void load();
    void reset();

    std::shared_ptr<bus_kernel> kernel_;
    std::vector<assembly *> assemblies_;
    Stop stop_;
};

/* Throws the error unless all is well. */
void insist(bool well, const tactus_error &error);

/* Adds a module's counters, each name after the prefix. */
void add_statistics(const bus_module &module, const std::string &prefix, Statistics &statistics);

/* Gives a port that is still unbound a signal of its own. False if it was bound. */
template <typename Port>
bool tie_off(Port &port, std::vector<std::unique_ptr<sc_core::sc_signal<bool>>> &signals)
{
    if (port.bind_count() > 0)
        return false;
    const char *name = sc_core::sc_gen_unique_name("unbound");
    port.bind(*signals.emplace_back(std::make_unique<sc_core::sc_signal<bool>>(name)));
    return true;
}

} // namespace tactus

#endif
