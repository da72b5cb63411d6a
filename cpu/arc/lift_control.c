/* What branches, jumps, loops and the system's instructions mean, and the helpers that they call.
 */
#include "cpu/arc/extension.h"
#include "cpu/arc/lift.h"

enum { AUX_STATUS = 0, AUX_LP_START = 2, AUX_LP_END = 3, AUX_PC = 6 };

static const struct ir_value zero = { .slot = IR_ZERO };

static void begin_transfer(struct arc_lifter *l, enum branch_kind kind)
{
    l->b.instruction->timing.branch = kind;
    l->b.instruction->barred_from_slot = true;
}

/* The address that is `distance` from the instruction itself, and not from PCL. */
static struct ir_value own_address(struct arc_lifter *l, unsigned distance)
{
    l->b.from_word = false;
    struct ir_value address = ir_pc(&l->b, distance);
    l->b.from_word = true;
    return address;
}

static void link(struct arc_lifter *l, const struct arc_insn *i)
{
    arc_only_if_met(l, i);
    ir_write(&l->b, arc_slot(ARC_BLINK), own_address(l, i->length + i->slot_length));
    l->b.instruction->timing.destination = arc_slot(ARC_BLINK);
}

static void branch_if(struct arc_lifter *l, const struct arc_insn *i, struct arc_test test)
{
    ir_branch(&l->b, test.condition, test.x, test.y, (int32_t)i->r.value, 2);
}

void arc_lift_branch(struct arc_lifter *l, const struct arc_insn *i)
{
    bool always = i->options.condition == ARC_ALWAYS, links = i->row->argument == LINKS;
    begin_transfer(l, links ? BRANCH_CALL : always ? BRANCH_JUMP : BRANCH_CONDITIONAL);
    l->b.instruction->timing.timing_class = always ? CLASS_JUMP : CLASS_BRANCH;
    if (always)
        ir_jump(&l->b, (int32_t)i->r.value, 2);
    else
        branch_if(l, i, arc_test_of(i->options.condition));
    if (links)
        link(l, i);
}

void arc_lift_compare_branch(struct arc_lifter *l, const struct arc_insn *i)
{
    begin_transfer(l, BRANCH_CONDITIONAL);
    struct ir_value x = arc_read(l, i, i->x);
    branch_if(l, i, (struct arc_test){ i->row->argument, x, arc_read(l, i, i->y) });
}

void arc_lift_bit_branch(struct arc_lifter *l, const struct arc_insn *i)
{
    begin_transfer(l, BRANCH_CONDITIONAL);
    struct ir_value bit = arc_binary(l, IR_SHIFT_LEFT, ir_constant(&l->b, 1), arc_read(l, i, i->y));
    struct ir_value tested = arc_binary(l, IR_AND, arc_read(l, i, i->x), bit);
    branch_if(l, i, (struct arc_test){ i->row->argument, tested, zero });
}

static void call_interpreted(struct arc_lifter *l, enum arc_helper helper, struct ir_value value)
{
    l->b.instruction->interpret_only = true;
    l->b.instruction->barred_from_slot |= helper == HELPER_RETURN;
    ir_call(&l->b, helper, value, zero, 0);
}

/* A plain jump through an interrupt's link register returns from it, and must say so with .f. */
static void jump_with_flags(struct arc_lifter *l, const struct arc_insn *i, bool from_interrupt)
{
    if (!from_interrupt || !i->options.sets_flags || i->options.delayed || i->row->argument) {
        arc_refuse(l, HELPER_ILLEGAL);
        return;
    }
    l->b.instruction->timing.timing_class = CLASS_SYSTEM;
    arc_only_if_met(l, i);
    call_interpreted(l, HELPER_RETURN, ir_constant(&l->b, i->y.value - ARC_ILINK1 + 1));
}

void arc_lift_jump(struct arc_lifter *l, const struct arc_insn *i)
{
    bool from_interrupt = arc_is_register(i->y, ARC_ILINK1) || arc_is_register(i->y, ARC_ILINK2);
    if (from_interrupt || i->options.sets_flags) {
        jump_with_flags(l, i, from_interrupt);
        return;
    }
    bool links = i->row->argument == LINKS;
    begin_transfer(l, links                              ? BRANCH_INDIRECT_CALL
                      : arc_is_register(i->y, ARC_BLINK) ? BRANCH_RETURN
                                                         : BRANCH_INDIRECT_JUMP);
    struct ir_value base = arc_read(l, i, i->y);
    int32_t offset = (int32_t)base.constant;
    if (ir_is_constant(base)) {
        l->b.instruction->timing.timing_class = CLASS_JUMP;
        base = zero;
    }
    if (i->options.condition >= ARC_SS) { /* these test no flag */
        l->b.instruction->interpret_only = true;
        arc_only_if_met(l, i);
    }
    if (i->options.condition == ARC_ALWAYS || i->options.condition >= ARC_SS)
        ir_jump_indirect(&l->b, base, offset, 2);
    else
        ir_branch_indirect(&l->b, arc_test_of(i->options.condition).condition, base, offset);
    if (links)
        link(l, i);
}

/* If its condition fails, it skips the loop. An even end turns loops on, which clears L. */
void arc_lift_loop(struct arc_lifter *l, const struct arc_insn *i)
{
    l->b.instruction->barred_from_slot = true;
    if (i->options.condition != ARC_ALWAYS) {
        struct arc_test test = arc_test_of(i->options.condition);
        test.condition ^= IR_NOT;
        begin_transfer(l, BRANCH_CONDITIONAL);
        l->b.instruction->timing.timing_class = CLASS_BRANCH;
        branch_if(l, i, test);
        arc_only_if_met(l, i);
    }
    ir_write(&l->b, IR_LOOP_START, own_address(l, i->length));
    ir_write(&l->b, IR_LOOP_END, ir_pc(&l->b, (int32_t)i->r.value));
}

/* Translated code has pc and a loop's end built in, so it leaves those registers alone. */
static struct ir_value aux_number(struct arc_lifter *l, const struct arc_insn *i, bool writes)
{
    struct ir_value number = arc_read(l, i, i->y);
    l->b.instruction->interpret_only =
        !ir_is_constant(number) || number.constant == AUX_STATUS || number.constant == AUX_PC ||
        (writes && (number.constant == AUX_LP_START || number.constant == AUX_LP_END));
    return number;
}

void arc_lift_lr(struct arc_lifter *l, const struct arc_insn *i)
{
    arc_write_result(l, i, ir_call(&l->b, HELPER_LR, aux_number(l, i, false), zero, i->length));
}

void arc_lift_sr(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value number = aux_number(l, i, true);
    ir_call(&l->b, HELPER_SR, number, arc_read(l, i, i->r), 0);
}

void arc_lift_flag(struct arc_lifter *l, const struct arc_insn *i)
{
    arc_only_if_met(l, i);
    ir_call(&l->b, HELPER_FLAG, arc_read(l, i, i->y), zero, 0);
}

void arc_lift_system(struct arc_lifter *l, const struct arc_insn *i)
{
    call_interpreted(l, i->row->argument, arc_read(l, i, i->y));
}

/* Those of tactus/arc_guest.h. */
void arc_lift_mark(struct arc_lifter *l, const struct arc_insn *i)
{
    l->b.instruction->interpret_only = true;
    ir_call(&l->b, HELPER_MARK, arc_read(l, i, i->x), zero,
            i->y.value % 2 ? CPU_MARK_END : CPU_MARK_BEGIN);
}

static uint64_t call_lr(struct cpu *cpu, uint64_t number, uint64_t b, uint64_t length)
{
    (void)b;
    bool jumps = cpu->pipeline.delay.way > DELAY_UNTAKEN;
    return arc_read_aux(cpu, number, jumps ? cpu_delayed_target(cpu) : cpu->pc + length);
}

/* A helper that gives no value, as an expression in `cpu`, `a` and `b`. */
#define HELPER(name, call)                                                                         \
    static uint64_t name(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument)               \
    {                                                                                              \
        (void)a, (void)b, (void)argument;                                                          \
        call;                                                                                      \
        return 0;                                                                                  \
    }

HELPER(call_illegal, arc_raise_illegal(cpu))
HELPER(call_privileged, arc_raise_privileged(cpu))
HELPER(call_sr, arc_write_aux(cpu, a, b))
HELPER(call_flag, arc_flag(cpu, a))
HELPER(call_sleep, arc_sleep(cpu, a))
HELPER(call_brk, arc_break(cpu))
HELPER(call_trap, arc_trap(cpu, a))
HELPER(call_return, arc_return(cpu, a))

cpu_helper *const arc_helpers[] = {
    [HELPER_ILLEGAL] = call_illegal,
    [HELPER_PRIVILEGED] = call_privileged,
    [HELPER_LR] = call_lr,
    [HELPER_SR] = call_sr,
    [HELPER_FLAG] = call_flag,
    [HELPER_SLEEP] = call_sleep,
    [HELPER_BRK] = call_brk,
    [HELPER_TRAP] = call_trap,
    [HELPER_RETURN] = call_return,
    [HELPER_MULTIPLY] = arc_multiply_with_flags,
    [HELPER_SATURATE] = arc_saturate,
    [HELPER_MARK] = cpu_call_mark,
    [HELPER_EXTENSION] = arc_call_extension,
};
