/* Walks guest code with the pipeline model. No timing is decided here. */
#include "cpu/jit/fold.h"

#include "cpu/interp/flow.h"
#include "cpu/memory/fetch.h"
#include "cpu/timing.h"

#include <string.h>

enum { LOOK_AHEAD_BYTES = 16 };

/* False if the instruction does not lie wholly in the page. */
static bool read_encoding(const struct cpu *cpu, const struct code_page *page, unsigned offset,
                          uint64_t *encoding)
{
    uint64_t bytes = 0;
    if (LIKELY(offset + sizeof bytes <= PAGE_BYTES))
        memcpy(&bytes, page->host + offset, sizeof bytes);
    else
        memcpy(&bytes, page->host + offset, PAGE_BYTES - offset);
    unsigned length = cpu->front_end->length(bytes);
    *encoding = bytes & low_mask(8 * length);
    return offset + length <= PAGE_BYTES;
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

/* In a step's own copy of the operations, every distance is from the instruction itself. */
static void decode(struct cpu *cpu, uint64_t encoding, unsigned offset, struct fold_step *step)
{
    step->decoded = *cpu_decode(cpu, encoding);
    struct ir_instruction *instruction = &step->decoded.instruction;
    step->transfer = NULL;
    for (struct ir_op *op = instruction->ops; op < instruction->ops + instruction->op_count; op++) {
        if (op->from_word) {
            op->immediate = ir_distance(op, offset);
            op->from_word = false;
        }
        if (op->opcode >= IR_BRANCH)
            step->transfer = op;
    }
}

/* The operation by which an instruction sets up a loop, or NULL. */
static const struct ir_op *loop_setup(const struct ir_instruction *instruction)
{
    for (unsigned i = 0; i < instruction->op_count; i++)
        if (instruction->ops[i].result == IR_LOOP_END)
            return &instruction->ops[i];
    return NULL;
}

/* Only a guess, which the code checks: the start of the core's own loop, or of one in the page. */
static int find_loop_start(struct cpu *cpu, const struct code_page *page, int end)
{
    uint64_t own_end = cpu->slots[IR_LOOP_END], size = own_end - cpu->slots[IR_LOOP_START];
    const struct fetch_page *fetch = &cpu->view->fetch_pages[fetch_page_index(own_end - 2)];
    if (fetch->code == page && own_end - fetch->translated == (uint64_t)end)
        return size - 1 < (uint64_t)end ? end - (int)size : NO_LOOP_START;

    for (int offset = end - 2; offset >= 0; offset -= 2) {
        uint64_t encoding;
        if (!read_encoding(cpu, page, offset, &encoding))
            continue;
        const struct ir_instruction *instruction = &cpu_decode(cpu, encoding)->instruction;
        const struct ir_op *setup = loop_setup(instruction);
        int start = offset + instruction->timing.length;
        if (setup && offset + ir_distance(setup, offset) == end && start < end)
            return start;
    }
    return NO_LOOP_START;
}

/* An instruction has run into the next, at the point. */
static void fall_through(struct cpu *cpu, const struct code_page *page, struct fold_point *point)
{
    if (!cpu->front_end->has_loops || !halfword_is_in(page->loop_ends, point->offset - 2))
        return;
    point->ending = FOLD_ENDS_LOOP;
    point->events[LANE_LOOP_ITERATIONS]++;
    point->loop_start = (int16_t)find_loop_start(cpu, page, point->offset);
}

/* A delay slot has run, and the point is after it. */
static void end_delay(const struct fold_step *slot, struct fold_point *point)
{
    struct delay delay = point->state.delay;
    point->state.delay = (struct delay){ 0 };
    point->events[LANE_DELAY_SLOTS]++;
    if (delay.way == DELAY_UNTAKEN)
        return;
    /* A delay that a handler has restored is of no known kind. */
    point->arrival = delay.kind != BRANCH_NONE ? delay.kind : BRANCH_INDIRECT_JUMP;
    if (delay.way == DELAY_DIRECT)
        point->offset = slot->before.offset + delay.distance;
    else
        point->ending = FOLD_JUMPS_INDIRECTLY;
}

static bool calls_helper(const struct ir_instruction *instruction)
{
    for (unsigned i = 0; i < instruction->op_count; i++)
        if (instruction->ops[i].opcode == IR_CALL)
            return true;
    return false;
}

/*
 * False if the instruction's place leaves it to the interpreter: an illegal sequence, a helper that
 * would not see the delay, a change to a loop at its own end, or a loop whose end cannot be marked.
 */
static bool fits_its_place(struct cpu *cpu, struct code_page *page, const struct fold_point *point,
                           const struct ir_instruction *instruction)
{
    if (point->state.delay.way != DELAY_NONE &&
        (instruction->barred_from_slot || calls_helper(instruction)))
        return false;
    if (!cpu->front_end->has_loops)
        return true;
    int64_t next = point->offset + instruction->timing.length;
    const struct ir_op *setup = loop_setup(instruction);
    if (halfword_is_in(page->loop_ends, next - 2) &&
        (instruction->timing.delayed || setup ||
         flow_writes(instruction, instruction->op_count, IR_LOOP_COUNT)))
        return false;
    if (!setup)
        return true;
    int64_t end = point->offset + setup->immediate;
    if (end <= next || end > PAGE_BYTES ||
        (halfword_is_in(page->covered, end - 2) && !halfword_is_in(page->loop_ends, end - 2)))
        return false;
    code_page_mark_loop(cpu, page, end);
    return true;
}

bool fold_watch_loop(struct cpu *cpu)
{
    uint64_t last = (cpu->slots[IR_LOOP_END] - 2) & cpu->address_mask;
    const struct fetch_page *page = &cpu->view->fetch_pages[fetch_page_index(last)];
    return !(last & IR_LOOP_OFF) && page->translated == page_of(last) &&
           code_page_mark_loop(cpu, page->code, page_offset(last) + 2);
}

/* Moves `point` from before the step to after it, but for the resolution of a branch. */
static void pass(const struct cpu *cpu, const struct code_page *page, struct fold_step *step,
                 struct fold_point *point)
{
    const struct core_table *core = cpu->config.core;
    const struct timing_instruction *timing = &step->decoded.instruction.timing;
    point->arrival = BRANCH_NONE;
    step->first_line = 0;
    step->last_line = NO_LINE;
    if (page->cached) {
        step->first_line = point->offset >> cpu->icache.line_bits;
        step->first_line += step->first_line == point->line;
        step->last_line = point->line =
            (point->offset + ir_fetched_length(&step->decoded.instruction) - 1) >>
            cpu->icache.line_bits;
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

static void predict(const struct cpu *cpu, const struct code_page *page, struct fold_step *step,
                    bool taken)
{
    const struct core_table *core = cpu->config.core;
    struct fold_way *way = &step->way;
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

/* The step has passed, and `step->way.usual` is the point after it. */
static void follow(struct cpu *cpu, const struct code_page *page, struct fold_step *step,
                   bool taken)
{
    const struct timing_instruction *timing = &step->decoded.instruction.timing;
    struct fold_way *way = &step->way;
    struct fold_point *point = &way->usual;
    way->branch = (struct branch){ .taken = taken };
    way->indirect = taken && ir_is_indirect(step->transfer);
    if (taken && !timing->delayed) {
        point->offset = step->before.offset + step->transfer->immediate;
        point->ending = way->indirect ? FOLD_JUMPS_INDIRECTLY : FOLD_CONTINUES;
        point->arrival = timing->branch;
    } else if (!timing->delayed) {
        fall_through(cpu, page, point);
    }
    if (cpu->config.core)
        predict(cpu, page, step, taken);
    if (timing->delayed)
        way->unusual.state.delay = point->state.delay =
            flow_delay(timing, taken, way->indirect, step->transfer->immediate);
}

void fold_branch(struct cpu *cpu, const struct code_page *page, uint64_t encoding, bool taken,
                 struct fold_step *step)
{
    decode(cpu, encoding, step->before.offset, step);
    step->way.usual = step->before;
    pass(cpu, page, step, &step->way.usual);
    follow(cpu, page, step, taken);
}

void fold_block(struct cpu *cpu, struct code_page *page, unsigned offset,
                const struct pipeline_state *state, struct fold_block *block)
{
    struct fold_point *point = &block->end;
    *point = (struct fold_point){ .offset = offset, .line = NO_LINE, .state = *state };
    block->step_count = 0;

    int hinted = point->offset;
    unsigned limit = FOLD_MAX_STEPS;
    bool has_flow = cpu->front_end->has_delay_slots || cpu->front_end->has_loops;
    while (block->step_count < (point->state.delay.way ? FOLD_MAX_STEPS : limit) &&
           point->offset < PAGE_BYTES) {
        struct fold_step *step = &block->steps[block->step_count];
        hinted = look_ahead(cpu, page, hinted, point->offset + LOOK_AHEAD_BYTES);
        uint64_t encoding;
        bool whole = read_encoding(cpu, page, point->offset, &encoding);
        if (whole)
            decode(cpu, encoding, point->offset, step);
        if (!whole || step->decoded.instruction.interpret_only ||
            code_page_halts_at(page, point->offset) ||
            (has_flow && !fits_its_place(cpu, page, point, &step->decoded.instruction))) {
            point->ending = FOLD_INTERPRETS;
            return;
        }

        step->before = *point;
        pass(cpu, page, step, point);
        if (point->cycles > FOLD_MAX_CYCLES) {
            *point = step->before;
            point->ending = block->step_count ? FOLD_CONTINUES : FOLD_INTERPRETS;
            return;
        }
        block->step_count++;
        if (step->transfer) {
            const struct ir_op *op = step->transfer;
            bool taken = op->opcode == IR_BRANCH ? op->immediate <= 0 : !ir_is_conditional(op);
            step->way.usual = *point;
            follow(cpu, page, step, taken);
            *point = step->way.usual;
            limit = FOLD_MAX_SPECULATIVE_STEPS;
        } else if (has_flow) {
            if (point->state.delay.way != DELAY_NONE)
                end_delay(step, point);
            if (point->arrival == BRANCH_NONE)
                fall_through(cpu, page, point);
        }
        if (point->arrival != BRANCH_NONE || point->ending != FOLD_CONTINUES)
            return;
    }
}
