/* Takes the transactions of one initiator socket of a SystemC model from a plug-in. */
#ifndef TACTUS_BUS_FOREIGN_INITIATOR_H
#define TACTUS_BUS_FOREIGN_INITIATOR_H

#include "bus/route.h"
#include "tactus/plugin_detail.hpp"

namespace tactus
{

class ForeignModule;

class ForeignInitiator final : public detail::BaseForward, detail::BaseBackward
{
public:
    std::unique_ptr<detail::Jack> jack;

    explicit ForeignInitiator(ForeignModule &model) : model_(model)
    {
    }

    /* Without this, every transaction gets an address error. */
    void lead_to(Target &target);

    void b_transport(Payload &payload, sc_core::sc_time &delay) override;
    tlm::tlm_sync_enum nb_transport_fw(Payload &payload, tlm::tlm_phase &phase,
                                       sc_core::sc_time &delay) override;
    bool get_direct_mem_ptr(Payload &payload, tlm::tlm_dmi &grant) override;
    unsigned transport_dbg(Payload &payload) override;

private:
    tlm::tlm_sync_enum nb_transport_bw(Payload &payload, tlm::tlm_phase &phase,
                                       sc_core::sc_time &delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;
    void check(const Payload &payload) const;
    void check_and_send(Payload &payload, sc_core::sc_time &delay);

    ForeignModule &model_;
    const sc_core::sc_curr_proc_handle running_ =
        sc_core::sc_get_curr_simcontext()->get_curr_proc_info();
    Route route_;
    bool has_pointer_ = false;
};

} // namespace tactus

#endif
