/* A block: its checks on entry, its instructions in order, and its side exits. */
#include "cpu/x86/emitter.h"

#include <inttypes.h>

/* Names what has been emitted since `hot` and `cold`, after the guest's code at `offset`. */
static void name_code(const struct emitter *e, const uint8_t *hot, const uint8_t *cold,
                      unsigned offset)
{
    const struct code_buffer *buffer = &e->jit->buffer;
    const char *mode = e->cpu->front_end->mode_names[e->cpu->mode];
    uint64_t pc = page_of(e->cpu->pc) + offset;
    perf_map_add(e->jit->perf_map, buffer->executable + code_offset(buffer, hot), *e->hot - hot,
                 "%s:%" PRIx64, mode, pc);
    perf_map_add(e->jit->perf_map, buffer->executable + code_offset(buffer, cold), *e->cold - cold,
                 "%s:%" PRIx64 ".cold", mode, pc);
}

/* Jumps to the cold code's present end unless the step's lines are resident. */
static bool emit_line_checks(const struct emitter *e)
{
    emit_resident_checks(e, e->hot, e->step->first_line, e->step->last_line, *e->cold);
    return e->step->first_line <= e->step->last_line;
}

static void emit_fetch(const struct emitter *e)
{
    int line = e->step->first_line;
    bool one_line = line == e->step->last_line;
    if (one_line) {
        asm_load_constant(e->cold, RAX,
                          (int64_t)e->page->physical + (line << e->cpu->icache.line_bits));
        asm_load_constant(e->cold, RDX, code_page_resident_bit(e->page, line));
    }
    emit_service(e, e->cold, one_line ? SERVICE_LINE : SERVICE_FETCH, add_step_site(e, NULL));
    asm_jump(e->cold, CC_ALWAYS, *e->hot);
}

/* Jumps if the block does not fit, and returns the jump to be aimed. */
static uint8_t *emit_budget_check(const struct emitter *e, uint8_t **code, unsigned cycles)
{
    asm_op(code, OP_ALU_IMMEDIATE | WIDE, e->charged ? ALU_SUB : ALU_CMP, in_register(BUDGET));
    asm_bytes(code, cycles, 4);
    return asm_jump(code, CC_L, NULL);
}

/*
 * The first line's check comes first, so that a jump from within that line can skip it. If it fails
 * the budget is checked all the same, since nothing may be fetched after a stop.
 */
static void emit_entry(struct emitter *e, const struct fold_block *folded, struct block *block)
{
    const struct code_buffer *buffer = &e->jit->buffer;
    e->step = folded->steps;
    block->code = code_offset(buffer, *e->hot);
    bool checks = folded->step_count && emit_line_checks(e);
    block->warm_code = code_offset(buffer, *e->hot);
    block->warm_line =
        checks && e->step->first_line == e->step->last_line ? e->step->first_line : INT16_MAX;

    uint8_t *warm_refusal = emit_budget_check(e, e->hot, block->cycles);
    if (checks) {
        uint8_t *refusal = emit_budget_check(e, e->cold, block->cycles);
        emit_fetch(e);
        asm_aim(refusal, *e->cold);
    }
    asm_aim(warm_refusal, *e->cold);
    struct site *site = translations_add_site(e->jit, SITE_BOUNDARY, e->page, NULL);
    site->offset = block->offset;
    site->state = block->state;
    site->prepaid = e->charged;
    emit_leave(e, e->cold, site);
}

/* The way of a conditional branch that the block does not follow. */
static void emit_side_exit(struct emitter *e, const struct ir_op *op)
{
    const struct fold_step *step = e->step;
    bool taken = !step->way.branch.taken;
    int32_t offset =
        step->before.offset + (taken ? op->immediate : step->decoded.instruction.timing.length);

    /* With no state there is only the count to pay, so the branch can go straight to its block. */
    bool direct = !fold_has_states(e->cpu) && !e->cpu->front_end->has_loops &&
                  op->opcode == IR_BRANCH && is_in_page(offset);
    if (direct) {
        emit_charge(e->hot, (int)step->way.usual.cycles - e->charged);
        e->charged = (int)step->way.usual.cycles;
    }
    enum x86_condition condition = emit_comparison(e, op) ^ !taken;
    if (direct) {
        emit_link(e, e->hot, condition, &(struct fold_point){ .offset = offset, .line = NO_LINE });
        return;
    }
    struct site *site = add_step_site(e, NULL);
    site->kind = SITE_BRANCH;
    site->branch.taken = taken;
    site->patch = code_offset(&e->jit->buffer, asm_jump(e->hot, condition, *e->cold));
    emit_leave(e, e->cold, site);
}

static void emit_give_up_if(const struct emitter *e, enum x86_condition condition)
{
    asm_jump(e->hot, condition, *e->cold);
    emit_leave(e, e->cold, add_step_site(e, NULL));
}

static void emit_indirect_target(const struct emitter *e, const struct ir_op *op)
{
    emit_load_operand(e, e->hot, RDX, op, op->a);
    if (op->immediate)
        asm_alu_immediate(e->hot, ALU_ADD, width_of(op), in_register(RDX), (int32_t)op->immediate);
    asm_alu_immediate(e->hot, ALU_AND, width_of(op), in_register(RDX), -2);
    if (op->aligned) {
        asm_test_byte(e->hot, in_register(RDX), op->size - 1);
        emit_give_up_if(e, CC_NE);
    }
    if (e->step->decoded.instruction.timing.delayed)
        asm_store(e->hot, slot_in_memory(IR_TARGET), RDX);
}

static void emit_require(struct emitter *e, unsigned bits)
{
    if (!(bits & ~e->ready))
        return;
    e->ready |= bits;
    asm_op(e->hot, OP_MOVZX_8, RAX, CORE_FIELD(ready));
    asm_alu_immediate(e->hot, ALU_AND, 0, in_register(RAX), (int32_t)bits);
    asm_alu_immediate(e->hot, ALU_CMP, 0, in_register(RAX), (int32_t)bits);
    emit_give_up_if(e, CC_NE);
}

static void emit_op(struct emitter *e, const struct ir_op *op)
{
    switch (op->opcode) {
    case IR_LOAD:
    case IR_STORE:
    case IR_LOAD_FOR_UPDATE: emit_access(e, op); break;
    case IR_STORE_BACK: emit_store_back(e, op); break;
    case IR_UNBOX: emit_unbox(e, op); break;
    case IR_FLOAT: emit_float(e, op); break;
    case IR_REQUIRE: emit_require(e, op->immediate); break;
    case IR_CALL:
        emit_service_on_operands(e, e->hot, SERVICE_CALL, add_step_site(e, op));
        emit_result(e, op, RCX);
        e->ready = 0;
        break;
    case IR_SET_FLAGS: emit_set_flags(e, op); break;
    case IR_BRANCH:
    case IR_BRANCH_INDIRECT: emit_side_exit(e, op); break;
    case IR_JUMP: break;
    case IR_JUMP_INDIRECT: emit_indirect_target(e, op); break;
    default: emit_integer(e, op); break;
    }
}

/* The step's operations, from one of them on. */
static void emit_ops(struct emitter *e, const struct ir_op *op)
{
    const struct ir_instruction *instruction = &e->step->decoded.instruction;
    for (; op < instruction->ops + instruction->op_count; op++) {
        if (op->opcode == IR_ONLY_IF) {
            uint8_t *skip = asm_jump(e->hot, emit_comparison(e, op) ^ 1, NULL);
            emit_ops(e, op + 1);
            asm_aim(skip, *e->hot);
            e->flags_at = NULL;
            e->ready = 0;
            return;
        }
        emit_op(e, op);
    }
}

void x86_emit_block(struct jit *jit, const struct code_page *page, const struct fold_block *folded,
                    struct block *block, uint32_t patch)
{
    enum { JUMP = 0xe9 };
    struct emitter e = emitter_for(jit, page);
    if (patch && patch + 4 == code_offset(&jit->buffer, *e.hot) && (*e.hot)[-5] == JUMP)
        *e.hot -= 5;
    const uint8_t *hot = *e.hot, *cold = *e.cold;

    /* The whole block is paid for on entry; but with timing off, a side exit pays as it goes. */
    e.charged = block->cycles;
    for (unsigned i = 0; !e.cpu->config.core && i + 1 < folded->step_count; i++)
        if (folded->steps[i].transfer)
            e.charged = 0;
    emit_entry(&e, folded, block);

    for (unsigned i = 0; i < folded->step_count; i++) {
        e.step = &folded->steps[i];
        const struct ir_instruction *instruction = &e.step->decoded.instruction;
        if (i > 0 && emit_line_checks(&e))
            emit_fetch(&e);
        if (e.step->decoded.timed_by_operands)
            emit_service_on_operands(&e, e.hot, SERVICE_OPERANDS,
                                     add_step_site(&e, instruction->ops));
        emit_ops(&e, instruction->ops);
        if (e.step->transfer && e.cpu->config.core)
            emit_prediction(&e, i + 1 < folded->step_count);
    }
    if (folded->end.ending == FOLD_JUMPS_INDIRECTLY && !e.step->transfer) /* after a delay slot */
        asm_load(e.hot, RDX, slot_in_memory(IR_TARGET));
    emit_exit(&e, e.hot, &folded->end);
    name_code(&e, hot, cold, block->offset);
}

struct site *x86_emit_branch(struct jit *jit, const struct site *site, const struct fold_step *step)
{
    struct emitter e = emitter_for(jit, site_page(jit, site));
    e.step = step;
    e.charged = site->prepaid;
    const uint8_t *hot = *e.hot, *cold = *e.cold;
    x86_patch(jit, site->patch, code_offset(&jit->buffer, *e.hot));
    if (step->way.indirect)
        emit_indirect_target(&e, step->transfer);
    emit_ops(&e, step->transfer + 1);
    if (e.cpu->config.core)
        emit_prediction(&e, false);
    struct site *exit = emit_exit(&e, e.hot, &step->way.usual);
    name_code(&e, hot, cold, site->offset);
    return exit;
}
