/* What all networks share: a router's map, with initiators and targets at numbered ports. */
#ifndef TACTUS_BUS_NETWORK_H
#define TACTUS_BUS_NETWORK_H

#include "bus/router.h"

#include <tlm_utils/simple_initiator_socket.h>

namespace tactus
{

/* Direct access and debug transport pass straight through. Its own socket is at port 0. */
class Network : public Router
{
public:
    void enter(unsigned port, Payload &payload, sc_core::sc_time &delay);
    void transport(Payload &payload, sc_core::sc_time &delay) final;

protected:
    explicit Network(const sc_core::sc_module_name &name);

    /* Times a transaction that came in at a port, and delivers it. It is never an Untimed one. */
    virtual void carry(unsigned port, Payload &payload, sc_core::sc_time &delay) = 0;

    /* Hands it to the target at its address, and adds only the target's own time. */
    void deliver(Payload &payload, sc_core::sc_time &delay);

private:
    unsigned entry_ = 0; /* of the transaction that is coming in */
};

/* One way into a network, for any number of initiators. */
class NetworkPort : public Target
{
public:
    NetworkPort(const sc_core::sc_module_name &name, unsigned number);

    void bind(Network &network);
    void transport(Payload &payload, sc_core::sc_time &delay) override;
    bool direct(Payload &payload, tlm::tlm_dmi &grant) override;
    unsigned debug(Payload &payload) override;
    void reset() override;
    void statistics(const Reporter &report) const override;
    void checkpoint(tactus_state *state) override;

private:
    void on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last);

    tlm_utils::simple_initiator_socket<NetworkPort> inward_;
    Network *network_ = nullptr;
    unsigned number_;
};

/* For a network's bus_add function. `make` is given a legal name, and may throw. */
bus_module *add_network(bus_kernel *kernel, const char *name, tactus_error *error,
                        const std::function<std::unique_ptr<Network>(const char *name)> &make);

} // namespace tactus

#endif
