/* Serves transactions from a device's registers or memory, and gives the device its services. */
#include "bus/device_module.h"

#include "base/bits.h"

using namespace sc_core;

namespace tactus
{

template <typename Hook>
void DeviceModule::from_method(Hook hook)
{
    if (device.initiator_count > 0)
        dma.post(hook);
    else
        hook();
}

DeviceModule::DeviceModule(const sc_module_name &name, tactus_device &carried, Agenda &shared)
    : Target(name), outputs("output", carried.signal_count),
      inputs("inputs", carried.layout.first_input, carried.layout.input_count,
             [this](unsigned line, bool level) {
                 if (device.type->input)
                     from_method([=] { device.type->input(device.state, line, level); });
             }),
      dma("dma", carried.initiator_count, shared), harts(carried.hart_count), device(carried),
      agenda(shared), alarm_("alarm", shared, [this] { ring(); })
{
    device.module = this;
    /* One process writes every port, so they can be bound to signals that allow one writer. */
    SC_METHOD(drive_outputs);
    sensitive << edges_waiting_;
    dont_initialize();
}

DeviceModule::~DeviceModule()
{
    if (opened_ && device.type->close)
        device.type->close(device.state);
    device.module = nullptr;
}

bool DeviceModule::open(tactus_error *error)
{
    if (std::exchange(opened_, true) || !device.type->open)
        return true;
    return device.type->open(device.state, error) ||
           tactus_fail(error, "%s: %s", name(), error->message);
}

void DeviceModule::start_of_simulation()
{
    tactus_error error;
    if (!open(&error))
        SC_REPORT_ERROR("tactus", error.message);
    reset();
}

bool DeviceModule::has_only_registers() const
{
    return device.type->storage == TACTUS_STORAGE_REGISTERS;
}

void DeviceModule::reset()
{
    wake_at(TACTUS_NEVER);
    registers_reset(&device);
    if (device.type->reset)
        device.type->reset(device.state);
}

void DeviceModule::poll()
{
    if (device.type->poll && device.initiator_count > 0)
        dma.call(false, [this] { device.type->poll(device.state); });
    else if (device.type->poll)
        device.type->poll(device.state);
}

uint64_t DeviceModule::now_ps() const
{
    return std::max(access_ps_.value_or(0), agenda.now_ps());
}

void DeviceModule::wake_at(uint64_t time_ps)
{
    time_ps = std::max(time_ps, now_ps());
    if (time_ps == alarm_.due_ps())
        return;
    alarm_.set(time_ps);
    agenda.alarm_changed(alarm_);
}

void DeviceModule::ring()
{
    agenda.alarm_changed(alarm_);
    if (device.type->wake)
        from_method([this] { device.type->wake(device.state); });
}

void DeviceModule::output_changed()
{
    if (access_ps_) {
        outputs_held_ = true;
        return;
    }
    edges_waiting_.notify(SC_ZERO_TIME);
    agenda.line_changed();
}

/* One edge in each delta cycle, or a signal would swallow a pulse. */
void DeviceModule::drive_outputs()
{
    for (size_t i = 0; i < device.signal_count; i++) {
        tactus_signal &signal = device.signals[i];
        if (signal.edges == 0)
            continue;
        signal.edges--;
        if (outputs[i].size() > 0)
            outputs[i]->write(signal.level != (signal.edges % 2 == 1));
        if (signal.edges > 0)
            output_changed();
    }
}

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

void DeviceModule::statistics(const Reporter &report) const
{
    report("reads", reads_);
    report("writes", writes_);
}

static DeviceModule &module_of(const tactus_device *device)
{
    return *static_cast<DeviceModule *>(device->module);
}

/* Devices are C, so running out of memory under one of them must not unwind its frames. */
template <typename Action>
static void without_unwinding(Action action) noexcept
{
    action();
}

static bool transfer(tactus_initiator *initiator, bool write, uint64_t address, void *data,
                     size_t size, uint64_t *delay_ps)
{
    DeviceModule &module = module_of(initiator->device);
    uint64_t time_ps = module.now_ps() + (delay_ps ? *delay_ps : 0);
    bool done = module.dma.transfer(initiator - module.device.initiators, write, address,
                                    static_cast<uint8_t *>(data), size, time_ps);
    if (delay_ps)
        *delay_ps = std::max(time_ps, module.now_ps()) - module.now_ps();
    return done;
}

} // namespace tactus

using tactus::module_of;
using tactus::without_unwinding;

uint64_t tactus_device_now_ps(const tactus_device *device)
{
    return module_of(device).now_ps();
}

void tactus_device_wake_at(tactus_device *device, uint64_t time_ps)
{
    without_unwinding([=] { module_of(device).wake_at(time_ps); });
}

void tactus_device_hide_memory(tactus_device *device, bool hidden)
{
    without_unwinding([=] { module_of(device).hide_memory(hidden); });
}

void tactus_signal_set(tactus_signal *signal, bool level)
{
    if (signal->level == level)
        return;
    signal->level = level;
    signal->edges++;
    without_unwinding([=] { module_of(signal->device).output_changed(); });
}

cpu *device_hart_cpu(const tactus_device *device, unsigned hart)
{
    return module_of(device).harts[hart];
}

bool tactus_initiator_read(tactus_initiator *initiator, uint64_t address, void *data, size_t size,
                           uint64_t *delay_ps)
{
    return tactus::transfer(initiator, false, address, data, size, delay_ps);
}

bool tactus_initiator_write(tactus_initiator *initiator, uint64_t address, const void *data,
                            size_t size, uint64_t *delay_ps)
{
    return tactus::transfer(initiator, true, address, const_cast<void *>(data), size, delay_ps);
}

void tactus_device_request(tactus_device *device, tactus_request request, int exit_code)
{
    bus_stop_reason reason = request == TACTUS_REQUEST_EXIT     ? BUS_STOP_EXIT
                             : request == TACTUS_REQUEST_REBOOT ? BUS_STOP_REBOOT
                                                                : BUS_STOP_QUIT;
    without_unwinding([=] { module_of(device).agenda.request_stop(reason, exit_code); });
}

void tactus_device_fail(tactus_device *device, const tactus_error *error)
{
    tactus_error named;
    tactus_fail(&named, "%s: %s", module_of(device).name(), error->message);
    without_unwinding(
        [&] { module_of(device).agenda.request_stop(BUS_STOP_FAILED, 0, 0, named.message); });
}

void tactus_device_await(tactus_device *device, int descriptor, unsigned speed)
{
    module_of(device).awaited_descriptor = descriptor;
    module_of(device).awaited_speed = std::max(speed, 1u);
}
