/*
 * Serves one approximately timed initiator by blocking transport. Requests are served in their
 * order, and a transaction's latency does not hold up the next request.
 */
#ifndef TACTUS_BUS_RESPONDER_H
#define TACTUS_BUS_RESPONDER_H

#include "tactus/sockets.hpp"

#include <deque>
#include <string>

namespace tactus
{

class Responder
{
public:
    /* While the simulation runs. `name` is the target's. */
    Responder(std::string name, detail::Inward &target, detail::Backward &initiator);

    tlm::tlm_sync_enum forward(tlm::tlm_generic_payload &payload, const tlm::tlm_phase &phase,
                               const sc_core::sc_time &delay);

private:
    struct Pending {
        tlm::tlm_generic_payload *payload;
        sc_core::sc_time due;
    };

    void serve_requests();
    void send_responses();
    void complain(const char *fault) const;

    std::string name_;
    detail::Inward &target_;
    detail::Backward &initiator_;
    Pending request_ = {};  /* it has had no END_REQ */
    Pending response_ = {}; /* it has had no END_RESP; then `due` is when that takes effect */
    std::deque<Pending> served_;
    sc_core::sc_event changed_;
};

} // namespace tactus

#endif
