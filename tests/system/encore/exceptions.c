/* Entering and leaving exceptions, and who may use which auxiliary register (chapters 3 and 4). */
#include "harness.h"

enum { ILLEGAL = 0x020000, PRIVILEGE = 0x240000, MISALIGNED = 0x230400, NOWHERE = 0x40000000 };

static volatile uint32_t word = 0x12345678;

static void entry_saves_and_masks(void)
{
    ATTEMPT(Z | E1 | E2, "flag r1\n 8: lr r0, [0x300]");
    EXPECT_FAULT(ILLEGAL, marked);
    EXPECT(seen.erstatus & ~L, Z | E1 | E2);
    EXPECT(seen.status & ~ZNCV, AE | L);
    EXPECT(lr(STATUS32) & ~(ZNCV | L), 0);
}

static void a_trap_completes(void)
{
    ATTEMPT(0, "8: trap_s 5");
    EXPECT(seen.ecr, 0x250005);
    EXPECT(seen.eret, marked + 2);
    EXPECT(seen.efa, marked);
    ATTEMPT(0, "8: trap0");
    EXPECT(seen.ecr, 0x250000);
    EXPECT(seen.eret, marked + 4);
    ATTEMPT(0, "b.d 8f\n trap0\n nop\n 8:");
    EXPECT(seen.eret, marked);
    EXPECT(seen.erstatus & DE, 0);
}

static void memory_faults(void)
{
    EXPECT(ATTEMPT((char *)&word + 1, "8: ld r0, [r1]"), 0);
    EXPECT_FAULT(MISALIGNED, (char *)&word + 1);
    ATTEMPT(NOWHERE, "8: st r0, [r1]");
    EXPECT_FAULT(0x200400, NOWHERE);
    ATTEMPT(NOWHERE, "8: j [r1]");
    EXPECT(seen.ecr, 0x200600);
    EXPECT(seen.eret, NOWHERE);
}

static void return_from_memory_error(unsigned number)
{
    EXPECT(number, 1);
    EXPECT(lr(STATUS32_L2) & U, U);
    sr(STATUS32_L2, 0);
}

/* The load runs again in kernel mode, where it is a machine check. */
static void a_users_memory_error_is_an_interrupt(void)
{
    interrupt_hook = return_from_memory_error;
    AS_USER(NOWHERE, "8: ld r0, [r1]");
    EXPECT(taken, 2 << 6 | 1);
    EXPECT_FAULT(0x200400, NOWHERE);
}

static void step_over(void)
{
    sr(ERET, lr(ERET) + 4);
}

static void a_delay_slot_is_resumed(void)
{
    ATTEMPT((char *)&word + 1, "b.d 9f\n 8: ld r0, [r1]\n nop");
    EXPECT_FAULT(MISALIGNED, (char *)&word + 1);
    EXPECT(seen.erstatus & DE, DE);
    EXPECT(seen.erbta, resume | 1);

    /* The handler makes the next instruction the slot, and the branch is still taken after it. */
    exception_hook = step_over;
    EXPECT(ATTEMPT((char *)&word + 1, "b.d 9f\n 8: ld r0, [r1]\n mov r0, 1\n mov r0, 2"), 1);
    exception_hook = 0;
}

/* A return into a slot enters translated code there, and what follows must not see the delay. */
static void only_a_slot_sees_its_delay(void)
{
    EXPECT(ATTEMPT(0, "b.d 8f\n lr r0, [0x0a]\n 8:") & DE, DE);
    exception_hook = step_over;
    for (unsigned pass = 0; pass < 10; pass++)
        EXPECT(ATTEMPT(1, "b.d 8f\n ld r0, [r1]\n mov r0, 0\n 8: lr r0, [0x0a]") & DE, 0);
    exception_hook = 0;
}

static void a_second_fault_is_a_machine_check(void)
{
    /* A return that leaves AE set stands for a handler. */
    ATTEMPT(AE, "sr r2, [0x400]\n sr r1, [0x402]\n rtie\n 8: trap_s 1");
    EXPECT(seen.ecr, 0x200000);
}

static void user_mode_is_confined(void)
{
    AS_USER(0, "8: sleep");
    EXPECT_FAULT(PRIVILEGE, marked);
    EXPECT(seen.erstatus & U, U);
    AS_USER(0, "8: rtie");
    EXPECT_FAULT(PRIVILEGE, marked);
    AS_USER(0, "8: brk");
    EXPECT_FAULT(PRIVILEGE, marked);
    AS_USER(0, "8: lr r0, [0x21]");
    EXPECT_FAULT(PRIVILEGE, marked);
    AS_USER(0, "8: lr r0, [0x61]");
    EXPECT_FAULT(PRIVILEGE, marked);
    AS_USER(0, "8: sr r0, [0x409]");
    EXPECT_FAULT(PRIVILEGE, marked);

    /* It can neither halt nor unmask, and sees only the flags. */
    EXPECT(AS_USER(Z | E1 | E2, "flag 1\n flag r1\n lr r0, [0x0a]\n 8: trap_s 1"), Z);
    EXPECT(seen.erstatus & ~L, Z | U);
    EXPECT(AS_USER(0x1235, "8: sr r1, [0x02]\n lr r0, [0x02]"), 0x1234);
    EXPECT(AS_USER(0, "lr r0, [0x06]\n 8:"), marked);
    EXPECT(seen.ecr, 0);
}

static void registers_have_their_rights(void)
{
    ATTEMPT(0, "8: sr r0, [0x04]");
    EXPECT_FAULT(ILLEGAL, marked);
    ATTEMPT(0, "8: sr r0, [0x60]");
    EXPECT_FAULT(ILLEGAL, marked);
    ATTEMPT(0, "8: lr r0, [0x415]");
    EXPECT_FAULT(ILLEGAL, marked);
    ATTEMPT(0xffffffff, "8: lr r0, [r1]");
    EXPECT_FAULT(ILLEGAL, marked);
    EXPECT(ATTEMPT(0, "mov r0, 1\n 8: lr r0, [0xfe]"), 0);
    EXPECT(seen.ecr, 0);

    EXPECT(lr(IDENTITY) & 0xfff0, 0x30);
    uint32_t base = lr(VECTOR_BASE);
    sr(VECTOR_BASE, base | 0x3ff);
    EXPECT(lr(VECTOR_BASE), base);
    sr(ERSTATUS, 0xffffffff);
    EXPECT(lr(ERSTATUS), 0x1ffe);
    sr(ERET, 0xffffffff);
    EXPECT(lr(ERET), 0xfffffffe);
}

void run(void)
{
    entry_saves_and_masks();
    a_trap_completes();
    memory_faults();
    a_users_memory_error_is_an_interrupt();
    a_delay_slot_is_resumed();
    only_a_slot_sees_its_delay();
    a_second_fault_is_a_machine_check();
    user_mode_is_confined();
    registers_have_their_rights();
}
