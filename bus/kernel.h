/* The inside of a kernel and its modules, for the C interface and for embedded machines. */
#ifndef TACTUS_BUS_KERNEL_H
#define TACTUS_BUS_KERNEL_H

#include "bus/supervisor.h"

struct bus_module {
    bus_kernel *kernel;
    std::unique_ptr<sc_core::sc_module> module;
    std::vector<const bus_module *> targets;

    template <typename Kind>
    Kind *as() const
    {
        return dynamic_cast<Kind *>(module.get());
    }

    bool reaches(const bus_module *other) const
    {
        return this == other || std::any_of(targets.begin(), targets.end(),
                                            [=](auto *target) { return target->reaches(other); });
    }
};

struct bus_kernel {
    const bool embedded; /* in someone else's sc_main, so it never starts or pauses SystemC */
    tactus::Agenda agenda;
    tactus::Supervisor supervisor{ "tactus_supervisor", agenda, embedded };
    std::vector<std::unique_ptr<sc_core::sc_signal<bool>>> signals;
    std::vector<std::unique_ptr<bus_module>> modules;
    bool started = false;
    std::optional<bus_stop> failure; /* SystemC cannot go on after an error */

    explicit bus_kernel(bool is_embedded = false) : embedded(is_embedded)
    {
    }

    /* The last first, since SystemC searches its list of ports from the end for each that goes. */
    ~bus_kernel()
    {
        while (!modules.empty())
            modules.pop_back();
    }

    void reset_modules()
    {
        for (const auto &module : modules) {
            if (auto *core = module->as<tactus::Core>())
                core->reset();
            else if (auto *target = module->as<tactus::Target>())
                target->reset();
        }
    }
};

#endif
