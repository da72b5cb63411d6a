/* Control and status registers: who may use them, and which of their bits hold a value. */
#include "harness.h"

static void a_register_needs_the_mode_in_its_number(void)
{
    EXPECT_CAUSE(SUPERVISOR, "csrr a0, mscratch", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(SUPERVISOR, "csrr a0, mhartid", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(SUPERVISOR, "csrrw a0, sscratch, a0", 0, RETURNED);
    EXPECT_CAUSE(USER, "csrr a0, sscratch", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(USER, "csrw sstatus, a0", 0, ILLEGAL_INSTRUCTION);
}

static void a_register_that_does_not_exist_is_illegal(void)
{
    EXPECT_CAUSE(MACHINE, "csrr a0, 0x7ff", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "csrw 0x600, a0", 0, ILLEGAL_INSTRUCTION); /* hstatus */
    EXPECT_CAUSE(MACHINE, "csrr a0, 0x7b0", 0, ILLEGAL_INSTRUCTION); /* dcsr */
    word upper_halves = WORD == 4 ? RETURNED : ILLEGAL_INSTRUCTION;
    EXPECT_CAUSE(MACHINE, "csrr a0, 0x310", 0, upper_halves); /* mstatush */
    EXPECT_CAUSE(MACHINE, "csrr a0, 0x3a1", 0, upper_halves); /* pmpcfg1 */
    EXPECT_CAUSE(MACHINE, "csrr a0, 0xb80", 0, upper_halves); /* mcycleh */
    EXPECT_CAUSE(MACHINE, "csrr a0, 0xc81", 0, upper_halves); /* timeh */
    EXPECT_CAUSE(MACHINE, "csrr a0, mvendorid; csrr a0, marchid; csrr a0, mimpid", 0, RETURNED);
    EXPECT_CAUSE(MACHINE, "csrr a0, 0xf15; csrr a0, senvcfg; csrr a0, mhpmevent31", 0, RETURNED);
}

static void whether_an_instruction_writes_depends_on_its_encoding(void)
{
    EXPECT_CAUSE(MACHINE, "csrrs a0, mhartid, zero; csrrci a0, mhartid, 0", 0, RETURNED);
    EXPECT_CAUSE(MACHINE, "csrrs a0, mhartid, a0", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "csrrw zero, mhartid, zero", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "csrrwi a0, cycle, 0", 0, ILLEGAL_INSTRUCTION);
}

static void each_form_gives_the_old_value(void)
{
    CSR_WRITE(mscratch, 0xf0);
    EXPECT(attempt(MACHINE, CODE("csrrs a0, mscratch, a0"), 0x0f, 0).result, 0xf0);
    EXPECT(attempt(MACHINE, CODE("csrrci a0, mscratch, 0x11"), 0, 0).result, 0xff);
    EXPECT(attempt(MACHINE, CODE("csrrw a0, mscratch, a0"), TOP_BIT, 0).result, 0xee);
    EXPECT(attempt(MACHINE, CODE("csrr a0, mscratch; slti a0, a0, 0"), 0, 0).result, 1);
}

static void misa_lists_the_extensions(void)
{
    word expected = WORD == 8 ? TOP_BIT : TOP_BIT >> 1;
    for (const char *letter = "IMAFDCSU"; *letter; letter++)
        expected |= BIT(*letter - 'A');
    EXPECT(CSR_READ(misa) & ~BIT('B' - 'A'), expected);
}

static void sstatus_is_a_window_on_mstatus(void)
{
    const word visible = SIE | SPIE | SPP | FS | SUM | MXR | TOP_BIT;
    const word user_width = WORD == 8 ? (word)(2ull << 32) : 0, widths = user_width * 5;
    EXPECT(CSR_READ(mstatus), widths);
    EXPECT(CSR_AFTER_WRITING(sstatus, -1), visible | user_width);
    EXPECT(CSR_READ(mstatus), visible | widths);
    CSR_WRITE(mstatus, MPP | MPIE | TVM | TW | TSR);
    EXPECT(CSR_READ(sstatus), user_width);
    EXPECT_TRUE((CSR_AFTER_WRITING(mstatus, 2 << MPP_SHIFT) & MPP) != 2 << MPP_SHIFT);
}

static void sie_and_sip_show_only_what_is_delegated(void)
{
    const word supervisor = BIT(SSI) | BIT(STI) | BIT(SEI);
    EXPECT(CSR_AFTER_WRITING(mie, -1), supervisor | BIT(MSI) | BIT(MTI) | BIT(MEI));
    EXPECT(CSR_AFTER_WRITING(mip, -1), supervisor);
    EXPECT(CSR_READ(sie) | CSR_READ(sip), 0);
    EXPECT(CSR_AFTER_WRITING(mideleg, -1), supervisor);
    EXPECT(CSR_AFTER_WRITING(sip, 0), BIT(STI) | BIT(SEI));
    CSR_WRITE(mideleg, BIT(STI));
    EXPECT(CSR_READ(sip), BIT(STI));
    CSR_WRITE(mie, BIT(MTI));
    CSR_WRITE(sie, -1);
    EXPECT(CSR_READ(mie), BIT(MTI) | BIT(STI));
}

static void illegal_values_do_not_stick(void)
{
    EXPECT(CSR_AFTER_WRITING(mepc, -1), (word)-2);
    EXPECT(CSR_AFTER_WRITING(sepc, -1), (word)-2);
    EXPECT_TRUE((CSR_AFTER_WRITING(stvec, 0x1002) & 3) < 2);
#if WORD == 8
    EXPECT(CSR_AFTER_WRITING(satp, (word)7 << 60 | 1), 0);
#endif
}

static void floating_point_needs_its_unit_on(void)
{
    static double cell;
    EXPECT_CAUSE(MACHINE, "fadd.s f0, f0, f0", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "fld f0, (a0)", (word)&cell, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "fsw f0, (a0)", NOWHERE, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "fmv.x.w a0, f0", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "csrr a0, fflags", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(MACHINE, "csrs mstatus, a0; fmv.w.x f0, a0; csrc mstatus, a0; fmv.w.x f0, a0", FS,
                 ILLEGAL_INSTRUCTION);
}

static void changing_floating_point_state_makes_it_dirty(void)
{
    static double cell;
    const word changes[] = { CODE("fmv.w.x f0, a0"), CODE("fld f0, (a0)"), CODE("csrwi frm, 1"),
                             CODE("flt.d a0, f1, f1") };
    for (unsigned i = 0; i < sizeof changes / sizeof changes[0]; i++) {
        CSR_WRITE(mstatus, FS);
        attempt(MACHINE, CODE("csrw fcsr, zero; fmv.w.x f1, zero"), 0, 0); /* as a double, NaN */
        CSR_WRITE(mstatus, FS_INITIAL);
        EXPECT(CSR_READ(mstatus) & TOP_BIT, 0);
        EXPECT(attempt(USER, changes[i], (word)&cell, 0).status & (FS | TOP_BIT), FS | TOP_BIT);
    }
}

static void fcsr_is_the_mode_and_the_flags(void)
{
    CSR_SET(mstatus, FS);
    EXPECT(CSR_AFTER_WRITING(fcsr, -1), 0xff);
    EXPECT(CSR_READ(frm), 7);
    EXPECT(CSR_AFTER_WRITING(fflags, 0xe5), 5);
    EXPECT(CSR_READ(fcsr), 0xe5);
    EXPECT_CAUSE(USER, "fadd.d f0, f0, f0", 0, ILLEGAL_INSTRUCTION);
    EXPECT_CAUSE(USER, "fadd.d f0, f0, f0, rne; fmin.d f0, f0, f0", 0, RETURNED);
}

void run_tests(void)
{
    RUN(a_register_needs_the_mode_in_its_number);
    RUN(a_register_that_does_not_exist_is_illegal);
    RUN(whether_an_instruction_writes_depends_on_its_encoding);
    RUN(each_form_gives_the_old_value);
    RUN(misa_lists_the_extensions);
    RUN(sstatus_is_a_window_on_mstatus);
    RUN(sie_and_sip_show_only_what_is_delegated);
    RUN(illegal_values_do_not_stick);
    RUN(floating_point_needs_its_unit_on);
    RUN(changing_floating_point_state_makes_it_dirty);
    RUN(fcsr_is_the_mode_and_the_flags);
}
