/* Address decoding and translation for transport, direct access and debug transport. */
#include "bus/router.h"

#include "base/bits.h"
#include "base/clock.h"
#include "bus/foreign_target.h"

#include <cinttypes>

using namespace sc_core;

namespace tactus
{

Router::Router(const sc_module_name &name, const bus_router_config &config)
    : Target(name), targets_("targets"), latency_ps_(config.latency_ps),
      beat_ps_(config.clock_hz ? clock_time_ps(1, config.clock_hz) : 0), width_(config.width)
{
    if (width_ == 0)
        throw std::invalid_argument("a router must be at least one byte wide");
    targets_.register_invalidate_direct_mem_ptr(this, &Router::on_invalidate);
}

void Router::map(uint64_t base, uint64_t size, tlm::tlm_base_target_socket_b<32> &target,
                 unsigned place)
{
    uint64_t last = base + size - 1;
    if (size == 0 || last < base)
        throw std::invalid_argument("a mapping must not be empty or pass the last address");
    auto next = at_or_after(base);
    if (next != mappings_.end() && next->first <= last) {
        tactus_error error;
        tactus_fail(&error, "0x%" PRIx64 "-0x%" PRIx64 " overlaps 0x%" PRIx64 "-0x%" PRIx64, base,
                    last, next->first, next->last);
        throw std::invalid_argument(error.message);
    }

    auto has_target = [&](const Port &each) { return each.socket == &target; };
    size_t port = std::find_if(ports_.begin(), ports_.end(), has_target) - ports_.begin();
    if (port == ports_.size()) {
        targets_.bind(target);
        ports_.push_back({ &target, {} });
    }
    ports_[port].ranges.emplace(base, last);
    recent_ = nullptr;
    auto *object = dynamic_cast<sc_object *>(&target);
    auto *own = dynamic_cast<Target *>(object ? object->get_parent_object() : nullptr);
    own = own && &own->socket == &target ? own : nullptr;
    bool registers = own && own->has_only_registers();
    auto *model = registers ? dynamic_cast<ForeignTarget *>(own) : nullptr;
    mappings_.insert(next, { base, last, static_cast<int>(port), own, place, registers, model });
}

std::vector<Router::Mapping>::const_iterator Router::at_or_after(uint64_t address) const
{
    return std::partition_point(mappings_.begin(), mappings_.end(),
                                [=](const Mapping &mapping) { return mapping.last < address; });
}

const Router::Mapping *Router::find(uint64_t address) const
{
    auto mapping = at_or_after(address);
    return mapping != mappings_.end() && mapping->first <= address ? &*mapping : nullptr;
}

/*
 * The latency is added on the way back, so the target acts at the initiator's own time. If it
 * synchronises, the kernel then never passes a core that does not wait for the result.
 */
[[gnu::noinline]] void Router::transport_any(Payload &payload, sc_time &delay)
{
    uint64_t address = payload.get_address();
    unsigned length = payload.get_data_length();
    const Mapping *mapping = recent_;
    if (!mapping || address < mapping->first || address > mapping->last)
        recent_ = mapping = find(address);
    if (mapping && std::max(span_of(payload), 1u) - 1 <= mapping->last - address) {
        payload.set_address(address - mapping->first);
        if (mapping->own)
            mapping->own->serve(payload, delay);
        else
            targets_[mapping->port]->b_transport(payload, delay);
        if (takes_announcing(payload))
            on_invalidate(mapping->port, address - mapping->first,
                          address - mapping->first + length - 1);
        payload.set_address(address);
    } else {
        payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }

    if (!is_timed(payload))
        return;
    /* A stream narrower than the bus moves only its own width in a beat. */
    unsigned beat_size = std::clamp(span_of(payload), 1u, width_);
    uint64_t further_beats = length > beat_size ? (length - 1) / beat_size : 0;
    delay += to_time(latency_ps_ + further_beats * beat_ps_);
    count(payload, length);
}

/* One beat to the same registers again. Extensions concern only memory, so none is looked for. */
void Router::transport(Payload &payload, sc_time &delay)
{
    uint64_t address = payload.get_address();
    unsigned length = payload.get_data_length();
    const Mapping *mapping = recent_;
    if (UNLIKELY(!mapping || !mapping->registers || latency_ps_ || length - 1 >= width_ ||
                 payload.get_streaming_width() != length || address < mapping->first ||
                 address > mapping->last || length - 1 > mapping->last - address))
        return transport_any(payload, delay);
    payload.set_address(address - mapping->first);
    mapping->own->serve(payload, delay);
    payload.set_address(address);
    count(payload, length);
}

void Router::count(const Payload &payload, unsigned length)
{
    transactions_++;
    if (payload.is_response_ok())
        bytes_ += length;
    else
        errors_++;
}

bool Router::direct(Payload &payload, tlm::tlm_dmi &grant)
{
    uint64_t address = payload.get_address();
    const Mapping *mapping = find(address);
    if (!mapping) {
        auto next = at_or_after(address);
        grant.allow_read_write(); /* in a refusal, this says what is refused */
        grant.set_start_address(next == mappings_.begin() ? 0 : std::prev(next)->last + 1);
        grant.set_end_address(next == mappings_.end() ? UINT64_MAX : next->first - 1);
        return false;
    }

    uint64_t offset = address - mapping->first;
    payload.set_address(offset);
    bool granted = targets_[mapping->port]->get_direct_mem_ptr(payload, grant);
    payload.set_address(address);

    uint64_t first = grant.get_start_address(), last = grant.get_end_address();
    granted = granted && is_usable(grant, offset);
    if (offset < first || offset > last)
        first = last = offset;
    grant.set_start_address(mapping->first + first);
    grant.set_end_address(mapping->first + std::min(last, mapping->last - mapping->first));
    grant.set_read_latency(grant.get_read_latency() + to_time(latency_ps_));
    grant.set_write_latency(grant.get_write_latency() + to_time(latency_ps_));
    return granted;
}

unsigned Router::debug(Payload &payload)
{
    uint64_t address = payload.get_address();
    unsigned length = payload.get_data_length();
    const Mapping *mapping = find(address);
    if (!mapping || length == 0)
        return 0;

    payload.set_address(address - mapping->first);
    payload.set_data_length(std::min<uint64_t>(length - 1, mapping->last - address) + 1);
    unsigned moved = targets_[mapping->port]->transport_dbg(payload);
    payload.set_address(address);
    payload.set_data_length(length);
    return moved;
}

void Router::on_invalidate(int port, sc_dt::uint64 first, sc_dt::uint64 last)
{
    for (auto [base, end] : ports_[port].ranges)
        if (first <= end - base)
            invalidate(base + first, base + std::min<uint64_t>(last, end - base));
}

void Router::reset()
{
    /* A router keeps nothing from one transaction to the next. */
}

void Router::statistics(const Reporter &report) const
{
    report("transactions", transactions_);
    report("bytes", bytes_);
    report("errors", errors_);
}

} // namespace tactus
