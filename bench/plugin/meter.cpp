/* A register, and a stopwatch that times the ways of reaching one. */
#include <chrono>
#include <cstring>
#include <tactus/plugin.hpp>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

using namespace sc_core;
using Clock = std::chrono::steady_clock;

struct Word : sc_module {
    tlm_utils::simple_target_socket<Word> socket{ "socket" };
    uint32_t value = 0;

    SC_CTOR(Word)
    {
        socket.register_b_transport(this, &Word::access);
    }

    void access(tlm::tlm_generic_payload &payload, sc_time &)
    {
        if (payload.is_read())
            memcpy(payload.get_data_ptr(), &value, sizeof value);
        else
            memcpy(&value, payload.get_data_ptr(), sizeof value);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }
};

/*
 * The guest writes a count of accesses to one of its words. For the first two it makes them
 * itself, to a Word of its own or to the bus. The third ends a lap of the guest's.
 */
struct Meter : sc_module {
    tlm_utils::simple_target_socket<Meter> control{ "control" };
    tlm_utils::simple_initiator_socket<Meter> bare{ "bare" }, bus{ "bus" };
    Word word{ "word" };
    uint64_t address;
    Clock::time_point start;

    Meter(const sc_module_name &, uint64_t far_word) : address(far_word)
    {
        bare.bind(word.socket);
        control.register_b_transport(this, &Meter::lap);
    }

    void lap(tlm::tlm_generic_payload &request, sc_time &)
    {
        uint32_t count, value;
        memcpy(&count, request.get_data_ptr(), sizeof count);
        auto &socket = request.get_address() == 0 ? bare : bus;
        tlm::tlm_generic_payload payload;
        for (uint32_t i = 0; request.get_address() < 8 && i < count; i++) {
            payload.set_command(i % 2 ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND);
            payload.set_address(address);
            payload.set_data_ptr(reinterpret_cast<unsigned char *>(&value));
            payload.set_data_length(sizeof value);
            payload.set_streaming_width(sizeof value);
            payload.set_byte_enable_ptr(nullptr);
            payload.set_dmi_allowed(false);
            payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
            sc_time delay;
            socket->b_transport(payload, delay);
            sc_assert(payload.is_response_ok());
        }
        if (count > 0)
            printf("%g\n",
                   std::chrono::duration<double, std::nano>(Clock::now() - start).count() / count);
        start = Clock::now();
        request.set_response_status(tlm::TLM_OK_RESPONSE);
    }
};

TACTUS_PLUGIN(plugin)
{
    tactus::Model<Word> word(plugin, "word", "one register");
    word.target(&Word::socket, 4).synchronised(word.boolean("synchronised", "as with processes"));

    tactus::Model<Meter> meter(plugin, "meter", "prints the nanoseconds that an access takes");
    meter.construct(meter.integer("address", "of a word on the bus"));
    meter.target(&Meter::control, 12);
    meter.initiator("bus", &Meter::bus);
}
