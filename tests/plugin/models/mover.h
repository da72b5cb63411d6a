/* An initiator that sends whatever transaction its registers describe, from one reused payload. */
#ifndef TACTUS_TESTS_PLUGIN_MOVER_H
#define TACTUS_TESTS_PLUGIN_MOVER_H

#include "registers.h"
#include "samples.h"

#include <tlm_utils/multi_passthrough_initiator_socket.h>

struct Mover : Registers {
    tlm_utils::multi_passthrough_initiator_socket<Mover, 256> socket{ "socket" };
    Payload payload;
    uint8_t enables[4] = {};
    sc_event asked, answered;

    SC_CTOR(Mover)
    {
        socket.register_nb_transport_bw(this, &Mover::backward);
        SC_THREAD(work);
    }

    void written(unsigned index, Payload &, sc_time &) override
    {
        if (index == MOVER_GO)
            asked.notify();
    }

    tlm::tlm_sync_enum backward(int, Payload &, tlm::tlm_phase &phase, sc_time &delay)
    {
        if (phase != tlm::BEGIN_RESP)
            return tlm::TLM_ACCEPTED;
        answered.notify(delay);
        return tlm::TLM_COMPLETED;
    }

    void work()
    {
        for (;; words[MOVER_GO] = 0) {
            wait(asked);
            for (unsigned i = 0; i < 4; i++)
                enables[i] = words[MOVER_ENABLES] >> i & 1 ? TLM_BYTE_ENABLED : TLM_BYTE_DISABLED;
            payload.set_command(words[MOVER_GO] & MOVE_WRITE ? tlm::TLM_WRITE_COMMAND
                                                             : tlm::TLM_READ_COMMAND);
            payload.set_address(words[MOVER_ADDRESS]);
            payload.set_data_ptr(reinterpret_cast<uint8_t *>(&words[MOVER_DATA]));
            payload.set_data_length(words[MOVER_LENGTH]);
            payload.set_streaming_width(words[MOVER_WIDTH]);
            payload.set_byte_enable_ptr(words[MOVER_ENABLES] ? enables : nullptr);
            payload.set_byte_enable_length(4);
            words[MOVER_STATUS] =
                send(*socket[words[MOVER_GO] & MOVE_SECOND ? 1 : 0], words[MOVER_GO]);
        }
    }

    int send(tlm::tlm_fw_transport_if<> &target, unsigned how)
    {
        sc_time delay;
        tlm::tlm_dmi grant;
        if (how & MOVE_DIRECT && target.get_direct_mem_ptr(payload, grant) &&
            (payload.is_read() ? grant.is_read_allowed() : grant.is_write_allowed())) {
            move_data(payload, grant.get_dmi_ptr() - grant.get_start_address());
            return true;
        }
        tlm::tlm_phase phase = tlm::BEGIN_REQ;
        if (how & MOVE_TWICE)
            target.nb_transport_fw(payload, phase, delay);
        if (!(how & MOVE_PHASED))
            target.b_transport(payload, delay);
        else if (target.nb_transport_fw(payload, phase, delay) != tlm::TLM_COMPLETED)
            wait(answered);
        wait(delay);
        sc_assert(payload.get_address() == words[MOVER_ADDRESS]);
        return how & MOVE_DIRECT ? false : payload.get_response_status();
    }
};

inline void describe_mover(tactus_plugin *plugin)
{
    tactus::Model<Mover> mover(plugin, "mover", "an initiator of any transaction");
    mover.target(&Mover::control, 256);
    mover.initiator("dma", &Mover::socket);
    mover.initiator("second", &Mover::socket).optional();
}

#endif
