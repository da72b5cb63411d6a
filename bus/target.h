/* What routers, caches and devices have in common: a target socket for any number of initiators. */
#ifndef TACTUS_BUS_TARGET_H
#define TACTUS_BUS_TARGET_H

#include "bus/agenda.h"
#include "bus/responder.h"

#include <memory>

namespace tactus
{

using Payload = tlm::tlm_generic_payload;
using Reporter = std::function<void(const char *name, uint64_t value)>;

/* An ignorable extension: the transaction only moves data, so nothing should time or count it. */
struct Untimed : tlm::tlm_extension<Untimed> {
    tlm_extension_base *clone() const override
    {
        return new Untimed;
    }

    void copy_from(const tlm_extension_base &) override
    {
    }
};

inline bool is_timed(const Payload &payload)
{
    return !payload.get_extension<Untimed>();
}

/* An ignorable extension: a core sent the transaction, perhaps for a line that others held. */
struct Origin : tlm::tlm_extension<Origin> {
    unsigned core = 0;
    const cpu_coherence *coherence = nullptr; /* an upgrade comes as TLM_IGNORE_COMMAND */

    tlm_extension_base *clone() const override
    {
        return new Origin(*this);
    }

    void copy_from(const tlm_extension_base &other) override
    {
        *this = static_cast<const Origin &>(other);
    }
};

/* An ignorable extension: a device sent the transaction, so cores must hear of what it writes. */
struct FromDevice : tlm::tlm_extension<FromDevice> {
    bool announced = false;

    tlm_extension_base *clone() const override
    {
        return new FromDevice(*this);
    }

    void copy_from(const tlm_extension_base &other) override
    {
        announced = static_cast<const FromDevice &>(other).announced;
    }
};

/* True once for a device's write: the first module on its way back announces it. */
inline bool takes_announcing(const Payload &payload)
{
    FromDevice *mark = payload.is_write() ? payload.get_extension<FromDevice>() : nullptr;
    return mark && !std::exchange(mark->announced, true);
}

/* An ignorable extension of a request for direct access: memory says so here, even if it refuses.
 */
struct MemoryQuery : tlm::tlm_extension<MemoryQuery> {
    bool is_memory = false;

    tlm_extension_base *clone() const override
    {
        return new MemoryQuery(*this);
    }

    void copy_from(const tlm_extension_base &other) override
    {
        is_memory = static_cast<const MemoryQuery &>(other).is_memory;
    }
};

/* How many addresses a transaction covers. Many initiators leave the streaming width at zero. */
inline unsigned span_of(const Payload &payload)
{
    unsigned width = payload.get_streaming_width();
    return width ? std::min(width, payload.get_data_length()) : payload.get_data_length();
}

inline bool is_enabled(const Payload &payload, unsigned position)
{
    const unsigned char *enables = payload.get_byte_enable_ptr();
    unsigned count = payload.get_byte_enable_length();
    return !enables || count == 0 || enables[position % count] != TLM_BYTE_DISABLED;
}

inline bool in_thread(sc_core::sc_simcontext *kernel = sc_core::sc_get_curr_simcontext())
{
    sc_core::sc_curr_proc_handle current = kernel->get_curr_proc_info();
    return current->process_handle && current->kind != sc_core::SC_METHOD_PROC_ &&
           kernel->get_status() == sc_core::SC_RUNNING;
}

/* Sets every attribute, so that nothing of a payload's last use is left. */
void prepare(Payload &payload, bool write, uint64_t address, void *data, unsigned size);

/* False for a grant that cannot be used, such as one that leaves out the address asked for. */
bool is_usable(const tlm::tlm_dmi &grant, uint64_t address);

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
