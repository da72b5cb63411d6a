/* The base of the sample models: a block of 32-bit registers. */
#ifndef TACTUS_TESTS_PLUGIN_REGISTERS_H
#define TACTUS_TESTS_PLUGIN_REGISTERS_H

#include <cstring>
#include <tactus/plugin.hpp>
#include <tlm_utils/simple_target_socket.h>
#include <utility>

using namespace sc_core;
using Payload = tlm::tlm_generic_payload;

struct Registers : sc_module {
    tlm_utils::simple_target_socket<Registers> control{ "control" };
    uint32_t words[64] = {};

    Registers()
    {
        control.register_b_transport(this, &Registers::access);
    }

    virtual void written(unsigned index, Payload &payload, sc_time &delay) = 0;

    virtual void reading(unsigned)
    {
    }

    void access(Payload &payload, sc_time &delay)
    {
        unsigned index = payload.get_address() / 4;
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
        if (payload.is_read()) {
            reading(index);
            memcpy(payload.get_data_ptr(), &words[index], 4);
        } else {
            memcpy(&words[index], payload.get_data_ptr(), 4);
            written(index, payload, delay);
        }
    }
};

inline void move_data(Payload &payload, uint8_t *bytes)
{
    uint8_t *here = bytes + payload.get_address(), *data = payload.get_data_ptr();
    memmove(payload.is_read() ? data : here, payload.is_read() ? here : data,
            payload.get_data_length());
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
}

#endif
