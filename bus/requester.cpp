/* The initiator's side of the base protocol's four phases (IEEE 1666-2011, 15.2). */
#include "bus/requester.h"

#include <algorithm>

using namespace sc_core;

namespace tactus
{

Requester::Requester(std::string target) : target_(std::move(target))
{
}

void Requester::complain(const std::string &fault) const
{
    SC_REPORT_ERROR(target_.c_str(), ("broke the base protocol: " + fault).c_str());
}

void Requester::transport(tlm::tlm_fw_transport_if<> &target, tlm::tlm_generic_payload &payload,
                          sc_time &delay)
{
    if (delay != SC_ZERO_TIME)
        wait(delay);
    delay = SC_ZERO_TIME;
    /* In the order of their coming, or two cores that poll could starve a third. */
    for (uint64_t turn = turns_given_++; request_ || turn != turns_taken_;)
        wait(changed_);
    if (next_request_time_ > sc_time_stamp())
        wait(next_request_time_ - sc_time_stamp());
    turns_taken_++;
    if (payload.has_mm() && payload.get_ref_count() > 0)
        exchange(target, payload);
    else
        exchange(target, PayloadPool::Loan(pool_, payload).payload);
}

void Requester::exchange(tlm::tlm_fw_transport_if<> &target, tlm::tlm_generic_payload &payload)
{
    auto flight = flights_.insert(flights_.end(), Flight{ &payload });
    request_ = &*flight;
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    sc_time delay;
    tlm::tlm_sync_enum outcome = target.nb_transport_fw(payload, phase, delay);
    if (outcome == tlm::TLM_COMPLETED && !flight->answered)
        advance(*flight, tlm::BEGIN_RESP, delay);
    else if (outcome == tlm::TLM_UPDATED)
        advance(*flight, phase, delay);

    while (!flight->answered)
        wait(changed_);
    if (flight->answer_time > sc_time_stamp())
        wait(flight->answer_time - sc_time_stamp());
    flights_.erase(flight);
    /* Every target understands END_RESP as a call of its own; not all do as a return value. */
    if (outcome != tlm::TLM_COMPLETED) {
        phase = tlm::END_RESP;
        delay = SC_ZERO_TIME;
        target.nb_transport_fw(payload, phase, delay);
    }
}

void Requester::advance(Flight &flight, const tlm::tlm_phase &phase, const sc_time &delay)
{
    if (phase == tlm::BEGIN_REQ || phase == tlm::END_RESP)
        complain(std::string("it sent ") + phase.get_name() + ", which only an initiator may");
    if (phase != tlm::END_REQ && phase != tlm::BEGIN_RESP)
        return; /* an ignorable phase */
    if (flight.answered || (phase == tlm::END_REQ && request_ != &flight))
        complain(std::string("it sent ") + phase.get_name() + " for a transaction that is past it");

    if (request_ == &flight) {
        request_ = nullptr;
        next_request_time_ = sc_time_stamp() + delay;
    }
    flight.answered = phase == tlm::BEGIN_RESP;
    flight.answer_time = sc_time_stamp() + delay;
    changed_.notify(SC_ZERO_TIME);
}

tlm::tlm_sync_enum Requester::backward(tlm::tlm_generic_payload &payload,
                                       const tlm::tlm_phase &phase, const sc_time &delay)
{
    auto flight = std::find_if(flights_.begin(), flights_.end(),
                               [&](const auto &each) { return each.payload == &payload; });
    if (flight != flights_.end())
        advance(*flight, phase, delay);
    else if (phase <= tlm::END_RESP)
        complain(std::string("it sent ") + phase.get_name() +
                 " for a transaction that is not under way");
    return tlm::TLM_ACCEPTED;
}

} // namespace tactus
