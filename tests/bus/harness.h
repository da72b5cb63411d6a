/* For tests: a foreign initiator and a foreign memory, on Accellera's convenience sockets. */
#ifndef TACTUS_TESTS_HARNESS_H
#define TACTUS_TESTS_HARNESS_H

#include "bus/restart.h"
#include "bus/target.h"

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

using Range = std::pair<uint64_t, uint64_t>;

/* A simulation's first member: when it goes, the kernel is ready for the next. */
struct Context {
    ~Context()
    {
        tactus::restart_kernel();
    }
};

inline void run_deltas()
{
    while (sc_core::sc_get_status() == sc_core::SC_ELABORATION ||
           sc_core::sc_pending_activity_at_current_time())
        sc_core::sc_start(sc_core::SC_ZERO_TIME);
}

class Initiator : public sc_core::sc_module
{
public:
    tlm_utils::simple_initiator_socket<Initiator> socket{ "socket" };
    std::vector<Range> invalidations;

    explicit Initiator(const sc_core::sc_module_name &name) : sc_module(name)
    {
        socket.register_invalidate_direct_mem_ptr(this, &Initiator::on_invalidate);
        SC_THREAD(serve);
    }

    /* Calls b_transport from a thread, and returns the delay that came back. */
    uint64_t send(tactus::Payload &payload, uint64_t delay_ps = 0)
    {
        run_deltas();
        payload_ = &payload;
        delay_ = tactus::to_time(delay_ps);
        wanted_.notify(sc_core::SC_ZERO_TIME);
        sc_core::sc_start();
        run_deltas();
        return tactus::to_ps(delay_);
    }

    bool ask(uint64_t address, bool write, tlm::tlm_dmi &grant)
    {
        run_deltas();
        tactus::Payload payload;
        tactus::prepare(payload, write, address, nullptr, 0);
        grant.init();
        return socket->get_direct_mem_ptr(payload, grant);
    }

    unsigned debug(bool write, uint64_t address, void *data, unsigned size)
    {
        run_deltas();
        tactus::Payload payload;
        tactus::prepare(payload, write, address, data, size);
        return socket->transport_dbg(payload);
    }

private:
    SC_HAS_PROCESS(Initiator);

    void serve()
    {
        for (;;) {
            wait(wanted_);
            socket->b_transport(*payload_, delay_);
            sc_core::sc_pause();
        }
    }

    void on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last)
    {
        invalidations.emplace_back(first, last);
    }

    sc_core::sc_event wanted_;
    tactus::Payload *payload_ = nullptr;
    sc_core::sc_time delay_;
};

/* It records its transactions, and a test can change how it behaves. */
class Memory : public sc_core::sc_module
{
public:
    struct Record {
        bool write;
        uint64_t address;
        unsigned size;
        bool timed;
    };

    tlm_utils::simple_target_socket<Memory> socket{ "socket" };
    std::vector<uint8_t> bytes;
    std::vector<Record> records;
    uint64_t latency_ps = 0;
    std::function<void(tactus::Payload &, sc_core::sc_time &)> before_transport;
    std::function<bool(uint64_t address, tlm::tlm_dmi &)> alter_grant;

    Memory(const sc_core::sc_module_name &name, size_t size) : sc_module(name), bytes(size)
    {
        socket.register_b_transport(this, &Memory::transport);
        socket.register_get_direct_mem_ptr(this, &Memory::direct);
        socket.register_transport_dbg(this, &Memory::copy);
    }

private:
    unsigned copy(tactus::Payload &payload)
    {
        uint8_t *data = payload.get_data_ptr(), *place = &bytes.at(payload.get_address());
        unsigned size = std::min<size_t>(payload.get_data_length(), &bytes.back() - place + 1);
        memmove(payload.is_write() ? place : data, payload.is_write() ? data : place, size);
        return size;
    }

    void transport(tactus::Payload &payload, sc_core::sc_time &delay)
    {
        records.push_back({ payload.is_write(), payload.get_address(), payload.get_data_length(),
                            tactus::is_timed(payload) });
        if (before_transport)
            before_transport(payload, delay);
        if (payload.get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE)
            return;
        copy(payload);
        delay += tactus::to_time(latency_ps);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    bool direct(tactus::Payload &payload, tlm::tlm_dmi &grant)
    {
        grant.allow_read_write();
        grant.set_dmi_ptr(bytes.data());
        grant.set_start_address(0);
        grant.set_end_address(bytes.size() - 1);
        grant.set_read_latency(tactus::to_time(latency_ps));
        grant.set_write_latency(tactus::to_time(latency_ps));
        return !alter_grant || alter_grant(payload.get_address(), grant);
    }
};

inline uint64_t counter_of(const tactus::Target &target, const std::string &wanted)
{
    uint64_t found = UINT64_MAX;
    target.statistics([&](const char *name, uint64_t value) {
        if (name == wanted)
            found = value;
    });
    return found;
}

#endif
