/* An interconnect that sends each transaction to the target mapped at its address. */
#ifndef TACTUS_BUS_ROUTER_H
#define TACTUS_BUS_ROUTER_H

#include "bus/target.h"

#include <map>
#include <tlm_utils/multi_passthrough_initiator_socket.h>

namespace tactus
{

class ForeignTarget;

class Router : public Target
{
public:
    Router(const sc_core::sc_module_name &name, const bus_router_config &config);

    /* Binds the target. Throws std::invalid_argument for an overlap or an impossible range. */
    void map(uint64_t base, uint64_t size, tlm::tlm_base_target_socket_b<32> &target,
             unsigned place = BUS_ANYWHERE);

    void transport(Payload &payload, sc_core::sc_time &delay) override;
    bool direct(Payload &payload, tlm::tlm_dmi &grant) override;
    unsigned debug(Payload &payload) override;
    void reset() override;
    void statistics(const Reporter &report) const override;
    void checkpoint(tactus_state *state) override;

protected:
    struct Mapping {
        uint64_t first, last;
        int port;
        Target *own;          /* if it is one of ours, which is called without the sockets */
        unsigned place;       /* on a network */
        bool registers;       /* it is one of ours, and no memory */
        ForeignTarget *model; /* if those registers are a plug-in's */
    };

    const Mapping *find(uint64_t address) const;

private:
    friend class Route;

    struct Port {
        const void *socket;
        std::map<uint64_t, uint64_t> ranges; /* the first and last address of each mapping */
    };

    void transport_any(Payload &payload, sc_core::sc_time &delay);
    void count(const Payload &payload, unsigned length);
    /* The first mapping that ends at or after an address. */
    std::vector<Mapping>::const_iterator at_or_after(uint64_t address) const;
    void on_invalidate(int port, sc_dt::uint64 first, sc_dt::uint64 last);

    tlm_utils::multi_passthrough_initiator_socket_optional<Router> targets_;
    std::vector<Port> ports_;
    std::vector<Mapping> mappings_;   /* in order of address */
    const Mapping *recent_ = nullptr; /* of the last transaction */
    uint64_t latency_ps_, beat_ps_;
    unsigned width_;
    uint64_t transactions_ = 0, bytes_ = 0, errors_ = 0;
};

} // namespace tactus

#endif
