/* Brings transactions from a network's ports to the network, each with its port's number. */
#include "bus/network.h"

using namespace sc_core;

namespace tactus
{

Network::Network(const sc_module_name &name) : Router(name, { 0, 1, 0 })
{
}

void Network::enter(unsigned port, Payload &payload, sc_time &delay)
{
    entry_ = port;
    serve(payload, delay);
}

void Network::transport(Payload &payload, sc_time &delay)
{
    unsigned port = std::exchange(entry_, 0);
    if (is_timed(payload))
        carry(port, payload, delay);
    else
        deliver(payload, delay);
}

void Network::deliver(Payload &payload, sc_time &delay)
{
    Router::transport(payload, delay);
}

NetworkPort::NetworkPort(const sc_module_name &name, unsigned number)
    : Target(name), inward_("inward"), number_(number)
{
    inward_.register_invalidate_direct_mem_ptr(this, &NetworkPort::on_invalidate);
}

void NetworkPort::bind(Network &network)
{
    inward_.bind(network.socket);
    network_ = &network;
}

void NetworkPort::transport(Payload &payload, sc_time &delay)
{
    network_->enter(number_, payload, delay);
}

bool NetworkPort::direct(Payload &payload, tlm::tlm_dmi &grant)
{
    return network_->direct(payload, grant);
}

unsigned NetworkPort::debug(Payload &payload)
{
    return network_->debug(payload);
}

void NetworkPort::on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last)
{
    invalidate(first, last);
}

void NetworkPort::reset()
{
    /* Whatever there is to reset, count or save is the network's. */
}

void NetworkPort::statistics(const Reporter &) const
{
}

void NetworkPort::checkpoint(tactus_state *)
{
}

} // namespace tactus
