/* The IR's integer operations. */
#include "cpu/x86/emitter.h"

/* Whether an operand is a constant that an instruction of the operation's width can hold. */
static bool is_immediate(const struct ir_op *op, unsigned slot, int32_t *value)
{
    *value = slot == IR_ZERO ? 0 : (int32_t)op->immediate;
    return slot == IR_ZERO || (slot == IR_IMMEDIATE && (op->narrow || fits_32(op->immediate)));
}

/* The operand as a register or memory. */
static struct x86_operand source(const struct emitter *e, int scratch, const struct ir_op *op,
                                 unsigned slot)
{
    return slot == IR_IMMEDIATE ? in_register(emit_operand_register(e, scratch, op, slot))
                                : home_of(e, slot);
}

/* Applies operand b to `to`, which is not rcx. */
static void apply(const struct emitter *e, enum x86_alu alu, const struct ir_op *op,
                  struct x86_operand to)
{
    int32_t value;
    if (is_immediate(op, op->b, &value))
        asm_alu_immediate(e->hot, alu, width_of(op), to, value);
    else if (to.memory)
        asm_alu_to(e->hot, alu, width_of(op), to, emit_operand_register(e, RCX, op, op->b));
    else
        asm_alu(e->hot, alu, width_of(op), to.base, source(e, RCX, op, op->b));
}

/* Loads operand a into a register that can be changed before b is read. */
static int begin_two_address(const struct emitter *e, const struct ir_op *op)
{
    int reg = op->result == op->b && op->a != op->b ? RAX : result_register(e, op);
    emit_load_operand(e, e->hot, reg, op, op->a);
    return reg;
}

static struct ir_op commuted(const struct ir_op *op)
{
    struct ir_op copy = *op;
    if (op->opcode != IR_SUB && (op->result == op->b || op->a == IR_IMMEDIATE)) {
        copy.a = op->b;
        copy.b = op->a;
    }
    return copy;
}

static void emit_lea(const struct emitter *e, const struct ir_op *op, struct x86_operand address)
{
    int reg = result_register(e, op);
    asm_op(e->hot, OP_LEA | width_of(op), reg, address);
    emit_result(e, op, reg);
}

static void emit_alu(const struct emitter *e, const struct ir_op *original, enum x86_alu alu)
{
    struct ir_op op = commuted(original);
    struct x86_operand a = home_of(e, op.a), b = home_of(e, op.b);
    int32_t value;
    bool immediate = is_immediate(&op, op.b, &value);
    if (alu == ALU_ADD && op.a != op.result && !a.memory && (immediate || !b.memory)) {
        emit_lea(e, &op, immediate ? at(a.base, value) : at_indexed(a.base, b.base, 0, 0));
        return;
    }
    int reg = begin_two_address(e, &op);
    apply(e, alu, &op, in_register(reg));
    emit_result(e, &op, reg);
}

static void emit_move(const struct emitter *e, const struct ir_op *op)
{
    struct x86_operand home = home_of(e, op->result);
    int32_t value;
    if (home.memory && is_immediate(op, op->a, &value)) {
        asm_op(e->hot, OP_STORE_IMMEDIATE | WIDE, 0, home);
        asm_bytes(e->hot, value, 4);
    } else {
        emit_result(e, op, emit_operand_register(e, result_register(e, op), op, op->a));
    }
}

static void emit_shift(const struct emitter *e, const struct ir_op *op, enum x86_shift shift,
                       unsigned by_register)
{
    int reg = result_register(e, op);
    unsigned width = width_of(op);
    int32_t count;
    if (is_immediate(op, op->b, &count) && shift == SHIFT_ROR) {
        asm_rotate_copy(e->hot, width, reg, source(e, RAX, op, op->a), count);
    } else if (is_immediate(op, op->b, &count)) {
        emit_load_operand(e, e->hot, reg, op, op->a);
        asm_shift(e->hot, shift, width, reg, count);
    } else if (shift == SHIFT_ROR) {
        emit_load_operand(e, e->hot, RCX, op, op->b);
        emit_load_operand(e, e->hot, reg, op, op->a);
        asm_op(e->hot, OP_SHIFT_CL | width, shift, in_register(reg));
    } else {
        int by = emit_operand_register(e, RCX, op, op->b);
        asm_vex(e->hot, by_register | width, reg, by, source(e, RAX, op, op->a));
    }
    emit_result(e, op, reg);
}

static void emit_multiply(const struct emitter *e, const struct ir_op *original)
{
    struct ir_op op = commuted(original);
    int reg = begin_two_address(e, &op);
    asm_op(e->hot, OP_IMUL | width_of(&op), reg, source(e, RCX, &op, op.b));
    emit_result(e, &op, reg);
}

static void emit_multiply_high(const struct emitter *e, const struct ir_op *op)
{
    unsigned width = width_of(op);
    struct x86_operand b = source(e, RCX, op, op->b);
    emit_load_operand(e, e->hot, RAX, op, op->a);
    asm_op(e->hot, OP_UNARY | width, op->opcode == IR_MUL_HIGH_SIGNED ? UNARY_IMUL : UNARY_MUL, b);
    if (op->opcode == IR_MUL_HIGH_MIXED) { /* a negative a was taken as 2^width too much */
        emit_load_operand(e, e->hot, RAX, op, op->a);
        asm_shift(e->hot, SHIFT_SAR, width, RAX, op->narrow ? 31 : 63);
        asm_alu(e->hot, ALU_AND, width, RAX, b);
        asm_alu(e->hot, ALU_SUB, width, RDX, in_register(RAX));
    }
    emit_result(e, op, RDX);
}

/* The host would trap on the divisors 0 and -1, so those have code of their own. */
static void emit_divide(const struct emitter *e, const struct ir_op *op)
{
    enum { CDQ = 0x99, CQO = 0x9948 };
    bool is_signed = op->opcode == IR_DIV_SIGNED || op->opcode == IR_REM_SIGNED;
    bool remainder = op->opcode >= IR_REM;
    unsigned width = width_of(op);
    uint8_t **hot = e->hot, **cold = e->cold;

    emit_load_operand(e, hot, RAX, op, op->a);
    int divisor = emit_operand_register(e, RCX, op, op->b);
    asm_op(hot, OP_LEA | width, RDX, at(divisor, is_signed));
    asm_alu_immediate(hot, ALU_CMP, width, in_register(RDX), is_signed);
    asm_jump(hot, CC_BE, *cold);
    if (!is_signed)
        asm_alu(hot, ALU_XOR, 0, RDX, in_register(RDX));
    else if (op->narrow)
        asm_bytes(hot, CDQ, 1);
    else
        asm_bytes(hot, CQO, 2);
    asm_op(hot, OP_UNARY | width, is_signed ? UNARY_IDIV : UNARY_DIV, in_register(divisor));

    asm_op(cold, OP_LOAD | width, RDX, in_register(RAX));
    asm_load_constant(cold, RAX, op->narrow ? UINT32_MAX : -1LL);
    asm_op(cold, OP_TEST | width, divisor, in_register(divisor));
    asm_jump(cold, CC_E, *hot);
    asm_op(cold, OP_IMUL | width, RAX, in_register(RDX));
    asm_alu(cold, ALU_XOR, 0, RDX, in_register(RDX));
    asm_jump(cold, CC_ALWAYS, *hot);
    emit_result(e, op, remainder ? RDX : RAX);
}

/* An instruction that reads a register or memory, and writes another register. */
static void emit_unary(const struct emitter *e, const struct ir_op *op, unsigned opcode)
{
    int reg = result_register(e, op);
    asm_op(e->hot, opcode, reg, source(e, RAX, op, op->a));
    emit_result(e, op, reg);
}

unsigned extending_load(const struct ir_op *op)
{
    if (op->size == 8)
        return OP_LOAD | WIDE;
    if (op->size == 4)
        return op->is_signed && !op->narrow ? OP_MOVSXD : OP_LOAD;
    if (op->is_signed)
        return (op->size == 1 ? OP_MOVSX_8 : OP_MOVSX_16) | width_of(op);
    return op->size == 1 ? OP_MOVZX_8 : OP_MOVZX_16;
}

static const enum x86_condition flag_conditions[IR_FLAG_COUNT] = {
    [IR_OVERFLOW] = CC_O, [IR_CARRY] = CC_B, [IR_NEGATIVE] = CC_S, [IR_ZERO_FLAG] = CC_E
};

static struct x86_operand flag_in_memory(unsigned flag)
{
    struct x86_operand place = slot_in_memory(IR_FLAGS);
    place.displacement += (int32_t)flag;
    return place;
}

static void compare_operands(const struct emitter *e, const struct ir_op *op)
{
    struct x86_operand a = source(e, RAX, op, op->a);
    if (op->b == IR_ZERO && !a.memory)
        asm_op(e->hot, OP_TEST | width_of(op), a.base, a);
    else
        apply(e, ALU_CMP, op, a);
}

void emit_set_flags(struct emitter *e, const struct ir_op *op)
{
    if (op->detail & IR_WITH_CARRY) {
        asm_op(e->hot, OP_MOVZX_8, RAX, flag_in_memory(IR_CARRY));
        asm_alu_immediate(e->hot, ALU_ADD, 0, in_register(RAX), -1);
        emit_load_operand(e, e->hot, RAX, op, op->a);
        apply(e, ALU_SBB, op, in_register(RAX));
    } else {
        compare_operands(e, op);
    }
    for (unsigned flag = 0; flag < IR_FLAG_COUNT; flag++)
        if (op->detail & BIT(flag))
            asm_op(e->hot, OP_SET + flag_conditions[flag], 0, flag_in_memory(flag));
    e->flags_at = *e->hot;
    e->host_flags = op->detail;
}

/* The host's form of a condition that is not negated, or CC_ALWAYS if it has none. */
static enum x86_condition host_condition(unsigned condition)
{
    switch (condition) {
    case IR_IF_LESS: return CC_L;
    case IR_IF_LESS | IR_IF_ZERO: return CC_LE;
    case IR_IF_CARRY | IR_IF_ZERO: return CC_BE;
    default: break;
    }
    unsigned flags = ir_tested_flags(condition);
    return is_power_of_two(flags) ? flag_conditions[log2_of(flags)] : CC_ALWAYS;
}

static enum x86_condition test_flags(const struct emitter *e, unsigned condition)
{
    unsigned flags = ir_tested_flags(condition), any = ir_any_flags(condition);
    if (*e->hot == e->flags_at && !(flags & ~e->host_flags) &&
        host_condition(condition) != CC_ALWAYS)
        return host_condition(condition);
    if (is_power_of_two(flags)) {
        asm_alu_byte(e->hot, ALU_CMP, flag_in_memory(log2_of(flags)), 0);
        return CC_NE;
    }
    unsigned first = ir_tests_less(condition) ? IR_NEGATIVE : log2_of(any);
    asm_op(e->hot, OP_MOVZX_8, RAX, flag_in_memory(first));
    if (ir_tests_less(condition))
        asm_op(e->hot, OP_XOR_BYTE, RAX, flag_in_memory(IR_OVERFLOW));
    for (unsigned flag = 0; flag < IR_FLAG_COUNT; flag++)
        if (any & BIT(flag) && (flag != first || ir_tests_less(condition)))
            asm_op(e->hot, OP_OR_BYTE, RAX, flag_in_memory(flag));
    return CC_NE;
}

enum x86_condition emit_comparison(const struct emitter *e, const struct ir_op *op)
{
    static const enum x86_condition conditions[] = {
        [IR_EQUAL] = CC_E,          [IR_NOT_EQUAL] = CC_NE, [IR_LESS] = CC_L,
        [IR_GREATER_EQUAL] = CC_GE, [IR_BELOW] = CC_B,      [IR_ABOVE_EQUAL] = CC_AE,
    };
    if (op->detail & IR_OF_FLAGS)
        return test_flags(e, op->detail & ~IR_NOT) ^ (op->detail & IR_NOT);
    compare_operands(e, op);
    return conditions[op->detail];
}

static void emit_pick(const struct emitter *e, const struct ir_op *op)
{
    enum x86_condition condition = emit_comparison(e, op);
    emit_load_operand(e, e->hot, RAX, op, op->b);
    asm_op(e->hot, (OP_CMOV + condition) | width_of(op), RAX, source(e, RCX, op, op->a));
    emit_result(e, op, RAX);
}

void emit_address(const struct emitter *e, uint8_t **code, int reg, int64_t offset)
{
    unsigned width = e->cpu->address_mask == UINT32_MAX ? 0 : WIDE;
    if (width && !fits_32(offset)) {
        asm_load_constant(code, reg, offset);
        asm_alu(code, ALU_ADD, WIDE, reg, CORE_FIELD(page));
        return;
    }
    asm_load(code, reg, CORE_FIELD(page));
    asm_alu_immediate(code, ALU_ADD, width, in_register(reg), (int32_t)offset);
}

void emit_integer(const struct emitter *e, const struct ir_op *op)
{
    int reg = result_register(e, op);
    switch (op->opcode) {
    case IR_MOVE: emit_move(e, op); return;
    case IR_ADD: emit_alu(e, op, ALU_ADD); return;
    case IR_SUB: emit_alu(e, op, ALU_SUB); return;
    case IR_AND: emit_alu(e, op, ALU_AND); return;
    case IR_OR: emit_alu(e, op, ALU_OR); return;
    case IR_XOR: emit_alu(e, op, ALU_XOR); return;
    case IR_SHIFT_LEFT: emit_shift(e, op, SHIFT_SHL, VEX_SHLX); return;
    case IR_SHIFT_RIGHT: emit_shift(e, op, SHIFT_SHR, VEX_SHRX); return;
    case IR_SHIFT_RIGHT_SIGNED: emit_shift(e, op, SHIFT_SAR, VEX_SARX); return;
    case IR_ROTATE_RIGHT: emit_shift(e, op, SHIFT_ROR, 0); return;
    case IR_MUL: emit_multiply(e, op); return;
    case IR_MUL_HIGH ... IR_MUL_HIGH_MIXED: emit_multiply_high(e, op); return;
    case IR_DIV ... IR_REM_SIGNED: emit_divide(e, op); return;
    case IR_EXTEND: emit_unary(e, op, extending_load(op)); return;
    case IR_LEADING_ZEROS: emit_unary(e, op, OP_LZCNT | width_of(op)); return;
    case IR_TRAILING_ZEROS: emit_unary(e, op, OP_TZCNT | width_of(op)); return;
    case IR_COUNT_ONES: emit_unary(e, op, OP_POPCNT | width_of(op)); return;
    case IR_PICK: emit_pick(e, op); return;
    case IR_SHIFT_ADD: {
        int scaled = emit_operand_register(e, RAX, op, op->a);
        emit_lea(e, op,
                 at_indexed(emit_operand_register(e, RCX, op, op->b), scaled, op->detail, 0));
        return;
    }
    case IR_SWAP_BYTES:
        emit_load_operand(e, e->hot, reg, op, op->a);
        asm_swap_bytes(e->hot, width_of(op), reg);
        break;
    case IR_COMPARE:
        asm_op(e->hot, OP_SET + emit_comparison(e, op), 0, in_register(RAX));
        asm_op(e->hot, OP_MOVZX_8, reg, in_register(RAX));
        break;
    case IR_PC: emit_address(e, e->hot, reg, e->step->before.offset + op->immediate); break;
    default: __builtin_unreachable();
    }
    emit_result(e, op, reg);
}
