/* Prefixes, ModRM and SIB (Intel's manual, volume 2, chapter 2). */
#include "cpu/x86/assembler.h"

/* REX's R, X and B. */
static unsigned extension_bits(int reg, struct x86_operand operand)
{
    return (reg >= R8) << 2 | (operand.index >= R8) << 1 | (operand.base >= R8);
}

static inline uint8_t *encode_operands(uint8_t *code, int reg, struct x86_operand operand)
{
    unsigned middle = (reg & 7) << 3, base = operand.base & 7;
    if (!operand.memory) {
        *code++ = 0xc0 | middle | base;
        return code;
    }
    unsigned size = 4, form = 0x80;
    if (operand.base == NO_HOST_REGISTER)
        form = 0, base = RBP;
    else if (operand.displacement == 0 && base != RBP)
        size = form = 0;
    else if (fits_8(operand.displacement))
        size = 1, form = 0x40;

    if (operand.index != NO_HOST_REGISTER || base == RSP) {
        unsigned index = operand.index == NO_HOST_REGISTER ? RSP : operand.index & 7;
        *code++ = form | middle | RSP;
        *code++ = operand.scale << 6 | index << 3 | base;
    } else {
        *code++ = form | middle | base;
    }
    memcpy(code, &operand.displacement, 4); /* nothing follows yet */
    return code + size;
}

void asm_op(uint8_t **code, unsigned opcode, int reg, struct x86_operand operand)
{
    static const uint8_t prefixes[] = { 0, 0x66, 0xf3, 0xf2 };
    uint8_t *next = *code;
    if (opcode & PREFIX_F2)
        *next++ = prefixes[(opcode >> 12) & 3];
    unsigned rex = (opcode & WIDE ? 8 : 0) | extension_bits(reg, operand);
    if (rex || ((opcode & BYTES) && (reg >= RSP || (!operand.memory && operand.base >= RSP))))
        *next++ = 0x40 | rex;
    if (opcode & MAP_0F)
        *next++ = 0x0f;
    *next++ = (uint8_t)opcode;
    *code = encode_operands(next, reg, operand);
}

void asm_vex(uint8_t **code, unsigned opcode, int reg, int source, struct x86_operand operand)
{
    unsigned extensions = extension_bits(reg, operand), map = (opcode >> 8) & 3;
    unsigned last = (~source & 15) << 3 | (opcode & VECTOR_256 ? 4 : 0) | ((opcode >> 12) & 3);
    uint8_t *next = *code;
    if (map == 1 && !(opcode & WIDE) && !(extensions & 3)) {
        *next++ = 0xc5;
        *next++ = (extensions ? 0 : 0x80) | last;
    } else {
        *next++ = 0xc4;
        *next++ = (~extensions & 7) << 5 | map;
        *next++ = (opcode & WIDE ? 0x80 : 0) | last;
    }
    *next++ = (uint8_t)opcode;
    *code = encode_operands(next, reg, operand);
}

void asm_alu(uint8_t **code, enum x86_alu alu, unsigned width, int reg, struct x86_operand operand)
{
    asm_op(code, alu << 3 | 3 | width, reg, operand);
}

void asm_alu_to(uint8_t **code, enum x86_alu alu, unsigned width, struct x86_operand operand,
                int reg)
{
    asm_op(code, alu << 3 | 1 | width, reg, operand);
}

void asm_alu_immediate(uint8_t **code, enum x86_alu alu, unsigned width, struct x86_operand operand,
                       int32_t value)
{
    asm_op(code, (fits_8(value) ? OP_ALU_IMMEDIATE | 2 : OP_ALU_IMMEDIATE) | width, alu, operand);
    if (fits_8(value))
        asm_bytes(code, value, 1);
    else
        asm_bytes(code, value, 4);
}

void asm_alu_byte(uint8_t **code, enum x86_alu alu, struct x86_operand memory, uint8_t value)
{
    asm_op(code, OP_ALU_BYTE, alu, memory);
    asm_bytes(code, value, 1);
}

void asm_test_byte(uint8_t **code, struct x86_operand operand, uint8_t mask)
{
    asm_op(code, OP_UNARY_BYTE, UNARY_TEST, operand);
    asm_bytes(code, mask, 1);
}

void asm_shift(uint8_t **code, enum x86_shift shift, unsigned width, int reg, unsigned count)
{
    asm_op(code, OP_SHIFT_IMMEDIATE | width, shift, in_register(reg));
    asm_bytes(code, count, 1);
}

void asm_rotate_copy(uint8_t **code, unsigned width, int reg, struct x86_operand operand,
                     unsigned count)
{
    asm_vex(code, VEX_RORX | width, reg, 0, operand);
    asm_bytes(code, count, 1);
}

void asm_multiply(uint8_t **code, unsigned width, int reg, struct x86_operand operand,
                  int32_t factor)
{
    asm_op(code, OP_IMUL_IMMEDIATE | width, reg, operand);
    asm_bytes(code, factor, 4);
}

void asm_load(uint8_t **code, int reg, struct x86_operand operand)
{
    if (operand.memory || operand.base != reg)
        asm_op(code, OP_LOAD | WIDE, reg, operand);
}

void asm_store(uint8_t **code, struct x86_operand operand, int reg)
{
    if (operand.memory || operand.base != reg)
        asm_op(code, OP_STORE | WIDE, reg, operand);
}

/* An instruction whose opcode holds its register. */
static void short_form(uint8_t **code, unsigned opcode, int reg)
{
    if ((opcode & WIDE) || reg >= R8)
        asm_bytes(code, 0x40 | (opcode & WIDE ? 8 : 0) | (reg >= R8), 1);
    if (opcode & MAP_0F)
        asm_bytes(code, 0x0f, 1);
    asm_bytes(code, (opcode & 0xff) | (reg & 7), 1);
}

void asm_load_constant(uint8_t **code, int reg, int64_t value)
{
    if (value == (uint32_t)value) {
        short_form(code, 0xb8, reg);
        asm_bytes(code, value, 4);
    } else if (fits_32(value)) {
        asm_op(code, OP_STORE_IMMEDIATE | WIDE, 0, in_register(reg));
        asm_bytes(code, value, 4);
    } else {
        short_form(code, 0xb8 | WIDE, reg);
        asm_bytes(code, value, 8);
    }
}

void asm_push(uint8_t **code, int reg)
{
    short_form(code, 0x50, reg);
}

void asm_pop(uint8_t **code, int reg)
{
    short_form(code, 0x58, reg);
}

void asm_swap_bytes(uint8_t **code, unsigned width, int reg)
{
    short_form(code, MAP_0F | 0xc8 | width, reg);
}

static uint8_t *distance_to(uint8_t **code, const uint8_t *target)
{
    uint8_t *distance = *code;
    *code += 4;
    asm_aim(distance, target ? target : *code);
    return distance;
}

uint8_t *asm_jump(uint8_t **code, enum x86_condition condition, const uint8_t *target)
{
    if (condition == CC_ALWAYS)
        asm_bytes(code, 0xe9, 1);
    else
        asm_bytes(code, 0x800f | condition << 8, 2);
    return distance_to(code, target);
}

uint8_t *asm_call(uint8_t **code, const uint8_t *target)
{
    asm_bytes(code, 0xe8, 1);
    return distance_to(code, target);
}
