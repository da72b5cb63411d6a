/*
 * Interrupts: masks, priority, delegation, Sstc, sleep, and the cycle at which each is taken.
 * The platform's timer ticks every CYCLES_PER_TICK, and TIMING is 0 if an instruction is a cycle.
 */
#include "harness.h"

enum { TM = 2, LONGEST_INSTRUCTION = TIMING ? 200 : 1 };

#if WORD == 8
#define ENABLE_SSTC() CSR_SET(menvcfg, TOP_BIT)
#define SET_STIMECMP(time) CSR_WRITE(stimecmp, time)
#else
#define ENABLE_SSTC() CSR_SET(menvcfgh, TOP_BIT)
#define SET_STIMECMP(time)                                                                         \
    ({                                                                                             \
        CSR_WRITE(stimecmp, time);                                                                 \
        CSR_WRITE(stimecmph, 0);                                                                   \
    })
#endif

static struct outcome attempt_enabled(enum mode mode, word code, word a0, word a1)
{
    CSR_SET(mstatus, MPIE);
    return attempt(mode, code, a0, a1);
}

static void raise_external(void)
{
    DEVICE(uint32_t, PLIC_PRIORITY + 4 * UART_IRQ) = 1;
    DEVICE(uint32_t, PLIC_MACHINE_ENABLE) = 1 << UART_IRQ;
    DEVICE(uint32_t, PLIC_SUPERVISOR_ENABLE) = 1 << UART_IRQ;
    DEVICE(uint8_t, UART + UART_IER) = UART_IER_TRANSMIT;
}

static void lower_external(void)
{
    DEVICE(uint8_t, UART + UART_IER) = 0;
    DEVICE(uint32_t, PLIC_MACHINE_CLAIM) = DEVICE(uint32_t, PLIC_MACHINE_CLAIM);
}

static void interrupts_are_taken_in_order_of_priority(void)
{
    static const enum interrupt order[] = { MEI, MSI, MTI, SEI, SSI, STI };
    raise_external();
    DEVICE(uint32_t, CLINT_MSIP) = 1;
    set_timer(0);
    CSR_WRITE(mip, BIT(SSI) | BIT(STI));
    CSR_WRITE(mie, -1);
    word code = CODE("nop");
    for (int i = 0; i < 6; i++) {
        struct outcome outcome = attempt_enabled(MACHINE, code, 0, 0);
        EXPECT_FAULT(outcome, INTERRUPT(order[i]), 0);
        EXPECT(outcome.epc, code);
        CSR_CLEAR(mie, BIT(order[i]));
    }
    EXPECT(attempt_enabled(MACHINE, code, 0, 0).cause, RETURNED);
    lower_external();
}

/* A read shows the line, but a read-modify-write must not latch it into the writable bit. */
static void the_supervisor_external_line_is_not_latched(void)
{
    raise_external();
    EXPECT(CSR_READ(mip), BIT(MEI) | BIT(SEI));
    CSR_SET(mip, BIT(SSI));
    lower_external();
    EXPECT(CSR_READ(mip), BIT(SSI));
}

static void a_mode_masks_only_its_own_interrupts(void)
{
    word code = CODE("nop");
    CSR_WRITE(mie, BIT(SSI));
    CSR_WRITE(mip, BIT(SSI));
    EXPECT(attempt(MACHINE, code, 0, 0).cause, RETURNED);
    EXPECT(attempt(SUPERVISOR, code, 0, 0).cause, INTERRUPT(SSI));

    CSR_WRITE(mideleg, BIT(SSI));
    EXPECT(attempt(SUPERVISOR, code, 0, 0).cause, RETURNED);
    struct outcome outcome = attempt(USER, code, 0, 0);
    EXPECT(outcome.cause, INTERRUPT(SSI));
    EXPECT(outcome.handler, SUPERVISOR);
    CSR_SET(mstatus, SIE);
    EXPECT(attempt_enabled(MACHINE, code, 0, 0).cause, RETURNED);
    EXPECT(attempt(SUPERVISOR, code, 0, 0).cause, INTERRUPT(SSI));
}

static void an_interrupt_for_machine_mode_goes_before_a_delegated_one(void)
{
    CSR_WRITE(mideleg, BIT(SEI));
    CSR_WRITE(mie, BIT(SEI) | BIT(STI));
    CSR_WRITE(mip, BIT(SEI) | BIT(STI));
    EXPECT(attempt(USER, CODE("nop"), 0, 0).cause, INTERRUPT(STI));
}

static void an_interrupt_follows_the_instruction_that_allows_it(void)
{
    CSR_WRITE(mie, BIT(SSI) | BIT(MSI));
    word code = CODE("csrsi mip, 2; nop");
    EXPECT(attempt_enabled(MACHINE, code, 0, 0).epc, code + 4);
    code = CODE("nop; csrsi mstatus, 8; nop");
    EXPECT(attempt(MACHINE, code, 0, 0).epc, code + 8);
    CSR_WRITE(mip, 0);
    code = CODE("sw a1, (a0); nop");
    EXPECT(attempt_enabled(MACHINE, code, CLINT_MSIP, 1).epc, code + 4);
}

static void a_vectored_interrupt_has_its_own_entry(void)
{
    CSR_WRITE(mtvec, 1 + CODE("j machine_vector; nop; nop; li a0, 33; j machine_vector"));
    EXPECT(attempt(USER, CODE("ebreak"), 0, 0).result, 0);
    CSR_WRITE(mie, BIT(MSI));
    DEVICE(uint32_t, CLINT_MSIP) = 1;
    EXPECT(attempt(USER, CODE("nop"), 0, 0).result, 33);
}

static void stimecmp_needs_both_enables(void)
{
    CSR_WRITE(mcounteren, TM);
    EXPECT_CAUSE(SUPERVISOR, "csrr a0, stimecmp", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "csrr a0, stimecmp", 0, RETURNED);
    ENABLE_SSTC();
    EXPECT_CAUSE(SUPERVISOR, "csrr a0, stimecmp", 0, RETURNED);
    EXPECT_CAUSE(USER, "csrr a0, stimecmp", 0, ILLEGAL_INSTRUCTION);
    CSR_WRITE(mcounteren, 0);
    EXPECT_CAUSE(SUPERVISOR, "csrr a0, stimecmp", 0, ILLEGAL_INSTRUCTION);
}

static void with_sstc_the_pending_bit_is_the_comparison(void)
{
    SET_STIMECMP(0);
    EXPECT(CSR_READ(mip), 0);
    ENABLE_SSTC();
    EXPECT(CSR_AFTER_WRITING(mip, 0), BIT(STI));
    SET_STIMECMP(-1);
    EXPECT(CSR_AFTER_WRITING(mip, BIT(STI)), 0);
}

/* Returns the cycle at which the timer will fire. */
static word arm(enum interrupt timer, word ticks)
{
    word time = CSR_READ(time) + ticks;
    CSR_WRITE(mie, BIT(timer));
    ENABLE_SSTC();
    if (timer == MTI)
        set_timer(time);
    else
        SET_STIMECMP(time);
    return time * CYCLES_PER_TICK;
}

/* A reading reaches a0 only if another instruction started after it, which must be before `due`. */
static void a_timer_interrupts_at_the_first_boundary_after_its_cycle(void)
{
    word code = CODE("1: .rept 3; csrr a1, cycle; mv a0, a1; .endr; j 1b");
    for (word ticks = 30; ticks < 44; ticks++) {
        enum interrupt timer = ticks % 2 ? MTI : STI;
        word due = arm(timer, ticks);
        struct outcome outcome = attempt_enabled(MACHINE, code, 0, 0);
        EXPECT(outcome.cause, INTERRUPT(timer));
        EXPECT_TRUE(outcome.cycle - due <= LONGEST_INSTRUCTION);
        EXPECT_TRUE(outcome.result < due);
        EXPECT_TRUE(due - outcome.result < 10);
    }
}

/* Here nothing but arithmetic runs, so a translator has no reason to leave the loop. */
static void a_timer_interrupts_in_the_middle_of_a_block(void)
{
    word code = CODE("csrr a0, cycle; 1: .rept 12; addi a0, a0, 1; .endr; addi a0, a0, 2; j 1b");
    for (word ticks = 30; ticks < 44 && !TIMING; ticks++) {
        word due = arm(ticks % 2 ? MTI : STI, ticks);
        struct outcome outcome = attempt_enabled(MACHINE, code, 0, 0);
        /* a0 follows the cycle, but runs one ahead between the last addition and the jump. */
        EXPECT(outcome.result, due - 1 + (outcome.epc == code + 4 * 14));
    }
}

static void sleep_ends_when_the_timer_fires_even_if_masked(void)
{
    word code = CODE("wfi; csrr a0, cycle");
    for (int i = 0; i < 2; i++) {
        enum interrupt timer = i ? MTI : STI;
        word due = arm(timer, 1000), instructions = CSR_READ(minstret);
        struct outcome outcome = attempt(MACHINE, code, 0, 0);
        EXPECT(outcome.cause, RETURNED);
        EXPECT_TRUE(outcome.result - due <= LONGEST_INSTRUCTION);
        EXPECT_TRUE(CSR_READ(minstret) - instructions < 200);

        arm(timer, 1000);
        outcome = attempt_enabled(MACHINE, code, 0, 0);
        EXPECT(outcome.cause, INTERRUPT(timer));
        EXPECT(outcome.epc, code + 4);
    }
}

void run_tests(void)
{
    RUN(interrupts_are_taken_in_order_of_priority);
    RUN(the_supervisor_external_line_is_not_latched);
    RUN(a_mode_masks_only_its_own_interrupts);
    RUN(an_interrupt_for_machine_mode_goes_before_a_delegated_one);
    RUN(an_interrupt_follows_the_instruction_that_allows_it);
    RUN(a_vectored_interrupt_has_its_own_entry);
    RUN(stimecmp_needs_both_enables);
    RUN(with_sstc_the_pending_bit_is_the_comparison);
    RUN(a_timer_interrupts_at_the_first_boundary_after_its_cycle);
    RUN(a_timer_interrupts_in_the_middle_of_a_block);
    RUN(sleep_ends_when_the_timer_fires_even_if_masked);
}
