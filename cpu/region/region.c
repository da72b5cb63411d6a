/* Forms a region: explores from a seed, hottest first, and prunes what does not belong. */
#include "cpu/region/region.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_CANDIDATES = 512, MAX_HELD_LINES = 12 };

struct candidate {
    unsigned offset;
    struct pipeline_state state;
    uint32_t heat;
};

struct explorer {
    struct cpu *cpu;
    struct code_page *page;
    const struct region_rules *rules;
    struct region *region;
    unsigned steps, candidate_count;
    struct candidate candidates[MAX_CANDIDATES];
    bool leads_to[REGION_MAX_BLOCKS][REGION_MAX_BLOCKS];
};

static bool same_state(const struct pipeline_state *a, const struct pipeline_state *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

static const struct fold_step *last_step(const struct region_block *block)
{
    return &block->folded.steps[block->folded.step_count - 1];
}

int region_find(const struct region *region, int32_t offset, const struct pipeline_state *state)
{
    for (unsigned i = 0; i < region->block_count; i++)
        if ((int32_t)region->blocks[i]->offset == offset &&
            same_state(&region->blocks[i]->state, state))
            return (int)i;
    return -1;
}

static struct region_way_out *add_ways(struct region_way_out *ways, const struct fold_point *point,
                                       bool is_end)
{
    if (point->ending == FOLD_ENDS_LOOP && point->loop_start != NO_LOOP_START)
        *ways++ = (struct region_way_out){ &point->state, point->loop_start, .is_end = is_end };
    if (point->ending != FOLD_INTERPRETS)
        *ways++ = (struct region_way_out){ &point->state, point->offset, point->arrival,
                                           point->ending == FOLD_JUMPS_INDIRECTLY, is_end };
    return ways;
}

unsigned region_ways_out(const struct region *region, const struct region_block *block,
                         struct region_way_out ways[REGION_MAX_EXITS])
{
    struct region_way_out *end = add_ways(ways, &block->folded.end, true);
    for (unsigned i = 0; i < block->folded.step_count; i++) {
        const struct fold_step *step = &block->folded.steps[i];
        if (step->transfer && region->timed && !step->way.rejoins)
            end = add_ways(end, &step->way.unusual, false);
        if (!step->transfer || !ir_is_conditional(step->transfer))
            continue;
        end = add_ways(end, &block->side_ways[i].usual, false);
        if (region->timed && !block->side_ways[i].rejoins)
            end = add_ways(end, &block->side_ways[i].unusual, false);
    }
    return end - ways;
}

bool region_expects(const struct region_block *target, enum branch_kind kind,
                    const struct pipeline_state *state)
{
    return (kind == BRANCH_RETURN ? target->is_return_point : target->is_jump_target) &&
           same_state(&target->state, state);
}

int32_t region_return_offset(const struct region_block *block)
{
    enum branch_kind kind = block->folded.end.arrival;
    if (kind != BRANCH_CALL && kind != BRANCH_INDIRECT_CALL)
        return -1;
    return last_step(block)->before.offset + last_step(block)->decoded.instruction.timing.length;
}

/* Cold blocks are admitted only beside hot ones: a short one may just have missed every sample. */
static void consider(struct explorer *x, const struct region_block *from, int32_t offset,
                     const struct pipeline_state *state, bool is_jump_target)
{
    if (offset < 0 || offset >= PAGE_BYTES || x->candidate_count == MAX_CANDIDATES)
        return;
    int64_t heat = x->rules->admit(x->rules->context, offset, state, is_jump_target);
    if (heat == REGION_REFUSED || (x->rules->profiled && !heat && (is_jump_target || !from->heat)))
        return;
    for (unsigned i = 0; i < x->candidate_count; i++)
        if (x->candidates[i].offset == (unsigned)offset &&
            same_state(&x->candidates[i].state, state))
            return;
    if (region_find(x->region, offset, state) < 0)
        x->candidates[x->candidate_count++] = (struct candidate){ offset, *state, heat };
}

static void consider_returns(struct explorer *x, const struct region_block *call,
                             const struct region_block *returning)
{
    if (region_return_offset(call) < 0)
        return;
    struct region_way_out ways[REGION_MAX_EXITS];
    for (unsigned i = region_ways_out(x->region, returning, ways); i--;)
        if (ways[i].arrival == BRANCH_RETURN)
            consider(x, call, region_return_offset(call), ways[i].state, false);
}

static void consider_successors(struct explorer *x, const struct region_block *block)
{
    struct region_way_out ways[REGION_MAX_EXITS];
    unsigned count = region_ways_out(x->region, block, ways);
    for (unsigned i = 0; i < count; i++)
        if (!ways[i].indirect && (x->rules->profiled || ways[i].arrival != BRANCH_CALL))
            consider(x, block, ways[i].offset, ways[i].state, false);
    if (!x->rules->profiled)
        return;

    for (unsigned i = 0; i < x->region->block_count; i++) {
        consider_returns(x, block, x->region->blocks[i]);
        consider_returns(x, x->region->blocks[i], block);
    }
    for (unsigned i = count; i--;)
        if (ways[i].indirect && ways[i].arrival != BRANCH_RETURN)
            for (int32_t offset = 0; offset < PAGE_BYTES; offset += 2)
                consider(x, block, offset, ways[i].state, true);
}

static void add_block(struct explorer *x, struct candidate candidate)
{
    struct region_block *block = malloc(sizeof *block);
    if (block)
        fold_block(x->cpu, x->page, candidate.offset, &candidate.state, &block->folded);
    if (!block || !block->folded.step_count) {
        free(block);
        return;
    }
    block->offset = candidate.offset;
    block->state = candidate.state;
    block->heat = candidate.heat;
    for (unsigned i = 0; i < block->folded.step_count; i++) {
        const struct fold_step *step = &block->folded.steps[i];
        if (!step->transfer || !ir_is_conditional(step->transfer))
            continue;
        struct fold_step other = { .before = step->before };
        fold_branch(x->cpu, x->page, step->decoded.encoding, !step->way.branch.taken, &other);
        block->side_ways[i] = other.way;
    }
    x->steps += block->folded.step_count;
    x->region->blocks[x->region->block_count++] = block;
    consider_successors(x, block);
}

static void explore(struct explorer *x)
{
    while (x->candidate_count && x->steps < x->rules->max_steps &&
           x->region->block_count < REGION_MAX_BLOCKS) {
        struct candidate *best = x->candidates, *end = x->candidates + x->candidate_count--;
        for (struct candidate *other = best; other < end; other++)
            best = other->heat > best->heat ? other : best;
        struct candidate chosen = *best;
        memmove(best, best + 1, (end - best - 1) * sizeof *best);
        add_block(x, chosen);
    }
}

static void mark_targets(struct explorer *x)
{
    const struct region *region = x->region;
    for (unsigned i = 0; i < region->block_count; i++) {
        struct region_block *block = region->blocks[i];
        block->is_return_point = false;
        for (unsigned call = 0; call < region->block_count; call++)
            block->is_return_point |=
                region_return_offset(region->blocks[call]) == (int32_t)block->offset;
        block->is_jump_target = x->rules->profiled && !block->is_return_point &&
                                x->rules->admit(x->rules->context, block->offset, &block->state,
                                                true) != REGION_REFUSED;
    }
}

/* Fills in the edges and the entries. */
static void connect(struct explorer *x)
{
    const struct region *region = x->region;
    mark_targets(x);
    memset(x->leads_to, 0, sizeof x->leads_to);
    for (unsigned i = 0; i < region->block_count; i++)
        region->blocks[i]->is_entry = i == 0 || x->rules->all_enter;

    for (unsigned from = 0; from < region->block_count; from++) {
        const struct region_block *block = region->blocks[from];
        struct region_way_out ways[REGION_MAX_EXITS];
        for (struct region_way_out *way = ways + region_ways_out(region, block, ways);
             way-- > ways;) {
            for (unsigned to = 0; way->indirect && to < region->block_count; to++)
                x->leads_to[from][to] |=
                    region_expects(region->blocks[to], way->arrival, way->state);
            int to = way->indirect ? -1 : region_find(region, way->offset, way->state);
            if (to < 0)
                continue;
            x->leads_to[from][to] = true;
            if (way->offset <= last_step(block)->before.offset && way->is_end &&
                way->arrival != BRANCH_CALL)
                region->blocks[to]->is_entry = true;
        }
    }
}

/* Marks the blocks that the seed leads to by one edge or more or, going `backward`, comes from. */
static void reach(const struct explorer *x, unsigned from, bool backward, bool *reached)
{
    for (unsigned to = 0; to < x->region->block_count; to++) {
        if (!reached[to] && (backward ? x->leads_to[to][from] : x->leads_to[from][to])) {
            reached[to] = true;
            reach(x, to, backward, reached);
        }
    }
}

/* Says whether anything was removed. */
static bool keep_loop(struct explorer *x)
{
    struct region *region = x->region;
    bool onward[REGION_MAX_BLOCKS] = { 0 }, back[REGION_MAX_BLOCKS] = { 0 };
    reach(x, 0, false, onward);
    reach(x, 0, true, back);
    unsigned count = region->block_count;
    region->block_count = 0;
    for (unsigned i = 0; i < count; i++) {
        if (onward[i] && back[i])
            region->blocks[region->block_count++] = region->blocks[i];
        else
            free(region->blocks[i]);
    }
    return region->block_count != count;
}

static void cover(struct region *region)
{
    for (unsigned i = 0; i < region->block_count; i++) {
        const struct region_block *block = region->blocks[i];
        unsigned end = fold_covered_end(&block->folded);
        for (unsigned half = block->offset / 2; half < end / 2; half++)
            region->covered[half / 64] |= BIT(half % 64);
    }
}

/* A small hot loop whose lines are resident now is likely to find them so on entry. */
static void hold_lines(const struct explorer *x)
{
    struct region *region = x->region;
    const struct cpu *cpu = x->cpu;
    if (!x->page->cached || !cpu->icache.silent || pipeline_wrong_path_bytes(cpu->config.core))
        return;
    unsigned count = 0;
    for (unsigned i = 0; i < region->block_count; i++) {
        const struct region_block *block = region->blocks[i];
        if (region->profiled && !block->heat)
            continue;
        for (int line = block->folded.steps->first_line; line <= last_step(block)->last_line;
             line++) {
            uint32_t bit = code_page_resident_bit(x->page, line);
            if (!(cpu->resident[bit / 8] >> bit % 8 & 1) ||
                (region->held_lines[line / 64] & BIT(line % 64)))
                continue;
            region->held_lines[line / 64] |= BIT(line % 64);
            count++;
        }
    }
    if (count > min_u64(MAX_HELD_LINES, cpu->icache.line_count / 4))
        memset(region->held_lines, 0, sizeof region->held_lines);
}

static void form(struct explorer *x, unsigned offset, const struct pipeline_state *state)
{
    const struct cpu *cpu = x->cpu;
    struct region *region = x->region;
    *region = (struct region){ .timed = cpu->config.core,
                               .has_loops = cpu->front_end->has_loops,
                               .mode = cpu->mode,
                               .address_mask = cpu->address_mask,
                               .window_bits = cpu->window_bits,
                               .window_mask = cpu->window_mask,
                               .profiled = x->rules->profiled };
    if (region->timed)
        region->predictor = *pipeline_predictor(cpu->config.core);

    /* Blocks that were folded before a loop's end was marked may run past it. */
    int64_t heat = x->rules->admit(x->rules->context, offset, state, false);
    do {
        while (region->block_count)
            free(region->blocks[--region->block_count]);
        x->steps = x->candidate_count = 0;
        memcpy(region->loop_ends, x->page->loop_ends, sizeof region->loop_ends);
        add_block(x, (struct candidate){ offset, *state, heat == REGION_REFUSED ? 0 : heat });
        explore(x);
    } while (memcmp(region->loop_ends, x->page->loop_ends, sizeof region->loop_ends) != 0);
    do
        connect(x);
    while (x->rules->loops_only && keep_loop(x));
    cover(region);
    memcpy(region->bytes, x->page->host, PAGE_BYTES);
    hold_lines(x);
}

struct region *region_create(struct cpu *cpu, struct code_page *page, unsigned offset,
                             const struct pipeline_state *state, const struct region_rules *rules)
{
    struct explorer *x = malloc(sizeof *x);
    struct region *region = calloc(1, sizeof *region);
    if (x && region) {
        x->cpu = cpu;
        x->page = page;
        x->rules = rules;
        x->region = region;
        form(x, offset, state);
    }
    free(x);
    if (region && region->block_count)
        return region;
    free(region);
    return NULL;
}

void region_destroy(struct region *region)
{
    for (unsigned i = 0; region && i < region->block_count; i++)
        free(region->blocks[i]);
    free(region);
}
