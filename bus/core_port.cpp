/* A cpu's way to memory: each access becomes a transaction, or a request for direct access. */
#include "bus/core.h"

#include "base/bits.h"

using namespace sc_core;

namespace tactus
{

/* An exception must not unwind the cpu's frames, so it ends the run and is thrown again later. */
template <typename Action>
bool Core::guarded(Action action) noexcept
{
    try {
        return !exception_ && action();
    } catch (...) {
        exception_ = std::current_exception();
        transaction_ = nullptr;
        shorten(0);
        return false;
    }
}

void Core::connect_port()
{
    cpu_port port;
    port.context = this;
    port.transport = transport_for;
    port.direct = [](void *context, uint64_t address, bool write, cpu_direct *direct) {
        Core &core = *static_cast<Core *>(context);
        *direct = { .first = address, .last = address };
        return core.guarded([&] { return core.direct(address, write, *direct); });
    };
    cpu_connect(&cpu_, &port);
}

void Core::on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last)
{
    /* A memory announces every write, but the cpu knows of its own. */
    bool own = transaction_ && transaction_->write && first == transaction_->address &&
               last == first + transaction_->size - 1;
    if (own && !config_.dmi)
        return;
    if (agenda_.announcing_write)
        cpu_note_write(&cpu_, first, last);
    else
        cpu_invalidate(&cpu_, first, last);
}

[[gnu::flatten]] bool Core::transport_for(void *context, cpu_transaction *transaction)
{
    Core &core = *static_cast<Core *>(context);
    return core.guarded([&] { return core.transport(*transaction); });
}

bool Core::transport(cpu_transaction &transaction)
{
    uint64_t now = agenda_.now_ps();
    transaction_ = &transaction;
    transaction_ps_ = std::max(time_ps(), now);
    prepare(payload_, transaction.write, transaction.address, transaction.data, transaction.size);
    if (UNLIKELY(transaction.untimed != is_untimed_)) {
        is_untimed_ = transaction.untimed;
        payload_.set_extension(is_untimed_ ? &untimed_ : nullptr);
    }
    origin_.coherence = transaction.coherence;
    if (transaction.coherence && transaction.coherence->upgrade)
        payload_.set_command(tlm::TLM_IGNORE_COMMAND);

    sc_time delay = to_time(transaction_ps_ - now);
    const sc_time &kernel_time = simcontext()->time_stamp();
    sc_time start = kernel_time + delay; /* later than the core's time if ticks are long */
    if (route_.is_straight(payload_))
        route_.send_straight(payload_, delay);
    else if (route_.target())
        route_.send(payload_, delay);
    else
        socket->b_transport(payload_, delay);
    sc_time end = kernel_time + delay;
    transaction.delay_ps = end > start ? to_ps(end) - to_ps(start) : 0;
    transaction_ = nullptr;

    if (agenda_.horizon_ps() < deadline_ps_) {
        deadline_ps_ = agenda_.horizon_ps();
        shorten(cycle_at(deadline_ps_));
    }
    return payload_.is_response_ok();
}

bool Core::direct(uint64_t address, bool write, cpu_direct &direct)
{
    if (!config_.dmi) {
        direct = { .first = 0, .last = UINT64_MAX };
        return false;
    }
    Payload request;
    prepare(request, write, address, nullptr, 0);
    tlm::tlm_dmi grant;
    bool granted = socket->get_direct_mem_ptr(request, grant);
    if (grant.get_start_address() <= address && address <= grant.get_end_address()) {
        direct.first = grant.get_start_address();
        direct.last = grant.get_end_address();
    }
    if (!granted || !is_usable(grant, address) ||
        !(write ? grant.is_write_allowed() : grant.is_read_allowed()))
        return false;

    direct.host = grant.get_dmi_ptr();
    direct.readable = grant.is_read_allowed();
    direct.writable = grant.is_write_allowed();
    direct.read_latency_ps = to_ps(grant.get_read_latency());
    direct.write_latency_ps = to_ps(grant.get_write_latency());
    return true;
}

} // namespace tactus
