/*
 * A loop of ARCompact instructions from the decode table, in either byte order and either mode,
 * with or without the MMU. Results go to r0 to r7, so that other registers can hold pointers.
 */
#include "engines.h"

#include "cpu/arc/decode.h"
#include "cpu/arc/extension.h"
#include "cpu/arc/system.h"
#include "cpu/debug.h"

enum { IS_BIG = 1, IS_MAPPED = 2, IS_USER = 4, HAS_TIMER = 8 }; /* the guest's manner */
enum { SCRATCH = 8, WALKER = 12, TO_DEVICE, NEAR_CODE, TO_CODE };
enum { ADD = 0x00, AND = 0x04, OR = 0x05, MOV = 0x0a, JUMP = 0x20, LR = 0x2a, SR = 0x2b };
enum { RTIE = 0x246f003f, NOP_S = 0x78e0, VECTORS = 0x28, LINE = 24, PAGE_BITS_OF_MMU = 13 };
enum { COUNT0 = 0x21, CONTROL0, LIMIT0, ERET = 0x400, EFA = 0x404, TLBPD1 = 0x406 };
enum { TLBCOMMAND = 0x408, PID };
enum { DEBUG_PC = 64, DEBUG_STATUS32, DEBUG_AUX = 128 };

struct assembler {
    struct guest *guest;
    uint32_t at; /* in RAM */
};

static uint16_t auxiliaries[ARC_AUX_LIMIT];
static unsigned auxiliary_count;

static void put_half(struct assembler *a, uint16_t half)
{
    half = a->guest->manner & IS_BIG ? __builtin_bswap16(half) : half;
    memcpy(a->guest->memory + a->at, &half, sizeof half);
    a->at += sizeof half;
}

static void put_word(struct assembler *a, uint32_t word)
{
    put_half(a, word >> 16);
    put_half(a, (uint16_t)word);
}

static void set_b(struct encoding *e, unsigned number)
{
    encoding_set(e, 24, 3, number);
    encoding_set(e, 12, 3, number >> 3);
}

/* A general operation of a register and a long immediate, into that register if it has a result. */
static void operate(struct assembler *a, unsigned operation, unsigned number, uint32_t limm)
{
    struct encoding e = { 0x20000000 | operation << 16 | ARC_LIMM << 6 };
    set_b(&e, number);
    put_word(a, e.bits | (operation < MOV ? number : 0));
    put_word(a, limm);
}

/* Instructions. */

static unsigned choose_pointer(uint32_t choice)
{
    static const uint8_t pointers[] = { WALKER, WALKER,    WALKER,    WALKER,
                                        WALKER, TO_DEVICE, TO_DEVICE, NEAR_CODE };
    return pointers[choice % COUNT_OF(pointers)];
}

static unsigned choose_register(uint32_t bits)
{
    static const uint8_t others[] = { ARC_LIMM, ARC_LP_COUNT, ARC_BLINK, ARC_PCL };
    return bits % 64 < 58 ? bits % 8 : others[bits % 64 % 4];
}

/* `number` is for an operand that is a register, and a short encoding has only its low bits. */
static void tame_field(struct encoding *e, enum arc_field field, unsigned number, uint8_t choice)
{
    uint32_t back = choice % 4 == 0 ? UINT32_MAX : 0;
    unsigned narrow = number >= WALKER && number <= TO_CODE ? number - 8 : number % 4;
    switch (field) {
    case FIELD_RESULT:
        if (bit_field(e->bits, 23, 22) >= 2)
            break;
        __attribute__((fallthrough));
    case FIELD_A: encoding_set(e, 0, 6, number); break;
    case FIELD_B: set_b(e, number); break;
    case FIELD_SOURCE:
    case FIELD_TESTED:
    case FIELD_C: encoding_set(e, 6, 6, number); break;
    case FIELD_a: encoding_set(e, 16, 3, narrow); break;
    case FIELD_b: encoding_set(e, 24, 3, narrow); break;
    case FIELD_c: encoding_set(e, 21, 3, narrow); break;
    case FIELD_h: encoding_set(e, 21, 3, number), encoding_set(e, 16, 3, number >> 3); break;
    case FIELD_S9: encoding_set(e, 15, 1, 0), encoding_set(e, 16, choice & 0x70 ? 2 : 0, 0); break;
    case FIELD_TO_9: encoding_set(e, 15, 1, back), encoding_set(e, 21, 3, back); break;
    case FIELD_TO_25:
    case FIELD_TO_WORD_25: encoding_set(e, 0, 4, back); __attribute__((fallthrough));
    case FIELD_TO_21:
    case FIELD_TO_WORD_21: encoding_set(e, 6, 10, back), encoding_set(e, 21, 6, back); break;
    case FIELD_TO_LOOP_END:
        encoding_set(e, 10, 2, 0);
        encoding_set(e, 0, 5, 0), encoding_set(e, 5, 1, 0);
        break;
    case FIELD_TO_7: encoding_set(e, 20, 2, back); break;
    case FIELD_TO_8: encoding_set(e, 20, 3, back); break;
    case FIELD_TO_10: encoding_set(e, 20, 5, back); break;
    case FIELD_TO_13: encoding_set(e, 19, 8, back); break;
    default: break;
    }
}

static bool accesses_memory(const struct arc_row *row)
{
    return row->timing_class == CLASS_LOAD || row->timing_class == CLASS_STORE ||
           row->timing_class == CLASS_ATOMIC;
}

static void tame(struct encoding *e, const struct arc_row *row, uint8_t choice, uint32_t more)
{
    unsigned numbers[] = { choose_register(more), choose_register(more >> 6),
                           choose_register(more >> 12) };
    if (row->format == FORMAT_JUMP || row->format == FORMAT_ADDRESSED) {
        numbers[2] = row->format == FORMAT_JUMP ? (choice % 2 ? ARC_BLINK : TO_CODE)
                     : accesses_memory(row)     ? choose_pointer(choice)
                                                : ARC_LIMM;
        if (e->bits >> 27 == 4) {
            encoding_set(e, 22, 2, row->format == FORMAT_JUMP && choice & 2 ? 3 : 0);
            encoding_set(e, 0, 6, e->bits & 15);
            encoding_set(e, 15, 1, 0);
        }
    } else if (accesses_memory(row)) {
        numbers[1] = choose_pointer(choice);
        if (numbers[1] != WALKER || choice & 0xc0) /* only now and then is it written back */
            encoding_set(e,
                         row->format == FORMAT_LOAD    ? 9
                         : row->format == FORMAT_STORE ? 3
                                                       : 22,
                         row->format == FORMAT_MEMORY ? 0 : 2, 0);
    } else if (row->format == FORMAT_BRANCH || bit_field(e->bits, 23, 22) == 3) {
        encoding_set(e, 4, 1, 0); /* a condition that exists */
    }
    for (unsigned i = 0; i < COUNT_OF(numbers); i++)
        tame_field(e, row->fields[i], numbers[i], choice);
}

static void write_instruction(struct assembler *a, struct fuzz_input *input)
{
    const struct arc_row *row = &arc_rows[input_number(input, 2) % arc_row_count];
    uint8_t choice = input_byte(input);
    uint32_t random = input_number(input, 4), more = (random ^ choice) * 0x9e3779b1u >> 8;
    struct encoding e = { row->match | (random & ~row->mask), row->mask };
    if (choice == 0xff)
        e.bits = random;
    else if (choice < 0xf8)
        tame(&e, row, choice, more);
    if (row->format == FORMAT_LOOP)
        operate(a, MOV, ARC_LP_COUNT, choice / 4 % 8);

    struct arc_insn insn;
    arc_decode(__builtin_bswap64((uint64_t)e.bits << 32), true, &insn);
    put_half(a, e.bits >> 16);
    if (insn.length % 4 == 0)
        put_half(a, (uint16_t)e.bits);
    if (insn.length > 4)
        put_word(a, row->format == FORMAT_ADDRESSED ? auxiliaries[more % auxiliary_count]
                                                    : a->guest->values[more % 16]);
}

/* What surrounds them. */

/* Goes on after the instruction at that address, and always inside the loop's room. */
static void pass_over(struct assembler *a, unsigned number)
{
    uint32_t entry = a->guest->entry;
    operate(a, ADD, number, 4 - entry);
    operate(a, AND, number, CODE_SIZE - 2);
    operate(a, ADD, number, entry);
}

static void write_aux(struct assembler *a, uint32_t number, uint32_t value)
{
    operate(a, MOV, SCRATCH, value);
    operate(a, SR, SCRATCH, number);
}

/* Every mapped address leads to RAM. */
static void write_handler(struct assembler *a, unsigned vector)
{
    enum { ST = 0x18000000, ALL_RIGHTS = 0x7f, TLB_WRITE = 1, TLB_GET_INDEX = 3 };
    if (vector == arc_vector_of(ECR_FETCH_MISS) || vector == arc_vector_of(ECR_LOAD_MISS)) {
        operate(a, LR, SCRATCH, EFA);
        operate(a, AND, SCRATCH, RAM_SIZE - BIT(PAGE_BITS_OF_MMU));
        operate(a, OR, SCRATCH, RAM | ALL_RIGHTS);
        operate(a, SR, SCRATCH, TLBPD1);
        write_aux(a, TLBCOMMAND, TLB_GET_INDEX);
        write_aux(a, TLBCOMMAND, TLB_WRITE);
    } else if (vector == arc_vector_of(ECR_USER_MEMORY_ERROR)) {
        pass_over(a, ARC_ILINK2);
    } else if (vector >= ARC_TIMER0_IRQ && vector < ARC_IRQS) {
        struct encoding store = { ST };
        set_b(&store, TO_DEVICE);
        put_word(a, store.bits);
        write_aux(a, CONTROL0, TIMER_IE);
    } else {
        operate(a, LR, SCRATCH, ERET);
        pass_over(a, SCRATCH);
        operate(a, SR, SCRATCH, ERET);
    }
    put_word(a, RTIE);
}

/* Of RAM, as the loop sees it. A user may not use the upper half of the addresses. */
static uint32_t view_of(const struct guest *guest)
{
    return guest->manner & IS_MAPPED ? 0 : RAM;
}

static void write_guest(struct guest *guest, struct fuzz_input *input)
{
    struct assembler vectors = { guest, 0 }, a = { guest, ARC_VECTOR_ALIGNMENT };
    guest->entry = view_of(guest) + guest->code;
    for (unsigned vector = 0; vector < VECTORS; vector++) {
        operate(&vectors, JUMP, 0, RAM + a.at);
        write_handler(&a, vector);
    }
    uint32_t end = guest->code + CODE_SIZE;
    a.at = guest->code;
    for (unsigned count = 0; input->size && count < MOST_INSTRUCTIONS; count++)
        write_instruction(&a, input);
    put_half(&a, NOP_S);
    operate(&a, ADD, WALKER, guest->stride);
    operate(&a, AND, WALKER, DATA - 4);
    operate(&a, OR, WALKER, view_of(guest) + DATA);
    while (a.at < end) { /* b_s */
        uint32_t distance = guest->code - (a.at & ~3u);
        put_half(&a, 0xf000 | (distance >> 1 & 0x1ff));
    }
}

static struct cpu *create(const struct guest *guest, struct cpu_config *config)
{
    struct tactus_error error;
    const struct arc_config arc = { guest->manner & IS_BIG, PAGE_BITS_OF_MMU, RAM,
                                    ARC_HOST_CALLS_OFF };
    config->tlb_entries = guest->manner & 0x10 ? 8 : 32;
    config->tlb_ways = guest->manner & 0x20 ? 2 : 4;
    struct cpu *cpu = arc_create(config, &arc, &error);
    fuzz_must(cpu, &error);
    cpu_reset(cpu, guest->entry);
    bool is_user = (guest->manner & (IS_MAPPED | IS_USER)) == (IS_MAPPED | IS_USER);
    uint32_t data = view_of(guest) + DATA;
    const uint32_t settings[][2] = {
        { WALKER, data },
        { TO_DEVICE, DEVICE },
        { NEAR_CODE, guest->entry },
        { TO_CODE, guest->entry + guest->values[0] % 32 * 4 },
        { ARC_GP, data + 0x2000 },
        { ARC_SP, data + 0x3fc0 },
        { ARC_BLINK, guest->entry },
        { DEBUG_STATUS32, STATUS_ENABLES | (is_user ? STATUS_U : 0) },
        { DEBUG_AUX + PID, guest->manner & IS_MAPPED ? PID_TRANSLATES : 0 },
        { DEBUG_AUX + LIMIT0, 300 + guest->values[1] % 2048 },
        { DEBUG_AUX + CONTROL0, guest->manner & HAS_TIMER ? TIMER_IE : 0 },
    };
    for (unsigned number = 0; number < SCRATCH; number++)
        cpu_set_register(cpu, arc_slot(number), guest->values[number]);
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        REQUIRE(debug_write_register(cpu, settings[i][0], settings[i][1]));
    return cpu;
}

static const char *const cores[] = { "encore5", "encore3", "encore7" };

static const struct guest_isa arc = { cores, COUNT_OF(cores), LINE, write_guest, create, DEBUG_PC };

void fuzz_one(struct fuzz_input *input)
{
    engines_compare(&arc, input);
}

void fuzz_prepare(void)
{
    for (unsigned number = 0; number < ARC_AUX_LIMIT; number++)
        if (arc_built_in_aux_name(number))
            auxiliaries[auxiliary_count++] = (uint16_t)number;
    engines_prepare(&arc);
}
