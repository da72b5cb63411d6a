/* Exceptions: their causes and values, delegation, returns, and what each mode may not do. */
#include "harness.h"

static const enum mode modes[] = { USER, SUPERVISOR, MACHINE };

static void an_environment_call_names_its_mode(void)
{
    word code = CODE("nop; ecall");
    for (int i = 0; i < 3; i++) {
        struct outcome outcome = attempt(modes[i], code, 0, 0);
        EXPECT_FAULT(outcome, ENVIRONMENT_CALL + modes[i], 0);
        EXPECT(outcome.epc, code + 4);
        EXPECT(outcome.status & MPP, modes[i] << MPP_SHIFT);
    }
}

static void a_breakpoint_stops_at_itself(void)
{
    word code = CODE("li a0, 1; ebreak; li a0, 2");
    struct outcome outcome = attempt(USER, code, 0, 0);
    EXPECT(outcome.cause, BREAKPOINT);
    EXPECT(outcome.epc, code + 4);
    EXPECT(outcome.result, 1);
    EXPECT(attempt_instruction(USER, 0x9002, 0, 0).cause, BREAKPOINT);
}

static void reserved_encodings_are_illegal_and_reported(void)
{
    static const uint32_t reserved[] = {
        0x0000,     /* all zeros */
        0x0004,     /* c.addi4spn of zero */
        0x6101,     /* c.addi16sp of zero */
        0x6501,     /* c.lui of zero */
        0x4002,     /* c.lwsp to x0 */
        0x8002,     /* c.jr x0 */
        0x8000,     /* quadrant 0, function 4 */
        0xffffffff, /* all ones */
        0x00002063, /* branch, function 2 */
        0x00001067, /* jalr, function 1 */
        0x00007003, /* load, function 7 */
        0x00004023, /* store, function 4 */
        0x1010202f, /* lr.w with a second source */
        0x000000f3, /* ecall with a destination */
        0x00004073, /* system, function 4 */
        0x00005053, /* fadd.s, rounding mode 5 */
#if WORD == 8
        0x2001,     /* c.addiw to x0 */
        0x0200101b, /* slliw by 32 */
#else
        0x1506,     /* c.slli by 33 */
        0x9c01,     /* c.subw */
        0x02001013, /* slli by 32 */
        0x00003003, /* ld */
        0x0000003b, /* addw */
        0xe2000053, /* fmv.x.d */
#endif
    };
    CSR_SET(mstatus, FS);
    for (unsigned i = 0; i < sizeof reserved / sizeof reserved[0]; i++)
        EXPECT_FAULT(attempt_instruction(MACHINE, reserved[i], 0, 0), ILLEGAL_INSTRUCTION,
                     reserved[i]);
}

static void an_unmapped_address_is_an_access_fault(void)
{
    EXPECT_FAULT(attempt(USER, CODE("lw a0, 4(a0)"), NOWHERE, 0), LOAD_ACCESS_FAULT, NOWHERE + 4);
    EXPECT_FAULT(attempt(USER, CODE("lw a0, 3(a0)"), NOWHERE, 0), LOAD_ACCESS_FAULT, NOWHERE + 3);
    EXPECT_FAULT(attempt(USER, CODE("sb a0, 1(a0)"), NOWHERE, 0), STORE_ACCESS_FAULT, NOWHERE + 1);
    EXPECT_FAULT(attempt(USER, CODE("lr.w a0, (a0)"), NOWHERE, 0), LOAD_ACCESS_FAULT, NOWHERE);
    EXPECT_FAULT(attempt(USER, CODE("amoor.w a0, a0, (a0)"), NOWHERE, 0), STORE_ACCESS_FAULT,
                 NOWHERE);
    struct outcome outcome = attempt(MACHINE, CODE("jr a0"), NOWHERE, 0);
    EXPECT_FAULT(outcome, FETCH_ACCESS_FAULT, NOWHERE);
    EXPECT(outcome.epc, NOWHERE);
}

static void an_access_past_the_end_of_ram_faults_there(void)
{
    const word end = 0x81000000;
    EXPECT_FAULT(attempt(MACHINE, CODE("lw a0, -2(a0)"), end, 0), LOAD_ACCESS_FAULT, end);
    DEVICE(uint16_t, end - 2) = 0x0013; /* the first half of a nop */
    __asm__ volatile("fence.i");
    struct outcome outcome = attempt(MACHINE, end - 2, 0, 0);
    EXPECT_FAULT(outcome, FETCH_ACCESS_FAULT, end);
    EXPECT(outcome.epc, end - 2);
}

static void a_trap_is_precise(void)
{
    word code = CODE("addi a0, a0, 1; addi a0, a0, 2; lw a0, (a1); addi a0, a0, 4");
    struct outcome outcome = attempt(MACHINE, code, 0, NOWHERE);
    EXPECT(outcome.epc, code + 8);
    EXPECT(outcome.result, 3);
    EXPECT_CAUSE(MACHINE, "lw zero, (a0)", NOWHERE, LOAD_ACCESS_FAULT);
}

static void a_misaligned_atomic_traps(void)
{
    static uint64_t cell[2];
    word address = (word)cell + 2;
    EXPECT_FAULT(attempt(USER, CODE("lr.w a0, (a0)"), address, 0), LOAD_MISALIGNED, address);
    EXPECT_FAULT(attempt(USER, CODE("amoadd.w a0, a0, (a0)"), address, 0), STORE_MISALIGNED,
                 address);
    EXPECT(cell[0], 0);
}

static void a_conditional_store_needs_its_own_reservation(void)
{
    static volatile uint32_t cells[64];
    word address = (word)cells;
    cells[0] = cells[32] = 0;
    EXPECT(attempt(USER, CODE("lr.w t0, (a0); sc.w a0, a1, (a0)"), address, 7).result, 0);
    EXPECT_TRUE(attempt(USER, CODE("sc.w a0, a1, (a0)"), address, 8).result);
    EXPECT_TRUE(
        attempt(USER, CODE("lr.w t0, (a0); addi a0, a0, 128; sc.w a0, a1, (a0)"), address, 9)
            .result);
    EXPECT(cells[0], 7);
    EXPECT(cells[32], 0);
}

static void delegation_applies_only_below_machine_mode(void)
{
    word code = CODE("lw a0, (a0)");
    CSR_WRITE(medeleg, BIT(LOAD_ACCESS_FAULT));
    for (int i = 0; i < 2; i++) {
        CSR_SET(mstatus, SIE);
        struct outcome outcome = attempt(modes[i], code, NOWHERE, 0);
        EXPECT(outcome.handler, SUPERVISOR);
        EXPECT_FAULT(outcome, LOAD_ACCESS_FAULT, NOWHERE);
        EXPECT(outcome.epc, code);
        EXPECT(outcome.status & (SPP | SPIE | SIE), (modes[i] == USER ? 0 : SPP) | SPIE);
    }
    EXPECT(attempt(MACHINE, code, NOWHERE, 0).handler, MACHINE);
    EXPECT(attempt(USER, CODE("sw a0, (a0)"), NOWHERE, 0).handler, MACHINE);
    EXPECT(CSR_AFTER_WRITING(medeleg, -1) & BIT(ENVIRONMENT_CALL + MACHINE), 0);
}

static void a_return_pops_the_status_stack(void)
{
    const word machine_stack = MPP | MPIE | MIE, supervisor_stack = SPP | SPIE | SIE;
    word read_status = CODE("csrr a0, mstatus");
    EXPECT(attempt(MACHINE, read_status, 0, 0).result & machine_stack, MPIE);
    CSR_SET(mstatus, MPIE);
    struct outcome outcome = attempt(MACHINE, read_status, 0, 0);
    EXPECT(outcome.result & machine_stack, MPIE | MIE);
    EXPECT(outcome.status & machine_stack, MPP | MPIE);

    word return_to = CODE("csrw sepc, a0; sret");
    CSR_SET(mstatus, SPP | SPIE);
    outcome = attempt(SUPERVISOR, return_to, CODE("csrr a0, sstatus"), 0);
    EXPECT(outcome.result & supervisor_stack, SPIE | SIE);
    EXPECT(attempt(SUPERVISOR, return_to, CODE("ecall"), 0).cause, ENVIRONMENT_CALL + USER);
}

static void a_return_to_a_lower_mode_clears_mprv(void)
{
    EXPECT(attempt(MACHINE, CODE("csrs mstatus, a0; csrw mepc, ra; mret"), MPRV, 0).status & MPRV,
           0);
    EXPECT(attempt(MACHINE, CODE("csrs mstatus, a0; csrw sepc, ra; sret"), MPRV, 0).status & MPRV,
           0);
    EXPECT(attempt(MACHINE, CODE("csrs mstatus, a0; csrw mepc, ra; mret"), MPRV | MPP, 0).status &
               MPRV,
           MPRV);
}

static void privileged_instructions_need_their_mode(void)
{
    EXPECT_CAUSE(SUPERVISOR, "mret", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(USER, "mret", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(USER, "sret", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(USER, "sfence.vma", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(USER, "wfi", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(SUPERVISOR, "sfence.vma; csrr a0, satp", 0, RETURNED);
}

static void machine_mode_can_intercept_the_supervisor(void)
{
    CSR_SET(mstatus, TVM | TW | TSR);
    EXPECT_CAUSE(SUPERVISOR, "sfence.vma", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(SUPERVISOR, "csrr a0, satp", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(SUPERVISOR, "wfi", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(SUPERVISOR, "csrw sepc, ra; sret", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "sfence.vma; csrr a0, satp; csrw sepc, ra; sret", 0, RETURNED);
}

void run_tests(void)
{
    RUN(an_environment_call_names_its_mode);
    RUN(a_breakpoint_stops_at_itself);
    RUN(reserved_encodings_are_illegal_and_reported);
    RUN(an_unmapped_address_is_an_access_fault);
    RUN(an_access_past_the_end_of_ram_faults_there);
    RUN(a_trap_is_precise);
    RUN(a_misaligned_atomic_traps);
    RUN(a_conditional_store_needs_its_own_reservation);
    RUN(delegation_applies_only_below_machine_mode);
    RUN(a_return_pops_the_status_stack);
    RUN(a_return_to_a_lower_mode_clears_mprv);
    RUN(privileged_instructions_need_their_mode);
    RUN(machine_mode_can_intercept_the_supervisor);
}
