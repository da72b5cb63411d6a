/* A hart without an MMU has machine and user modes only. */
#include "harness.h"

static void nothing_of_supervisor_mode_exists(void)
{
    EXPECT(CSR_READ(misa) & (BIT('S' - 'A') | BIT('U' - 'A')), BIT('U' - 'A'));
    EXPECT_CAUSE(MACHINE, "csrr a0, sstatus", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "csrr a0, satp", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "csrr a0, medeleg", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "sret", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "sfence.vma", 0, ILLEGAL_INSTRUCTION);
    EXPECT(CSR_AFTER_WRITING(mstatus, SIE | SPIE | SPP | SUM | MXR | TVM | TSR), 0);
    EXPECT(CSR_AFTER_WRITING(mstatus, SUPERVISOR << MPP_SHIFT) & MPP, 0);
    EXPECT(CSR_AFTER_WRITING(mie, -1), BIT(MSI) | BIT(MTI) | BIT(MEI));
    EXPECT(CSR_AFTER_WRITING(mip, -1), 0);
}

static void machine_mode_alone_enables_the_counters(void)
{
    EXPECT_CAUSE(USER, "csrr a0, cycle", 0, ILLEGAL_INSTRUCTION);
    CSR_WRITE(mcounteren, 1);
    EXPECT_CAUSE(USER, "csrr a0, cycle", 0, RETURNED);
}

static void user_mode_may_sleep_unless_intercepted(void)
{
    CSR_WRITE(mie, BIT(MTI));
    set_timer(DEVICE(uint32_t, CLINT_MTIME) + 1000);
    EXPECT_CAUSE(USER, "wfi", 0, INTERRUPT(MTI));
    set_timer(UINT64_MAX);
    CSR_SET(mstatus, TW);
    EXPECT_CAUSE(USER, "wfi", 0, ILLEGAL_INSTRUCTION);
}

void run_tests(void)
{
    RUN(nothing_of_supervisor_mode_exists);
    RUN(machine_mode_alone_enables_the_counters);
    RUN(user_mode_may_sleep_unless_intercepted);
}
