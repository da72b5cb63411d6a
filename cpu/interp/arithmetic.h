/* The meaning of the IR's pure integer operations. */
#ifndef TACTUS_CPU_INTERP_ARITHMETIC_H
#define TACTUS_CPU_INTERP_ARITHMETIC_H

#include "base/bits.h"
#include "cpu/ir/ir.h"

/* What IR_SET_FLAGS makes of the slot IR_FLAGS. */
static inline uint64_t arithmetic_set_flags(unsigned detail, uint32_t a, uint32_t b, uint64_t flags)
{
    uint64_t borrow = detail & IR_WITH_CARRY ? flags >> 8 * IR_CARRY & 1 : 0;
    uint64_t difference = (uint64_t)a - b - borrow;
    uint32_t result = difference;
    uint64_t all = ((a ^ b) & (a ^ result)) >> 31 << 8 * IR_OVERFLOW |
                   difference >> 63 << 8 * IR_CARRY | result >> 31 << 8 * IR_NEGATIVE |
                   (uint32_t)!result << 8 * IR_ZERO_FLAG;
    return flags ^ ((flags ^ all) & ir_flags_unpack(detail));
}

static inline bool arithmetic_flags_hold(unsigned condition, uint64_t flags)
{
    unsigned bits = ir_flags_pack(flags), less = (bits >> IR_NEGATIVE ^ bits >> IR_OVERFLOW) & 1;
    bool any = (bits & ir_any_flags(condition)) || (less && ir_tests_less(condition));
    return any != (condition & IR_NOT);
}

static ALWAYS_INLINE bool arithmetic_holds(const struct ir_op *op, uint64_t a, uint64_t b,
                                           uint64_t flags)
{
    if (op->narrow) { /* sign extension keeps the unsigned order too */
        a = sign_extend(a, 32);
        b = sign_extend(b, 32);
    }
    switch (op->detail) {
    case IR_EQUAL: return a == b;
    case IR_NOT_EQUAL: return a != b;
    case IR_LESS: return (int64_t)a < (int64_t)b;
    case IR_GREATER_EQUAL: return (int64_t)a >= (int64_t)b;
    case IR_BELOW: return a < b;
    case IR_ABOVE_EQUAL: return a >= b;
    default: return arithmetic_flags_hold(op->detail, flags);
    }
}

/* For every opcode before IR_PC. */
static ALWAYS_INLINE uint64_t arithmetic_compute(const struct ir_op *op, uint64_t a, uint64_t b,
                                                 const uint64_t *flags)
{
    unsigned width = op->narrow ? 32 : 64, count = b & (width - 1);
    int64_t signed_a = sign_extend(a, width), signed_b = sign_extend(b, width);
    uint64_t mask = low_mask(width), result;
    a &= mask;
    b &= mask;

    switch (op->opcode) {
    case IR_MOVE: result = a; break;
    case IR_ADD: result = a + b; break;
    case IR_SUB: result = a - b; break;
    case IR_AND: result = a & b; break;
    case IR_OR: result = a | b; break;
    case IR_XOR: result = a ^ b; break;
    case IR_SHIFT_ADD: result = (a << op->detail) + b; break;
    case IR_SHIFT_LEFT: result = a << count; break;
    case IR_SHIFT_RIGHT: result = a >> count; break;
    case IR_SHIFT_RIGHT_SIGNED: result = signed_a >> count; break;
    case IR_ROTATE_RIGHT: result = a >> count | a << (-count & (width - 1)); break;
    case IR_MUL: result = a * b; break;
    case IR_MUL_HIGH: result = (unsigned __int128)a * b >> width; break;
    case IR_MUL_HIGH_SIGNED: result = (__int128)signed_a * signed_b >> width; break;
    case IR_MUL_HIGH_MIXED: result = (__int128)signed_a * b >> width; break;
    case IR_DIV: result = b ? a / b : UINT64_MAX; break;
    case IR_REM: result = b ? a % b : a; break;
    case IR_DIV_SIGNED:
        result = b == 0 ? UINT64_MAX : signed_b == -1 ? -a : (uint64_t)(signed_a / signed_b);
        break;
    case IR_REM_SIGNED:
        result = b == 0 ? a : signed_b == -1 ? 0 : (uint64_t)(signed_a % signed_b);
        break;
    case IR_EXTEND:
        result =
            op->is_signed ? (uint64_t)sign_extend(a, 8 * op->size) : a & low_mask(8 * op->size);
        break;
    case IR_LEADING_ZEROS: result = a ? width - 1 - log2_of(a) : width; break;
    case IR_TRAILING_ZEROS: result = a ? (unsigned)__builtin_ctzll(a) : width; break;
    case IR_COUNT_ONES: result = __builtin_popcountll(a); break;
    case IR_SWAP_BYTES: result = __builtin_bswap64(a) >> (64 - width); break;
    case IR_COMPARE: result = arithmetic_holds(op, a, b, *flags); break;
    case IR_PICK: result = arithmetic_holds(op, a, b, *flags) ? a : b; break;
    default: __builtin_unreachable();
    }
    return op->widens ? (uint64_t)sign_extend(result, 32) : result & mask;
}

#endif
