/* Brings transactions to a foreign target in the way that it needs, and checks its answers. */
#include "bus/foreign_target.h"

#include "base/bits.h"
#include "base/pages.h"
#include "bus/foreign_module.h"

using namespace sc_core;

namespace tactus
{

/* How many delta cycles a model gets to turn an access into a change of its outputs. */
constexpr int most_output_deltas = 16;

tlm::tlm_sync_enum ForeignSocket::nb_transport_bw(Payload &payload, tlm::tlm_phase &phase,
                                                  sc_time &delay)
{
    return requester.backward(payload, phase, delay);
}

void ForeignSocket::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last)
{
    if (target)
        target->withdraw(first, last);
}

ForeignTarget::ForeignTarget(const sc_module_name &name, tactus_device &carried, Agenda &shared)
    : DeviceModule(name, carried, shared),
      plan_(foreign_type(carried).blueprint->sockets[foreign_type(carried).socket]),
      is_memory_(plan_.storage != TACTUS_STORAGE_REGISTERS),
      timing_only_(plan_.timing_only.of(foreign_values(carried))),
      non_blocking_(plan_.non_blocking.of(foreign_values(carried)))
{
    if (const tactus_device *owner = foreign_type(carried).owner) {
        auto &model = *static_cast<ForeignModule *>(static_cast<DeviceModule *>(owner->module));
        attach(model, model.end_of(foreign_type(carried).socket));
    }
    if (timing_only_ &&
        !(device.memory = static_cast<uint8_t *>(pages_reserve(device.layout.size))))
        throw std::runtime_error("cannot reserve " + std::to_string(device.layout.size) + " bytes");
}

ForeignTarget::~ForeignTarget()
{
    if (device.memory)
        pages_release(std::exchange(device.memory, nullptr), device.layout.size);
}

void ForeignTarget::attach(ForeignModule &model, ForeignSocket &end)
{
    model_ = &model;
    end_ = &end;
    end.target = this;
}

void ForeignTarget::start_of_simulation()
{
    if (end_->plug) {
        blocking_ = forward_ = &end_->plug->forward();
        has_outputs_ = model_->has_outputs();
        indirect_ = non_blocking_ || plan_.hook || end_->plug->has_own_payload();
        synchronised_ = plan_.synchronised ? plan_.synchronised->of(foreign_values(device))
                                           : !is_memory_ && model_->has_processes();
        if (!(indirect_ || synchronised_ || is_memory_ || timing_only_) && grants_.empty())
            plain_size_ = device.layout.size;
    }
    DeviceModule::start_of_simulation();
}

void ForeignTarget::send_indirectly(Payload &payload, sc_time &delay)
{
    with_own_payload(payload, [&](Payload &own) {
        if (non_blocking_)
            end_->requester.transport(*forward_, own, delay);
        else
            forward_->b_transport(own, delay);
    });
}

/* A guest that has cleared an interrupt must not find it still pending at its controller. */
void ForeignTarget::let_outputs_arrive(sc_time &delay)
{
    catch_up(delay);
    for (int i = 0; i < most_output_deltas && sc_pending_activity_at_current_time(); i++)
        wait(SC_ZERO_TIME);
    agenda.settle();
}

/* Calls the model, and checks its answer. The model may change the address. */
template <bool may_be_indirect>
[[gnu::always_inline]] inline void ForeignTarget::deliver(Payload &payload, sc_time &delay)
{
    uint64_t address = payload.get_address();
    unsigned length = payload.get_data_length();
    payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
    model_->call([&] {
        if (may_be_indirect && indirect_)
            send_indirectly(payload, delay);
        else
            blocking_->b_transport(payload, delay);
    });
    if (UNLIKELY(!payload.is_response_ok() || payload.get_data_length() != length ||
                 payload.is_dmi_allowed() || has_outputs_))
        follow_up(payload, delay, address, length);
}

[[gnu::noinline]] void ForeignTarget::follow_up(Payload &payload, sc_time &delay, uint64_t address,
                                                unsigned length)
{
    payload.set_address(address);
    if (payload.get_response_status() == tlm::TLM_INCOMPLETE_RESPONSE)
        model_->complain("it set no response status", payload);
    if (payload.get_data_length() != length)
        model_->complain("it changed the data length", payload);

    if (has_outputs_ && sc_pending_activity_at_current_time(simcontext()))
        let_outputs_arrive(delay);
    if (refused_ && payload.is_dmi_allowed())
        follow_hint(address);
}

void ForeignTarget::send(Payload &payload, sc_time &delay)
{
    if (synchronised_ || model_->is_in_reset()) {
        catch_up(delay);
        model_->await_end_of_reset();
    }
    uint64_t address = payload.get_address();
    deliver<true>(payload, delay);
    payload.set_address(address);
}

[[gnu::noinline]] void ForeignTarget::transport_any(Payload &payload, sc_time &delay)
{
    if (timing_only_) {
        transport_for_timing(payload, delay);
    } else if (!forward_ || payload.get_address() >= device.layout.size) {
        payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    } else if (is_memory_ || !grants_.empty()) {
        transport_storage(payload, delay);
    } else {
        reads_ += payload.is_read();
        writes_ += payload.is_write();
        send(payload, delay);
    }
}

bool ForeignTarget::is_plain(uint64_t offset, unsigned length) const
{
    return offset < plain_size_ && length <= plain_size_ - offset && !model_->is_in_reset();
}

void ForeignTarget::transport_plain(Payload &payload, sc_time &delay)
{
    reads_ += payload.is_read();
    writes_ += payload.get_command() & tlm::TLM_WRITE_COMMAND; /* the only odd one */
    deliver<false>(payload, delay);
}

[[gnu::flatten]] void ForeignTarget::transport(Payload &payload, sc_time &delay)
{
    uint64_t address = payload.get_address();
    if (UNLIKELY(!is_plain(address, payload.get_data_length())))
        return transport_any(payload, delay);
    transport_plain(payload, delay);
    payload.set_address(address);
}

} // namespace tactus
