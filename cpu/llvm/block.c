/* A block: its instructions in order, with their fetches and their side exits. */
#include "cpu/llvm/writer.h"

#include <string.h>

static struct name resident_bits(struct writer *w, const char *type, size_t byte, uint64_t mask)
{
    struct name pointer = let(w, "getelementptr i8, ptr %%resident, i64 %zu", byte);
    struct name bits =
        let(w, "and %s %s, %" PRId64, type, load_table(w, type, pointer).text, (int64_t)mask);
    return let(w, "icmp eq %s %s, %" PRId64, type, bits.text, (int64_t)mask);
}

struct name write_held_lines(struct writer *w)
{
    struct name all = literal("true");
    for (size_t word = 0; word < COUNT_OF(w->region->held_lines); word++)
        if (w->region->held_lines[word])
            all = let(w, "and i1 %s, %s", all.text,
                      resident_bits(w, "i64", 8 * word, w->region->held_lines[word]).text);
    return all;
}

void expect_resident(struct writer *w, int line, struct name otherwise)
{
    expect(w, resident_bits(w, "i8", line / 8, (int8_t)(1 << line % 8)), SURE, otherwise);
}

static void write_fetch(struct writer *w)
{
    struct name slow = new_label(w), done = new_label(w);
    bool checks = false;
    for (int line = w->step->first_line; line <= w->step->last_line; line++) {
        if (w->region->held_lines[line / 64] & BIT(line % 64))
            continue;
        expect_resident(w, line, slow);
        checks = true;
    }
    if (!checks)
        return;
    jump(w, done);
    place(w, slow);
    unsigned site = add_fetched_site(w, NULL);
    call_service(w, SERVICE_FETCH, site, literal("undef"), literal("undef"));
    leave_unless(w, write_held_lines(w), site); /* the fill may have replaced one */
    jump(w, done);
    place(w, done);
}

/* Out of 100. Samples say only how hot each block is, which is enough to order the code. */
static unsigned side_weight(const struct writer *w, const struct fold_way *side)
{
    int target = region_find(w->region, side->usual.offset, &side->usual.state);
    if (target < 0)
        return 2;
    if (!w->region->profiled)
        return side->branch.taken ? 40 : 10;
    return 4 +
           min_u64(80 * region_frequency(w->region->blocks[target]) / region_frequency(w->block),
                   60);
}

static void write_indirect_target(struct writer *w, const struct ir_op *op)
{
    struct name sum = let(w, "add i64 %s, %" PRId64, read_slot(w, op->a).text, op->immediate);
    w->target = let(w, "and i64 %s, %" PRId64, sum.text, (int64_t)(w->region->address_mask - 1));
    if (op->aligned) {
        struct name low = let(w, "and i64 %s, %d", w->target.text, op->size - 1);
        leave_unless(w, let(w, "icmp eq i64 %s, 0", low.text), add_fetched_site(w, NULL));
    }
    if (w->step->decoded.instruction.timing.delayed)
        write_slot(w, IR_TARGET, w->target);
}

static void write_ops(struct writer *w, const struct ir_op *op);

static void write_side_exit(struct writer *w, const struct ir_op *op)
{
    const struct fold_way *side = &w->block->side_ways[w->step - w->block->folded.steps];
    struct name condition = write_condition(w, op), away = new_label(w), on = new_label(w);
    unsigned weight = side_weight(w, side);
    if (side->branch.taken)
        branch(w, condition, away, weight, on, 100 - weight);
    else
        branch(w, condition, on, 100 - weight, away, weight);
    place(w, away);
    if (side->indirect)
        write_indirect_target(w, op);
    write_ops(w, op + 1);
    write_prediction(w, side, false);
    write_exit(w, &side->usual);
    place(w, on);
}

static void write_require(struct writer *w, unsigned bits)
{
    if (!(bits & ~w->ready))
        return;
    w->ready |= bits;
    struct name ready = load_table(w, "i8", core_place(w, offsetof(struct cpu, ready)));
    struct name met =
        let(w, "icmp eq i8 %s, %u", let(w, "and i8 %s, %u", ready.text, bits).text, bits);
    leave_unless(w, met, add_fetched_site(w, NULL));
}

static struct name call_on_operands(struct writer *w, enum service service, const struct ir_op *op)
{
    struct name a = read_operand(w, op, op->a), b = read_operand(w, op, op->b);
    return call_service(w, service, add_fetched_site(w, op), a, b);
}

static void write_op(struct writer *w, const struct ir_op *op)
{
    switch (op->opcode) {
    case IR_PC:
        write_slot(w, op->result, page_address(w, w->step->before.offset + op->immediate));
        break;
    case IR_LOAD:
    case IR_STORE:
    case IR_LOAD_FOR_UPDATE: write_access(w, op); break;
    case IR_STORE_BACK: write_store_back(w, op); break;
    case IR_UNBOX: write_unbox(w, op); break;
    case IR_FLOAT: write_float(w, op); break;
    case IR_REQUIRE: write_require(w, op->immediate); break;
    case IR_CALL:
        write_slot(w, op->result, call_on_operands(w, SERVICE_CALL, op));
        write_float_limit(w);
        forget_flags(w);
        w->ready = 0;
        break;
    case IR_BRANCH:
    case IR_BRANCH_INDIRECT: write_side_exit(w, op); break;
    case IR_JUMP: break;
    case IR_JUMP_INDIRECT: write_indirect_target(w, op); break;
    default: write_integer(w, op); break;
    }
}

static void forget_all(struct writer *w)
{
    w->ready = 0;
    memset(w->is_word, 0, sizeof w->is_word);
    forget_flags(w);
}

/* The step's operations, from one of them on. */
static void write_ops(struct writer *w, const struct ir_op *op)
{
    const struct ir_instruction *instruction = &w->step->decoded.instruction;
    for (; op < instruction->ops + instruction->op_count; op++) {
        if (op->opcode == IR_ONLY_IF) {
            struct name done = new_label(w);
            expect(w, write_condition(w, op), 1, done);
            write_ops(w, op + 1);
            jump(w, done);
            place(w, done);
            forget_all(w);
            return;
        }
        write_op(w, op);
    }
}

void write_block(struct writer *w, unsigned index)
{
    w->block = w->region->blocks[index];
    forget_all(w);
    const struct fold_block *folded = &w->block->folded;
    place(w, literal("refuse%u", index));
    leave(w, (int)add_site(w, SITE_BOUNDARY, &folded->steps->before, (int)folded->end.cycles));

    place(w, literal("block%u", index));
    for (unsigned i = 0; i < folded->step_count; i++) {
        w->step = &folded->steps[i];
        write_fetch(w);
        if (i == 0) {
            jump(w, literal("warm%u", index));
            place(w, literal("warm%u", index));
        }
        const struct ir_instruction *instruction = &w->step->decoded.instruction;
        if (w->step->decoded.timed_by_operands)
            call_on_operands(w, SERVICE_OPERANDS, instruction->ops);
        write_ops(w, instruction->ops);
        if (w->step->transfer)
            write_prediction(w, &w->step->way, i + 1 < folded->step_count);
    }
    if (folded->end.ending == FOLD_JUMPS_INDIRECTLY && !w->step->transfer) /* after a delay slot */
        w->target = read_slot(w, IR_TARGET);
    write_exit(w, &folded->end);
}
