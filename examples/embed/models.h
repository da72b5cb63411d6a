/* Your own models, which know nothing of tactus: a memory, and a unit that squares a number. */
#ifndef MODELS_H
#define MODELS_H

#include <systemc>
#include <tlm>
#include <tlm_utils/simple_target_socket.h>

struct Memory : sc_core::sc_module {
    tlm_utils::simple_target_socket<Memory, 64> socket{ "socket" };
    std::vector<unsigned char> bytes;
    sc_core::sc_time latency{ 20, sc_core::SC_NS };

    Memory(const sc_core::sc_module_name &name, size_t size) : sc_module(name), bytes(size)
    {
        socket.register_b_transport(this, &Memory::transport);
        socket.register_transport_dbg(this, &Memory::copy);
        socket.register_get_direct_mem_ptr(this, &Memory::grant);
    }

    unsigned copy(tlm::tlm_generic_payload &payload)
    {
        unsigned char *place = &bytes[payload.get_address()], *data = payload.get_data_ptr();
        bool write = payload.is_write();
        memmove(write ? place : data, write ? data : place, payload.get_data_length());
        return payload.get_data_length();
    }

    void transport(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay)
    {
        copy(payload);
        delay += latency;
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    bool grant(tlm::tlm_generic_payload &, tlm::tlm_dmi &dmi)
    {
        dmi.allow_read_write();
        dmi.set_dmi_ptr(bytes.data());
        dmi.set_start_address(0);
        dmi.set_end_address(bytes.size() - 1);
        dmi.set_read_latency(latency);
        dmi.set_write_latency(latency);
        return true;
    }
};

/* One register. A write starts it, it interrupts 5 us later, and a read gives the square. */
struct Squarer : sc_core::sc_module {
    SC_HAS_PROCESS(Squarer);
    tlm_utils::simple_target_socket<Squarer, 32> socket{ "socket" };
    sc_core::sc_out<bool> done{ "done" };
    sc_core::sc_event finished;
    uint32_t value = 0;

    explicit Squarer(const sc_core::sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &Squarer::transport);
        SC_THREAD(work);
    }

    void transport(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay)
    {
        if (payload.get_data_length() != sizeof value) {
            payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
            return;
        }
        if (payload.is_write()) {
            memcpy(&value, payload.get_data_ptr(), sizeof value);
            finished.notify(delay + sc_core::sc_time(5, sc_core::SC_US));
        } else {
            memcpy(payload.get_data_ptr(), &value, sizeof value);
        }
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    void work()
    {
        for (;;) {
            wait(finished);
            value *= value;
            done = true;
            wait(10, sc_core::SC_NS);
            done = false;
        }
    }
};

#endif
