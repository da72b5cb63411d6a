/* Serves transactions from a device's registers or memory. */
#include "bus/device_module.h"

#include "base/bits.h"

using namespace sc_core;

namespace tactus
{

void DeviceModule::catch_up(sc_time &delay)
{
    if (delay != SC_ZERO_TIME)
        wait(delay);
    delay = SC_ZERO_TIME;
    agenda.settle();
}

/* `count` bytes of the payload's data, from `position`, fall within one register. */
inline void DeviceModule::access_register(Payload &payload, unsigned position, unsigned count,
                                          const register_slot &slot)
{
    unsigned char *data = payload.get_data_ptr() + position;
    unsigned first_bit = 8 * slot.first_byte;
    uint64_t lanes = low_mask(8 * count) << first_bit, value = 0;
    for (unsigned i = 0; payload.get_byte_enable_ptr() && i < count; i++)
        if (!is_enabled(payload, position + i))
            lanes &= ~(UINT64_C(0xff) << (first_bit + 8 * i));
    if (lanes == 0)
        return;
    if (payload.is_write()) {
        for (unsigned i = count; i--;)
            value = value << 8 | data[i];
        register_write(&device, &slot, value << first_bit, lanes);
        return;
    }
    value = register_read(&device, &slot) >> first_bit;
    for (lanes >>= first_bit; lanes; lanes >>= 8, value >>= 8, data++)
        if (lanes & 1)
            *data = static_cast<unsigned char>(value);
}

/* A search of the table costs more than all the rest of an access, and drivers repeat themselves.
 */
inline bool DeviceModule::find_register(uint64_t offset, bool write, register_slot &slot)
{
    Found &found = found_[write][(offset ^ offset >> 2 ^ offset >> 12) % std::size(found_[0])];
    if (!found.slot.entry || found.offset != offset) {
        if (!register_find(&device, offset, write, &slot))
            return false;
        found = { offset, slot };
    }
    slot = found.slot;
    return true;
}

bool DeviceModule::access_registers(Payload &payload, sc_time &delay)
{
    bool served = true;
    takes_announcing(payload); /* registers hold no code */
    unsigned length = payload.get_data_length(), span = span_of(payload);
    for (unsigned position = 0, within = 0; position < length;) {
        register_slot slot;
        unsigned count = 1;
        uint64_t offset = register_offset(&device, payload.get_address() + within, span);
        if (find_register(offset, payload.is_write(), slot)) {
            count = std::min({ slot.size - slot.first_byte, span - within, length - position });
            uint64_t time_ps = agenda.now_ps() + to_ps(delay);
            /* A core's last instruction can overshoot an event, which must still come first. */
            if (slot.entry->sync || agenda.next_event_ps() <= time_ps)
                catch_up(delay);
            auto hook = [&] {
                access_ps_ = time_ps;
                access_register(payload, position, count, slot);
                access_ps_.reset();
            };
            if (device.initiator_count == 0) {
                hook();
            } else {
                /* Devices that waited for each other's turns might do so for ever. */
                served &= dma.call(!payload.get_extension<FromDevice>(), hook);
                delay = to_time(std::max(time_ps, agenda.now_ps()) - agenda.now_ps());
            }
        } else if (payload.is_read() && is_enabled(payload, position)) {
            payload.get_data_ptr()[position] = 0;
        }
        position += count;
        within = within + count < span ? within + count : 0;
    }

    /* The line changes at the time of the access, and has arrived before the access ends. */
    if (std::exchange(outputs_held_, false)) {
        catch_up(delay);
        output_changed();
        agenda.settle();
    }
    return served;
}

void DeviceModule::announce_write(const Payload &payload, unsigned length)
{
    takes_announcing(payload);
    agenda.announcing_write = true;
    invalidate(payload.get_address(), payload.get_address() + length - 1);
    agenda.announcing_write = false;
}

void DeviceModule::access_memory(Payload &payload)
{
    uint8_t *bytes = device.memory + payload.get_address();
    unsigned char *data = payload.get_data_ptr();
    unsigned length = payload.get_data_length(), span = span_of(payload);
    bool write = payload.is_write();

    if (span == length && !payload.get_byte_enable_ptr()) {
        if (data == bytes)
            return; /* a cache's write-back, sent only for its timing */
        memmove(write ? bytes : data, write ? data : bytes, length);
    } else {
        for (unsigned position = 0; position < length; position++) {
            if (!is_enabled(payload, position))
                continue;
            if (write)
                bytes[position % span] = data[position];
            else
                data[position] = bytes[position % span];
        }
    }
    /* Even with no pointer granted, a core may hold a reservation there. */
    if (write)
        announce_write(payload, span);
}

/* To a memory that takes commands, each run of enabled bytes is an access of its own. */
void DeviceModule::pass_to_device(Payload &payload, const sc_time &delay)
{
    auto kind = payload.is_write() ? TACTUS_MEMORY_WRITE : TACTUS_MEMORY_READ;
    unsigned length = payload.get_data_length(), span = span_of(payload);
    access_ps_ = agenda.now_ps() + to_ps(delay);
    for (unsigned first = 0, end = 1; first < length; first = end++) {
        if (!is_enabled(payload, first))
            continue;
        while (end < length && end % span != 0 && is_enabled(payload, end))
            end++;
        device.type->access_memory(device.state, kind, payload.get_address() + first % span,
                                   payload.get_data_ptr() + first, end - first);
    }
    access_ps_.reset();
    if (std::exchange(outputs_held_, false))
        output_changed();
}

/* Both ways, since initiators remember a refusal as they do a pointer. */
void DeviceModule::hide_memory(bool hidden)
{
    if (std::exchange(device.memory_hidden, hidden) != hidden)
        invalidate(0, device.layout.size - 1);
}

void DeviceModule::transport(Payload &payload, sc_time &delay)
{
    uint64_t address = payload.get_address(), size = device.layout.size;
    tactus_storage storage = device.type->storage;
    bool moves_data = payload.is_read() || payload.is_write();
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;

    if (address >= size || span_of(payload) > size - address)
        status = tlm::TLM_ADDRESS_ERROR_RESPONSE;
    else if (moves_data && payload.get_data_length() == 0)
        status = tlm::TLM_BURST_ERROR_RESPONSE;
    else if (device.type->access_memory &&
             (payload.is_write() || (payload.is_read() && device.memory_hidden)))
        pass_to_device(payload, delay);
    else if (payload.is_write() && storage == TACTUS_STORAGE_READ_ONLY)
        status = tlm::TLM_COMMAND_ERROR_RESPONSE;
    else if (moves_data && storage == TACTUS_STORAGE_REGISTERS)
        status = access_registers(payload, delay) ? status : tlm::TLM_GENERIC_ERROR_RESPONSE;
    else if (moves_data)
        access_memory(payload);

    payload.set_response_status(status);
    payload.set_dmi_allowed(storage != TACTUS_STORAGE_REGISTERS);
    if (is_timed(payload)) {
        delay += to_time(device.layout.latency_ps);
        reads_ += payload.is_read();
        writes_ += payload.is_write();
    }
}

bool DeviceModule::direct(Payload &payload, tlm::tlm_dmi &grant)
{
    grant.set_start_address(0);
    grant.set_end_address(UINT64_MAX);
    grant.allow_read_write();
    if (device.type->storage == TACTUS_STORAGE_REGISTERS || device.memory_hidden)
        return false;
    if (payload.get_address() >= device.layout.size) {
        grant.set_start_address(device.layout.size);
        return false;
    }

    if (device.type->storage == TACTUS_STORAGE_READ_ONLY) {
        if (payload.is_write()) {
            grant.allow_write();
            return false;
        }
        grant.allow_read();
    }
    grant.set_dmi_ptr(device.memory);
    grant.set_end_address(device.layout.size - 1);
    grant.set_read_latency(to_time(device.layout.latency_ps));
    grant.set_write_latency(to_time(device.layout.latency_ps));
    return true;
}

unsigned DeviceModule::debug(Payload &payload)
{
    uint64_t address = payload.get_address();
    if (!opened_ || address >= device.layout.size || payload.get_data_length() == 0)
        return 0;
    unsigned length = std::min<uint64_t>(payload.get_data_length(), device.layout.size - address);
    unsigned char *data = payload.get_data_ptr();

    if (device.type->storage == TACTUS_STORAGE_REGISTERS) {
        if (!payload.is_read())
            return 0;
        for (unsigned i = 0; i < length; i++) {
            register_slot slot;
            bool found =
                register_find(&device, register_offset(&device, address + i, length), false, &slot);
            data[i] = found ? register_peek(&device, &slot) >> (8 * slot.first_byte) : 0;
        }
    } else if (payload.is_read()) {
        memmove(data, device.memory + address, length);
    } else if (payload.is_write()) {
        memmove(device.memory + address, data, length);
        announce_write(payload, length);
        if (device.type->access_memory)
            device.type->access_memory(device.state, TACTUS_MEMORY_LOADED, address, data, length);
    }
    return length;
}

} // namespace tactus
