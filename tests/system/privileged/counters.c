/* The counters: what they count, writing and stopping them, and who may read them. */
#include "harness.h"

enum { CY = 1, TM = 2, IR = 4, HPM3 = 8 };

/* The selectors of docs/profiling.md. */
enum { INSTRUCTIONS = 1, LOADS, STORES, BRANCHES, EXCEPTIONS = 0x17 };

/* How much a counter grows over some instructions, and over one of its two readings. */
#define GROWTH(counter, text, a0)                                                                  \
    attempt(MACHINE, CODE("csrr t1, " counter "; " text "; csrr a0, " counter "; sub a0, a0, t1"), \
            a0, 0)                                                                                 \
        .result

static void instret_counts_each_instruction(void)
{
    EXPECT(GROWTH("minstret", "nop; nop", 0), 3);
    EXPECT(GROWTH("instret", "1: addi a0, a0, -1; bnez a0, 1b", 500), 1001);
}

static void an_instruction_that_traps_does_not_retire(void)
{
    EXPECT(GROWTH("minstret", "lla a0, 1f; csrrw a0, mtvec, a0; ecall; 1: csrw mtvec, a0", 0), 5);
}

static void a_write_takes_the_place_of_the_increment(void)
{
    EXPECT(attempt(MACHINE, CODE("csrw minstret, a0; csrr a0, minstret"), 1000, 0).result, 1000);
    EXPECT_TRUE(attempt(MACHINE, CODE("csrw mcycle, a0; csrr a0, cycle"), 9000, 0).result - 9000 <
                500);
#if WORD == 4
    word carry = CODE("csrw minstreth, a0; csrw minstret, a1; nop; csrr a0, instreth");
    EXPECT(attempt(MACHINE, carry, 7, -1).result, 8);
#endif
}

static void an_inhibited_counter_stands_still(void)
{
    CSR_WRITE(mhpmevent3, INSTRUCTIONS);
    CSR_WRITE(mcountinhibit, CY | IR | HPM3);
    EXPECT(GROWTH("mcycle", "nop", 0), 0);
    EXPECT(GROWTH("minstret", "nop", 0), 0);
    EXPECT(GROWTH("mhpmcounter3", "nop", 0), 0);
    EXPECT(CSR_AFTER_WRITING(minstret, 50), 50);
    CSR_WRITE(mcountinhibit, CY);
    EXPECT_TRUE(CSR_READ(minstret) - 50 < 10);
    EXPECT(GROWTH("minstret", "nop", 0), 2);
    EXPECT(CSR_AFTER_WRITING(mcountinhibit, TM), 0);
}

static void an_event_counter_counts_what_is_selected(void)
{
#define WORK "1: lw t0, (sp); lw t0, (sp); sw t0, (sp); addi a0, a0, -1; bnez a0, 1b"
    static const word per_pass[][2] = {
        { LOADS, 2 }, { STORES, 1 }, { BRANCHES, 1 }, { EXCEPTIONS, 0 }
    };
    for (unsigned i = 0; i < sizeof per_pass / sizeof per_pass[0]; i++) {
        CSR_WRITE(mhpmevent4, per_pass[i][0]);
        EXPECT(GROWTH("hpmcounter4", WORK, 300), 300 * per_pass[i][1]);
    }
    CSR_WRITE(mhpmcounter4, 5);
    attempt(USER, CODE("ebreak"), 0, 0);
    CSR_WRITE(mhpmevent4, 0);
    EXPECT(GROWTH("hpmcounter4", WORK, 300), 0);
    EXPECT(CSR_READ(mhpmcounter4), 6);
}

static void time_is_the_platform_timer(void)
{
    for (uint32_t start = 0; start <= 0x40000000; start += 0x40000000) {
        DEVICE(uint32_t, CLINT_MTIME) = start;
        word before = DEVICE(uint32_t, CLINT_MTIME), time = CSR_READ(time);
        EXPECT_TRUE(start <= before && before <= time && time <= DEVICE(uint32_t, CLINT_MTIME));
    }
}

static void each_lower_mode_needs_its_enable(void)
{
    const word readers[] = { CODE("csrr a0, cycle"), CODE("csrr a0, time"),
                             CODE("csrr a0, instret"), CODE("csrr a0, hpmcounter3") };
    for (int i = 0; i < 4; i++) {
        for (int enables = 3; enables >= 0; enables--) {
            CSR_WRITE(mcounteren, enables & 1 ? BIT(i) : ~BIT(i));
            CSR_WRITE(scounteren, enables & 2 ? BIT(i) : ~BIT(i));
            EXPECT(attempt(MACHINE, readers[i], 0, 0).cause, RETURNED);
            EXPECT(attempt(SUPERVISOR, readers[i], 0, 0).cause,
                   enables & 1 ? RETURNED : ILLEGAL_INSTRUCTION);
            EXPECT(attempt(USER, readers[i], 0, 0).cause,
                   enables == 3 ? RETURNED : ILLEGAL_INSTRUCTION);
        }
    }
}

void run_tests(void)
{
    RUN(instret_counts_each_instruction);
    RUN(an_instruction_that_traps_does_not_retire);
    RUN(a_write_takes_the_place_of_the_increment);
    RUN(an_inhibited_counter_stands_still);
    RUN(an_event_counter_counts_what_is_selected);
    RUN(time_is_the_platform_timer);
    RUN(each_lower_mode_needs_its_enable);
}
