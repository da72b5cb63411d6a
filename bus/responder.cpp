/* The target's side of the base protocol's four phases (IEEE 1666-2011, 15.2). */
#include "bus/responder.h"

#include <sysc/kernel/sc_spawn.h>
#include <utility>

using namespace sc_core;

namespace tactus
{

/* Past this many unanswered transactions, END_REQ is held back. */
constexpr size_t most_in_flight = 16;

static void wait_until(const sc_time &time)
{
    if (time > sc_time_stamp())
        wait(time - sc_time_stamp());
}

static void let_go(tlm::tlm_generic_payload &payload)
{
    if (payload.has_mm())
        payload.release();
}

Responder::Responder(std::string name, detail::Inward &target, detail::Backward &initiator)
    : name_(std::move(name)), target_(target), initiator_(initiator)
{
    sc_spawn([this] { serve_requests(); });
    sc_spawn([this] { send_responses(); });
}

void Responder::complain(const char *fault) const
{
    const auto *caller = sc_get_current_process_handle().get_process_object();
    std::string culprit = caller ? caller->name() : "an initiator";
    SC_REPORT_ERROR("tactus", (culprit + " sent " + name_ + " " + fault).c_str());
}

tlm::tlm_sync_enum Responder::forward(tlm::tlm_generic_payload &payload,
                                      const tlm::tlm_phase &phase, const sc_time &delay)
{
    if (phase == tlm::BEGIN_REQ) {
        if (request_.payload)
            complain("BEGIN_REQ before the last request had its END_REQ");
        if (payload.has_mm())
            payload.acquire();
        request_ = { &payload, sc_time_stamp() + delay };
    } else if (phase == tlm::END_RESP) {
        if (response_.payload != &payload)
            complain("END_RESP for a transaction that has had no BEGIN_RESP");
        response_ = { nullptr, sc_time_stamp() + delay };
    } else if (phase == tlm::END_REQ || phase == tlm::BEGIN_RESP) {
        complain("a phase that only a target may send");
    }
    changed_.notify(SC_ZERO_TIME);
    return phase == tlm::END_RESP ? tlm::TLM_COMPLETED : tlm::TLM_ACCEPTED;
}

void Responder::serve_requests()
{
    for (;;) {
        while (!request_.payload || served_.size() >= most_in_flight)
            wait(changed_);
        wait_until(request_.due);
        tlm::tlm_generic_payload &payload = *std::exchange(request_.payload, nullptr);
        tlm::tlm_phase phase = tlm::END_REQ;
        sc_time delay;
        bool over = initiator_.nb_transport_bw(payload, phase, delay) == tlm::TLM_COMPLETED;
        target_.serve(payload, delay);
        if (over)
            let_go(payload);
        else
            served_.push_back({ &payload, sc_time_stamp() + delay });
        changed_.notify(SC_ZERO_TIME);
    }
}

void Responder::send_responses()
{
    for (;;) {
        while (served_.empty())
            wait(changed_);
        response_ = served_.front();
        wait_until(response_.due);
        tlm::tlm_generic_payload &payload = *response_.payload;
        tlm::tlm_phase phase = tlm::BEGIN_RESP;
        sc_time delay;
        if (initiator_.nb_transport_bw(payload, phase, delay) != tlm::TLM_ACCEPTED)
            response_ = { nullptr, sc_time_stamp() + delay };
        while (response_.payload)
            wait(changed_);
        let_go(payload);
        wait_until(response_.due);
        served_.pop_front();
        changed_.notify(SC_ZERO_TIME);
    }
}

} // namespace tactus
