/* The mesh between foreign models: latencies by arithmetic, contention, and its accounts. */
#include "bus/mesh_module.h"
#include "harness.h"

#include "settings.h"

#include <map>
#include <random>
#include <set>

using namespace tactus;

namespace
{

/* In cycles of 1 ns. A flit holds 16 bytes, so a line is a header and four more. */
constexpr uint64_t HOP = 2, LOOKUP = 10, MEMORY = 40, DEVICE = 7, BODY = 4, LINE = 64;
constexpr unsigned COLUMNS = 4, ROWS = 3, NODES = COLUMNS * ROWS, SLICE_LINES = 2;
constexpr uint64_t NEAR = 0, FAR = NODES * 0x10000, REGISTERS = 2 * FAR, SIZE = 0x4000;

/*
 *   0  1  2  3     Core N is at node N. NEAR is memory beside every home, FAR is memory at node 3,
 *   4  5  6  7     and the registers are at node 8. Line N of either memory has its home at node N.
 *   8  9 10 11
 */
struct Meshed {
    Context context;
    Agenda agenda;
    MeshModule mesh;
    Memory near{ "near", SIZE }, far{ "far", SIZE }, registers{ "registers", 0x100 };
    std::vector<std::unique_ptr<NetworkPort>> ports;
    std::vector<std::unique_ptr<Initiator>> initiators;

    explicit Meshed(uint64_t slice_size = SLICE_LINES * LINE)
        : mesh("mesh",
               { COLUMNS,
                 ROWS,
                 1'000'000'000,
                 16,
                 HOP,
                 { slice_size, 1, LINE, CACHE_LRU, false, true },
                 LOOKUP * NS,
                 { 1, 10, 100, 1000, 10000 } },
               agenda)
    {
        mesh.map(NEAR, SIZE, near.socket);
        mesh.map(FAR, SIZE, far.socket, 3);
        mesh.map(REGISTERS, 0x100, registers.socket, 8);
        near.latency_ps = far.latency_ps = MEMORY * NS;
        registers.latency_ps = DEVICE * NS;
        registers.alter_grant = [](uint64_t, tlm::tlm_dmi &) { return false; };
        for (unsigned node = 0; node < NODES; node++) {
            ports.push_back(
                std::make_unique<NetworkPort>(sc_core::sc_gen_unique_name("port"), node));
            initiators.push_back(std::make_unique<Initiator>(sc_core::sc_gen_unique_name("core")));
            ports[node]->bind(mesh);
            initiators[node]->socket.bind(ports[node]->socket);
        }
    }

    /* Returns the cycles that it takes. Unless it is given a cycle, it meets no other. */
    uint64_t access(unsigned node, bool write, uint64_t address, unsigned size = LINE,
                    const cpu_coherence *coherence = nullptr, uint64_t cycle = 0)
    {
        uint8_t data[4 * LINE] = { 0x5a };
        Payload payload;
        prepare(payload, write, address, data, size);
        auto *origin = new Origin; /* the payload frees it */
        origin->core = node;
        origin->coherence = coherence;
        payload.set_extension(origin);
        if (coherence && coherence->upgrade)
            payload.set_command(tlm::TLM_IGNORE_COMMAND);
        cycle = cycle ? cycle : quiet += 1000;
        uint64_t taken = initiators[node]->send(payload, cycle * NS) / NS - cycle;
        assert_true(payload.is_response_ok());
        return taken;
    }

    uint64_t operator[](const std::string &name) const
    {
        return counter_of(mesh, name);
    }

    uint64_t quiet = 0;
};

void a_read_goes_along_the_row_and_then_the_column_to_its_home(void **)
{
    Meshed s;
    assert_int_equal(s.access(0, false, 11 * LINE), 5 * HOP + LOOKUP + MEMORY + 5 * HOP + BODY);
    for (const char *link : { "0_0_east", "1_0_east", "2_0_east", "3_0_south", "3_1_south" })
        assert_int_equal(s[std::string("link_") + link + "_flits"], 1);
    for (const char *link : { "3_2_west", "2_2_west", "1_2_west", "0_2_north", "0_1_north" })
        assert_int_equal(s[std::string("link_") + link + "_flits"], 1 + BODY);
    assert_int_equal(s["link_0_0_west_flits"], UINT64_MAX);
    /* 30 flits on links, 36 through routers, and one each of look-up, slice and memory. */
    assert_int_equal(s["energy_fj"], 30 + 360 + 100 + 1000 + 10000);

    assert_int_equal(s.access(0, false, 11 * LINE), 5 * HOP + LOOKUP + 5 * HOP + BODY);
    assert_int_equal(s.access(11, false, 11 * LINE), LOOKUP + BODY);
    assert_true(s["node_3_2_l2_hits"] == 2 && s["node_3_2_l2_misses"] == 1);
}

void targets_are_reached_at_their_nodes(void **)
{
    Meshed s;
    assert_int_equal(s.access(0, false, FAR + LINE),
                     HOP + LOOKUP + 2 * HOP + MEMORY + 2 * HOP + BODY + HOP + BODY);
    assert_int_equal(s.access(3, true, REGISTERS, 4), 5 * HOP + 1 + DEVICE + 5 * HOP);
    assert_int_equal(s.access(9, false, REGISTERS, 4), HOP + DEVICE + HOP + 1);
    assert_true(s.registers.records.size() == 2 && s.registers.bytes[0] == 0x5a);
    assert_int_equal(s["directory_lookups"], 1);
}

void a_slice_writes_its_dirty_victim_back_and_nothing_waits_for_that(void **)
{
    Meshed s;
    uint64_t line = 5 * LINE, rival = line + SLICE_LINES * NODES * LINE;
    assert_int_equal(s.access(4, true, line), HOP + BODY + LOOKUP + HOP);
    assert_int_equal(s.access(4, true, line + NODES * LINE, 8), HOP + 1 + LOOKUP + MEMORY + HOP);
    assert_int_equal(s["l2_writebacks"], 0);
    assert_int_equal(s.access(4, false, rival), HOP + LOOKUP + MEMORY + HOP + BODY);
    Memory::Record last = s.near.records.back();
    assert_true(last.write && last.timed && last.address == line && last.size == LINE);
    assert_true(s["l2_writebacks"] == 1 && s.near.bytes[line] == 0x5a);
}

void without_slices_every_access_reaches_memory(void **)
{
    Meshed s(0);
    for (int turn = 0; turn < 2; turn++)
        assert_int_equal(s.access(0, false, 0), LOOKUP + MEMORY + BODY);
    assert_true(s["memory_lines"] == 2 && s["l2_misses"] == 0);
}

void other_caches_answer_the_requester(void **)
{
    Meshed s;
    const uint16_t others[] = { 11, 4 };
    for (unsigned core : others)
        s.access(core, false, LINE);
    /* From node 0 to the home is 1 hop, on to node 11 is 4, and back to node 0 is 5. */
    constexpr uint64_t by_11 = HOP + LOOKUP + 4 * HOP + 5 * HOP;
    cpu_coherence taken = { true, false, true, others, 1 },
                  shared = { false, false, true, others, 1 };
    assert_int_equal(s.access(0, false, LINE, LINE, &taken), by_11 + BODY);
    assert_true(s["forward_messages"] == 1 && s["writeback_messages"] == 0);
    assert_int_equal(s.access(0, false, LINE, LINE, &shared), by_11 + BODY);
    assert_true(s["forward_messages"] == 2 && s["writeback_hops"] == 4);

    size_t records = s.near.records.size();
    cpu_coherence upgrade = { true, true, false, others, 2 };
    assert_int_equal(s.access(0, false, LINE, LINE, &upgrade), by_11);
    assert_true(s["invalidation_messages"] == 2 && s["invalidation_hops"] == 4 + 2);
    assert_true(s["acknowledgement_messages"] == 3 && s.near.records.size() == records);
}

void messages_queue_for_a_link_in_whatever_order_they_come(void **)
{
    Meshed s;
    constexpr uint64_t alone = HOP + LOOKUP + HOP + BODY;
    s.access(0, false, LINE);
    auto read_at = [&](uint64_t cycle) { return s.access(0, false, LINE, LINE, nullptr, cycle); };
    for (uint64_t ahead = 0; ahead < 30; ahead++)
        assert_int_equal(read_at(5000), alone + ahead * (1 + BODY));
    assert_int_equal(read_at(5000 - 1 - BODY), alone); /* its data just fits before the first's */
    assert_int_equal(read_at(5000 - 2 * (1 + BODY) + 1), alone + 32 * (1 + BODY) - 1);
    assert_int_equal(s.access(2, false, LINE, LINE, nullptr, 5000), alone); /* by other links */
}

void a_calendar_agrees_with_a_set_of_cycles(void **)
{
    std::mt19937 random(1);
    LinkCalendar calendar;
    std::set<uint64_t> busy;
    for (uint64_t now = 0; now < 40000; now += random() % 24) {
        uint64_t earliest = now + random() % 500, expected = earliest;
        uint64_t length = random() % 32 ? 1 + random() % 9 : 150;
        while (busy.lower_bound(expected) != busy.lower_bound(expected + length))
            expected++;
        calendar.forget_before(now);
        assert_int_equal(calendar.reserve(earliest, length), expected);
        while (length--)
            busy.insert(expected + length);
    }
    assert_true(calendar.busy.size() < 100);
}

void seeded_traffic_is_all_answered_and_accounted_for(void **)
{
    Meshed s;
    std::mt19937 random(2);
    uint64_t reads = 0, writes = 0, hops = 0;
    for (int i = 0; i < 3000; i++) {
        int node = static_cast<int>(random() % NODES), first = static_cast<int>(random() % 200);
        int count = 1 + static_cast<int>(random() % 4), columns = COLUMNS, farthest = 0;
        bool write = random() % 2;
        for (int line = first; line < first + count; line++) {
            int home = line % static_cast<int>(NODES);
            int distance =
                abs(node % columns - home % columns) + abs(node / columns - home / columns);
            hops += distance;
            farthest = std::max(farthest, distance);
        }
        (write ? writes : reads) += count;
        assert_true(s.access(node, write, first * LINE, count * LINE, nullptr,
                             1 + random() % 4000) >= 2 * HOP * farthest + LOOKUP + BODY);
    }
    assert_true(s["request_messages"] == reads && s["data_messages"] == reads);
    assert_true(s["writeback_messages"] == writes && s["acknowledgement_messages"] == writes);
    assert_int_equal(s["l2_hits"] + s["l2_misses"], reads + writes);

    std::map<std::string, uint64_t> of_links;
    s.mesh.statistics([&](const std::string &name, uint64_t value) {
        if (name.rfind("link_", 0) == 0)
            of_links[name.substr(name.rfind('_') + 1)] += value;
    });
    assert_int_equal(of_links["messages"], 2 * hops);
    assert_int_equal(of_links["flits"], (2 + BODY) * hops);
    assert_true(of_links["cycles"] == s["wait_cycles"] && s["wait_cycles"] > 0);
}

void direct_access_and_debug_transport_send_no_message(void **)
{
    Meshed s;
    tlm::tlm_dmi grant;
    uint8_t byte = 7;
    assert_true(s.initiators[5]->ask(FAR + 1, true, grant) && grant.get_start_address() == FAR);
    assert_true(s.initiators[5]->debug(true, FAR + 1, &byte, 1) == 1 && s.far.bytes[1] == 7);
    s.far.socket->invalidate_direct_mem_ptr(0, 15);
    for (const auto &initiator : s.initiators)
        assert_true(initiator->invalidations == std::vector<Range>({ { FAR, FAR + 15 } }));
    assert_int_equal(s["messages"], 0);
}

} // namespace

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(a_read_goes_along_the_row_and_then_the_column_to_its_home),
        cmocka_unit_test(targets_are_reached_at_their_nodes),
        cmocka_unit_test(a_slice_writes_its_dirty_victim_back_and_nothing_waits_for_that),
        cmocka_unit_test(without_slices_every_access_reaches_memory),
        cmocka_unit_test(other_caches_answer_the_requester),
        cmocka_unit_test(messages_queue_for_a_link_in_whatever_order_they_come),
        cmocka_unit_test(a_calendar_agrees_with_a_set_of_cycles),
        cmocka_unit_test(seeded_traffic_is_all_answered_and_accounted_for),
        cmocka_unit_test(direct_access_and_debug_transport_send_no_message),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
