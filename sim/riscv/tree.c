/* A RISC-V hart's nodes in the device tree, after Linux's riscv/cpus and perf/riscv,pmu bindings.
 */
#include "sim/riscv/riscv.h"

#include "base/bits.h"
#include "sim/platform.h"
#include "sim/tree_editor.h"

#include <stdio.h>

enum { DEFAULT_TIMEBASE_HZ = 10000000 }; /* a timer device replaces it with its own */

/* Event numbers of the SBI's performance monitoring extension. */
enum { SBI_CYCLES = 1, SBI_INSTRUCTIONS, SBI_CACHE_MISSES = 4, SBI_BRANCHES, SBI_BRANCH_MISSES };
enum { L1D, L1I, DTLB = 3, ITLB, BPU };
enum { READ, WRITE };
enum { ACCESS, MISS };
#define SBI_CACHE_EVENT(cache, operation, result)                                                  \
    (0x10000 | (cache) << 3 | (operation) << 1 | (result))

/* Misses are not told apart by direction, so the "read" events count them all. */
static const struct {
    uint32_t number;
    enum event event;
} sbi_events[] = {
    { SBI_INSTRUCTIONS, EVENT_INSTRUCTIONS },
    { SBI_CACHE_MISSES, EVENT_DCACHE_MISSES },
    { SBI_BRANCHES, EVENT_BRANCHES },
    { SBI_BRANCH_MISSES, EVENT_MISPREDICTS },
    { SBI_CACHE_EVENT(L1D, READ, ACCESS), EVENT_LOADS },
    { SBI_CACHE_EVENT(L1D, READ, MISS), EVENT_DCACHE_MISSES },
    { SBI_CACHE_EVENT(L1D, WRITE, ACCESS), EVENT_STORES },
    { SBI_CACHE_EVENT(L1I, READ, MISS), EVENT_ICACHE_MISSES },
    { SBI_CACHE_EVENT(DTLB, READ, MISS), EVENT_DTLB_MISSES },
    { SBI_CACHE_EVENT(ITLB, READ, MISS), EVENT_ITLB_MISSES },
    { SBI_CACHE_EVENT(BPU, READ, ACCESS), EVENT_BRANCHES },
    { SBI_CACHE_EVENT(BPU, READ, MISS), EVENT_MISPREDICTS },
};

static void allow_counters(struct tree *tree, uint32_t number, uint32_t counters)
{
    static const char property[] = "riscv,event-to-mhpmcounters";
    tree_append_cell(tree, property, number); /* the first of a range of events, and the last */
    tree_append_cell(tree, property, number);
    tree_append_cell(tree, property, counters);
}

static void describe_counters(struct tree *tree)
{
    static const char selectors[] = "riscv,event-to-mhpmevent";
    static const char raw[] = "riscv,raw-event-to-mhpmcounters";
    const uint32_t mcycle = BIT(0), minstret = BIT(2);
    const uint32_t programmable = (uint32_t)low_mask(RISCV_HPM_COUNTERS) << 3;

    tree_select(tree, "/pmu");
    tree_set_string(tree, "compatible", "riscv,pmu");
    allow_counters(tree, SBI_CYCLES, mcycle);
    for (size_t i = 0; i < COUNT_OF(sbi_events); i++) {
        uint32_t number = sbi_events[i].number;
        allow_counters(tree, number, programmable | (number == SBI_INSTRUCTIONS ? minstret : 0));
        tree_append_cell(tree, selectors, number);
        tree_append_double_cell(tree, selectors, event_selector(sbi_events[i].event));
    }
    /* A raw event is any selector that is zero above its low bits. */
    tree_append_double_cell(tree, raw, 0);
    tree_append_double_cell(tree, raw, ~low_mask(log2_of(EVENT_COUNT) + 1));
    tree_append_cell(tree, raw, programmable);
}

static void describe_isa(struct tree *tree, const struct riscv_isa *isa)
{
    char text[256];
    riscv_isa_format(isa, text, sizeof text);
    tree_set_string(tree, "riscv,isa", text);
    tree_set_string(tree, "riscv,isa-base", isa->xlen == 64 ? "rv64i" : "rv32i");
    for (enum riscv_extension each = 0; each < RISCV_EXTENSION_COUNT; each++)
        if (riscv_has(isa, each))
            tree_append_string(tree, "riscv,isa-extensions", riscv_extension_name(each));
}

static void set_prefixed_cell(struct tree *tree, const char *prefix, const char *name,
                              uint64_t value)
{
    char property[32];
    snprintf(property, sizeof property, "%s-%s", prefix, name);
    tree_append_cell(tree, property, (uint32_t)value);
}

static void describe_cache(struct tree *tree, const char *prefix, const struct component *cache)
{
    if (!cache)
        return;
    struct cache_config config = component_cache_config(cache);
    set_prefixed_cell(tree, prefix, "size", config.size);
    set_prefixed_cell(tree, prefix, "block-size", config.line_size);
    set_prefixed_cell(tree, prefix, "sets", config.size / config.line_size / config.ways);
}

void riscv_describe(const struct component *processor, struct tree *tree, uint32_t phandle)
{
    struct riscv_config config = riscv_config_of(processor);
    char text[64];
    snprintf(text, sizeof text, "/cpus/cpu@%x", processor->hart);
    tree_select(tree, text);
    tree_set_string(tree, "device_type", "cpu");
    tree_set_string(tree, "compatible", "riscv");
    tree_set_string(tree, "status", "okay");
    tree_append_cell(tree, "reg", processor->hart);
    uint64_t clock_hz = component_number(processor, "clock");
    if (clock_hz > UINT32_MAX)
        tree_append_cell(tree, "clock-frequency", (uint32_t)(clock_hz >> 32));
    tree_append_cell(tree, "clock-frequency", (uint32_t)clock_hz);
    snprintf(text, sizeof text, "riscv,%s", riscv_mmu_name(config.mmu));
    tree_set_string(tree, "mmu-type", text);
    describe_isa(tree, &config.isa);
    describe_cache(tree, "i-cache", component_link(processor, "icache"));
    const struct component *dcache = component_link(processor, "dcache");
    describe_cache(tree, "d-cache", dcache);
    if (riscv_has(&config.isa, RISCV_ZICBOM))
        tree_append_cell(tree, "riscv,cbom-block-size",
                         dcache ? component_cache_config(dcache).line_size : 64);

    snprintf(text, sizeof text, "/cpus/cpu@%x/interrupt-controller", processor->hart);
    tree_select(tree, text);
    tree_set_string(tree, "compatible", "riscv,cpu-intc");
    tree_set_empty(tree, "interrupt-controller");
    tree_append_cell(tree, "#interrupt-cells", 1);
    tree_append_cell(tree, "#address-cells", 0);
    tree_append_cell(tree, "phandle", phandle);

    if (processor->hart != 0)
        return;
    tree_select(tree, "/cpus");
    tree_append_cell(tree, "#address-cells", 1);
    tree_append_cell(tree, "#size-cells", 0);
    tree_append_cell(tree, "timebase-frequency", DEFAULT_TIMEBASE_HZ);
    describe_counters(tree);
}
