/* The router, the cache module and a memory's direct access, between foreign models. */
#include "bus/cache_module.h"
#include "bus/device_module.h"
#include "bus/router.h"
#include "harness.h"

#include "settings.h"

#include <sstream>

using namespace tactus;

namespace
{

uint64_t transfer(Initiator &initiator, bool write, uint64_t address, unsigned size, bool ok = true)
{
    uint8_t data[256] = { 0x5a };
    Payload payload;
    prepare(payload, write, address, data, size);
    uint64_t delay_ps = initiator.send(payload);
    assert_int_equal(payload.is_response_ok(), ok);
    assert_int_equal(payload.get_address(), address);
    return delay_ps;
}

void assert_range(const tlm::tlm_dmi &grant, uint64_t first, uint64_t last)
{
    assert_int_equal(grant.get_start_address(), first);
    assert_int_equal(grant.get_end_address(), last);
}

/* Half of `low` is mapped, twice. A beat is 8 bytes and 2 ns. */
struct Routed {
    Context context;
    Initiator first{ "first" }, second{ "second" };
    Router router{ "router", { 5 * NS, 8, 500'000'000 } };
    Memory low{ "low", 0x200 }, top{ "top", 0x100 };

    Routed()
    {
        first.socket.bind(router.socket);
        second.socket.bind(router.socket);
        router.map(UINT64_MAX - 0xff, 0x100, top.socket);
        router.map(0x3000, 0x100, low.socket);
        router.map(0x1000, 0x100, low.socket);
        low.latency_ps = 40 * NS;
    }
};

void addresses_are_translated_and_gaps_are_errors(void **)
{
    Routed s;
    transfer(s.first, true, 0x10ff, 1);
    transfer(s.second, true, 0x3004, 1);
    transfer(s.first, true, UINT64_MAX, 1);
    assert_true(s.low.bytes[0xff] == 0x5a && s.low.bytes[4] == 0x5a && s.top.bytes[0xff] == 0x5a);

    transfer(s.first, false, 0xfff, 1, false);
    transfer(s.first, false, 0x1100, 1, false);
    transfer(s.first, false, 0x10ff, 2, false);
    transfer(s.first, false, UINT64_MAX, 2, false);
    assert_int_equal(s.low.records.size(), 2);
    assert_int_equal(counter_of(s.router, "errors"), 4);
}

void overlaps_are_refused(void **)
{
    Routed s;
    const Range bad[] = {
        { 0xfff, 2 }, { 0x10ff, 1 }, { 0, 0x8000 }, { 0x5000, 0 }, { 0x5000, -1 }
    };
    for (auto [base, size] : bad) {
        bool refused = false;
        try {
            s.router.map(base, size, s.top.socket);
        } catch (const std::invalid_argument &) {
            refused = true;
        }
        assert_true(refused);
    }
    s.router.map(0x1100, 1, s.top.socket);
    transfer(s.first, false, 0x1100, 1);
}

void a_burst_costs_a_period_for_each_further_beat(void **)
{
    Routed s;
    assert_int_equal(transfer(s.first, false, 0x1000, 8), (5 + 40) * NS);
    assert_int_equal(transfer(s.first, false, 0x1000, 9), (5 + 40 + 2) * NS);
    assert_int_equal(transfer(s.first, false, 0x1000, 64), (5 + 40 + 7 * 2) * NS);

    uint8_t data[16];
    Payload stream;
    prepare(stream, false, 0x10fc, data, 16);
    stream.set_streaming_width(4);
    assert_int_equal(s.first.send(stream), (5 + 40 + 3 * 2) * NS);
    assert_true(stream.is_response_ok());
}

void grants_are_translated_and_clipped(void **)
{
    Routed s;
    tlm::tlm_dmi grant;
    assert_true(s.first.ask(0x3080, true, grant));
    assert_range(grant, 0x3000, 0x30ff);
    assert_ptr_equal(grant.get_dmi_ptr(), s.low.bytes.data());
    assert_int_equal(to_ps(grant.get_write_latency()), 45 * NS);
    assert_true(s.first.ask(UINT64_MAX, false, grant));
    assert_range(grant, UINT64_MAX - 0xff, UINT64_MAX);

    assert_false(s.first.ask(0x2000, false, grant));
    assert_range(grant, 0x1100, 0x2fff);
    s.low.alter_grant = [](uint64_t, tlm::tlm_dmi &answer) { return answer.init(), false; };
    assert_false(s.first.ask(0x1010, false, grant));
    assert_range(grant, 0x1000, 0x10ff);

    s.low.alter_grant = [](uint64_t, tlm::tlm_dmi &empty) {
        empty.set_start_address(0x10);
        empty.set_end_address(0x0f);
        return true;
    };
    assert_false(s.first.ask(0x1010, false, grant));
    assert_range(grant, 0x1010, 0x1010);
}

void an_invalidation_reaches_every_initiator_at_every_alias(void **)
{
    Routed s;
    run_deltas();
    s.low.socket->invalidate_direct_mem_ptr(0x80, UINT64_MAX);
    s.low.socket->invalidate_direct_mem_ptr(0x100, 0x1ff); /* not mapped */
    std::vector<Range> expected = { { 0x1080, 0x10ff }, { 0x3080, 0x30ff } };
    assert_true(s.first.invalidations == expected && s.second.invalidations == expected);
}

void debug_transport_stops_at_the_end_of_a_mapping(void **)
{
    Routed s;
    char text[] = "abcd";
    assert_int_equal(s.first.debug(true, 0x10fe, text, 4), 2);
    assert_true(s.low.bytes[0xff] == 'b' && s.low.bytes[0x100] == 0);
    assert_int_equal(s.first.debug(false, 0x2000, text, 4), 0);
}

struct BuiltIn {
    Context context;
    std::unique_ptr<tactus_device, void (*)(tactus_device *)> device;
    Agenda agenda;
    DeviceModule module{ "memory", *device, agenda };
    Initiator initiator{ "initiator" };

    static constexpr setting settings[] = { { "size", 0x100 }, { "latency", 7 * NS }, {} };

    explicit BuiltIn(const char *type) : device(make_device(type, settings), device_destroy)
    {
        initiator.socket.bind(module.socket);
    }
};

void ram_announces_writes_except_of_its_own_bytes(void **)
{
    BuiltIn s("ram");
    tlm::tlm_dmi grant;
    assert_true(s.initiator.ask(0xff, true, grant));
    assert_range(grant, 0, 0xff);
    assert_int_equal(to_ps(grant.get_read_latency()), 7 * NS);

    uint8_t byte = 1;
    transfer(s.initiator, true, 0x10, 4);
    transfer(s.initiator, false, 0x20, 4);
    s.initiator.debug(true, 0x30, &byte, 1);
    Payload writeback;
    prepare(writeback, true, 0x40, grant.get_dmi_ptr() + 0x40, 64);
    assert_int_equal(s.initiator.send(writeback), 7 * NS);
    assert_true(
        (s.initiator.invalidations == std::vector<Range>{ { 0x10, 0x13 }, { 0x30, 0x30 } }));
    assert_int_equal(grant.get_dmi_ptr()[0x10], 0x5a);
}

void rom_grants_only_reading(void **)
{
    BuiltIn s("rom");
    tlm::tlm_dmi grant;
    assert_false(s.initiator.ask(0, true, grant));
    assert_true(s.initiator.ask(0, false, grant));
    assert_false(grant.is_write_allowed());
}

/* Direct-mapped, with four lines of 64 bytes. A hit takes 3 ns, and the memory 40. */
struct Cached {
    Context context;
    Initiator initiator{ "initiator" };
    CacheModule l2;
    Memory memory{ "memory", 0x1000 };

    explicit Cached(bool through = false)
        : l2("l2", { { 256, 1, 64, CACHE_LRU, through, !through }, 3 * NS })
    {
        initiator.socket.bind(l2.socket);
        l2.memory.bind(memory.socket);
        memory.latency_ps = 40 * NS;
    }

    /* The timed transactions that reached the memory since the last call. */
    std::string traffic()
    {
        std::ostringstream text;
        for (const Memory::Record &record : std::exchange(memory.records, {}))
            if (record.timed)
                text << (record.write ? 'W' : 'R') << record.address << '+' << record.size << ' ';
        return text.str();
    }
};

void misses_and_writebacks_are_line_sized_transactions(void **)
{
    Cached s;
    assert_int_equal(transfer(s.initiator, false, 70, 4), (3 + 40) * NS);
    assert_int_equal(transfer(s.initiator, true, 64, 4), 3 * NS);
    assert_int_equal(s.memory.bytes[64], 0x5a);
    assert_true(s.traffic() == "R64+64 ");
    assert_int_equal(transfer(s.initiator, false, 320, 4), (3 + 40 + 40) * NS);
    assert_true(s.traffic() == "W64+64 R320+64 ");
    assert_int_equal(s.memory.bytes[64], 0x5a);
    assert_int_equal(transfer(s.initiator, false, 382, 4), (3 + 3 + 40) * NS); /* two lines */
    assert_int_equal(counter_of(s.l2, "hits"), 2);
    assert_int_equal(counter_of(s.l2, "misses"), 3);
    assert_int_equal(counter_of(s.l2, "writebacks"), 1);

    s.l2.reset();
    assert_int_equal(transfer(s.initiator, false, 320, 4), (3 + 40) * NS);
}

void a_write_through_cache_passes_each_write_on(void **)
{
    Cached s(true);
    assert_int_equal(transfer(s.initiator, true, 0, 4), (3 + 40) * NS);
    transfer(s.initiator, false, 0, 4);
    assert_int_equal(transfer(s.initiator, true, 8, 4), (3 + 40) * NS);
    transfer(s.initiator, false, 256, 4);
    assert_true(s.traffic() == "W0+4 R0+64 W8+4 R256+64 ");
}

void a_cache_leaves_registers_and_untimed_traffic_alone(void **)
{
    Cached s;
    uint8_t byte;
    Payload untimed;
    prepare(untimed, false, 0, &byte, 1);
    untimed.set_extension(new Untimed);
    s.initiator.send(untimed);
    assert_true(untimed.is_response_ok());
    assert_int_equal(s.initiator.debug(false, 0, &byte, 1), 1);
    tlm::tlm_dmi grant;
    assert_true(s.initiator.ask(0, true, grant));

    s.memory.alter_grant = [](uint64_t, tlm::tlm_dmi &) { return false; };
    s.memory.socket->invalidate_direct_mem_ptr(0, 0xfff);
    assert_int_equal(s.initiator.invalidations.size(), 1);
    assert_int_equal(transfer(s.initiator, false, 4, 4), 40 * NS);
    assert_true(s.traffic() == "R4+4 ");
    assert_int_equal(counter_of(s.l2, "hits") + counter_of(s.l2, "misses"), 0);
}

} // namespace

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_translated_and_gaps_are_errors),
        cmocka_unit_test(overlaps_are_refused),
        cmocka_unit_test(a_burst_costs_a_period_for_each_further_beat),
        cmocka_unit_test(grants_are_translated_and_clipped),
        cmocka_unit_test(an_invalidation_reaches_every_initiator_at_every_alias),
        cmocka_unit_test(debug_transport_stops_at_the_end_of_a_mapping),
        cmocka_unit_test(ram_announces_writes_except_of_its_own_bytes),
        cmocka_unit_test(rom_grants_only_reading),
        cmocka_unit_test(misses_and_writebacks_are_line_sized_transactions),
        cmocka_unit_test(a_write_through_cache_passes_each_write_on),
        cmocka_unit_test(a_cache_leaves_registers_and_untimed_traffic_alone),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
