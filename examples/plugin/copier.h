/* A DMA engine in plain SystemC and TLM-2.0. It knows nothing of tactus. */
#ifndef COPIER_H
#define COPIER_H

#include <cstring>
#include <systemc>
#include <tlm>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>
#include <vector>

class Copier : public sc_core::sc_module
{
public:
    /* Words of 32 bits. Writing LENGTH starts a copy, and writing STATUS clears it. */
    enum Register { SOURCE, DESTINATION, LENGTH, STATUS, REGISTER_COUNT };
    enum Status { DONE = 1, FAILED = 2 };

    tlm_utils::simple_target_socket<Copier> registers{ "registers" };
    tlm_utils::simple_initiator_socket<Copier, 64> memory{ "memory" };
    sc_core::sc_out<bool> done{ "done" };
    sc_core::sc_in<bool> reset_n{ "reset_n" };
    sc_core::sc_in<sc_core::sc_time> period{ "period" };

    Copier(const sc_core::sc_module_name &name, unsigned burst) : sc_module(name), buffer_(burst)
    {
        registers.register_b_transport(this, &Copier::access);
        SC_THREAD(work);
        async_reset_signal_is(reset_n, false);
    }

private:
    SC_HAS_PROCESS(Copier);

    void access(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay)
    {
        sc_dt::uint64 index = payload.get_address() / 4;
        if (index >= REGISTER_COUNT || payload.get_address() % 4 ||
            payload.get_data_length() != 4) {
            payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
            return;
        }
        if (payload.is_read()) {
            std::memcpy(payload.get_data_ptr(), &words_[index], 4);
        } else if (index == STATUS) {
            words_[STATUS] = 0;
            written_.notify(delay);
        } else {
            std::memcpy(&words_[index], payload.get_data_ptr(), 4);
            written_.notify(delay);
        }
        delay += period.read();
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    bool move(tlm::tlm_command command, uint32_t address, unsigned length)
    {
        tlm::tlm_generic_payload payload;
        payload.set_command(command);
        payload.set_address(address);
        payload.set_data_ptr(buffer_.data());
        payload.set_data_length(length);
        payload.set_streaming_width(length);
        sc_core::sc_time delay = period.read();
        memory->b_transport(payload, delay);
        wait(delay);
        return payload.is_response_ok();
    }

    void work()
    {
        std::memset(words_, 0, sizeof words_);
        for (;; wait(written_)) {
            while (uint32_t length = std::min<size_t>(words_[LENGTH], buffer_.size())) {
                bool ok = move(tlm::TLM_READ_COMMAND, words_[SOURCE], length) &&
                          move(tlm::TLM_WRITE_COMMAND, words_[DESTINATION], length);
                words_[SOURCE] += length;
                words_[DESTINATION] += length;
                words_[LENGTH] = ok && words_[LENGTH] > length ? words_[LENGTH] - length : 0;
                if (words_[LENGTH] == 0)
                    words_[STATUS] = ok ? DONE : FAILED;
            }
            done.write(words_[STATUS] != 0);
        }
    }

    uint32_t words_[REGISTER_COUNT] = {};
    std::vector<unsigned char> buffer_;
    sc_core::sc_event written_;
};

#endif
