/* Each option of the memory hierarchy, set in a platform script, costs what arithmetic says. */
#include "base/bits.h"
#include "invoke.h"

/* Code runs from tightly coupled memory, so only the data at 0x90000000 waits. */
static const char board[] =
    "local t = require 'tactus'\n"
    "local cpu, bus, cache = { isa = 'rv32i', clock = '1GHz' }, { width = 64 }, { size = '1K' }\n"
    "local ram, mapping = { size = '1M', latency = '40ns' }, {}\n"
    "%s\n"
    "local soc, router = t.platform { name = 'board' }, t.router(bus)\n"
    "cpu.memory, cpu.dcache = router, t.cache(cache)\n"
    "t.riscv(cpu)\n"
    "router:map(0x00100000, t.finisher {})\n"
    "router:map(0x80000000, t.ram { size = '64K' }, { region = 'tight' })\n"
    "router:map(0x90000000, t.ram(ram), mapping)\n"
    "return soc\n";

struct variation {
    const char *change, *statistic;
    uint64_t expected;
};

#define MISSES "cores.0.dcache_misses"
#define WRITEBACKS "cores.0.dcache_writebacks"
#define MISS_CYCLES "cores.0.cycles_by_cause.dcache_miss"
#define BUS_CYCLES "cores.0.cycles_by_cause.bus"

/* Touches 4 KiB at every 16th byte: 256 accesses, to 64 lines of 64 bytes. */
#define SWEEP(access)                                                                              \
    "li a0, 256; li a1, 0x90000000; 1: " access " a2, (a1); addi a1, a1, 16\n"                     \
    "addi a0, a0, -1; bnez a0, 1b;" POWER_OFF

static void expect_variations(const struct variation *variations, size_t count)
{
    for (const struct variation *each = variations; each < variations + count; each++) {
        char script[1024];
        snprintf(script, sizeof script, board, each->change);
        scratch_write_text("board.lua", script);
        expect("tactus run board.lua --elf a.elf --stats s.json", 0, "");
        json_t *statistics = read_statistics("s.json");
        uint64_t actual = number_at(statistics, each->statistic);
        json_decref(statistics);
        if (actual != each->expected)
            fail_msg("with \"%s\", %s is %llu, not %llu", each->change, each->statistic,
                     (unsigned long long)actual, (unsigned long long)each->expected);
    }
}

static void a_fill_costs_the_latency_and_the_further_beats(void **state)
{
    (void)state;
    assemble(SWEEP("lw"));
    static const struct variation variations[] = {
        { "", MISS_CYCLES, 64 * (40 + 7) },
        { "cache.line = 32", MISS_CYCLES, 128 * (40 + 3) },
        { "ram.latency = '100ns'", MISS_CYCLES, 64 * (100 + 7) },
        { "bus.width = 128", MISS_CYCLES, 64 * (40 + 3) },
        { "bus.latency = '5ns'", MISS_CYCLES, 64 * (5 + 40 + 7) },
        { "bus.clock = '250MHz'", MISS_CYCLES, 64 * (40 + 7 * 4) },
        { "cpu.clock = '500MHz'", MISS_CYCLES, 64 * (20 + 7) },
        { "cpu.dmi = false", MISS_CYCLES, 64 * (40 + 7) },
        { "cpu.miss_transactions = true", MISS_CYCLES, 64 * (40 + 7) },
    };
    expect_variations(variations, COUNT_OF(variations));
}

static void a_region_decides_what_is_waited_for(void **state)
{
    (void)state;
    assemble(SWEEP("lw"));
    static const struct variation variations[] = {
        { "mapping.region = 'uncached'", BUS_CYCLES, 256 * 40 },
        { "mapping.region = 'uncached'", MISSES, 0 },
        { "mapping.region = 'tight'", BUS_CYCLES, 0 },
        { "mapping.region = 'tight'", MISSES, 0 },
    };
    expect_variations(variations, COUNT_OF(variations));
}

/* The cache holds 16 lines, so 48 of the 64 are replaced. */
static void stores_follow_the_write_and_allocate_policies(void **state)
{
    (void)state;
    assemble(SWEEP("sw"));
    static const struct variation variations[] = {
        { "", WRITEBACKS, 48 },
        { "", MISS_CYCLES, (64 + 48) * (40 + 7) },
        { "cache.size = '4K'", WRITEBACKS, 0 },
        { "cache.write = 'through'", WRITEBACKS, 0 },
        { "cache.write = 'through'", MISS_CYCLES, 64 * (40 + 7) },
        { "cache.write = 'through'", BUS_CYCLES, 256 * 40 },
        { "cache.allocate = false", MISSES, 256 },
        { "cache.allocate = false", BUS_CYCLES, 256 * 40 },
    };
    expect_variations(variations, COUNT_OF(variations));
}

/* Reads the lines A B A C A, which share a set. In two ways, C replaces B if use counts, else A. */
static void ways_and_replacement_decide_what_stays(void **state)
{
    (void)state;
    assemble("li a1, 0x90000400\n"
             "lw a2, (a1); lw a2, 1024(a1); lw a2, (a1); lw a2, -1024(a1); lw a2, (a1);" POWER_OFF);
    static const struct variation variations[] = {
        { "cache.ways = 1", MISSES, 5 },
        { "cache.ways = 2 cache.replacement = 'fifo'", MISSES, 4 },
        { "cache.ways = 2 cache.replacement = 'lru'", MISSES, 3 },
        { "cache.ways = 2 cache.replacement = 'plru'", MISSES, 3 },
        { "cache.ways = 4 cache.replacement = 'random'", MISSES, 3 },
    };
    expect_variations(variations, COUNT_OF(variations));
}

#define TLB(geometry)                                                                              \
    "cpu.isa, cpu.pmp, cpu.mmu = 'rv32i_zicsr', 0, t.mmu { mode = 'sv32', " geometry " }"

/*
 * Reads the megapages 0, 2, ... 14 twice over, through MPRV. Their table is data like any other,
 * and a walk reads one entry of it.
 */
static void a_tlb_holds_what_its_sets_and_ways_allow(void **state)
{
    (void)state;
    assemble(".option arch, +zicsr\n"
             "li a0, 16; li a1, 0x90000000; li a2, 0x240000cf\n"
             "1: sw a2, (a1); addi a1, a1, 4; addi a0, a0, -1; bnez a0, 1b\n"
             "li a0, 0x80090000; csrw satp, a0; li a0, 0x20800; csrw mstatus, a0\n"
             "li a3, 2; li a4, 0x800000; 2: li a0, 8; li a1, 0\n"
             "1: lw a2, (a1); add a1, a1, a4; addi a0, a0, -1; bnez a0, 1b\n"
             "addi a3, a3, -1; bnez a3, 2b; csrw mstatus, zero;" POWER_OFF);
    static const struct variation variations[] = {
        { TLB("entries = 8, ways = 8"), "cores.0.dtlb_misses", 8 },
        { TLB("entries = 4, ways = 4"), "cores.0.dtlb_misses", 16 },
        { TLB("entries = 8, ways = 1"), "cores.0.dtlb_misses", 16 },
        { TLB("entries = 16, ways = 1"), "cores.0.dtlb_misses", 8 },
        { TLB("entries = 8, ways = 8"), "cores.0.cycles_by_cause.tlb", 8 * 1 },
        { TLB("entries = 8, ways = 8") "mapping.region = 'uncached'", "cores.0.cycles_by_cause.tlb",
          8 * (1 + 40) },
    };
    expect_variations(variations, COUNT_OF(variations));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fill_costs_the_latency_and_the_further_beats),
        cmocka_unit_test(a_region_decides_what_is_waited_for),
        cmocka_unit_test(stores_follow_the_write_and_allocate_policies),
        cmocka_unit_test(ways_and_replacement_decide_what_stays),
        cmocka_unit_test(a_tlb_holds_what_its_sets_and_ways_allow),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
