/* The public modules among foreign initiators and targets: binding, payloads and phases. */
namespace
{

inline void sockets_of_every_kind_and_width_bind(void **)
{
    Context context;
    tactus::Router<64> bus("bus");
    tactus::Device<128> ram("ram", "ram", { { "size", "4KiB" } });
    SimpleMemory<8> narrow("narrow");
    MultiMemory<256> wide("wide");
    PhasedMemory<32> phased("phased");
    SimpleMaster<64> simple("simple");
    MultiMaster<16> multi("multi");
    simple.socket.bind(bus.socket);
    multi.socket.bind(bus.target_socket<16>());
    bus.map(0, ram);
    bus.map(0x10000, 0x100, narrow.socket);
    bus.map(0x20000, 0x100, wide.socket);
    bus.map(0x30000, 0x100, phased.socket, tactus::Transport::non_blocking);
    bus.map(0x40000, 0x100, narrow.socket);

    std::vector<uint32_t> seen;
    Thread thread("thread", [&] {
        for (uint32_t base : { 0, 0x10000, 0x20000, 0x30000 }) {
            access(simple.socket, true, base + 8, base + 1);
            seen.push_back(access(multi.socket, false, base + 8));
        }
        seen.push_back(access(multi.socket, false, 0x40008));
        wide.socket[0]->invalidate_direct_mem_ptr(0, 1);
    });
    sc_start();
    assert_true(seen == std::vector<uint32_t>({ 1, 0x10001, 0x20001, 0x30001, 0x10001 }));
    assert_int_equal(phased.word(8), 0x30001);
    assert_true(sc_time_stamp() == sc_time(20, SC_NS));
    /* The write to RAM, and the one of `wide`. */
    assert_int_equal(simple.invalidations, 2);
    assert_int_equal(multi.invalidations, 2);
}

/* It has initiators inside as well, on both sides of the hierarchical binding. */
template <typename In, typename Out>
struct Subsystem : sc_module {
    In in{ "in" };
    Out out{ "out" };
    tactus::Router<64> bus{ "bus" };
    PhasedMaster<64> before{ "before" }, after{ "after" };

    explicit Subsystem(const sc_module_name &name) : sc_module(name)
    {
        before.socket.bind(bus.socket);
        in.bind(bus.socket);
        after.socket.bind(bus.socket);
        bus.initiator_socket(0x1000, 0x1000).bind(out);
    }
};

template <typename In, typename Out, typename Memory>
void check_hierarchy()
{
    Context context;
    Subsystem<In, Out> subsystem("subsystem");
    PhasedMaster<64> outer("outer");
    Memory memory("memory");
    outer.socket.bind(subsystem.in);
    subsystem.out.bind(memory.socket);
    PhasedMaster<64> *masters[] = { &subsystem.before, &outer, &subsystem.after };
    uint32_t values[] = { 11, 22, 33 };
    Thread thread("thread", [&] {
        for (unsigned i = 0; i < 3; i++)
            masters[i]->send(true, 0x1000 + 4 * i, &values[i]);
        memory.socket[0]->invalidate_direct_mem_ptr(0, 1);
    });
    sc_start();
    for (unsigned i = 0; i < 3; i++) {
        assert_int_equal(memory.word(4 * i), values[i]);
        assert_int_equal(masters[i]->response_times.size(), 1);
    }
}

inline void sockets_bind_hierarchically_to_plain_and_multi_sockets(void **)
{
    using PlainIn = tlm::tlm_target_socket<64>;
    using PlainOut = tlm::tlm_initiator_socket<64>;
    using MultiIn = tlm_utils::multi_passthrough_target_socket<sc_module, 64>;
    using MultiOut = tlm_utils::multi_passthrough_initiator_socket<sc_module, 64>;
    check_hierarchy<PlainIn, PlainOut, SimpleMemory<64>>();
    check_hierarchy<PlainIn, PlainOut, MultiMemory<64>>();
    check_hierarchy<MultiIn, MultiOut, SimpleMemory<64>>();
    check_hierarchy<MultiIn, MultiOut, MultiMemory<64>>();
}

inline void requests_overlap_and_responses_wait_for_end_resp(void **)
{
    for (auto answer : { tlm::TLM_COMPLETED, tlm::TLM_UPDATED, tlm::TLM_ACCEPTED }) {
        Context context;
        tactus::Device<> ram("ram", "ram", { { "size", 256 }, { "latency", sc_time(50, SC_NS) } });
        PhasedMaster<32> master("master");
        master.socket.bind(ram.socket);
        master.answer = answer;
        master.hold = sc_time(3, SC_NS);
        uint32_t written[20], read[20] = {}, nowhere;
        Thread thread("thread", [&] {
            for (unsigned i = 0; i < 20; i++) {
                written[i] = 7 * i + 1;
                master.send(true, 4 * i, &written[i]);
                master.send(false, 4 * i, &read[i]);
            }
            master.send(false, 256, &nowhere);
        });
        sc_start();
        assert_memory_equal(read, written, sizeof read);
        assert_int_equal(master.freed, 41);
        assert_int_equal(master.failed, 1);
        /* Sixteen are served at once; each later one starts as a response ends. */
        for (unsigned i = 0; i < 16; i++)
            assert_true(master.response_times[i] == sc_time(50 + 3 * i, SC_NS));
        assert_true(master.response_times[16] == sc_time(53 + 50, SC_NS));
    }
}

inline void a_second_request_before_end_req_names_its_sender(void **)
{
    assert_refused(
        [] {
            tactus::Device<> ram("ram", "ram", { { "size", 256 } });
            PhasedMaster<32> master("master");
            master.socket.bind(ram.socket);
            uint32_t value;
            Thread thread("hasty", [&] {
                master.begin(false, 0, &value, 4);
                master.begin(false, 0, &value, 4);
            });
            sc_start();
        },
        "hasty.run sent ram.ram BEGIN_REQ before the last request had its END_REQ");
}

inline void enables_streams_and_bursts_pass_a_router_and_a_cache(void **)
{
    Context context;
    tactus::Router<32> bus("bus", { { "clock", "1GHz" } });
    tactus::Cache<32, 64> cache("cache", { { "size", "1KiB" }, { "line", 16 } });
    tactus::Device<64> ram("ram", "ram", { { "size", 64 } });
    SimpleMaster<32> master("master");
    master.socket.bind(bus.socket);
    bus.map(0x100, 64, cache.socket);
    cache.memory.bind(ram.socket);

    uint8_t counting[40], enables[] = { 0xff, 0, 0 }, all[64], stream[6] = {};
    std::iota(counting, counting + 40, 1);
    sc_time burst_time;
    Thread thread("thread", [&] {
        Payload payload;
        sc_time delay;
        fill(payload, true, 0x102, counting, 40);
        payload.set_byte_enable_ptr(enables);
        payload.set_byte_enable_length(3);
        master.socket->b_transport(payload, burst_time);
        payload.set_byte_enable_ptr(nullptr);
        /* The stream's addresses end with the memory, although its length would pass that. */
        fill(payload, true, 0x13e, counting, 8);
        payload.set_streaming_width(2);
        master.socket->b_transport(payload, delay);
        fill(payload, false, 0x13e, stream, 6);
        payload.set_streaming_width(2);
        master.socket->b_transport(payload, delay);
        fill(payload, false, 0x100, all, 64);
        master.socket->b_transport(payload, delay);
    });
    sc_start();
    for (unsigned i = 0; i < 62; i++)
        assert_int_equal(all[i], i >= 2 && i < 42 && (i - 2) % 3 == 0 ? i - 1 : 0);
    assert_memory_equal(stream, "\7\10\7\10\7\10", 6);
    assert_true(burst_time == sc_time(9, SC_NS)); /* ten beats of four bytes */
    assert_int_equal(cache.statistics().at("misses"), 4);
}

inline void a_cache_holds_memory_that_grants_no_dmi(void **)
{
    Context context;
    tactus::Cache<> cache("cache", { { "size", 16 }, { "line", 16 }, { "ways", 1 } });
    SimpleMemory<32> memory("memory");
    SimpleMaster<32> master("master");
    memory.grants = false;
    memory.latency = sc_time(30, SC_NS);
    master.socket.bind(cache.socket);
    cache.memory.bind(memory.socket);
    cache.add_memory(0, 0x100);
    Thread thread("thread", [&] {
        access(master.socket, true, 0, 42);  /* a fill */
        access(master.socket, true, 4, 43);  /* a hit */
        access(master.socket, false, 0x10);  /* a write-back and a fill */
        access(master.socket, false, 0x100); /* not cached */
    });
    sc_start();
    assert_true(sc_time_stamp() == 4 * memory.latency);
    assert_true(memory.word(0) == 42 && memory.word(4) == 43 && memory.word(8) == 0xa5a5a5a5);
    tactus::Statistics expected = { { "hits", 1 }, { "misses", 2 }, { "writebacks", 1 } };
    assert_true(cache.statistics() == expected);
}

} // namespace
