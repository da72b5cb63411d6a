/* How a block leads to the next: paying for what ran, then an edge of the region or a way out. */
#include "cpu/llvm/writer.h"

#include <string.h>

void write_charge(struct writer *w, int cycles)
{
    struct name budget = let(w, "sub i64 %s, %d", let(w, "load i64, ptr %%budget").text, cycles);
    put(w, "store i64 %s, ptr %%budget", budget.text);
}

struct lanes_text lanes_text(const uint64_t *events)
{
    struct lanes_text lanes;
    char *end = lanes.text;
    for (unsigned event = 0; event < EVENT_FOLDED_COUNT; event++)
        end += sprintf(end, "%si16 %d", event ? ", " : "<", (int16_t)events[event]);
    memcpy(end, ">", 2);
    return lanes;
}

void add_counts(struct writer *w, const char *lanes)
{
    struct name sum =
        let(w, "add %%lanes %s, %s", let(w, "load %%lanes, ptr %%counts").text, lanes);
    put(w, "store %%lanes %s, ptr %%counts", sum.text);
}

void write_counts(struct writer *w, const uint64_t *events)
{
    if (w->region->timed)
        add_counts(w, lanes_text(events).text);
}

void write_edge(struct writer *w, unsigned block, int line)
{
    const struct fold_block *folded = &w->region->blocks[block]->folded;
    bool warm = folded->steps->first_line == line && folded->steps->last_line == line;
    write_charge(w, (int)folded->end.cycles);
    struct name fits = let(w, "icmp sge i64 %s, 0", let(w, "load i64, ptr %%budget").text);
    branch(w, fits, literal("%s%u", warm ? "warm" : "block", block), SURE,
           literal("refuse%u", block), 1);
}

static void leave_indirectly(struct writer *w, struct name target, const struct fold_point *after)
{
    store_table(w, "i64", target, core_place(w, offsetof(struct cpu, pc)));
    leave(w, (int)add_site(w, SITE_INDIRECT, after, 0));
}

/* The blocks that the jump is expected to reach are tried first. */
static void write_indirect(struct writer *w, enum branch_kind kind, const struct fold_point *after)
{
    const struct region *region = w->region;
    struct name elsewhere = new_label(w);
    struct name offset = let(w, "sub i64 %s, %s", w->target.text, page_address(w, 0).text);

    put(w, "switch i64 %s, label %%%s [", offset.text, elsewhere.text);
    for (unsigned i = 0; i < region->block_count; i++)
        if (region_expects(region->blocks[i], kind, &after->state))
            put(w, "i64 %u, label %%%s.%u", region->blocks[i]->offset, elsewhere.text, i);
    put(w, "], !prof !{!\"branch_weights\", i32 1");
    for (unsigned i = 0; i < region->block_count; i++)
        if (region_expects(region->blocks[i], kind, &after->state))
            put(w, ", i32 %u", LIKELY_ODDS + region->blocks[i]->heat % (1u << 20));
    put(w, "}");

    for (unsigned i = 0; i < region->block_count; i++) {
        if (region_expects(region->blocks[i], kind, &after->state)) {
            place(w, literal("%s.%u", elsewhere.text, i));
            write_edge(w, i, after->line);
        }
    }
    place(w, elsewhere);
    leave_indirectly(w, w->target, after);
}

static void write_continuation(struct writer *w, const struct fold_point *after)
{
    int block = region_find(w->region, after->offset, &after->state);
    if (block >= 0)
        write_edge(w, block, after->line);
    else if (after->offset >= 0 && after->offset < PAGE_BYTES)
        leave(w, (int)add_site(w, SITE_LINK, after, 0));
    else
        leave_indirectly(w, page_address(w, after->offset), after);
}

static struct name slot_holds_address(struct writer *w, unsigned slot, int32_t offset)
{
    struct name value = read_slot(w, slot);
    return let(w, "icmp eq i64 %s, %s", value.text, page_address(w, offset).text);
}

/* As flow_end has it. The start that was guessed is an edge, and any other is a way out. */
static void write_loop_end(struct writer *w, int32_t guess, const struct fold_point *after)
{
    struct name elsewhere = new_label(w), done = new_label(w), unguessed = new_label(w);
    expect(w, slot_holds_address(w, IR_LOOP_END, after->offset), SURE, elsewhere);
    struct name count = let(w, "trunc i64 %s to i32", read_slot(w, IR_LOOP_COUNT).text);
    count = let(w, "sub i32 %s, 1", count.text);
    write_slot(w, IR_LOOP_COUNT, let(w, "zext i32 %s to i64", count.text));
    expect(w, let(w, "icmp ne i32 %s, 0", count.text), LIKELY_ODDS, done);
    if (guess != NO_LOOP_START) {
        expect(w, slot_holds_address(w, IR_LOOP_START, guess), SURE, unguessed);
        write_continuation(w, &(struct fold_point){ guess, after->line, .state = after->state });
        place(w, unguessed);
    }
    leave_indirectly(w, read_slot(w, IR_LOOP_START), after);

    place(w, elsewhere);
    write_counts(w, (uint64_t[EVENT_FOLDED_COUNT]){ [LANE_LOOP_ITERATIONS] = UINT16_MAX });
    jump(w, done);
    place(w, done);
    write_continuation(w, after);
}

void write_exit(struct writer *w, const struct fold_point *point)
{
    if (point->ending == FOLD_INTERPRETS) {
        leave(w, (int)add_site(w, SITE_INTERPRET, point, prepaid_at(w, point)));
        return;
    }
    write_charge(w, -prepaid_at(w, point));
    write_counts(w, point->events);

    struct fold_point after = { .offset = point->offset,
                                .line = point->line,
                                .state = point->state };
    if (point->ending == FOLD_JUMPS_INDIRECTLY)
        write_indirect(w, point->arrival, &after);
    else if (point->ending == FOLD_ENDS_LOOP)
        write_loop_end(w, point->loop_start, &after);
    else
        write_continuation(w, &after);
}
