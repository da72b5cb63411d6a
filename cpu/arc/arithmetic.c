/* The helpers for what is too long as IR: saturation, and the flags of a product. */
#include "cpu/arc/lift.h"

static void set_flag(struct cpu *cpu, enum ir_flag flag, bool value)
{
    cpu->slots[IR_FLAGS] = (cpu->slots[IR_FLAGS] & ~BIT(8 * flag)) | (uint64_t)value << 8 * flag;
}

static void set_znv(struct cpu *cpu, bool zero, bool negative, bool overflow)
{
    set_flag(cpu, IR_ZERO_FLAG, zero);
    set_flag(cpu, IR_NEGATIVE, negative);
    set_flag(cpu, IR_OVERFLOW, overflow);
}

uint64_t arc_multiply_with_flags(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument)
{
    enum arc_multiplication kind = argument & ~SETS_FLAGS;
    bool is_signed = kind == MPY || kind == MPYH;
    uint64_t product = is_signed ? (uint64_t)(sign_extend(a, 32) * sign_extend(b, 32)) : a * b;
    uint32_t result = kind == MPYH || kind == MPYHU ? product >> 32 : product;
    set_znv(cpu, result == 0, is_signed && product >> 63,
            kind == MPY ? product != (uint64_t)sign_extend(result, 32)
                        : kind == MPYU && product != result);
    return result;
}

/* Notes in `saturated` the channels whose value did not fit. */
static int64_t clamp(int64_t value, unsigned width, unsigned channels, unsigned *saturated)
{
    int64_t greatest = (int64_t)low_mask(width - 1);
    if (value == sign_extend(value, width))
        return value;
    *saturated |= channels;
    return value < 0 ? -greatest - 1 : greatest;
}

/* To the left, or with a negative count to the right. */
static int64_t shift(int64_t value, int64_t count)
{
    if (count < 0)
        return value >> min_u64(-count, 31);
    return value * (int64_t)BIT(min_u64(count, 32));
}

static uint32_t in_two_channels(int64_t x, int64_t y, int sign, unsigned *saturated)
{
    uint64_t high = clamp((x >> 16) + sign * (y >> 16), 16, ARC_S1, saturated);
    uint64_t low = clamp(sign_extend(x, 16) + sign * sign_extend(y, 16), 16, ARC_S2, saturated);
    return high << 16 | (low & 0xffff);
}

static uint32_t compute(enum arc_saturation kind, int64_t x, int64_t y, unsigned *saturated)
{
    const unsigned both = ARC_S1 | ARC_S2;
    int64_t half = sign_extend(y, 16);
    switch (kind) {
    case ADDS: return clamp(x + y, 32, both, saturated);
    case SUBS: return clamp(x - y, 32, both, saturated);
    case ASLS: return clamp(shift(x, y), 32, both, saturated);
    case ASRS: return clamp(shift(x, -y), 32, both, saturated);
    case ADDSDW: return in_two_channels(x, y, 1, saturated);
    case SUBSDW: return in_two_channels(x, y, -1, saturated);
    case SAT16: return clamp(y, 16, both, saturated);
    case RND16: return clamp(y + 0x8000, 32, both, saturated) >> 16;
    case ABSSW: return clamp(half < 0 ? -half : half, 16, both, saturated);
    case ABSS: return clamp(y < 0 ? -y : y, 32, both, saturated);
    case NEGSW: return clamp(-half, 16, both, saturated);
    case NEGS: return clamp(-y, 32, both, saturated);
    }
    __builtin_unreachable();
}

uint64_t arc_saturate(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument)
{
    enum arc_saturation kind = argument & ~SETS_FLAGS;
    unsigned saturated = 0;
    uint32_t result = compute(kind, sign_extend(a, 32), sign_extend(b, 32), &saturated);
    if (!(argument & SETS_FLAGS))
        return result;
    uint32_t tested = kind == ABSS || kind == ABSSW ? b : result;
    set_znv(cpu, tested == 0, tested >> 31, saturated);
    if (kind == ADDS || kind == SUBS)
        set_flag(cpu, IR_CARRY, false);
    cpu->slots[ARC_SATURATED] |= saturated;
    return result;
}
