/* Passes transport, direct access and debug transport on to a foreign target. */
#include "bus/outlet.h"

#include "bus/external.h"

using namespace sc_core;

namespace tactus
{

Outlet::Outlet(const sc_module_name &name, uint64_t base) : Target(name), base_(base)
{
}

void Outlet::lead_to(detail::Forward &target, Transport transport, unsigned width)
{
    if (target_)
        throw std::invalid_argument(std::string(name()) + " has been given two sockets");
    target_ = &target;
    width_ = std::max(width / 8, 1u);
    if (transport == Transport::non_blocking)
        requester_ = std::make_unique<Requester>(std::string("the target of ") + name());
}

tlm::tlm_sync_enum Outlet::take_phase(Payload &payload, tlm::tlm_phase &phase, sc_time &delay)
{
    if (!requester_)
        throw std::logic_error(std::string(name()) +
                               ": its target called nb_transport_bw, but was sent no request");
    return requester_->backward(payload, phase, delay);
}

void Outlet::withdraw(sc_dt::uint64 first, sc_dt::uint64 last)
{
    if (last >= base_)
        invalidate(std::max<uint64_t>(first, base_) - base_, last - base_);
}

void Outlet::transport(Payload &payload, sc_time &delay)
{
    uint64_t address = payload.get_address();
    payload.set_address(address + base_);
    if (requester_)
        requester_->transport(*target_, payload, delay);
    else
        target_->b_transport(payload, delay);
    payload.set_address(address);
}

bool Outlet::direct(Payload &payload, tlm::tlm_dmi &grant)
{
    uint64_t address = payload.get_address();
    if (auto *query = payload.get_extension<MemoryQuery>())
        for (auto [first, last] : memories)
            query->is_memory |= first <= address && address <= last;
    payload.set_address(address + base_);
    bool granted = target_->get_direct_mem_ptr(payload, grant) && is_usable(grant, address + base_);
    payload.set_address(address);

    uint64_t first = grant.get_start_address(), last = grant.get_end_address();
    if (address + base_ < first || address + base_ > last)
        first = last = address + base_;
    if (granted && first < base_)
        grant.set_dmi_ptr(grant.get_dmi_ptr() + (base_ - first));
    grant.set_start_address(std::max(first, base_) - base_);
    grant.set_end_address(last - base_);
    return granted;
}

/* One beat, which any target should take. */
unsigned Outlet::write_without_debug(const Payload &payload)
{
    uint64_t address = payload.get_address();
    unsigned size = std::min<uint64_t>(payload.get_data_length(), width_ - address % width_);
    Payload write;
    prepare(write, true, address, payload.get_data_ptr(), size);
    sc_time ignored;
    transport(write, ignored);
    return write.is_response_ok() ? size : 0;
}

unsigned Outlet::debug(Payload &payload)
{
    uint64_t address = payload.get_address();
    payload.set_address(address + base_);
    unsigned moved = target_ ? target_->transport_dbg(payload) : 0;
    payload.set_address(address);
    return moved == 0 && loading && payload.is_write() ? write_without_debug(payload) : moved;
}

void Outlet::reset()
{
    /* The target is someone else's to reset. */
}

void Outlet::statistics(const Reporter &) const
{
    /* And to count. */
}

Exit::Exit(const sc_module_name &name, tactus_device &carried, Agenda &shared)
    : DeviceModule(name, carried, shared), outlet("outlet", external_base(&carried)),
      onward_("onward")
{
    if (carried.type->storage != TACTUS_STORAGE_REGISTERS)
        outlet.memories.emplace_back(0, carried.layout.size - 1);
    onward_.register_invalidate_direct_mem_ptr(this, &Exit::on_invalidate);
    onward_.bind(outlet.socket);
}

void Exit::transport(Payload &payload, sc_time &delay)
{
    outlet.transport(payload, delay);
}

bool Exit::direct(Payload &payload, tlm::tlm_dmi &grant)
{
    return outlet.direct(payload, grant);
}

unsigned Exit::debug(Payload &payload)
{
    return outlet.debug(payload);
}

void Exit::statistics(const Reporter &report) const
{
    outlet.statistics(report);
}

void Exit::on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last)
{
    invalidate(first, last);
}

} // namespace tactus
