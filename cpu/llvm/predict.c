/* The predictor's shortcut, inline, and the way out when a branch is not the usual case. */
#include "cpu/llvm/writer.h"

#define PREDICTOR(member) offsetof(struct cpu, predictor.member)

static struct name locate_counter(struct writer *w)
{
    const struct predictor_config *config = &w->region->predictor;
    int32_t offset = w->step->before.offset;
    bool needs_page = (uint64_t)config->counters << config->index_shift > PAGE_BYTES;
    struct name pc = needs_page ? page_address(w, offset) : number(offset);
    struct name index = let(w, "lshr i64 %s, %u", pc.text, config->index_shift);
    if (config->history_bits)
        index = let(w, "xor i64 %s, %s", index.text,
                    load_table(w, "i64", core_place(w, PREDICTOR(history))).text);
    return core_indexed(w, PREDICTOR(counters),
                        let(w, "and i64 %s, %u", index.text, config->counters - 1), 1);
}

static void guard(struct writer *w, const char *type, struct name pointer, struct name value,
                  struct name failed)
{
    struct name found = load_table(w, type, pointer);
    expect(w, let(w, "icmp eq %s %s, %s", type, found.text, value.text), LIKELY_ODDS, failed);
}

static struct name load_top(struct writer *w)
{
    return load_table(w, "i64", core_place(w, PREDICTOR(top)));
}

/* Every guard but the counter's. */
static void write_target_guards(struct writer *w, const struct fold_way *way, struct name failed)
{
    struct predictor_shortcut shortcut = way->shortcut;
    const struct fold_step *step = w->step;
    size_t index = step->before.offset / 2, hint = index * sizeof(struct predictor_hint);
    if (shortcut.checks_absent)
        guard(w, "i8", core_place(w, PREDICTOR(present) + index), number(0), failed);
    if (shortcut.checks_hint) {
        struct name page = page_address(w, 0);
        guard(w, "i64", core_place(w, PREDICTOR(hints[0].page) + hint), page, failed);
        struct name target = way->indirect
                                 ? let(w, "sub i64 %s, %s", w->target.text, page.text)
                                 : number(step->before.offset + step->transfer->immediate);
        if (!shortcut.pops)
            guard(w, "i64", core_place(w, PREDICTOR(hints[0].target) + hint), target, failed);
    }
    if (shortcut.pops)
        guard(w, "i64", core_indexed(w, PREDICTOR(returns), load_top(w), 8), w->target, failed);
}

static struct name move_top(struct writer *w, int by)
{
    struct name top = let(w, "add i64 %s, %d", load_top(w).text, by);
    top = let(w, "and i64 %s, %u", top.text, w->region->predictor.returns - 1);
    store_table(w, "i64", top, core_place(w, PREDICTOR(top)));
    return top;
}

static void write_effects(struct writer *w, const struct fold_way *way)
{
    if (way->shortcut.pops)
        move_top(w, -1);
    if (way->shortcut.pushes) {
        struct name link = let(w, "add i64 %s, %d", page_address(w, w->step->before.offset).text,
                               way->branch.length);
        store_table(w, "i64", link, core_indexed(w, PREDICTOR(returns), move_top(w, 1), 8));
    }
    if (way->shortcut.shifts_history) {
        struct name pointer = core_place(w, PREDICTOR(history));
        struct name history = let(w, "shl i64 %s, 1", load_table(w, "i64", pointer).text);
        history = let(w, "or i64 %s, %d", history.text, way->branch.taken);
        history = let(w, "and i64 %s, %" PRIu64, history.text,
                      low_mask(w->region->predictor.history_bits));
        store_table(w, "i64", history, pointer);
    }
}

/* Gives whether the verdict was the usual one. */
static struct name write_reference(struct writer *w, const struct fold_way *way)
{
    const struct ir_op *transfer = w->step->transfer;
    unsigned site = add_fetched_site(w, NULL);
    site_record(w, site)->branch = way->branch;
    site_record(w, site)->displacement = (int32_t)transfer->immediate;
    struct name target = way->indirect ? w->target : number(0);
    struct name verdict = call_service(w, SERVICE_PREDICT, site, literal("undef"), target);
    return let(w, "icmp eq i64 %s, %d", verdict.text, way->shortcut.mispredicted);
}

static void write_wrong_path_guards(struct writer *w, const struct fold_way *way,
                                    struct name failed)
{
    for (int line = way->first_wrong_line; line <= way->last_wrong_line; line++)
        expect_resident(w, line, failed);
}

static void write_counter_guard(struct writer *w, struct predictor_shortcut shortcut,
                                struct name counter, struct name failed)
{
    if (!shortcut.tolerant) {
        guard(w, "i8", counter, number(shortcut.counter), failed);
        return;
    }
    struct name value = load_table(w, "i8", counter);
    expect(w,
           shortcut.counter ? let(w, "icmp uge i8 %s, %d", value.text, shortcut.counter - 1)
                            : let(w, "icmp ule i8 %s, 1", value.text),
           LIKELY_ODDS, failed);
    store_table(w, "i8", number(shortcut.counter), counter);
}

/* A misprediction by a counter that has failed its guard. */
static void write_step(struct writer *w, const struct fold_way *way, struct name counter)
{
    struct name value =
        let(w, "add i8 %s, %d", load_table(w, "i8", counter).text, way->shortcut.counter ? 1 : -1);
    store_table(w, "i8", value, counter);
    write_effects(w, way);
}

static void subtract_ways(const struct fold_way *way, uint64_t *difference)
{
    for (unsigned event = 0; event < EVENT_FOLDED_COUNT; event++)
        difference[event] = way->unusual.events[event] - way->usual.events[event];
}

/* After a misprediction has been paid for, the rest of the block may not fit. */
static void recheck_budget(struct writer *w, const struct fold_way *way, bool goes_on)
{
    if (goes_on)
        leave_unless(w, let(w, "icmp sge i64 %s, 0", let(w, "load i64, ptr %%budget").text),
                     add_site(w, SITE_INTERIOR, &way->usual, prepaid_at(w, &way->usual)));
}

static void write_unusual(struct writer *w, const struct fold_way *way, bool goes_on,
                          struct name usual)
{
    if (!way->rejoins) {
        write_exit(w, &way->unusual);
        return;
    }
    uint64_t difference[EVENT_FOLDED_COUNT];
    subtract_ways(way, difference);
    write_counts(w, difference);
    write_charge(w, (int)way->unusual.cycles - (int)way->usual.cycles);
    recheck_budget(w, way, goes_on);
    jump(w, usual);
}

/* A forward branch that is hot both ways may be as hard for the host as for the guest. */
static bool is_hard(const struct writer *w)
{
    const struct fold_step *step = w->step;
    if (step->transfer->opcode != IR_BRANCH || step->way.branch.taken)
        return false;
    const struct fold_point *side = &w->block->side_ways[step - w->block->folded.steps].usual;
    int target = region_find(w->region, side->offset, &side->state);
    return target >= 0 && w->region->blocks[target]->heat;
}

/* A two-bit counter's whole work by arithmetic, so that the host has nothing more to predict. */
static void write_without_branch(struct writer *w, const struct fold_way *way, bool goes_on)
{
    bool up = way->shortcut.counter;
    struct name counter = locate_counter(w);
    struct name value = let(w, "zext i8 %s to i64", load_table(w, "i8", counter).text);
    struct name moves = let(w, "icmp ne i64 %s, %d", value.text, way->shortcut.counter);
    moves = let(w, "zext i1 %s to i64", moves.text);
    struct name next = let(w, "%s i64 %s, %s", up ? "add" : "sub", value.text, moves.text);
    store_table(w, "i8", let(w, "trunc i64 %s to i8", next.text), counter);
    write_effects(w, way);

    uint64_t difference[EVENT_FOLDED_COUNT];
    subtract_ways(way, difference);
    unsigned table = w->names++;
    fprintf(w->tables, "@t%u = private unnamed_addr constant [4 x { %%lanes, i64 }] [", table);
    for (unsigned i = 0; i < 4; i++) {
        bool wrong = (i >= 2) != up;
        fprintf(w->tables, "{ %%lanes, i64 } { %%lanes %s, i64 %d }%s",
                wrong ? lanes_text(difference).text : "zeroinitializer",
                wrong ? (int)way->unusual.cycles - (int)way->usual.cycles : 0,
                i < 3 ? ", " : "]\n");
    }
    struct name row = let(w, "getelementptr { %%lanes, i64 }, ptr @t%u, i64 %s", table, value.text);
    add_counts(w, let(w, "load %%lanes, ptr %s", row.text).text);
    struct name cycles =
        let(w, "load i64, ptr %s", let(w, "getelementptr %%lanes, ptr %s, i64 1", row.text).text);
    struct name budget =
        let(w, "sub i64 %s, %s", let(w, "load i64, ptr %%budget").text, cycles.text);
    put(w, "store i64 %s, ptr %%budget", budget.text);
    recheck_budget(w, way, goes_on);
}

void write_prediction(struct writer *w, const struct fold_way *way, bool goes_on)
{
    if (!w->region->timed)
        return;
    struct predictor_shortcut shortcut = way->shortcut;
    if (shortcut.steps_counter && shortcut.tolerant && way->rejoins && is_hard(w)) {
        write_without_branch(w, way, goes_on);
        return;
    }
    struct name failed = new_label(w), steps = new_label(w), usual = new_label(w),
                unusual = new_label(w), counter = { 0 };

    /* The counter's guard comes last, since it may change the counter. */
    if (shortcut.mispredicted)
        write_wrong_path_guards(w, way, failed);
    write_target_guards(w, way, failed);
    if (shortcut.checks_counter) {
        counter = locate_counter(w);
        write_counter_guard(w, shortcut, counter, shortcut.steps_counter ? steps : failed);
    }
    write_effects(w, way);
    jump(w, usual);

    if (shortcut.steps_counter) {
        place(w, steps);
        write_wrong_path_guards(w, way, failed);
        write_step(w, way, counter);
        jump(w, unusual);
    }
    place(w, failed);
    if (shortcut.steps_counter && way->first_wrong_line > way->last_wrong_line)
        put(w, "unreachable");
    else
        branch(w, write_reference(w, way), usual, 1, unusual, 1);
    place(w, unusual);
    write_unusual(w, way, goes_on, usual);
    place(w, usual);
}
