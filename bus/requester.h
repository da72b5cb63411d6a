/* Carries blocking transactions to an approximately timed target, for any number of threads. */
#ifndef TACTUS_BUS_REQUESTER_H
#define TACTUS_BUS_REQUESTER_H

#include "bus/payload_pool.h"

#include <list>
#include <string>

namespace tactus
{

class Requester
{
public:
    /* `target` is what a report of a violation calls the other side. */
    explicit Requester(std::string target);

    /* From a thread. It returns once the response has come, with no delay left. */
    void transport(tlm::tlm_fw_transport_if<> &target, tlm::tlm_generic_payload &payload,
                   sc_core::sc_time &delay);

    tlm::tlm_sync_enum backward(tlm::tlm_generic_payload &payload, const tlm::tlm_phase &phase,
                                const sc_core::sc_time &delay);

private:
    struct Flight {
        const tlm::tlm_generic_payload *payload;
        bool answered = false;
        sc_core::sc_time answer_time;
    };

    void exchange(tlm::tlm_fw_transport_if<> &target, tlm::tlm_generic_payload &payload);
    void advance(Flight &flight, const tlm::tlm_phase &phase, const sc_core::sc_time &delay);
    void complain(const std::string &fault) const;

    std::string target_;
    PayloadPool pool_;
    std::list<Flight> flights_;       /* not on a stack: a thread may never be resumed */
    const Flight *request_ = nullptr; /* it has had no END_REQ */
    uint64_t turns_given_ = 0, turns_taken_ = 0;
    sc_core::sc_time next_request_time_;
    sc_core::sc_event changed_;
};

} // namespace tactus

#endif
