/* For tests of embedding: models that know nothing of tactus, on each kind of Accellera's sockets.
 */
#ifndef TACTUS_TESTS_FOREIGN_H
#define TACTUS_TESTS_FOREIGN_H

#include "../../bus/restart.h"

#include <functional>
#include <map>
#include <memory>
#include <systemc>
#include <tlm>
#include <tlm_utils/multi_passthrough_initiator_socket.h>
#include <tlm_utils/multi_passthrough_target_socket.h>
#include <tlm_utils/peq_with_get.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

namespace foreign
{

using namespace sc_core;
using Payload = tlm::tlm_generic_payload;

/* The time resolution of every simulation in this process, which main takes from its argument. */
inline double tick_fs = 1000;

/* A simulation's first object: when it goes, the kernel is ready for the next. */
struct Context {
    explicit Context(bool sets_resolution = true)
    {
        if (sets_resolution)
            sc_set_time_resolution(tick_fs, SC_FS);
    }

    ~Context()
    {
        tactus::restart_kernel();
    }
};

inline void fill(Payload &payload, bool write, uint64_t address, void *data, unsigned size)
{
    payload.set_command(write ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND);
    payload.set_address(address);
    payload.set_data_ptr(static_cast<unsigned char *>(data));
    payload.set_data_length(size);
    payload.set_streaming_width(size);
    payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
}

/* Runs a function as a thread. */
struct Thread : sc_module {
    SC_HAS_PROCESS(Thread);
    std::function<void()> body;

    Thread(const sc_module_name &name, std::function<void()> given)
        : sc_module(name), body(std::move(given))
    {
        SC_THREAD(run);
    }

    void run()
    {
        body();
    }
};

/* The bytes of a memory, which are not zero at the start, and its record of transactions. */
struct Storage {
    std::vector<uint8_t> bytes = std::vector<uint8_t>(0x10000, 0xa5);
    uint64_t base = 0;
    std::vector<std::pair<uint64_t, unsigned>> reads, writes;

    unsigned copy(Payload &payload)
    {
        uint8_t *data = payload.get_data_ptr(), *place = &bytes.at(payload.get_address() - base);
        bool write = payload.is_write();
        memmove(write ? place : data, write ? data : place, payload.get_data_length());
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
        return payload.get_data_length();
    }

    void record(Payload &payload)
    {
        (payload.is_write() ? writes : reads).emplace_back(payload.get_address(), copy(payload));
    }

    uint32_t word(size_t offset) const
    {
        uint32_t value;
        memcpy(&value, &bytes.at(offset), sizeof value);
        return value;
    }
};

template <unsigned Width>
struct SimpleMemory : sc_module, Storage {
    tlm_utils::simple_target_socket<SimpleMemory, Width> socket{ "socket" };
    sc_time latency;
    bool grants = true;

    explicit SimpleMemory(const sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &SimpleMemory::transport);
        socket.register_transport_dbg(this, &SimpleMemory::copy);
        socket.register_get_direct_mem_ptr(this, &SimpleMemory::direct);
    }

    void transport(Payload &payload, sc_time &delay)
    {
        record(payload);
        delay += latency;
    }

    bool direct(Payload &, tlm::tlm_dmi &grant)
    {
        grant.allow_read_write();
        grant.set_dmi_ptr(bytes.data());
        grant.set_start_address(base);
        grant.set_end_address(base + bytes.size() - 1);
        grant.set_read_latency(latency);
        grant.set_write_latency(latency);
        return grants;
    }
};

template <unsigned Width>
struct MultiMemory : sc_module, Storage {
    tlm_utils::multi_passthrough_target_socket<MultiMemory, Width> socket{ "socket" };

    explicit MultiMemory(const sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &MultiMemory::transport);
        socket.register_transport_dbg(this, &MultiMemory::debug);
        socket.register_get_direct_mem_ptr(this, &MultiMemory::direct);
    }

    void transport(int, Payload &payload, sc_time &)
    {
        record(payload);
    }

    unsigned debug(int, Payload &payload)
    {
        return copy(payload);
    }

    bool direct(int, Payload &, tlm::tlm_dmi &)
    {
        return false;
    }
};

/* On a plain socket, with nothing but nb_transport_fw. It answers after 10 ns. */
template <unsigned Width>
struct PhasedMemory : sc_module, Storage, tlm::tlm_fw_transport_if<> {
    SC_HAS_PROCESS(PhasedMemory);
    tlm::tlm_target_socket<Width> socket{ "socket" };
    tlm_utils::peq_with_get<Payload> due{ "due" };

    explicit PhasedMemory(const sc_module_name &name) : sc_module(name)
    {
        socket.bind(*this);
        SC_METHOD(respond);
        sensitive << due.get_event();
    }

    void respond()
    {
        while (Payload *payload = due.get_next_transaction()) {
            record(*payload);
            tlm::tlm_phase phase = tlm::BEGIN_RESP;
            sc_time delay;
            socket->nb_transport_bw(*payload, phase, delay);
            payload->release();
        }
    }

    tlm::tlm_sync_enum nb_transport_fw(Payload &payload, tlm::tlm_phase &phase,
                                       sc_time &delay) override
    {
        if (phase != tlm::BEGIN_REQ)
            return tlm::TLM_COMPLETED;
        payload.acquire();
        due.notify(payload, delay + sc_time(10, SC_NS));
        phase = tlm::END_REQ;
        return tlm::TLM_UPDATED;
    }

    void b_transport(Payload &, sc_time &) override
    {
        SC_REPORT_ERROR("foreign", "there is no blocking transport");
    }

    bool get_direct_mem_ptr(Payload &, tlm::tlm_dmi &) override
    {
        return false;
    }

    unsigned transport_dbg(Payload &) override
    {
        return 0;
    }
};

template <unsigned Width>
struct SimpleMaster : sc_module {
    tlm_utils::simple_initiator_socket<SimpleMaster, Width> socket{ "socket" };
    unsigned invalidations = 0;

    explicit SimpleMaster(const sc_module_name &name) : sc_module(name)
    {
        socket.register_invalidate_direct_mem_ptr(this, &SimpleMaster::invalidate);
    }

    void invalidate(sc_dt::uint64, sc_dt::uint64)
    {
        invalidations++;
    }
};

template <unsigned Width>
struct MultiMaster : sc_module {
    tlm_utils::multi_passthrough_initiator_socket<MultiMaster, Width> socket{ "socket" };
    unsigned invalidations = 0;

    explicit MultiMaster(const sc_module_name &name) : sc_module(name)
    {
        socket.register_invalidate_direct_mem_ptr(this, &MultiMaster::invalidate);
    }

    void invalidate(int, sc_dt::uint64, sc_dt::uint64)
    {
        invalidations++;
    }
};

/* From a thread. It reads 0xdead where the access fails. */
template <typename Socket>
uint32_t access(Socket &socket, bool write, uint64_t address, uint32_t value = 0, unsigned size = 4)
{
    Payload payload;
    fill(payload, write, address, &value, size);
    sc_time delay;
    socket->b_transport(payload, delay);
    wait(delay);
    return payload.is_response_ok() ? value : 0xdead;
}

/* An approximately timed initiator on a plain socket, which counts the payloads that come back. */
template <unsigned Width>
struct PhasedMaster : sc_module, tlm::tlm_bw_transport_if<>, tlm::tlm_mm_interface {
    SC_HAS_PROCESS(PhasedMaster);
    tlm::tlm_initiator_socket<Width> socket{ "socket" };
    tlm::tlm_sync_enum answer = tlm::TLM_COMPLETED; /* to BEGIN_RESP; it ends it `hold` later */
    sc_time hold;
    std::vector<sc_time> response_times;
    std::map<Payload *, std::unique_ptr<Payload>> under_way;
    unsigned freed = 0, failed = 0;
    sc_event accepted;
    tlm_utils::peq_with_get<Payload> ending{ "ending" };

    explicit PhasedMaster(const sc_module_name &name) : sc_module(name)
    {
        socket.bind(*this);
        SC_METHOD(end);
        sensitive << ending.get_event();
    }

    void begin(bool write, uint64_t address, void *data, unsigned size)
    {
        auto *payload = new Payload(this);
        under_way[payload].reset(payload);
        payload->acquire();
        fill(*payload, write, address, data, size);
        tlm::tlm_phase phase = tlm::BEGIN_REQ;
        sc_time delay;
        socket->nb_transport_fw(*payload, phase, delay);
    }

    /* From a thread. It returns at END_REQ. */
    void send(bool write, uint64_t address, void *data, unsigned size = 4)
    {
        begin(write, address, data, size);
        wait(accepted);
    }

    void end()
    {
        while (Payload *payload = ending.get_next_transaction()) {
            tlm::tlm_phase phase = tlm::END_RESP;
            sc_time delay;
            socket->nb_transport_fw(*payload, phase, delay);
            payload->release();
        }
    }

    tlm::tlm_sync_enum nb_transport_bw(Payload &payload, tlm::tlm_phase &phase,
                                       sc_time &delay) override
    {
        if (phase == tlm::END_REQ) {
            accepted.notify(SC_ZERO_TIME);
            return tlm::TLM_ACCEPTED;
        }
        response_times.push_back(sc_time_stamp() + delay);
        failed += !payload.is_response_ok();
        if (answer == tlm::TLM_ACCEPTED) {
            ending.notify(payload, hold);
            return answer;
        }
        payload.release();
        phase = tlm::END_RESP;
        delay += hold;
        return answer;
    }

    void invalidate_direct_mem_ptr(sc_dt::uint64, sc_dt::uint64) override
    {
    }

    void free(Payload *payload) override
    {
        freed++;
        under_way.erase(payload);
    }
};

} // namespace foreign

#endif
