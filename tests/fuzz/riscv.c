/*
 * A loop of RISC-V instructions from the decode table, in any mode, with or without paging.
 *
 * Results go to the registers whose numbers have bit 2 set, so that the others can hold pointers.
 */
#include "engines.h"

#include "../bus/program.h"
#include "cpu/debug.h"
#include "cpu/riscv/decode.h"

enum { IS_64 = 1, IS_PAGED = 2, IS_USER = 4, HAS_PMP = 8, LACKS_C = 0xf0 }; /* the guest's manner */
enum { RA = 1, SP, WALKER = 8, TO_DEVICE, NEAR_CODE, TO_CODE, STRIDE = 16, LIMIT, BASE };
enum { SCRATCH = 4, T5 = 30, TABLES = 0x1000 };
enum { SATP = 0x180, PMPCFG0 = 0x3a0, PMPADDR0 = 0x3b0, MCOUNTEREN = 0x306, SCOUNTEREN = 0x106 };
enum { DEBUG_PC = 32, DEBUG_CSR = 65, DEBUG_PRIVILEGE = DEBUG_CSR + 4096 };

static uint16_t csrs[4096];
static unsigned csr_count;

/* Instructions. */

static unsigned choose_pointer(uint32_t choice)
{
    static const uint8_t pointers[] = { WALKER, WALKER,    WALKER,    WALKER,
                                        WALKER, TO_DEVICE, TO_DEVICE, NEAR_CODE };
    return pointers[choice % COUNT_OF(pointers)];
}

static void tame_short(struct encoding *e, enum rv_format format, uint32_t choice)
{
    const uint32_t far_in_branch = 0x1060, far_in_jump = 0x17c0;
    uint32_t far = format == FORMAT_C_BRANCH ? far_in_branch : far_in_jump;
    if (format == FORMAT_C_BRANCH || format == FORMAT_C_J || format == FORMAT_C_JAL) {
        e->bits = choice % 4 ? e->bits & ~far : e->bits | far;
    } else if (format == FORMAT_C_JR || format == FORMAT_C_JALR) {
        encoding_set(e, 7, 5, choice % 2 ? RA : TO_CODE);
    } else if (e->bits % 4 == 0) {
        encoding_set(e, 4, 1, 1);
        encoding_set(e, 7, 3, choose_pointer(choice));
    } else {
        encoding_set(e, 9, 1, 1);
    }
}

static void tame_long(struct encoding *e, const struct rv_row *row, uint32_t choice)
{
    uint32_t few = choice & 0x80 ? 3 : 31, back = choice % 4 == 0 ? UINT32_MAX : 0;
    uint32_t aligned = choice & 0x70 ? ~7u : ~0u, raw = e->bits;
    encoding_set(e, 7, 5, (raw >> 7 & few) | SCRATCH);
    encoding_set(e, 15, 5, choice & 0x0c ? (raw >> 15 & few) | SCRATCH : raw >> 15);
    encoding_set(e, 20, 5, choice & 0x30 ? (raw >> 20 & few) | SCRATCH : raw >> 20);
    switch (row->format) {
    case FORMAT_LOAD:
    case FORMAT_FLOAD: encoding_set(e, 20, 12, raw >> 20 & aligned & 0x7ff); break;
    case FORMAT_STORE:
    case FORMAT_FSTORE: encoding_set(e, 7, 5, raw >> 7 & aligned), encoding_set(e, 31, 1, 0); break;
    case FORMAT_AMO:
    case FORMAT_LR:
    case FORMAT_BLOCK: break;
    case FORMAT_BRANCH:
        encoding_set(e, 25, 7, back);
        encoding_set(e, 7, 5, (raw >> 7 & 0x1c) | (back & 1));
        return;
    case FORMAT_JAL:
        encoding_set(e, 12, 20, (back & ~0x3e00u) | (raw >> 12 & 0x3c00));
        encoding_set(e, 7, 5, raw >> 7 & RA);
        return;
    case FORMAT_CSR:
    case FORMAT_CSRI: encoding_set(e, 20, 12, csrs[(raw >> 20) % csr_count]); return;
    default:
        if (!(e->fixed & 0x7000) && (raw >> 12 & 7) > 4 && row->format != FORMAT_U)
            encoding_set(e, 12, 3, 7); /* the dynamic rounding mode */
        return;
    }
    encoding_set(e, 15, 5, choose_pointer(choice));
    if (row->timing_class == CLASS_JUMP_REGISTER)
        e->bits = row->match | (raw & RA << 7) | (choice % 2 ? RA : TO_CODE) << 15;
}

/* Branches and accesses are few in the table, and so have kinds of their own. */
static const struct rv_row *choose_row(struct fuzz_input *input, unsigned xlen)
{
    static const enum timing_class wanted[] = { CLASS_LOAD, CLASS_STORE, CLASS_BRANCH, CLASS_ALU };
    unsigned choice = input_number(input, 2), kind = choice >> 13;
    for (;; choice++) {
        const struct rv_row *row = &rv_rows[choice % rv_row_count];
        if (row->mnemonic && (row->needs.xlen ?: xlen) == xlen &&
            (kind >= COUNT_OF(wanted) || row->timing_class == wanted[kind]))
            return row;
        choice += kind < COUNT_OF(wanted) ? choice % 5 : 0;
    }
}

static uint8_t *write_instruction(uint8_t *at, struct fuzz_input *input, unsigned xlen)
{
    const struct rv_row *row = choose_row(input, xlen);
    uint8_t choice = input_byte(input);
    struct encoding e = { row->match | (input_number(input, 4) & ~row->mask), row->mask };
    if (choice == 0xff)
        e.bits ^= e.bits >> 25;
    else if (choice < 0xf8 && rv_length(e.bits) == 2)
        tame_short(&e, row->format, choice);
    else if (choice < 0xf8)
        tame_long(&e, row, choice);
    return mempcpy(at, &e.bits, rv_length(e.bits));
}

/* What surrounds them. */

/* It goes on after the instruction that trapped, and always inside the loop's room. */
static void write_handler(struct guest *guest)
{
    static struct program p;
    enum { OP = 0x33, SUB = 0x400, SYSTEM = 0x73, AUIPC = 0x17, BGEZ_T5_PAST_4 = 0x000f5a63 };
    p.count = 0;
    read_csr(&p, T5, MCAUSE);
    emit(&p, BGEZ_T5_PAST_4);
    i_type(&p, 0x23, WORD, 0, TO_DEVICE, ZERO);
    i_type(&p, SYSTEM, 1, ZERO, ZERO, MIP);
    emit(&p, NOP);
    emit(&p, MRET);
    uint32_t origin = here(&p), above = (guest->code - origin + 0x800) & ~0xfffu;
    emit(&p, above | T5 << 7 | AUIPC);
    addi(&p, T5, T5, (int)(guest->code - origin - above));
    read_csr(&p, T6, MEPC);
    i_type(&p, OP, 0, T6, T6, SUB | T5);
    addi(&p, T6, T6, 4);
    andi(&p, T6, T6, CODE_SIZE - 2);
    add(&p, T6, T6, T5);
    i_type(&p, SYSTEM, 1, ZERO, T6, MEPC);
    emit(&p, MRET);
    memcpy(guest->memory, p.words, here(&p));
}

/* The rest of the room has the walker's step, and then jumps to the start. */
static void close_loop(struct guest *guest, uint8_t *at)
{
    static struct program p;
    uint8_t *start = guest->memory + guest->code;
    p.count = 0;
    add(&p, WALKER, WALKER, STRIDE);
    i_type(&p, 0x33, 7, WALKER, WALKER, LIMIT);
    i_type(&p, 0x33, 6, WALKER, WALKER, BASE);
    while (at + here(&p) < start + CODE_SIZE)
        jump(&p, (uint32_t)(start - at));
    memcpy(at, p.words, here(&p));
}

/* Every address is its own translation. RAM has small pages, and one of them lacks some right. */
static void write_tables(struct guest *guest, struct fuzz_input *input)
{
    enum { POINTS = 1, ALL_RIGHTS = 0xcf, USER = 0x10 };
    size_t size = guest->manner & IS_64 ? 8 : 4;
    unsigned top_shift = size == 8 ? 30 : 22, odd_page = input_byte(input);
    uint64_t rights = ALL_RIGHTS | (guest->manner & IS_USER ? USER : 0), table = TABLES;
    uint64_t entry = (DEVICE >> top_shift << top_shift) >> 2 | rights;
    memcpy(guest->memory + table + size * (DEVICE >> top_shift), &entry, size);
    for (size_t index = RAM >> top_shift; table < TABLES + size / 4 * 0x1000; index = 0) {
        entry = (RAM + table + 0x1000) >> 2 | POINTS;
        memcpy(guest->memory + table + size * index, &entry, size);
        table += 0x1000;
    }
    for (uint64_t page = 0; page < RAM_SIZE >> 12; page++) {
        entry = (RAM + (page << 12)) >> 2 | rights;
        entry ^= page == odd_page % 64 ? BIT(odd_page / 64 * 2 + 1) : 0;
        memcpy(guest->memory + table + size * page, &entry, size);
    }
}

static void write_guest(struct guest *guest, struct fuzz_input *input)
{
    uint8_t *at = guest->memory + guest->code;
    guest->entry = RAM + guest->code;
    write_handler(guest);
    write_tables(guest, input);
    for (unsigned count = 0; input->size && count < MOST_INSTRUCTIONS; count++)
        at = write_instruction(at, input, guest->manner & IS_64 ? 64 : 32);
    close_loop(guest, at);
}

static void set_system(const struct guest *guest, struct cpu *cpu)
{
    enum { FLOAT_AND_INTERRUPTS_ON = 0x2008, ALL_OF_MEMORY = 0x1f };
    uint64_t paging = guest->manner & IS_64 ? UINT64_C(8) << 60 : BIT(31);
    const uint64_t settings[][2] = {
        { MTVEC, RAM },
        { MSTATUS, FLOAT_AND_INTERRUPTS_ON },
        { MIE, BIT(RISCV_MACHINE_EXTERNAL) },
        { MCOUNTEREN, UINT32_MAX },
        { SCOUNTEREN, UINT32_MAX },
        { PMPADDR0, UINT32_MAX },
        { PMPCFG0, ALL_OF_MEMORY },
        { SATP, guest->manner & IS_PAGED ? paging | (RAM + TABLES) >> 12 : 0 },
    };
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        debug_write_register(cpu, DEBUG_CSR + settings[i][0], settings[i][1]);
    if (guest->manner & (IS_PAGED | IS_USER))
        REQUIRE(debug_write_register(cpu, DEBUG_PRIVILEGE, !(guest->manner & IS_USER)));
}

static struct cpu *create(const struct guest *guest, struct cpu_config *config)
{
    struct tactus_error error;
    struct riscv_config hart = {
        .isa = { guest->manner & IS_64 ? 64 : 32, low_mask(RISCV_EXTENSION_COUNT) },
        .mmu = guest->manner & IS_64 ? RISCV_MMU_SV48 : RISCV_MMU_SV32,
        .pmp_entries = guest->manner & HAS_PMP ? 4 : 0,
    };
    if ((guest->manner & LACKS_C) == LACKS_C)
        hart.isa.extensions &= ~BIT(RISCV_C);
    config->tlb_entries = guest->manner & 0x10 ? 4 : 32;
    config->tlb_ways = guest->manner & 0x20 ? 1 : 4;
    struct cpu *cpu = riscv_create(config, &hart, &error);
    fuzz_must(cpu, &error);
    cpu_reset(cpu, guest->entry);
    set_system(guest, cpu);
    for (unsigned number = 0; number < 32; number++) {
        uint64_t value = guest->values[(number / 8 * 4 + number % 4) % COUNT_OF(guest->values)];
        cpu_set_register(cpu, number, value);
        cpu_set_register(cpu, RISCV_F0 + number, number & 1 ? value | ~low_mask(32) : value);
    }
    const uint64_t pointers[][2] = {
        { RA, guest->entry },      { SP, RAM + DATA + 0xf80 },
        { WALKER, RAM + DATA },    { TO_DEVICE, DEVICE },
        { STRIDE, guest->stride }, { NEAR_CODE, guest->entry & ~UINT64_C(7) },
        { LIMIT, DATA - 1 },       { TO_CODE, guest->entry + guest->values[0] % 32 * 4 },
        { BASE, RAM + DATA },
    };
    for (size_t i = 0; i < COUNT_OF(pointers); i++)
        cpu_set_register(cpu, pointers[i][0], pointers[i][1]);
    return cpu;
}

static const char *const cores[] = { "inorder5", "inorder7", "inorder4wide", "hazard3",
                                     "cv32e40p", "biriscv",  "ultraembedded" };

static const struct guest_isa riscv = {
    cores, COUNT_OF(cores), RISCV_MACHINE_EXTERNAL, write_guest, create, DEBUG_PC,
};

void fuzz_one(struct fuzz_input *input)
{
    engines_compare(&riscv, input);
}

void fuzz_prepare(void)
{
    static const struct guest widest = { .manner = HAS_PMP };
    struct cpu *cpu = create(&widest, &(struct cpu_config){ .clock_hz = 1 });
    for (unsigned number = 0; number < COUNT_OF(csrs); number++)
        if (debug_describe_register(cpu, DEBUG_CSR + number, &(struct debug_register){ 0 }))
            csrs[csr_count++] = number;
    cpu_destroy(cpu);
    engines_prepare(&riscv);
}
