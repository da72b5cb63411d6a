/* The inline checks of the caches: a window for a load or store, and a bit for a fetch. */
#include "cpu/x86/emitter.h"

_Static_assert(sizeof(struct window) == 32, "the index is scaled by a rotation");

void emit_window_index(const struct cpu *cpu, uint8_t **code, int reg, int address)
{
    if (windows_are_lines(cpu->window_bits)) {
        asm_rotate_copy(code, WIDE, reg, in_register(address), WINDOW_SPREAD);
        asm_alu(code, ALU_XOR, 0, reg, in_register(address));
        address = reg;
    }
    asm_rotate_copy(code, 0, reg, in_register(address), (cpu->window_bits - 5) % 32);
    asm_alu_immediate(code, ALU_AND, 0, in_register(reg), (int32_t)cpu->window_mask << 5);
}

/* The address is in rax. */
static void emit_miss(const struct emitter *e, const struct ir_op *op)
{
    const struct x86_runtime *runtime = &e->jit->runtime;
    struct site *site = add_step_site(e, op);
    site->has_registers = true;
    asm_load_constant(e->cold, RCX, site - e->jit->sites);
    asm_call(e->cold, runtime->serves_misses
                          ? runtime->misses[op->opcode != IR_LOAD][log2_of(op->size)]
                          : runtime->services[service_for_access(op)]);
}

/* Gives the host's place for the access, which holds until rcx or rdx changes. */
static struct x86_operand emit_check(const struct emitter *e, const struct ir_op *op)
{
    uint8_t **hot = e->hot, **cold = e->cold;
    unsigned bits = e->cpu->window_bits;
    int base = emit_operand_register(e, RDX, op, op->a);
    int32_t offset = (int32_t)op->immediate;
    if (op->narrow && offset) { /* the sum may wrap */
        asm_op(hot, OP_LEA, RDX, at(base, offset));
        base = RDX;
        offset = 0;
    }

    int32_t windows = view_offset(e) + OFFSET_IN(lookaside, windows);
    int32_t tag = op->opcode == IR_LOAD ? OFFSET_IN(window, read) : OFFSET_IN(window, write);
    if (offset)
        asm_op(hot, OP_LEA | WIDE, RAX, at(base, offset));
    else
        asm_load(hot, RAX, in_register(base));
    if (op->aligned) {
        asm_test_byte(hot, in_register(RAX), op->size - 1);
        asm_jump(hot, CC_NE, *cold);
    }
    emit_window_index(e->cpu, hot, RCX, RAX);
    asm_alu(hot, ALU_SUB, WIDE, RAX, at_indexed(CORE, RCX, 0, windows + tag));
    asm_alu_immediate(hot, ALU_CMP, WIDE, in_register(RAX), (1 << bits) - op->size);
    asm_jump(hot, CC_A, *cold);
    asm_load(hot, RCX, at_indexed(CORE, RCX, 0, windows + OFFSET_IN(window, to_host)));

    asm_op(cold, OP_LEA | WIDE, RAX, at(base, offset));
    emit_miss(e, op);
    asm_jump(cold, CC_ALWAYS, *hot);
    return at_indexed(RCX, base, 0, offset);
}

static void emit_store(const struct emitter *e, const struct ir_op *op, struct x86_operand place)
{
    static const unsigned opcodes[] = {
        [1] = OP_STORE_BYTE, [2] = OP_STORE | PREFIX_66, [4] = OP_STORE, [8] = OP_STORE | WIDE
    };
    asm_op(e->hot, opcodes[op->size], emit_operand_register(e, RAX, op, op->b), place);
}

void emit_access(const struct emitter *e, const struct ir_op *op)
{
    struct x86_operand place = emit_check(e, op);
    if (op->opcode == IR_STORE) {
        emit_store(e, op, place);
        return;
    }
    if (op->opcode == IR_LOAD_FOR_UPDATE) {
        asm_op(e->hot, OP_LEA | WIDE, RDX, place);
        place = at(RDX, 0);
    }
    int reg = result_register(e, op);
    asm_op(e->hot, extending_load(op), reg, place);
    emit_result(e, op, reg);
}

void emit_store_back(const struct emitter *e, const struct ir_op *op)
{
    uint8_t *skip = NULL;
    if (op->c != IR_IMMEDIATE) {
        asm_alu_immediate(e->hot, ALU_CMP, WIDE, home_of(e, op->c), 0);
        skip = asm_jump(e->hot, CC_E, NULL);
    }
    emit_store(e, op, at(RDX, 0));
    if (skip)
        asm_aim(skip, *e->hot);
}

void emit_resident_checks(const struct emitter *e, uint8_t **code, int first, int last,
                          const uint8_t *absent)
{
    for (int line = first; line <= last; line++) {
        uint32_t bit = code_page_resident_bit(e->page, line);
        asm_test_byte(code, at(CORE, CORE_OFFSET(resident) + (int32_t)(bit / 8)), 1 << bit % 8);
        asm_jump(code, CC_E, absent);
    }
}
