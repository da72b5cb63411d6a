/* The caches' build and control registers, seen through the cycles that accesses take. */
#include "harness.h"

/* The paper's bus: 16 cycles to the first word, then 15 more words at half the clock. */
enum { WORD = 16, LINE = WORD + 15 * 2 };
enum { WAY = 8192, DATA = 0x82000000 };

/* What one instruction adds to its own cycle. All three are in one line of the I-cache. */
#define STALL(instruction, value)                                                                  \
    ({                                                                                             \
        uint32_t before, after;                                                                    \
        __asm__ volatile(".balign 64\n lr %0, [0x21]\n" instruction "\n lr %1, [0x21]"             \
                         : "=&r"(before), "=&r"(after)                                             \
                         : "r"(value)                                                              \
                         : "r12", "blink", "memory");                                              \
        after - before - 2;                                                                        \
    })

static uint32_t load(uint32_t address)
{
    return STALL("ld r12, [%2]", address);
}

static uint32_t store(uint32_t address)
{
    return STALL("st r12, [%2]", address);
}

/* As Linux decodes them: 2^(6 - 1) KiB, in lines of 8 << 3 and 16 << 2 bytes. */
static void build_registers(void)
{
    EXPECT(lr(IC_BUILD), 3 << 16 | 6 << 12 | 3 << 8 | 3);
    EXPECT(lr(DC_BUILD), 2 << 16 | 6 << 12 | 2 << 8 | 3);
}

static void four_ways_are_replaced_at_random(void)
{
    enum { SET = DATA + 0x1000, PASSES = 100 };
    sr(DC_IVDC, 1);
    for (unsigned way = 0; way < 4; way++)
        EXPECT(load(SET + way * WAY), LINE);
    for (unsigned way = 0; way < 4; way++)
        EXPECT(load(SET + way * WAY + 60), 0);

    /* In turn, five lines would all miss under LRU or FIFO. */
    unsigned misses = 0;
    for (unsigned i = 0; i < 5 * PASSES; i++)
        misses += load(SET + i % 5 * WAY) == LINE;
    EXPECT(misses >= PASSES && misses < 3 * PASSES, true);
}

static void lines_are_flushed_and_invalidated(void)
{
    sr(DC_IVDC, 1);
    EXPECT(store(DATA), LINE);
    EXPECT(store(DATA + WAY), LINE);
    EXPECT(STALL("sr %2, [0x4c]", DATA), LINE);
    EXPECT(STALL("sr %2, [0x4c]", DATA), 0);
    EXPECT(store(DATA), 0);
    EXPECT(STALL("sr %2, [0x4c]", DATA), LINE);

    EXPECT(store(DATA), 0);
    EXPECT(STALL("sr %2, [0x4a]", DATA + 8), 0);
    EXPECT(load(DATA + WAY), 0);
    EXPECT(load(DATA), LINE);

    sr(DC_CTRL, 0x40); /* an invalidation flushes first */
    EXPECT(STALL("sr %2, [0x4a]", DATA + WAY), LINE);
    EXPECT(load(DATA + WAY), LINE);
    sr(DC_CTRL, 0);

    sr(DC_FLSH, 1);
    __asm__ volatile("st %0, [%0]\n st %0, [%0, 64]" : : "r"(DATA));
    EXPECT(STALL("sr %2, [0x4b]", 1), 2 * LINE);
    EXPECT(load(DATA), 0);
}

static void a_cache_that_is_off_is_passed_by(void)
{
    load(DATA);
    EXPECT(STALL("ld.di r12, [%2]", DATA), WORD);
    EXPECT(STALL("st.di r12, [%2]", DATA + 0x400), WORD);
    EXPECT(load(DATA + 0x400), LINE);
    sr(DC_CTRL, 1);
    EXPECT(load(DATA), WORD);
    EXPECT(store(DATA), WORD);
    sr(DC_CTRL, 0);
    EXPECT(load(DATA), 0);

    EXPECT(STALL("nop", 0), 0);
    sr(IC_CTRL, 1);
    EXPECT(STALL("nop", 0), 2 * WORD);
    sr(IC_CTRL, 0);
}

static void map(uint32_t rights)
{
    sr(TLBPD0, 0x200);
    sr(TLBPD1, DATA | rights);
    sr(TLBINDEX, 0);
    sr(TLBCOMMAND, 1);
}

static void pages_choose_and_tags_find(void)
{
    sr(PID, 0x80000000);
    map(0x40);
    EXPECT(load(0x80), WORD);
    EXPECT(load(0x80), WORD);
    map(0x41);
    EXPECT(load(0x80), LINE);
    EXPECT(load(DATA + 0x80), 0);
    sr(DC_PTAG, DATA);
    sr(DC_IVDL, 0x80);
    EXPECT(load(0x80), LINE);
    sr(PID, 0);
}

__asm__(".text\n .balign 64\n far: j_s [blink]\n .balign 64");
void far(void);

static __attribute__((noinline)) uint32_t call(void)
{
    return STALL("jl [%2]", far);
}

static void instruction_lines_are_invalidated(void)
{
    call();
    uint32_t warm = call();
    sr(IC_IVIL, (uint32_t)far);
    EXPECT(call(), warm + LINE);
    EXPECT(call(), warm);
    sr(IC_IVIC, 1);
    EXPECT(call(), warm + LINE);
}

void run(void)
{
    build_registers();
    four_ways_are_replaced_at_random();
    lines_are_flushed_and_invalidated();
    a_cache_that_is_off_is_passed_by();
    pages_choose_and_tags_find();
    instruction_lines_are_invalidated();
}
