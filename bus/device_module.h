/* Puts a device written in C behind a TLM socket, with its interrupts as signal ports. */
#ifndef TACTUS_BUS_DEVICE_MODULE_H
#define TACTUS_BUS_DEVICE_MODULE_H

#include "bus/device_private.h"
#include "bus/dma.h"
#include "bus/interrupt_inputs.h"

namespace tactus
{

class DeviceModule : public Target
{
public:
    using Output =
        sc_core::sc_port<sc_core::sc_signal_inout_if<bool>, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;

    sc_core::sc_vector<Output> outputs; /* in the order of device_output_at */
    InterruptInputs inputs;
    Dma dma;
    std::vector<cpu *> harts; /* for device_hart_cpu; may stay null */

    /* The device and the agenda outlive the module. Elaboration opens and resets the device. */
    DeviceModule(const sc_core::sc_module_name &name, tactus_device &carried, Agenda &shared);
    ~DeviceModule() override;

    /* Opens it early, for a caller that wants a failure as a message and not as a report. */
    bool open(tactus_error *error);
    void poll();

    virtual void bind_initiator(size_t index, Target &target)
    {
        dma.sockets[index].bind(target.socket);
    }

    void transport(Payload &payload, sc_core::sc_time &delay) override;
    bool direct(Payload &payload, tlm::tlm_dmi &grant) override;
    unsigned debug(Payload &payload) override;
    bool has_only_registers() const override;
    void reset() override;
    void statistics(const Reporter &report) const override;
    void checkpoint(tactus_state *state) override;

    /* What the services of tactus/device.h act on. */
    tactus_device &device;
    Agenda &agenda;
    int awaited_descriptor = -1;
    unsigned awaited_speed = 1;
    uint64_t now_ps() const;
    void wake_at(uint64_t time_ps);
    void hide_memory(bool hidden);
    void output_changed();

protected:
    void start_of_simulation() override;
    void catch_up(sc_core::sc_time &delay);
    void announce_write(const Payload &payload, unsigned length);

    uint64_t reads_ = 0, writes_ = 0;

private:
    SC_HAS_PROCESS(DeviceModule);
    template <typename Hook>
    void from_method(Hook hook);
    void ring();
    void drive_outputs();
    bool find_register(uint64_t offset, bool write, register_slot &slot);
    bool access_registers(Payload &payload, sc_core::sc_time &delay);
    void access_register(Payload &payload, unsigned position, unsigned count,
                         const register_slot &slot);
    void access_memory(Payload &payload);
    void pass_to_device(Payload &payload, const sc_core::sc_time &delay);

    struct Found {
        uint64_t offset;
        register_slot slot;
    } found_[2][8] = {}; /* for reads and for writes */
    Alarm alarm_;
    sc_core::sc_event edges_waiting_;
    std::optional<uint64_t> access_ps_; /* set while a register's hook runs */
    bool outputs_held_ = false;         /* an access changed one, and the kernel has to catch up */
    bool opened_ = false;
};

} // namespace tactus

#endif
