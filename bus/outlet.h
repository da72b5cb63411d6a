/* Where transactions leave tactus's modules for a socket in someone else's sc_main. */
#ifndef TACTUS_BUS_OUTLET_H
#define TACTUS_BUS_OUTLET_H

#include "bus/device_module.h"
#include "bus/requester.h"

namespace tactus
{

class Outlet : public Target, public detail::Outward
{
public:
    /* Set from a thread while images are written, for the sake of targets without debug transport.
     */
    bool loading = false;

    /* The first and last addresses of what is memory, and may be cached even without DMI. */
    std::vector<std::pair<uint64_t, uint64_t>> memories;

    /* `base` is added to each address. */
    explicit Outlet(const sc_core::sc_module_name &name, uint64_t base = 0);

    bool leads_anywhere() const
    {
        return target_;
    }

    void lead_to(detail::Forward &target, Transport transport, unsigned width) override;
    tlm::tlm_sync_enum take_phase(Payload &payload, tlm::tlm_phase &phase,
                                  sc_core::sc_time &delay) override;
    void withdraw(sc_dt::uint64 first, sc_dt::uint64 last) override;

    void transport(Payload &payload, sc_core::sc_time &delay) override;
    bool direct(Payload &payload, tlm::tlm_dmi &grant) override;
    unsigned debug(Payload &payload) override;
    void reset() override;
    void statistics(const Reporter &report) const override;

private:
    unsigned write_without_debug(const Payload &payload);

    uint64_t base_;
    detail::Forward *target_ = nullptr;
    std::unique_ptr<Requester> requester_; /* if the target wants non-blocking calls */
    unsigned width_ = 0;                   /* bytes */
};

/* An external_memory or external_device. */
class Exit : public DeviceModule
{
public:
    Outlet outlet;

    Exit(const sc_core::sc_module_name &name, tactus_device &carried, Agenda &shared);

    void transport(Payload &payload, sc_core::sc_time &delay) override;
    bool direct(Payload &payload, tlm::tlm_dmi &grant) override;
    unsigned debug(Payload &payload) override;
    void statistics(const Reporter &report) const override;

private:
    void on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last);

    tlm_utils::simple_initiator_socket<Exit> onward_;
};

} // namespace tactus

#endif
