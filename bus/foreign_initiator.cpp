/* Checks a foreign initiator's transactions, and passes them on. */
#include "bus/foreign_initiator.h"

#include "base/bits.h"
#include "bus/foreign_module.h"

using namespace sc_core;

namespace tactus
{

namespace
{

struct Nowhere : detail::BaseForward, detail::BaseBackward {
    void b_transport(Payload &payload, sc_time &) override
    {
        payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }

    tlm::tlm_sync_enum nb_transport_fw(Payload &payload, tlm::tlm_phase &, sc_time &delay) override
    {
        b_transport(payload, delay);
        return tlm::TLM_COMPLETED;
    }

    bool get_direct_mem_ptr(Payload &, tlm::tlm_dmi &) override
    {
        return false;
    }

    unsigned transport_dbg(Payload &) override
    {
        return 0;
    }

    tlm::tlm_sync_enum nb_transport_bw(Payload &, tlm::tlm_phase &, sc_time &) override
    {
        return tlm::TLM_COMPLETED;
    }

    void invalidate_direct_mem_ptr(sc_dt::uint64, sc_dt::uint64) override
    {
    }
} nowhere; /* it has no state */

} // namespace

detail::BaseForward &detail::dead_end()
{
    return nowhere;
}

detail::BaseBackward &detail::deaf_end()
{
    return nowhere;
}

void ForeignInitiator::lead_to(Target &target)
{
    route_.lead_to(target);
    target.join(*this);
}

void ForeignInitiator::check(const Payload &payload) const
{
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND)
        return;
    if (!payload.get_data_ptr())
        model_.complain("it gave no data pointer", payload);
    if (payload.get_data_length() == 0)
        model_.complain("it gave a data length of zero", payload);
    if (payload.get_byte_enable_ptr() && payload.get_byte_enable_length() == 0)
        model_.complain("it gave byte enables with a length of zero", payload);
}

[[gnu::noinline]] void ForeignInitiator::check_and_send(Payload &payload, sc_time &delay)
{
    check(payload);
    if (!in_thread())
        model_.complain("it called b_transport from outside a thread", payload);
    if (route_.target())
        route_.send(payload, delay);
    else
        nowhere.b_transport(payload, delay);
}

[[gnu::flatten]] void ForeignInitiator::b_transport(Payload &payload, sc_time &delay)
{
    if (LIKELY(running_->kind == SC_THREAD_PROC_ && route_.is_straight(payload)))
        route_.send_straight(payload, delay);
    else
        check_and_send(payload, delay);
}

tlm::tlm_sync_enum ForeignInitiator::nb_transport_fw(Payload &payload, tlm::tlm_phase &phase,
                                                     sc_time &delay)
{
    if (phase == tlm::BEGIN_REQ)
        check(payload);
    return route_.target() ? route_.target()->serve_phase(*this, payload, phase, delay)
                           : nowhere.nb_transport_fw(payload, phase, delay);
}

/* A write through a pointer would go unseen, and leave translated code and reservations stale. */
bool ForeignInitiator::get_direct_mem_ptr(Payload &payload, tlm::tlm_dmi &grant)
{
    if (!route_.target() || payload.is_write()) {
        grant.init();
        grant.allow_write();
        return false;
    }
    if (!route_.target()->direct(payload, grant) || !grant.is_read_allowed())
        return false;
    grant.allow_read();
    return has_pointer_ = true;
}

unsigned ForeignInitiator::transport_dbg(Payload &payload)
{
    return route_.target() ? route_.target()->debug(payload) : 0;
}

tlm::tlm_sync_enum ForeignInitiator::nb_transport_bw(Payload &payload, tlm::tlm_phase &phase,
                                                     sc_time &delay)
{
    tlm::tlm_sync_enum outcome = tlm::TLM_ACCEPTED;
    model_.call([&] { outcome = jack->backward().nb_transport_bw(payload, phase, delay); });
    return outcome;
}

/* A write that a memory announces leaves the pointer good. */
void ForeignInitiator::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last)
{
    if (has_pointer_ && !model_.agenda.announcing_write)
        model_.call([&] { jack->backward().invalidate_direct_mem_ptr(first, last); });
}

} // namespace tactus
