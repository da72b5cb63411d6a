/* The frame of a region's function: which slots are local, the way in and the way out. */
#include "cpu/llvm/writer.h"

#include <stdlib.h>

/* What x86-64 has left, beside the core, the budget, the counts and scratch. */
enum { LOCAL_INTEGERS = 10, LOCAL_FLOATS = 10 };

static void note_floats(struct writer *w, const struct ir_op *op)
{
    w->has_floats = true;
    if (op->detail <= FLOAT_MAX) {
        const uint8_t slots[] = { op->result, op->a, op->b, op->c };
        for (unsigned i = 0; i < COUNT_OF(slots); i++)
            w->is_float[slots[i]] = slots[i] != IR_ZERO && slots[i] < IR_FIRST_STATE;
    }
}

static void count_uses(struct writer *w, const struct region_block *block, uint64_t *uses)
{
    uint64_t weight = region_frequency(block);
    for (unsigned i = 0; i < block->folded.step_count; i++) {
        const struct ir_instruction *instruction = &block->folded.steps[i].decoded.instruction;
        for (const struct ir_op *op = instruction->ops;
             op < instruction->ops + instruction->op_count; op++) {
            /* A slot in memory is cheap to read, but each write is a store. */
            uses[op->result] += 2 * weight;
            uses[op->a] += weight;
            uses[op->b] += weight;
            uses[op->c] += weight;
            w->is_written[op->result] = true;
            if (op->opcode == IR_FLOAT)
                note_floats(w, op);
        }
    }
    if (block->folded.end.ending == FOLD_ENDS_LOOP)
        uses[IR_LOOP_COUNT] += 3 * weight;
}

static void choose_locals(struct writer *w)
{
    uint64_t uses[IR_SLOTS] = { 0 };
    for (unsigned i = 0; i < w->region->block_count; i++)
        count_uses(w, w->region->blocks[i], uses);

    for (unsigned slot = IR_ZERO + 1; slot < IR_FIRST_STATE; slot++) {
        unsigned rank = 0;
        for (unsigned other = IR_ZERO + 1; other < IR_FIRST_STATE; other++)
            rank += w->is_float[other] == w->is_float[slot] &&
                    (uses[other] > uses[slot] || (uses[other] == uses[slot] && other < slot));
        w->is_local[slot] =
            uses[slot] && rank < (w->is_float[slot] ? LOCAL_FLOATS : LOCAL_INTEGERS);
    }
    w->is_written[IR_LOOP_COUNT] |= w->region->has_loops;
    for (unsigned slot = IR_FIRST_TEMPORARY; slot < IR_IMMEDIATE; slot++)
        w->is_local[slot] = true;
}

/* Copies a guest register from its slot to its variable, or back. */
static void copy_local(struct writer *w, unsigned slot, bool inward)
{
    w->is_local[slot] = !inward;
    struct name value = read_slot(w, slot);
    w->is_local[slot] = inward;
    write_slot(w, slot, value);
    w->is_local[slot] = true;
}

static void write_prologue(struct writer *w)
{
    static const char *const types[] = { "i32", "i64", "float", "double" };
    put(w, "%%budget = alloca i64\n%%site = alloca i64\n%%counts = alloca %%lanes");
    put(w, "%%limit_float = alloca float\n%%limit_double = alloca double");
    for (unsigned i = 0; i < COUNT_OF(types); i++)
        put(w, "%%met_%s = alloca %s", types[i], types[i]);
    for (unsigned slot = 0; slot < IR_SLOTS; slot++)
        if (w->is_local[slot])
            put(w, "%%s%u = alloca %s", slot, w->is_float[slot] ? "double" : "i64");

    put(w, "store i64 %%given, ptr %%budget\nstore %%lanes zeroinitializer, ptr %%counts");
    for (unsigned slot = 0; slot < IR_FIRST_STATE; slot++)
        if (w->is_local[slot])
            copy_local(w, slot, true);
    write_float_limit(w);
}

static void write_entries(struct writer *w)
{
    const struct region *region = w->region;
    put(w, "switch i32 %%entry, label %%enter0 [");
    for (unsigned i = 1; i < region->block_count; i++)
        if (region->blocks[i]->is_entry)
            put(w, "i32 %u, label %%enter%u", i, i);
    put(w, "]");

    for (unsigned i = 0; i < region->block_count; i++) {
        const struct region_block *block = region->blocks[i];
        struct compiled_block *compiled = &w->result->blocks[i];
        *compiled = (struct compiled_block){ block->state, block->offset, -1 };
        if (!block->is_entry)
            continue;
        place(w, literal("enter%u", i));
        compiled->declined = (int)add_site(w, SITE_DECLINED, &block->folded.steps->before, 0);
        leave_unless(w, write_held_lines(w), compiled->declined);
        write_edge(w, i, NO_LINE);
    }
}

static void write_epilogue(struct writer *w)
{
    place(w, literal("gave_up"));
    leave(w, REGION_GAVE_UP);
    place(w, literal("leave"));
    for (unsigned slot = 0; slot < IR_FIRST_STATE; slot++)
        if (w->is_local[slot] && w->is_written[slot])
            copy_local(w, slot, false);
    put_counts_away(w);
    struct name result =
        let(w, "insertvalue { i64, i64 } undef, i64 %s, 0", let(w, "load i64, ptr %%site").text);
    result = let(w, "insertvalue { i64, i64 } %s, i64 %s, 1", result.text,
                 let(w, "load i64, ptr %%budget").text);
    put(w, "ret { i64, i64 } %s", result.text);
}

static void write_module(struct writer *w)
{
    static const char *const memories[] = { "slot", "guest", "table", "fixed" };
    choose_locals(w);
    put(w, "%%lanes = type <%d x i16>", EVENT_FOLDED_COUNT);
    put(w, "define { i64, i64 } @" TEXT_FUNCTION
           "(ptr %%core, i64 %%given, i32 %%entry, ptr %%resident) nounwind {");
    write_prologue(w);
    write_entries(w);
    for (unsigned i = 0; i < w->region->block_count; i++)
        write_block(w, i);
    write_epilogue(w);
    put(w, "}");
    write_service_functions(w);

    put(w, "!0 = !{!\"memory\"}");
    for (unsigned i = 1; i <= COUNT_OF(memories); i++)
        put(w, "!%u = !{!1%u, !1%u, i64 0}\n!1%u = !{!\"%s\", !0, i64 0}", i, i, i, i,
            memories[i - 1]);
}

bool region_write_text(const struct region *region, struct region_text *text)
{
    struct writer w = { .region = region, .result = text, .site_capacity = 64 };
    text->text = NULL;
    text->site_count = 0;
    text->sites = calloc(w.site_capacity, sizeof *text->sites);
    w.out = text->sites ? open_memstream(&text->text, &text->size) : NULL;
    char *tables = NULL;
    size_t tables_size;
    w.tables = w.out ? open_memstream(&tables, &tables_size) : NULL;
    if (w.tables) {
        write_module(&w);
        w.failed |= fclose(w.tables) != 0 || fputs(tables, w.out) < 0 || ferror(w.out);
    }
    free(tables);
    return w.out && fclose(w.out) == 0 && w.tables && !w.failed;
}
