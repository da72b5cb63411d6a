/* tactus/lockstep.h, with tables in the place of RTL. Encodings are the GNU assembler's. */
#include "tactus/lockstep.h"

#include "scratch.h"

#define RAM UINT64_C(0x80000000)
#define DATA (RAM + 0x1000)
#define PAGE_END (RAM + 0x3000)
#define HANDLER (RAM + 0x100)
#define DEVICE UINT64_C(0x10000000)
#define OLD UINT64_C(0x8877665544332211)   /* at DATA */
#define NEW UINT64_C(0x0123456789abcdef)   /* in a1 */
#define THREE UINT64_C(0x4008000000000000) /* in f1 */
#define BOX UINT64_C(0xffffffff00000000)

enum { RA = 1, S0 = 8, A0 = 10, A1 = 11, F0 = 32 };
enum { LW = 0x00442503, LW_ODD = 0x00342503, SW = 0x00b42223, ADDW = 0x00b5853b, ECALL = 0x73 };
enum { LR = 0x1004352f, SC = 0x18b4352f, WFI = 0x10500073, MRET = 0x30200073 };
enum { READ_MSCRATCH = 0x34002573, READ_MTVAL = 0x34302573, READ_MIP = 0x34402573 };
#define READ_MCYCLE 0xb0002573

static void *make_as(const char *isa, const char *settings)
{
    void *model = tactus_lockstep_create(isa, settings);
    tactus_lockstep_add_memory(model, RAM, 0x10000);
    tactus_lockstep_write_memory(model, DATA, 8, OLD);
    tactus_lockstep_set_register(model, "pc", RAM);
    tactus_lockstep_set_register(model, "mtvec", HANDLER);
    tactus_lockstep_set_register(model, "mstatus", 1 << 13); /* the floating-point unit is on */
    tactus_lockstep_set_register(model, "s0", DATA);
    tactus_lockstep_set_register(model, "sp", DATA);
    tactus_lockstep_set_register(model, "s1", PAGE_END);
    tactus_lockstep_set_register(model, "a1", NEW);
    tactus_lockstep_set_register(model, "f1", THREE);
    assert_string_equal(tactus_lockstep_message(model), "");
    return model;
}

static void *make(const char *settings)
{
    return make_as("rv64gc", settings);
}

static int run(void *model, uint32_t encoding)
{
    tactus_lockstep_write_memory(model, tactus_lockstep_register(model, "pc"), 4, encoding);
    return tactus_lockstep_step(model);
}

static void assert_failed(void *model, const char *message)
{
    assert_contains(tactus_lockstep_message(model), message);
    assert_false(tactus_lockstep_step(model));
    tactus_lockstep_destroy(model);
}

/* clang-format off */
static const struct row {
    const char *text;
    uint32_t encoding;
    uint64_t destination, value, address, read_size, read_data, write_size, write_data;
} rows[] = {
    { "lb a0,7(s0)",     0x00740503, A0, 0xffffffffffffff88, DATA + 7, 1, 0x88 },
    { "lhu a0,6(s0)",    0x00645503, A0, 0x8877, DATA + 6, 2, 0x8877 },
    { "lw a0,4(s0)",     LW,         A0, 0xffffffff88776655, DATA + 4, 4, 0x88776655 },
    { "lwu a0,4(s0)",    0x00446503, A0, 0x88776655, DATA + 4, 4, 0x88776655 },
    { "lw a0,3(s0)",     LW_ODD,     A0, 0x77665544, DATA + 3, 4, 0x77665544 },
    { "ld s0,0(s0)",     0x00043403, S0, OLD, DATA, 8, OLD },
    { "lw zero,0(s0)",   0x00042003, 0, 0, DATA, 4, 0x44332211 },
    { "sb a1,1(s0)",     0x00b400a3, 0, 0, DATA + 1, 0, 0, 1, 0xef },
    { "sw a1,4(s0)",     SW,         0, 0, DATA + 4, 0, 0, 4, 0x89abcdef },
    { "sd zero,0(s0)",   0x00043023, 0, 0, DATA, 0, 0, 8, 0 },
    { "sd a1,-4(s1)",    0xfeb4be23, 0, 0, PAGE_END - 4, 0, 0, 8, NEW },
    { "amoadd.w a0,a1",  0x00b4252f, A0, 0x44332211, DATA, 4, 0x44332211, 4, 0xcddef000 },
    { "amoswap.d a1,a1", 0x08b435af, A1, OLD, DATA, 8, OLD, 8, NEW },
    { "amoswap.w x0,a1", 0x08b4202f, 0, 0, DATA, 4, 0x44332211, 4, 0x89abcdef },
    { "amomaxu.d s0,a1", 0xe0b4342f, S0, OLD, DATA, 8, OLD, 8, OLD },
    { "amomin.w a0,a1",  0x80b4252f, A0, 0x44332211, DATA, 4, 0x44332211, 4, 0x89abcdef },
    { "amoor.w a0,x0",   0x4004252f, A0, 0x44332211, DATA, 4, 0x44332211, 4, 0x44332211 },
    { "lr.d a0",         LR,         A0, OLD, DATA, 8, OLD },
    { "sc.d a0,a1",      SC,         A0, 1 },
    { "flw f0,0(s0)",    0x00042007, F0, BOX | 0x44332211, DATA, 4, 0x44332211 },
    { "fld f31,0(s0)",   0x00043f87, F0 + 31, OLD, DATA, 8, OLD },
    { "fsw f1,0(s0)",    0x00142027, 0, 0, DATA, 0, 0, 4, 0 },
    { "fsd f1,0(s0)",    0x00143027, 0, 0, DATA, 0, 0, 8, THREE },
    { "fadd.d f2,f1,f1", 0x0210f153, F0 + 2, 0x4018000000000000 },  /* 6 */
    { "fmadd.d f1,f1..", 0x0a10f0c3, F0 + 1, 0x4028000000000000 },  /* 12 */
    { "fcvt.s.d f2,f1",  0x4010f153, F0 + 2, BOX | 0x40400000 },
    { "fcvt.l.d a0,f1",  0xc2209553, A0, 3 },
    { "fmv.w.x f2,a1",   0xf0058153, F0 + 2, BOX | 0x89abcdef },
    { "addw a0,a1,a1",   ADDW,       A0, 0x13579bde },
    { "jal ra,.+16",     0x010000ef, RA, RAM + 4 },
    { "beq a1,a1,.+8",   0x00b58463 },
    { "csrsi mstatus,8", 0x30046073 },
    { "c.lw a0,4(s0)",   0x4048,     A0, 0xffffffff88776655, DATA + 4, 4, 0x88776655 },
    { "c.sd a1,0(s0)",   0xe00c,     0, 0, DATA, 0, 0, 8, NEW },
    { "c.fld f8,0(s0)",  0x2000,     F0 + 8, OLD, DATA, 8, OLD },
    { "c.fsdsp f1,0",    0xa006,     0, 0, DATA, 0, 0, 8, THREE },
    { "c.jalr s0",       0x9402,     RA, RAM + 2 },
    { "c.mv a0,a1",      0x852e,     A0, NEW },
};
/* clang-format on */

static void assert_step(void *model, const struct row *row)
{
    const uint64_t expected[][2] = {
        { TACTUS_LOCKSTEP_ENCODING, row->encoding },
        { TACTUS_LOCKSTEP_TRAP, TACTUS_LOCKSTEP_NO_TRAP },
        { TACTUS_LOCKSTEP_REGISTER, row->destination },
        { TACTUS_LOCKSTEP_REGISTER_VALUE, row->value },
        { TACTUS_LOCKSTEP_ADDRESS, row->address },
        { TACTUS_LOCKSTEP_READ_SIZE, row->read_size },
        { TACTUS_LOCKSTEP_READ_DATA, row->read_data },
        { TACTUS_LOCKSTEP_WRITE_SIZE, row->write_size },
        { TACTUS_LOCKSTEP_WRITE_DATA, row->write_data },
    };
    assert_true(run(model, row->encoding));
    for (size_t i = 0; i < sizeof expected / sizeof *expected; i++) {
        unsigned long long value = tactus_lockstep_get(model, (int)expected[i][0]);
        if (value != expected[i][1])
            fail_msg("%s: field %d is 0x%llx", row->text, (int)expected[i][0], value);
    }
    if (row->write_size)
        assert_int_equal(tactus_lockstep_read_memory(model, row->address, row->write_size),
                         row->write_data);
}

static void each_kind_of_instruction_says_what_it_did(void **state)
{
    (void)state;
    for (const struct row *row = rows; row < rows + sizeof rows / sizeof *rows; row++) {
        void *model = make("");
        assert_step(model, row);
        assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_PC), RAM);
        tactus_lockstep_destroy(model);
    }
}

static void a_conditional_store_succeeds_unless_the_rtl_has_lost_its_reservation(void **state)
{
    (void)state;
    void *model = make("");
    assert_true(run(model, LR));
    assert_step(model, &(struct row){ "sc.d", SC, A0, 0, DATA, 0, 0, 8, NEW });
    assert_true(run(model, LR));
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_WRITE_SIZE, 0);
    assert_step(model, &(struct row){ "lost sc.d", SC, A0, 1 });
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_WRITE_SIZE, 8);
    assert_false(run(model, SC));
    assert_failed(model, "the size written is 8 in the RTL, but 0 in tactus");
}

static void single_precision_registers_are_not_boxed_without_d(void **state)
{
    (void)state;
    void *model = make_as("rv32if", "");
    assert_step(model, &(struct row){ "flw", 0x00042007, F0, 0x44332211, DATA, 4, 0x44332211 });
    tactus_lockstep_destroy(model);
}

/* One gigapage maps virtual 0x40000000 to RAM, and loads use it through MPRV. */
static void addresses_are_virtual_and_a_page_fault_has_its_cause_and_value(void **state)
{
    (void)state;
    void *model = make("mmu=sv39");
    tactus_lockstep_write_memory(model, RAM + 0x8008, 8, RAM >> 2 | 0xcf);
    tactus_lockstep_set_register(model, "satp", UINT64_C(8) << 60 | (RAM + 0x8000) >> 12);
    tactus_lockstep_set_register(model, "mstatus", 1 << 17 | 1 << 11);
    tactus_lockstep_set_register(model, "s0", 0x40001000);
    assert_step(model, &(struct row){ "lw", LW_ODD, A0, 0x77665544, 0x40001003, 4, 0x77665544 });
    tactus_lockstep_set_register(model, "s0", 0x1000);
    assert_true(run(model, LW));
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_TRAP), TACTUS_LOCKSTEP_EXCEPTION);
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_CAUSE), 13);
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_TRAP_VALUE), 0x1004);
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_NEXT_PC), HANDLER);
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_REGISTER), 0);
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_READ_SIZE), 0);
    tactus_lockstep_destroy(model);
}

static void a_device_answers_as_the_rtl_reports_and_memory_does_not(void **state)
{
    (void)state;
    void *model = make("");
    tactus_lockstep_set_register(model, "s0", DEVICE);
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_READ_DATA, 0x1234fedcba98);
    assert_step(model, &(struct row){ "lw", LW, A0, BOX | 0xfedcba98, DEVICE + 4, 4, 0xfedcba98 });
    tactus_lockstep_set_register(model, "s1", DEVICE);
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_READ_DATA, NEW);
    assert_step(model, &(struct row){ "ld a0,-4(s1)", 0xffc4b503, A0, NEW, DEVICE - 4, 8, NEW });
    assert_true(run(model, SW));
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_WRITE_DATA), 0x89abcdef);
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_TRAP, TACTUS_LOCKSTEP_EXCEPTION);
    assert_true(run(model, SW));
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_CAUSE), 7);
    assert_false(run(model, LW));
    assert_failed(model, "it reads 0x10000004, which is not memory, and no data was reported");

    model = make("");
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_READ_DATA, 0x88776656);
    assert_false(run(model, LW));
    assert_failed(model, "the data read is 0x88776656 in the RTL, but 0x88776655 in tactus");

    model = make("");
    tactus_lockstep_set_register(model, "pc", DEVICE);
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_TRAP, TACTUS_LOCKSTEP_NO_TRAP);
    assert_false(tactus_lockstep_step(model));
    assert_failed(model, "pc 0x10000000: the trap is none in the RTL, but an exception in tactus, "
                         "with cause 1");
}

static void counters_and_chosen_registers_follow_the_rtl(void **state)
{
    (void)state;
    void *model = make("follow=mepc,mtval");
    const uint32_t reads[] = { READ_MCYCLE, READ_MIP, READ_MTVAL, READ_MSCRATCH };
    for (unsigned i = 0; i < 4; i++) {
        tactus_lockstep_report(model, TACTUS_LOCKSTEP_REGISTER_VALUE, 0x80 + i);
        assert_int_equal(run(model, reads[i]), i < 3);
        assert_int_equal(tactus_lockstep_register(model, "a0"), i < 3 ? 0x80 + i : 0);
    }
    assert_failed(model, "a0 is 0x83 in the RTL, but 0 in tactus");
}

static void an_interrupt_is_taken_where_the_rtl_takes_it_and_nowhere_else(void **state)
{
    (void)state;
    void *model = make_as("rv64gc_sstc", "mmu=sv39");
    tactus_lockstep_set_register(model, "menvcfg", UINT64_C(1) << 63);
    tactus_lockstep_set_register(model, "stimecmp", UINT64_C(1) << 40);
    tactus_lockstep_set_register(model, "mie", 0xaaa);
    tactus_lockstep_set_register(model, "mstatus", 8);
    const unsigned lines[] = { 5, 7, 11, 1 };
    for (uint64_t i = 0; i < 4; i++) {
        tactus_lockstep_set_register(model, "mip", lines[i] == 1 ? 2 : 0);
        assert_true(run(model, WFI) && run(model, ADDW));
        assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_TRAP), TACTUS_LOCKSTEP_NO_TRAP);
        assert_true(tactus_lockstep_interrupt(model, lines[i]));
        assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_TRAP),
                         TACTUS_LOCKSTEP_INTERRUPT);
        assert_int_equal(tactus_lockstep_register(model, "mcause"), UINT64_C(1) << 63 | lines[i]);
        assert_int_equal(tactus_lockstep_register(model, "mepc"), RAM + 8 * (i + 1));
        assert_true(run(model, MRET));
    }
    assert_false(tactus_lockstep_interrupt(model, 5)); /* the software interrupt comes first */
    assert_failed(model, "the trap's cause is 5 in the RTL, but 1 in tactus");

    model = make("");
    assert_false(tactus_lockstep_interrupt(model, 7));
    assert_failed(model,
                  "step 1, pc 0x80000000: the RTL takes interrupt 7, which tactus has masked");
}

static void settings_describe_a_smaller_core(void **state)
{
    (void)state;
    void *model = make("misaligned=trap user_mode=false");
    assert_true(run(model, LW_ODD));
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_CAUSE), 4);
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_TRAP_VALUE), DATA + 3);
    assert_true(run(model, MRET) && run(model, MRET) && run(model, ECALL));
    assert_int_equal(tactus_lockstep_get(model, TACTUS_LOCKSTEP_CAUSE), 11);
    tactus_lockstep_destroy(model);
}

static void the_first_mismatch_is_kept_with_its_disassembly(void **state)
{
    (void)state;
    void *model = make("");
    assert_true(run(model, LW));
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_REGISTER_VALUE, 0x113579bde);
    tactus_lockstep_report(model, TACTUS_LOCKSTEP_NEXT_PC, 0);
    assert_false(run(model, ADDW));
    assert_false(tactus_lockstep_interrupt(model, 3));
    assert_int_equal(tactus_lockstep_register(model, "pc"), RAM + 8);
    assert_failed(model, "step 2, pc 0x80000004 (00b5853b  addw a0,a1,a1): a0 is 0x113579bde in "
                         "the RTL, but 0x13579bde in tactus");

    /* An atomic update has a meaning for every field but the trap's. */
    for (int field = 0; field <= TACTUS_LOCKSTEP_NEXT_PC; field++) {
        model = make("");
        tactus_lockstep_report(model, field, 2);
        assert_int_equal(run(model, 0x00b4252f),
                         field == TACTUS_LOCKSTEP_CAUSE || field == TACTUS_LOCKSTEP_TRAP_VALUE);
        tactus_lockstep_destroy(model);
    }
}

static void misuse_gives_a_message_and_no_further_step(void **state)
{
    (void)state;
    void *model = tactus_lockstep_create("rv32i", "misalinged=trap");
    tactus_lockstep_add_memory(model, RAM, 0x1000);
    assert_int_equal(tactus_lockstep_register(model, "pc"), 0);
    assert_failed(model, "no setting 'misalinged'; did you mean 'misaligned'?");
    assert_failed(tactus_lockstep_create("rv32i", "follow=satp"), "has no register 'satp'");
    assert_failed(tactus_lockstep_create("arc700", ""), "there is no lock-step model of arc700");
    assert_failed(NULL, "the model has not been created");

    tactus_lockstep_load_elf(model = make(""), "/nonexistent.elf");
    assert_failed(model, "/nonexistent.elf: ");
    tactus_lockstep_report(model = make(""), 99, 0);
    assert_failed(model, "a step has no field 99");
    tactus_lockstep_read_memory(model = make(""), DATA, 9);
    assert_failed(model, "cannot read 9 bytes of memory at 0x80001000");
    tactus_lockstep_write_memory(model = make(""), DEVICE, 4, 0);
    assert_failed(model, "cannot write 4 bytes of memory at 0x10000000");
    tactus_lockstep_set_register(model = make(""), "mhartid", 1);
    assert_failed(model, "the register 'mhartid' is read-only");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_instruction_says_what_it_did),
        cmocka_unit_test(a_conditional_store_succeeds_unless_the_rtl_has_lost_its_reservation),
        cmocka_unit_test(single_precision_registers_are_not_boxed_without_d),
        cmocka_unit_test(addresses_are_virtual_and_a_page_fault_has_its_cause_and_value),
        cmocka_unit_test(a_device_answers_as_the_rtl_reports_and_memory_does_not),
        cmocka_unit_test(counters_and_chosen_registers_follow_the_rtl),
        cmocka_unit_test(an_interrupt_is_taken_where_the_rtl_takes_it_and_nowhere_else),
        cmocka_unit_test(settings_describe_a_smaller_core),
        cmocka_unit_test(the_first_mismatch_is_kept_with_its_disassembly),
        cmocka_unit_test(misuse_gives_a_message_and_no_further_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
