/* A target with a protocol of its own, which has only nb_transport_fw and a mandatory extension. */
#ifndef TACTUS_TESTS_PLUGIN_PHASED_H
#define TACTUS_TESTS_PLUGIN_PHASED_H

#include "registers.h"

#include <tlm_utils/peq_with_cb_and_phase.h>

struct Privilege : tlm::tlm_extension<Privilege> {
    tlm_extension_base *clone() const override
    {
        return new Privilege;
    }

    void copy_from(const tlm_extension_base &) override
    {
    }
};

struct Ticket : Payload {
    unsigned seat = 0;
};

struct TicketProtocol {
    using tlm_payload_type = Ticket;
    using tlm_phase_type = tlm::tlm_phase;
};

TLM_DECLARE_EXTENDED_PHASE(HALF_WAY);

/* In each of its manners a transaction takes 300 ns. */
struct Phased : sc_module, tlm::tlm_fw_transport_if<TicketProtocol> {
    enum Manner { FOUR, NO_END_REQ, UPDATED, AT_ONCE, COMPLETED, TWICE, BACKWARDS, MUTE };

    tlm::tlm_target_socket<8, TicketProtocol> socket{ "socket" };
    tlm_utils::peq_with_cb_and_phase<Phased, TicketProtocol> queue{ this, &Phased::send };
    Manner manner;
    uint8_t bytes[4096] = {};
    Ticket *kept = nullptr; /* until the next request: its manager must not reuse it before */
    bool requesting = false;

    Phased(const sc_module_name &, Manner chosen) : manner(chosen)
    {
        socket.bind(*this);
    }

    tlm::tlm_sync_enum nb_transport_fw(Ticket &ticket, tlm::tlm_phase &phase,
                                       sc_time &delay) override
    {
        const sc_time third(100, SC_NS);
        if (phase == tlm::END_RESP)
            return tlm::TLM_COMPLETED;
        sc_assert(ticket.seat == 7 && ticket.get_extension<Privilege>() && &ticket != kept);
        sc_assert(!requesting);
        ticket.acquire();
        if (Ticket *earlier = std::exchange(kept, &ticket))
            earlier->release();
        move_data(ticket, bytes);
        if (manner == AT_ONCE || manner == COMPLETED) {
            phase = tlm::BEGIN_RESP;
            delay += 3 * third;
            return manner == AT_ONCE ? tlm::TLM_UPDATED : tlm::TLM_COMPLETED;
        }
        requesting = manner != UPDATED;
        if (manner == FOUR || manner == TWICE)
            queue.notify(ticket, tlm::END_REQ, delay + third);
        if (manner == FOUR || manner == TWICE)
            queue.notify(ticket, manner == FOUR ? tlm::tlm_phase(HALF_WAY) : tlm::END_REQ,
                         delay + 2 * third);
        if (manner != MUTE)
            queue.notify(ticket, manner == BACKWARDS ? tlm::BEGIN_REQ : tlm::BEGIN_RESP,
                         delay + 3 * third);
        if (manner != UPDATED)
            return tlm::TLM_ACCEPTED;
        phase = tlm::END_REQ;
        return tlm::TLM_UPDATED;
    }

    void send(Ticket &ticket, const tlm::tlm_phase &due)
    {
        tlm::tlm_phase phase = due;
        sc_time delay;
        if (due == tlm::END_REQ || manner == NO_END_REQ)
            requesting = false;
        socket->nb_transport_bw(ticket, phase, delay);
    }

    void b_transport(Ticket &, sc_time &) override
    {
        SC_REPORT_FATAL("phased", "b_transport");
    }

    bool get_direct_mem_ptr(Ticket &, tlm::tlm_dmi &) override
    {
        return false;
    }

    unsigned transport_dbg(Ticket &) override
    {
        return 0;
    }
};

inline void describe_phased(tactus_plugin *plugin)
{
    tactus::Model<Phased> phased(plugin, "phased", "an approximately timed target");
    phased.construct(phased.choice<Phased::Manner>(
        "manner", "how it answers",
        { "four", "no_end_req", "updated", "at_once", "completed", "twice", "backwards", "mute" }));
    phased.target(&Phased::socket, 4096).non_blocking().extend([](Ticket &ticket) {
        ticket.seat = 7;
        ticket.set_auto_extension(new Privilege);
    });
}

#endif
