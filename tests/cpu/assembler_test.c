/* The x86-64 encoder, against what Zydis decodes. */
#include "test.h"

#include "cpu/x86/assembler.h"

#include <Zydis/Zydis.h>

struct decoding {
    ZydisDecodedInstruction instruction;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
};

/* The bytes must be exactly one instruction. */
static struct decoding decode(const uint8_t *start, const uint8_t *end, ZydisMnemonic mnemonic)
{
    ZydisDecoder decoder;
    struct decoding d;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    assert_true(ZYAN_SUCCESS(
        ZydisDecoderDecodeFull(&decoder, start, end - start, &d.instruction, d.operands)));
    assert_int_equal(d.instruction.length, end - start);
    assert_string_equal(ZydisMnemonicGetString(d.instruction.mnemonic),
                        ZydisMnemonicGetString(mnemonic));
    return d;
}

/* Zydis numbers spl to dil from 8, after ah to bh, which must never be meant. */
static void expect_register(const ZydisDecodedOperand *operand, ZydisRegisterClass class,
                            int number)
{
    assert_int_equal(operand->type, ZYDIS_OPERAND_TYPE_REGISTER);
    int id = class == ZYDIS_REGCLASS_GPR8 && number >= RSP ? number + 4 : number;
    assert_int_equal(operand->reg.value, ZydisRegisterEncode(class, id));
}

static void expect_operand(const ZydisDecodedOperand *operand, ZydisRegisterClass class,
                           struct x86_operand wanted)
{
    if (!wanted.memory) {
        expect_register(operand, class, wanted.base);
        return;
    }
    assert_int_equal(operand->type, ZYDIS_OPERAND_TYPE_MEMORY);
    assert_int_equal(operand->mem.base, wanted.base == NO_HOST_REGISTER
                                            ? ZYDIS_REGISTER_RIP
                                            : ZYDIS_REGISTER_RAX + wanted.base);
    assert_int_equal(operand->mem.index, wanted.index == NO_HOST_REGISTER
                                             ? ZYDIS_REGISTER_NONE
                                             : ZYDIS_REGISTER_RAX + wanted.index);
    if (wanted.index != NO_HOST_REGISTER)
        assert_int_equal(operand->mem.scale, 1 << wanted.scale);
    assert_int_equal(operand->mem.disp.value, wanted.displacement);
}

static struct x86_operand random_operand(uint64_t *seed)
{
    static const int32_t displacements[] = { 0, 1, -1, 127, 128, -128, -129, INT32_MAX, INT32_MIN };
    int base = (int)random_below(seed, 16), index = (int)random_below(seed, 16);
    int32_t displacement = displacements[random_below(seed, 9)];
    switch (random_below(seed, 8)) {
    case 0: return at(NO_HOST_REGISTER, displacement);
    case 1 ... 2: return in_register(base);
    case 3 ... 4: return at(base, displacement);
    default:
        return at_indexed(base, index == RSP ? R12 : index, random_below(seed, 4), displacement);
    }
}

#define BITS_8 ZYDIS_REGCLASS_GPR8
#define BITS_16 ZYDIS_REGCLASS_GPR16
#define BITS_32 ZYDIS_REGCLASS_GPR32
#define BITS_64 ZYDIS_REGCLASS_GPR64

static void every_register_and_address_form_is_encoded(void **state)
{
    (void)state;
    static const struct {
        unsigned opcode;
        ZydisMnemonic mnemonic;
        ZydisRegisterClass reg, other;
        bool stores;
    } forms[] = {
        { OP_LOAD, ZYDIS_MNEMONIC_MOV, BITS_32, BITS_32 },
        { OP_LOAD | WIDE, ZYDIS_MNEMONIC_MOV, BITS_64, BITS_64 },
        { OP_STORE | PREFIX_66, ZYDIS_MNEMONIC_MOV, BITS_16, BITS_16, true },
        { OP_STORE_BYTE, ZYDIS_MNEMONIC_MOV, BITS_8, BITS_8, true },
        { OP_MOVSXD, ZYDIS_MNEMONIC_MOVSXD, BITS_64, BITS_32 },
        { OP_MOVZX_8, ZYDIS_MNEMONIC_MOVZX, BITS_32, BITS_8 },
        { OP_MOVSX_16 | WIDE, ZYDIS_MNEMONIC_MOVSX, BITS_64, BITS_16 },
        { OP_IMUL | WIDE, ZYDIS_MNEMONIC_IMUL, BITS_64, BITS_64 },
        { OP_CMOV + CC_L, ZYDIS_MNEMONIC_CMOVL, BITS_32, BITS_32 },
        { OP_LZCNT | WIDE, ZYDIS_MNEMONIC_LZCNT, BITS_64, BITS_64 },
        { OP_POPCNT, ZYDIS_MNEMONIC_POPCNT, BITS_32, BITS_32 },
    };
    uint64_t seed = 1;
    for (int i = 0; i < 20000; i++) {
        size_t form = random_below(&seed, sizeof forms / sizeof *forms);
        int reg = (int)random_below(&seed, 16);
        struct x86_operand operand = random_operand(&seed);
        uint8_t code[32], *end = code;
        asm_op(&end, forms[form].opcode, reg, operand);
        struct decoding d = decode(code, end, forms[form].mnemonic);
        expect_register(&d.operands[forms[form].stores], forms[form].reg, reg);
        expect_operand(&d.operands[!forms[form].stores], forms[form].other, operand);
    }
}

static void both_vex_prefixes_carry_three_operands(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 10000; i++) {
        int reg = (int)random_below(&seed, 16), source = (int)random_below(&seed, 16);
        struct x86_operand operand = random_operand(&seed);
        uint8_t code[32], *end = code;
        asm_vex(&end, VEX_PADDW, reg, source, operand);
        struct decoding d = decode(code, end, ZYDIS_MNEMONIC_VPADDW);
        expect_register(&d.operands[0], ZYDIS_REGCLASS_YMM, reg);
        expect_register(&d.operands[1], ZYDIS_REGCLASS_YMM, source);
        expect_operand(&d.operands[2], ZYDIS_REGCLASS_YMM, operand);

        end = code;
        asm_vex(&end, VEX_SARX | (i % 2 ? WIDE : 0), reg, source, operand);
        d = decode(code, end, ZYDIS_MNEMONIC_SARX);
        expect_register(&d.operands[0], i % 2 ? BITS_64 : BITS_32, reg);
        expect_operand(&d.operands[1], i % 2 ? BITS_64 : BITS_32, operand);
        expect_register(&d.operands[2], i % 2 ? BITS_64 : BITS_32, source);
    }
}

static void constants_keep_their_value_at_every_size(void **state)
{
    (void)state;
    static const int64_t values[] = { 0,
                                      127,
                                      128,
                                      -128,
                                      -129,
                                      INT32_MAX,
                                      INT32_MIN,
                                      UINT32_MAX,
                                      INT64_C(1) << 32,
                                      INT32_MIN - INT64_C(1),
                                      INT64_MIN };
    for (int reg = RAX; reg <= R15; reg++) {
        for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
            uint8_t code[32], *end = code;
            asm_load_constant(&end, reg, values[i]);
            struct decoding d = decode(code, end, ZYDIS_MNEMONIC_MOV);
            bool wide = d.operands[0].size == 64;
            expect_register(&d.operands[0], wide ? BITS_64 : BITS_32, reg);
            assert_int_equal(d.operands[1].imm.value.u & (wide ? UINT64_MAX : UINT32_MAX),
                             values[i]);
            if (!fits_32(values[i]))
                continue;
            end = code;
            asm_alu_immediate(&end, ALU_SUB, WIDE, in_register(reg), (int32_t)values[i]);
            assert_int_equal(decode(code, end, ZYDIS_MNEMONIC_SUB).operands[1].imm.value.s,
                             values[i]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_register_and_address_form_is_encoded),
        cmocka_unit_test(both_vex_prefixes_carry_three_operands),
        cmocka_unit_test(constants_keep_their_value_at_every_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
