/* The bytes of a foreign target: the pointers that it grants, and what is held in their place. */
#include "bus/foreign_module.h"
#include "bus/foreign_target.h"

using namespace sc_core;

namespace tactus
{

/* The model's reading must not disturb the data, which comes from our own bytes. */
void ForeignTarget::transport_for_timing(Payload &payload, sc_time &delay)
{
    DeviceModule::transport(payload, delay);
    if (!is_timed(payload) || !payload.is_response_ok())
        return;
    PayloadPool::Loan loan(end_->pool, payload);
    unsigned char *data = payload.get_data_ptr();
    std::vector<unsigned char> copy(data, data + (data ? payload.get_data_length() : 0));
    loan.payload.set_data_ptr(copy.data());
    send(loan.payload, delay);
}

const tlm::tlm_dmi *ForeignTarget::grant_for(uint64_t address, unsigned length) const
{
    for (const tlm::tlm_dmi &grant : grants_)
        if (is_usable(grant, address) && length - 1 <= grant.get_end_address() - address)
            return &grant;
    return nullptr;
}

void ForeignTarget::transport_storage(Payload &payload, sc_time &delay)
{
    uint64_t address = payload.get_address();
    unsigned span = span_of(payload);
    bool write = payload.is_write(), timed = is_timed(payload);
    const tlm::tlm_dmi *grant = grant_for(address, span);
    uint8_t *bytes =
        grant ? grant->get_dmi_ptr() + (address - grant->get_start_address()) : nullptr;
    bool changes = write && payload.get_data_ptr() != bytes;
    bool holds = is_memory_ && !grant && (write || payload.is_read());
    bool is_hit = !timed && !(write && plan_.storage == TACTUS_STORAGE_READ_ONLY);

    if (is_hit && grant && (write ? grant->is_write_allowed() : grant->is_read_allowed()) &&
        span == payload.get_data_length() && !payload.get_byte_enable_ptr()) {
        memmove(write ? bytes : payload.get_data_ptr(), write ? payload.get_data_ptr() : bytes,
                span);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    } else if (is_hit && holds && held_.serve(payload)) {
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    } else {
        if (holds && write && plan_.storage == TACTUS_STORAGE_MEMORY)
            held_.write(payload);
        send(payload, delay);
        if (holds && !grant_for(address, span))
            held_.reconcile(payload);
        reads_ += timed && payload.is_read();
        writes_ += timed && write;
    }
    if (changes && span > 0 && payload.is_response_ok())
        announce_write(payload, span);
}

bool ForeignTarget::ask(Payload &payload, tlm::tlm_dmi &grant)
{
    uint64_t address = payload.get_address();
    bool granted = false;
    model_->call([&] {
        granted = with_own_payload(
            payload, [&](Payload &own) { return forward_->get_direct_mem_ptr(own, grant); });
    });
    if (!granted || !is_usable(grant, address))
        return false;

    uint64_t first = grant.get_start_address();
    uint64_t last = std::min<uint64_t>(grant.get_end_address(), device.layout.size - 1);
    if (!grant.is_write_allowed() && held_.has_newer(first, last))
        return false;
    grant.set_end_address(last);
    held_.give_up(first, last, grant.get_dmi_ptr());
    auto same = [&](const tlm::tlm_dmi &old) { return old.get_start_address() == first; };
    grants_.erase(std::remove_if(grants_.begin(), grants_.end(), same), grants_.end());
    grants_.push_back(grant);
    plain_size_ = 0;
    return true;
}

bool ForeignTarget::direct(Payload &payload, tlm::tlm_dmi &grant)
{
    bool inside = forward_ && payload.get_address() < device.layout.size;
    if (auto *query = payload.get_extension<MemoryQuery>())
        query->is_memory = inside && is_memory_ &&
                           !(payload.is_write() && plan_.storage == TACTUS_STORAGE_READ_ONLY);
    if (timing_only_ && !foreign_state(device).withholds_storage)
        return DeviceModule::direct(payload, grant);
    if (timing_only_ || !inside) {
        grant.init();
        grant.allow_read_write();
        return false;
    }
    bool granted = ask(payload, grant);
    refused_ |= !granted;
    return granted;
}

/* A core does not ask twice, so a model that has changed its mind must make it forget. */
void ForeignTarget::follow_hint(uint64_t address)
{
    Payload request;
    prepare(request, false, address, nullptr, 0);
    tlm::tlm_dmi grant;
    if (grant_for(address, 1) || !ask(request, grant))
        return;
    refused_ = false;
    invalidate(0, device.layout.size - 1);
}

void ForeignTarget::withdraw(uint64_t first, uint64_t last)
{
    if (timing_only_ || first > last)
        return;
    auto touched = [first, last](const tlm::tlm_dmi &grant) {
        return grant.get_end_address() >= first && grant.get_start_address() <= last;
    };
    for (const tlm::tlm_dmi &grant : grants_) {
        if (touched(grant)) {
            first = std::min<uint64_t>(first, grant.get_start_address());
            last = std::max<uint64_t>(last, grant.get_end_address());
        }
    }
    grants_.erase(std::remove_if(grants_.begin(), grants_.end(), touched), grants_.end());
    invalidate(first, last);
}

/* What a memory's debug transport does not take is held, as if it were dirty in a cache. */
unsigned ForeignTarget::debug(Payload &payload)
{
    uint64_t address = payload.get_address();
    if (timing_only_)
        return DeviceModule::debug(payload);
    if (!forward_ || address >= device.layout.size || payload.get_data_length() == 0)
        return 0;
    bool write = payload.is_write();
    unsigned length = std::min<uint64_t>(payload.get_data_length(), device.layout.size - address);
    Payload part;
    prepare(part, write, address, payload.get_data_ptr(), length);
    unsigned done = 0;
    if (write || payload.is_read())
        model_->call([&] {
            done =
                with_own_payload(part, [&](Payload &own) { return forward_->transport_dbg(own); });
        });
    if (done > length)
        model_->complain("its debug transport claimed more bytes than were asked for", part);

    if (is_memory_ && done == 0 && (write || payload.is_read()))
        done = debug_without_model(part);
    else if (is_memory_ && write)
        held_.give_up(address, address + done - 1, nullptr);
    else if (is_memory_ && payload.is_read())
        done = held_.complete(part, done);
    if (write && done > 0)
        announce_write(payload, done);
    return done;
}

unsigned ForeignTarget::debug_without_model(Payload &payload)
{
    uint64_t address = payload.get_address();
    tlm::tlm_dmi grant;
    if (const tlm::tlm_dmi *known = grant_for(address, 1))
        grant = *known;
    else if (!ask(payload, grant))
        grant.init();
    if (payload.is_write() ? grant.is_write_allowed() : grant.is_read_allowed()) {
        unsigned count =
            std::min<uint64_t>(payload.get_data_length() - 1, grant.get_end_address() - address) +
            1;
        uint8_t *bytes = grant.get_dmi_ptr() + (address - grant.get_start_address());
        uint8_t *data = payload.get_data_ptr();
        memmove(payload.is_write() ? bytes : data, payload.is_write() ? data : bytes, count);
        return count;
    }
    if (payload.is_read())
        return held_.complete(payload, 0);
    withdraw(address, address + payload.get_data_length() - 1);
    held_.write(payload);
    return payload.get_data_length();
}

void ForeignTarget::checkpoint_rest(tactus_state *state)
{
    held_.checkpoint(state);
    if (tactus_state_restoring(state))
        withdraw(0, UINT64_MAX);
}

} // namespace tactus
