/* Walks guest code with the pipeline model. No timing is decided here. */
#include "cpu/jit/fold.h"

#include "cpu/memory/fetch.h"
#include "cpu/timing.h"

#include <string.h>

enum { LOOK_AHEAD_BYTES = 16 };

/* False if the instruction does not lie wholly in the page. */
static bool read_encoding(const struct cpu *cpu, const struct code_page *page, unsigned offset,
                          uint64_t *encoding)
{
    uint16_t halfword;
    memcpy(&halfword, page->host + offset, 2);
    unsigned length = cpu->front_end->length(halfword);
    if (offset + length > PAGE_BYTES)
        return false;
    *encoding = halfword;
    for (unsigned at = 2; at < length; at += 2) {
        memcpy(&halfword, page->host + offset + at, 2);
        *encoding |= (uint64_t)halfword << 8 * at;
    }
    return true;
}

/* Hints at the instructions from `offset` to short of `end`, and returns where it stopped. */
static int look_ahead(struct cpu *cpu, const struct code_page *page, int offset, int end)
{
    uint64_t encoding;
    while (offset < end && offset < PAGE_BYTES && read_encoding(cpu, page, offset, &encoding)) {
        cpu_decode_soon(cpu, encoding);
        offset += (int)cpu->front_end->length(encoding);
    }
    return offset;
}

static void decode(struct cpu *cpu, uint64_t encoding, struct fold_step *step)
{
    step->decoded = *cpu_decode(cpu, encoding);
    const struct ir_instruction *instruction = &step->decoded.instruction;
    step->transfer = NULL;
    for (unsigned i = 0; i < instruction->op_count; i++)
        if (instruction->ops[i].opcode >= IR_BRANCH)
            step->transfer = &instruction->ops[i];
}

/* Moves `point` from before the step to after it, but for the resolution of a branch. */
static void pass(const struct cpu *cpu, const struct code_page *page, struct fold_step *step,
                 struct fold_point *point)
{
    const struct core_table *core = cpu->config.core;
    const struct timing_instruction *timing = &step->decoded.instruction.timing;
    step->first_line = 0;
    step->last_line = NO_LINE;
    if (page->cached) {
        step->first_line = point->offset >> cpu->icache.line_bits;
        step->first_line += step->first_line == point->line;
        step->last_line = point->line =
            (point->offset + timing->length - 1) >> cpu->icache.line_bits;
    }
    step->issue_cycles = core ? pipeline_issue(core, &point->state, timing, point->offset,
                                               page->fetch_wait, point->events)
                              : 0;
    point->cycles += step->issue_cycles + timing_retire(core, timing, point->events);
    point->offset += timing->length;
}

static void resolve(const struct cpu *cpu, const struct fold_step *step, bool mispredicted,
                    struct fold_point *point)
{
    point->events[EVENT_MISPREDICTS] += mispredicted;
    point->cycles +=
        pipeline_resolve(cpu->config.core, &point->state, &step->decoded.instruction.timing,
                         step->before.offset, step->way.branch.taken, mispredicted, point->events);
}

/* Fetches down a wrong path may evict any line, but from resident lines they change nothing. */
static void follow_wrong_path(const struct cpu *cpu, struct fold_step *step)
{
    struct fold_way *way = &step->way;
    (way->shortcut.mispredicted ? &way->usual : &way->unusual)->line = NO_LINE;
    int64_t offset =
        step->before.offset + (way->branch.taken ? way->branch.length : step->transfer->immediate);
    if (offset < 0 || offset >= PAGE_BYTES)
        return;
    way->first_wrong_line = (int)offset >> cpu->icache.line_bits;
    way->last_wrong_line = (int)fetch_last_wrong_line(cpu, offset);
}

/* The step has passed, and `step->way.usual` is the point after it. */
static void follow(const struct cpu *cpu, const struct code_page *page, struct fold_step *step,
                   bool taken)
{
    const struct core_table *core = cpu->config.core;
    struct fold_way *way = &step->way;
    if (taken)
        way->usual.offset = step->before.offset + step->transfer->immediate;
    way->branch = (struct branch){ .taken = taken };
    if (!core)
        return;

    way->branch = timing_branch(core, &way->usual.state, &step->decoded.instruction,
                                step->before.offset, taken);
    way->shortcut = predictor_shortcut(pipeline_predictor(core), way->branch);
    way->first_wrong_line = 0;
    way->last_wrong_line = NO_LINE;
    way->unusual = way->usual;
    resolve(cpu, step, way->shortcut.mispredicted, &way->usual);
    resolve(cpu, step, !way->shortcut.mispredicted, &way->unusual);

    bool disturbs = page->cached && pipeline_wrong_path_bytes(core);
    if (disturbs)
        follow_wrong_path(cpu, step);
    way->rejoins =
        !disturbs && !memcmp(&way->usual.state, &way->unusual.state, sizeof way->usual.state);
}

void fold_branch(struct cpu *cpu, const struct code_page *page, uint64_t encoding, bool taken,
                 struct fold_step *step)
{
    decode(cpu, encoding, step);
    step->way.usual = step->before;
    pass(cpu, page, step, &step->way.usual);
    follow(cpu, page, step, taken);
}

void fold_block(struct cpu *cpu, const struct code_page *page, unsigned offset,
                const struct pipeline_state *state, struct fold_block *block)
{
    struct fold_point *point = &block->end;
    *point = (struct fold_point){ .offset = offset, .line = NO_LINE, .state = *state };
    block->ending = FOLD_CONTINUES;
    block->step_count = 0;

    int hinted = point->offset;
    unsigned limit = FOLD_MAX_STEPS;
    while (block->step_count < limit && point->offset < PAGE_BYTES) {
        struct fold_step *step = &block->steps[block->step_count];
        hinted = look_ahead(cpu, page, hinted, point->offset + LOOK_AHEAD_BYTES);
        uint64_t encoding;
        bool whole = read_encoding(cpu, page, point->offset, &encoding);
        if (whole)
            decode(cpu, encoding, step);
        if (!whole || step->decoded.instruction.interpret_only ||
            code_page_halts_at(page, point->offset)) {
            block->ending = FOLD_INTERPRETS;
            return;
        }

        step->before = *point;
        pass(cpu, page, step, point);
        if (point->cycles > FOLD_MAX_CYCLES) {
            *point = step->before;
            block->ending = block->step_count ? FOLD_CONTINUES : FOLD_INTERPRETS;
            return;
        }
        block->step_count++;
        if (!step->transfer)
            continue;

        bool taken = step->transfer->opcode != IR_BRANCH || step->transfer->immediate <= 0;
        step->way.usual = *point;
        follow(cpu, page, step, taken);
        *point = step->way.usual;
        if (step->transfer->opcode == IR_JUMP_INDIRECT)
            block->ending = FOLD_JUMPS_INDIRECTLY;
        if (taken)
            return;
        limit = FOLD_MAX_SPECULATIVE_STEPS;
    }
}
