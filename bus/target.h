/* What routers, caches and devices have in common: a target socket for any number of initiators. */
#ifndef TACTUS_BUS_TARGET_H
#define TACTUS_BUS_TARGET_H

#include "bus/agenda.h"
#include "bus/payload.h"
#include "bus/responder.h"

#include <memory>

namespace tactus
{

using Reporter = std::function<void(const char *name, uint64_t value)>;

inline bool in_thread(sc_core::sc_simcontext *kernel = sc_core::sc_get_curr_simcontext())
{
    sc_core::sc_curr_proc_handle current = kernel->get_curr_proc_info();
    return current->process_handle && current->kind != sc_core::SC_METHOD_PROC_ &&
           kernel->get_status() == sc_core::SC_RUNNING;
}

class Target : public sc_core::sc_module, public detail::Inward
{
public:
    TargetSocket<32> socket;

    /* If set before the run, it sees each blocking transaction afterwards, in the kernel's time. */
    std::function<void(const Payload &payload, uint64_t start_ps, uint64_t end_ps)> tap;

    void serve(Payload &payload, sc_core::sc_time &delay) final
    {
        if (tap)
            serve_tapped(payload, delay);
        else
            transport(payload, delay);
    }

    void join(detail::Backward &initiator) final;
    tlm::tlm_sync_enum serve_phase(detail::Backward &initiator, Payload &payload,
                                   tlm::tlm_phase &phase, sc_core::sc_time &delay) final;

    virtual void transport(Payload &payload, sc_core::sc_time &delay) = 0;
    virtual bool has_only_registers() const
    {
        return false;
    }

    virtual void reset() = 0;
    virtual void statistics(const Reporter &report) const = 0;
    virtual void checkpoint(tactus_state *state); /* by default it refuses */

protected:
    explicit Target(const sc_core::sc_module_name &name);

    /* Tells every initiator. */
    virtual void invalidate(uint64_t first, uint64_t last);

private:
    struct Initiator {
        detail::Backward *backward;
        std::unique_ptr<Responder> responder; /* from its first non-blocking call on */
    };

    void serve_tapped(Payload &payload, sc_core::sc_time &delay);

    std::vector<Initiator> initiators_;
};

} // namespace tactus

#endif
