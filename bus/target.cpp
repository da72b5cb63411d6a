/* The target socket that routers, caches and devices share, and helpers for payloads. */
#include "bus/target.h"

using namespace sc_core;

namespace tactus
{

void prepare(Payload &payload, bool write, uint64_t address, void *data, unsigned size)
{
    payload.set_command(write ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND);
    payload.set_address(address);
    payload.set_data_ptr(static_cast<unsigned char *>(data));
    payload.set_data_length(size);
    payload.set_streaming_width(size);
    payload.set_byte_enable_ptr(nullptr);
    payload.set_byte_enable_length(0);
    payload.set_dmi_allowed(false);
    payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
}

bool is_usable(const tlm::tlm_dmi &grant, uint64_t address)
{
    return grant.get_dmi_ptr() && !grant.is_none_allowed() &&
           grant.get_start_address() <= address && address <= grant.get_end_address();
}

Target::Target(const sc_module_name &name) : sc_module(name), socket("socket")
{
    socket.register_b_transport(this, &Target::on_transport);
    socket.register_get_direct_mem_ptr(this, &Target::on_direct);
    socket.register_transport_dbg(this, &Target::on_debug);
}

void Target::invalidate(uint64_t first, uint64_t last)
{
    for (unsigned i = 0; i < socket.size(); i++)
        socket[i]->invalidate_direct_mem_ptr(first, last);
}

void Target::on_transport(int, Payload &payload, sc_time &delay)
{
    transport(payload, delay);
}

bool Target::on_direct(int, Payload &payload, tlm::tlm_dmi &grant)
{
    return direct(payload, grant);
}

unsigned Target::on_debug(int, Payload &payload)
{
    return debug(payload);
}

} // namespace tactus
