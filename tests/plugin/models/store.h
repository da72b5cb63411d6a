/* A memory with a wide multi-socket inside a wrapper, which counts what it is asked. */
#ifndef TACTUS_TESTS_PLUGIN_STORE_H
#define TACTUS_TESTS_PLUGIN_STORE_H

#include "registers.h"
#include "samples.h"

#include <tlm_utils/multi_passthrough_target_socket.h>

struct Bank : sc_module {
    tlm_utils::multi_passthrough_target_socket<Bank, 128> socket{ "socket" };
    std::vector<uint8_t> bytes, spoilt;
    uint32_t *words;
    sc_time latency;
    bool waits;

    Bank(const sc_module_name &, size_t size, uint32_t *counts, const sc_time &time, bool waiting,
         bool has_debug)
        : bytes(size), words(counts), latency(time), waits(waiting)
    {
        socket.register_b_transport(this, &Bank::transport);
        socket.register_get_direct_mem_ptr(this, &Bank::direct);
        if (has_debug)
            socket.register_transport_dbg(this, &Bank::debug);
    }

    void transport(int, Payload &payload, sc_time &delay)
    {
        bool is_line = payload.get_data_length() == 64 && payload.get_address() % 64 == 0;
        words[!is_line            ? STORE_OTHER_ACCESSES
              : payload.is_read() ? STORE_LINE_READS
                                  : STORE_LINE_WRITES]++;
        delay += latency;
        if (waits)
            wait(std::exchange(delay, SC_ZERO_TIME));
        move_data(payload, bytes.data());
        payload.set_dmi_allowed(words[STORE_GRANT] != GRANT_NONE);
        payload.set_address(0xdead); /* as an interconnect may */
    }

    bool direct(int, Payload &payload, tlm::tlm_dmi &grant)
    {
        unsigned kind = words[STORE_GRANT];
        uint64_t first = kind == GRANT_PAGES ? payload.get_address() & -4096 : 0;
        uint64_t size = kind == GRANT_PAGES      ? 4096
                        : kind == GRANT_TOO_MUCH ? 1 << 30
                                                 : bytes.size();
        grant.set_dmi_ptr(bytes.data() + first);
        grant.set_start_address(kind == GRANT_EMPTY ? 1 : first);
        grant.set_end_address(kind == GRANT_EMPTY ? 0 : first + size - 1);
        grant.set_granted_access(kind == GRANT_READ_ONLY ? tlm::tlm_dmi::DMI_ACCESS_READ
                                                         : tlm::tlm_dmi::DMI_ACCESS_READ_WRITE);
        return kind != GRANT_NONE;
    }

    unsigned debug(int, Payload &payload)
    {
        move_data(payload, bytes.data());
        return payload.get_data_length();
    }
};

struct Store : Registers {
    tlm_utils::multi_passthrough_target_socket<Store, 128> socket{ "socket" };
    Bank bank;
    uint32_t offset = 0;

    Store(const sc_module_name &, size_t size, const sc_time &latency, bool waits, bool has_debug,
          unsigned grant)
        : bank("bank", size, words, latency, waits, has_debug)
    {
        socket.bind(bank.socket);
        words[STORE_GRANT] = grant;
    }

    void written(unsigned index, Payload &, sc_time &) override
    {
        if (index == STORE_PEEK) {
            offset = words[index];
            memcpy(&words[index], &bank.bytes[offset], 4);
        } else if (index == STORE_POKE) {
            memcpy(&bank.bytes[offset], &words[index], 4);
        } else if (index == STORE_WITHDRAW) {
            bank.spoilt = std::exchange(bank.bytes, std::vector<uint8_t>(bank.bytes));
            std::fill(bank.spoilt.begin(), bank.spoilt.end(), 0xff);
            bank.socket[0]->invalidate_direct_mem_ptr(words[index], words[index]);
        }
    }
};

inline void describe_store(tactus_plugin *plugin)
{
    tactus::Model<Store> store(plugin, "store", "a memory that counts");
    auto size = store.size("size", "of its bytes", "64KiB").range(4096, 1 << 28);
    auto latency = store.time("latency", "of a transaction", "0");
    auto waits = store.boolean("waits", "whether b_transport calls wait");
    auto debug = store.boolean("debug", "whether it has debug transport");
    auto grant = store.choice("grant", "what DMI it grants",
                              { "none", "all", "read_only", "empty", "pages", "too_much" });
    store.construct(size, latency, waits, debug, grant);
    store.target(&Store::socket, size).timing_only(store.boolean("timing_only", "see the manual"));
    store.target("control", &Store::control, 256);
    store.checkpoint([](Store &model, tactus_state *state) {
        TACTUS_STATE_ARRAY(state, "words", model.words, std::size(model.words));
        tactus_state_memory(state, "bytes", model.bank.bytes.data(), model.bank.bytes.size());
    });
}

#endif
