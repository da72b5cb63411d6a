/* Encodes the few forms of x86-64 instruction that translation uses, straight into the buffer. */
#ifndef TACTUS_CPU_X86_ASSEMBLER_H
#define TACTUS_CPU_X86_ASSEMBLER_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum x86_register { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15 };
enum { NO_HOST_REGISTER = -1 };

/* Flipping bit 0 gives the opposite. */
enum x86_condition {
    CC_O,
    CC_NO,
    CC_B,
    CC_AE,
    CC_E,
    CC_NE,
    CC_BE,
    CC_A,
    CC_S,
    CC_NS,
    CC_P,
    CC_NP,
    CC_L,
    CC_GE,
    CC_LE,
    CC_ALWAYS = 16,
};

/* The ModRM extensions of the arithmetic, shift and one-operand groups. */
enum x86_alu { ALU_ADD, ALU_OR, ALU_SBB = 3, ALU_AND, ALU_SUB, ALU_XOR, ALU_CMP };
enum x86_shift { SHIFT_ROR = 1, SHIFT_SHL = 4, SHIFT_SHR, SHIFT_SAR = 7 };
enum x86_unary { UNARY_TEST, UNARY_MUL = 4, UNARY_IMUL, UNARY_DIV, UNARY_IDIV };

/* An opcode is its last byte with these, whose values follow VEX's fields. */
enum {
    MAP_0F = 1 << 8,
    MAP_0F38 = 2 << 8,
    MAP_0F3A = 3 << 8,
    PREFIX_66 = 1 << 12,
    PREFIX_F3 = 2 << 12,
    PREFIX_F2 = 3 << 12,
    WIDE = 1 << 16,  /* REX.W or VEX.W */
    BYTES = 1 << 17, /* names byte registers, so needs a REX for sil and dil */
    VECTOR_256 = 1 << 18,
};

enum x86_opcode {
    OP_OR_BYTE = 0x0a,
    OP_XOR_BYTE = 0x32,
    OP_MOVSXD = 0x63 | WIDE,
    OP_IMUL_IMMEDIATE = 0x69,
    OP_ALU_BYTE = 0x80,
    OP_ALU_IMMEDIATE = 0x81,
    OP_TEST = 0x85,
    OP_STORE_BYTE = 0x88 | BYTES,
    OP_STORE = 0x89,
    OP_LOAD = 0x8b,
    OP_LEA = 0x8d,
    OP_SHIFT_IMMEDIATE = 0xc1,
    OP_STORE_IMMEDIATE_BYTE = 0xc6,
    OP_STORE_IMMEDIATE = 0xc7,
    OP_SHIFT_CL = 0xd3,
    OP_UNARY_BYTE = 0xf6 | BYTES,
    OP_UNARY = 0xf7,
    OP_INDIRECT = 0xff, /* extension 2 calls, and 4 jumps */
    OP_CMOV = MAP_0F | 0x40,
    OP_SET = MAP_0F | 0x90,
    OP_BIT_SET = MAP_0F | 0xab,
    OP_IMUL = MAP_0F | 0xaf,
    OP_MOVZX_8 = MAP_0F | 0xb6 | BYTES,
    OP_MOVZX_16 = MAP_0F | 0xb7,
    OP_MOVSX_8 = MAP_0F | 0xbe | BYTES,
    OP_MOVSX_16 = MAP_0F | 0xbf,
    OP_POPCNT = PREFIX_F3 | MAP_0F | 0xb8,
    OP_TZCNT = PREFIX_F3 | MAP_0F | 0xbc,
    OP_LZCNT = PREFIX_F3 | MAP_0F | 0xbd,
    VEX_SHLX = PREFIX_66 | MAP_0F38 | 0xf7,
    VEX_SARX = PREFIX_F3 | MAP_0F38 | 0xf7,
    VEX_SHRX = PREFIX_F2 | MAP_0F38 | 0xf7,
    VEX_RORX = PREFIX_F2 | MAP_0F3A | 0xf0,
    VEX_LOAD_VECTOR = PREFIX_F3 | MAP_0F | 0x6f | VECTOR_256,
    VEX_STORE_VECTOR = PREFIX_F3 | MAP_0F | 0x7f | VECTOR_256,
    VEX_PXOR = PREFIX_66 | MAP_0F | 0xef,
    VEX_PADDW = PREFIX_66 | MAP_0F | 0xfd | VECTOR_256,
};

/* A register, or memory at base + (index << scale) + displacement. */
struct x86_operand {
    int32_t displacement;
    int8_t base; /* the register itself if not `memory`; none for a place relative to rip */
    int8_t index;
    uint8_t scale;
    bool memory;
};

static inline struct x86_operand in_register(int number)
{
    return (struct x86_operand){ .base = number, .index = NO_HOST_REGISTER };
}

static inline struct x86_operand at_indexed(int base, int index, unsigned scale,
                                            int32_t displacement)
{
    return (struct x86_operand){ displacement, base, index, scale, true };
}

static inline struct x86_operand at(int base, int32_t displacement)
{
    return at_indexed(base, NO_HOST_REGISTER, 0, displacement);
}

static inline bool fits_8(int64_t value)
{
    return value == (int8_t)value;
}

static inline bool fits_32(int64_t value)
{
    return value == (int32_t)value;
}

/* Each function takes the place to write at, and moves it on. */

static inline void asm_bytes(uint8_t **code, uint64_t value, unsigned count)
{
    memcpy(*code, &value, count);
    *code += count;
}

void asm_op(uint8_t **code, unsigned opcode, int reg, struct x86_operand operand);
void asm_vex(uint8_t **code, unsigned opcode, int reg, int source, struct x86_operand operand);

/* `width` is WIDE or 0. */
void asm_alu(uint8_t **code, enum x86_alu alu, unsigned width, int reg, struct x86_operand operand);
void asm_alu_to(uint8_t **code, enum x86_alu alu, unsigned width, struct x86_operand operand,
                int reg);
void asm_alu_immediate(uint8_t **code, enum x86_alu alu, unsigned width, struct x86_operand operand,
                       int32_t value);
void asm_alu_byte(uint8_t **code, enum x86_alu alu, struct x86_operand memory, uint8_t value);
void asm_test_byte(uint8_t **code, struct x86_operand operand, uint8_t mask);
void asm_shift(uint8_t **code, enum x86_shift shift, unsigned width, int reg, unsigned count);
void asm_rotate_copy(uint8_t **code, unsigned width, int reg, struct x86_operand operand,
                     unsigned count);
void asm_multiply(uint8_t **code, unsigned width, int reg, struct x86_operand operand,
                  int32_t factor);

/* These three move 64 bits, and leave the flags alone. */
void asm_load(uint8_t **code, int reg, struct x86_operand operand);
void asm_load_constant(uint8_t **code, int reg, int64_t value);
void asm_store(uint8_t **code, struct x86_operand operand, int reg);

void asm_push(uint8_t **code, int reg);
void asm_pop(uint8_t **code, int reg);
void asm_swap_bytes(uint8_t **code, unsigned width, int reg);

/* These return the place of their 32-bit distance. A NULL target is to be set by asm_aim. */
uint8_t *asm_jump(uint8_t **code, enum x86_condition condition, const uint8_t *target);
uint8_t *asm_call(uint8_t **code, const uint8_t *target);

static inline void asm_return(uint8_t **code)
{
    asm_bytes(code, 0xc3, 1);
}

static inline void asm_aim(uint8_t *distance, const uint8_t *target)
{
    asm_bytes(&distance, (uint64_t)(target - (distance + 4)), 4);
}

#endif
