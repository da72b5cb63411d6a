/* The making and the end of the process's own SystemC kernel. */
#include "bus/attempt.h"
#include "bus/restart.h"

using namespace sc_core;
using namespace tactus;

/* libsystemc refers to sc_main even when the program brings its own main, which never calls it. */
extern "C" __attribute__((weak)) int sc_main(int, char *[])
{
    return EXIT_FAILURE;
}

/* Standard output is the guest's console, and a fatal report is the caller's to deal with. */
static void handle_report(const sc_report &report, const sc_actions &actions)
{
    if (report_for_model(report, actions))
        return;
    if (report.get_severity() >= SC_ERROR)
        throw report;
    if (actions & SC_DISPLAY)
        std::cerr << report.what() << '\n';
}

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

/* A handler of termination has no context but the process's, so these two are static. */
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
