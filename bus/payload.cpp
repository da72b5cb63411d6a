/* Fills in a payload, and judges a grant of direct access. */
#include "bus/payload.h"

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

} // namespace tactus
