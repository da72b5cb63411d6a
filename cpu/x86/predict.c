/* The predictor's shortcut, inline, and the way out when a branch is not the usual case. */
#include "cpu/x86/emitter.h"

#include <assert.h>

static const struct predictor_config *config_of(const struct emitter *e)
{
    return pipeline_predictor(e->cpu->config.core);
}

/* The branch's counter, whose place may rest on rax. */
static struct x86_operand locate_counter(const struct emitter *e)
{
    const struct predictor_config *config = config_of(e);
    int32_t index = (e->step->before.offset >> config->index_shift) & (config->counters - 1);
    bool needs_page = (uint64_t)config->counters << config->index_shift > PAGE_BYTES;
    if (!needs_page && !config->history_bits)
        return at(CORE, CORE_OFFSET(predictor.counters) + index);

    if (needs_page) {
        asm_rotate_copy(e->hot, WIDE, RAX, CORE_FIELD(page), config->index_shift);
        asm_alu_immediate(e->hot, ALU_OR, 0, in_register(RAX), index);
    } else {
        asm_load_constant(e->hot, RAX, index);
    }
    if (config->history_bits)
        asm_alu(e->hot, ALU_XOR, WIDE, RAX, CORE_FIELD(predictor.history));
    asm_alu_immediate(e->hot, ALU_AND, 0, in_register(RAX), (int32_t)config->counters - 1);
    return at_indexed(CORE, RAX, 0, CORE_OFFSET(predictor.counters));
}

static struct x86_operand top_return(void)
{
    return at_indexed(CORE, RCX, 3, CORE_OFFSET(predictor.returns));
}

/* Every guard but the counter's. */
static void emit_target_guards(const struct emitter *e, struct predictor_shortcut shortcut)
{
    uint8_t **hot = e->hot;
    const struct fold_step *step = e->step;
    int32_t index = step->before.offset / 2;
    int32_t hint = CORE_OFFSET(predictor.hints) + index * (int32_t)sizeof(struct predictor_hint);
    struct x86_operand target = at(CORE, hint + OFFSET_IN(predictor_hint, target));

    if (shortcut.checks_absent) {
        asm_alu_byte(hot, ALU_CMP, at(CORE, CORE_OFFSET(predictor.present) + index), 0);
        asm_jump(hot, CC_NE, *e->cold);
    }
    if (shortcut.checks_hint) {
        asm_load(hot, RAX, CORE_FIELD(page));
        asm_alu(hot, ALU_CMP, WIDE, RAX, at(CORE, hint + OFFSET_IN(predictor_hint, page)));
        asm_jump(hot, CC_NE, *e->cold);
    }
    if (shortcut.pops) {
        asm_load(hot, RCX, CORE_FIELD(predictor.top));
        asm_alu(hot, ALU_CMP, WIDE, RDX, top_return());
    } else if (!shortcut.checks_hint) {
        return;
    } else if (step->way.indirect) {
        asm_alu(hot, ALU_ADD, WIDE, RAX, target);
        asm_alu(hot, ALU_CMP, WIDE, RAX, in_register(RDX));
    } else {
        asm_alu_immediate(hot, ALU_CMP, WIDE, target,
                          step->before.offset + (int32_t)step->transfer->immediate);
    }
    asm_jump(hot, CC_NE, *e->cold);
}

/* Moves the top of the return stack, whose index is in rcx. */
static void move_top(const struct emitter *e, uint8_t **code, int by)
{
    asm_alu_immediate(code, ALU_ADD, 0, in_register(RCX), by);
    asm_alu_immediate(code, ALU_AND, 0, in_register(RCX), (int32_t)config_of(e)->returns - 1);
    asm_store(code, CORE_FIELD(predictor.top), RCX);
}

static void emit_effects(const struct emitter *e, uint8_t **code)
{
    const struct fold_way *way = &e->step->way;
    if (way->shortcut.pops)
        move_top(e, code, -1);
    if (way->shortcut.pushes) {
        asm_load(code, RCX, CORE_FIELD(predictor.top));
        move_top(e, code, 1);
        asm_load(code, RAX, CORE_FIELD(page));
        asm_alu_immediate(code, ALU_ADD, WIDE, in_register(RAX),
                          e->step->before.offset + way->branch.length);
        asm_store(code, top_return(), RAX);
    }
    if (way->shortcut.shifts_history) {
        asm_load(code, RCX, CORE_FIELD(predictor.history));
        asm_op(code, OP_LEA, RCX, at_indexed(RCX, RCX, 0, way->branch.taken));
        asm_alu_immediate(code, ALU_AND, 0, in_register(RCX),
                          (int32_t)low_mask(config_of(e)->history_bits));
        asm_store(code, CORE_FIELD(predictor.history), RCX);
    }
}

/* Sets the zero flag if the prediction was right. */
static void emit_reference(const struct emitter *e, uint8_t **code)
{
    struct site *site = translations_add_site(e->jit, SITE_FETCHED, e->page, NULL);
    site->offset = e->step->before.offset;
    site->branch = e->step->way.branch;
    site->displacement = (int32_t)e->step->transfer->immediate;
    emit_service(e, code, SERVICE_PREDICT, site);
    asm_op(code, OP_TEST, RCX, in_register(RCX));
}

/* In the cold code: the verdict was not the usual one. */
static void emit_unusual(const struct emitter *e, bool goes_on)
{
    const struct fold_way *way = &e->step->way;
    if (!way->rejoins) {
        emit_exit(e, e->cold, &way->unusual);
        return;
    }
    struct counts difference;
    for (unsigned event = 0; event < EVENT_FOLDED_COUNT; event++)
        difference.lanes[event] = way->unusual.events[event] - way->usual.events[event];
    emit_counts(e, e->cold, &difference);
    asm_alu_immediate(e->cold, ALU_SUB, WIDE, in_register(BUDGET),
                      (int)way->unusual.cycles - (int)way->usual.cycles);
    asm_jump(e->cold, goes_on ? CC_NS : CC_ALWAYS, *e->hot);
    if (goes_on)
        emit_leave(e, e->cold, add_point_site(e, SITE_INTERIOR, &way->usual));
}

/* Jumps unless the counter passes its guard, and returns the jump to be aimed. */
static uint8_t *emit_counter_guard(const struct emitter *e, struct x86_operand counter)
{
    struct predictor_shortcut shortcut = e->step->way.shortcut;
    if (!shortcut.tolerant) {
        asm_alu_byte(e->hot, ALU_CMP, counter, shortcut.counter);
        return asm_jump(e->hot, CC_NE, *e->cold);
    }
    asm_alu_byte(e->hot, ALU_CMP, counter, shortcut.counter ? shortcut.counter - 1 : 1);
    uint8_t *failure = asm_jump(e->hot, shortcut.counter ? CC_B : CC_A, *e->cold);
    asm_op(e->hot, OP_STORE_IMMEDIATE_BYTE, 0, counter);
    asm_bytes(e->hot, shortcut.counter, 1);
    return failure;
}

void emit_prediction(const struct emitter *e, bool goes_on)
{
    const struct fold_way *way = &e->step->way;
    struct predictor_shortcut shortcut = way->shortcut;
    bool strays = way->first_wrong_line <= way->last_wrong_line;
    const uint8_t *reference = *e->cold;

    /* The counter's guard comes last, since it may change the counter. */
    if (shortcut.mispredicted)
        emit_resident_checks(e, e->hot, way->first_wrong_line, way->last_wrong_line, reference);
    emit_target_guards(e, shortcut);
    struct x86_operand counter = { 0 };
    uint8_t *counter_failure = NULL;
    if (shortcut.checks_counter) {
        counter = locate_counter(e);
        counter_failure = emit_counter_guard(e, counter);
    }
    emit_effects(e, e->hot);
    if (!shortcut.checks_counter && !shortcut.checks_hint && !shortcut.checks_absent &&
        !shortcut.pops && !(shortcut.mispredicted && strays))
        return;

    uint8_t *past_step = NULL;
    if (!shortcut.steps_counter || strays) {
        emit_reference(e, e->cold);
        asm_jump(e->cold, shortcut.mispredicted ? CC_NE : CC_E, *e->hot);
        if (shortcut.steps_counter)
            past_step = asm_jump(e->cold, CC_ALWAYS, NULL);
    }
    if (shortcut.steps_counter) {
        assert(counter_failure && !shortcut.mispredicted);
        asm_aim(counter_failure, *e->cold);
        emit_resident_checks(e, e->cold, way->first_wrong_line, way->last_wrong_line, reference);
        asm_alu_byte(e->cold, shortcut.counter ? ALU_ADD : ALU_SUB, counter, 1);
        emit_effects(e, e->cold);
    }
    if (past_step)
        asm_aim(past_step, *e->cold);
    emit_unusual(e, goes_on);
}
