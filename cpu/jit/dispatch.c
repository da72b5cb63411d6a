/* Finds or makes the code for pc, runs it, and deals with the way in which it comes back. */
#include "cpu/jit/jit.h"

#include "cpu/region/optimiser.h"

#include <stdlib.h>

/*
 * Code comes back after this many issue slots at the latest, so that no 16-bit lane of its counts
 * overflows, even after a last misprediction.
 */
enum { SLICE = 60000 };

/*
 * The optimiser's profile is the block that no longer fits when a short budget runs out, which
 * costs translated code nothing. An interpreted instruction counts as many cycles, for its time.
 */
enum { SAMPLE_PERIOD = 40000, INTERPRETED_WEIGHT = 64, SHORTEST_BUDGET = 2 * FOLD_MAX_CYCLES };

bool jit_attach(struct cpu *cpu, struct tactus_error *error)
{
    if (cpu->config.engine == CPU_ENGINE_INTERP)
        return true;
    bool has_baseline = x86_host_is_suitable() && !cpu->config.tuning.without_baseline;
    if (!has_baseline && cpu->config.engine == CPU_ENGINE_BASELINE)
        return tactus_fail(error,
                           "the baseline engine needs an x86-64 host with AVX2, BMI2 and FMA");
    struct jit *jit = cpu->jit = calloc(1, sizeof *jit);
    if (!jit)
        return tactus_fail(error, "out of memory for translated code");
    jit->cpu = cpu;
    jit->has_baseline = has_baseline;
    if (!translations_init(jit, error) || !optimiser_attach(jit, error))
        return false;
    if (!has_baseline && !jit->optimiser)
        jit_detach(cpu);
    return true;
}

void jit_share(struct cpu *cpu, const struct cpu *leader)
{
    cpu->jit = leader->jit;
    cpu->code = leader->code;
    cpu->code_base = leader->code_base;
}

static bool owns_jit(const struct cpu *cpu)
{
    return cpu->jit && cpu->code == &cpu->own_code;
}

void jit_detach(struct cpu *cpu)
{
    if (owns_jit(cpu)) {
        cpu->jit->cpu = cpu;
        optimiser_detach(cpu->jit);
        translations_free(cpu->jit);
        free(cpu->jit);
    }
    cpu->jit = NULL;
    cpu->own_code = (struct code_pages){ 0 };
    cpu->code = &cpu->own_code;
}

struct jit *jit_select(struct cpu *cpu)
{
    cpu->jit->cpu = cpu;
    code_pages_catch_up(cpu);
    return cpu->jit;
}

void cpu_count_engine_work(const struct cpu *cpu, struct cpu_engine_counts *counts)
{
    if (!owns_jit(cpu))
        return;
    const struct cpu_engine_counts *own = &cpu->jit->tally;
    counts->blocks += own->blocks;
    counts->flushes += own->flushes;
    counts->regions_compiled += own->regions_compiled;
    counts->regions_cached += own->regions_cached;
    counts->regions_failed += own->regions_failed;
}

static bool forces(const struct jit *jit)
{
    return jit->optimiser && jit->cpu->config.tuning.optimise_everything;
}

static void link(struct jit *jit, struct site *site)
{
    uint32_t blocks = jit->block_count;
    const struct block *block = translations_get(jit, site_page(jit, site), site->offset,
                                                 site->state, forces(jit) ? 0 : site->patch);
    if (!block || (forces(jit) && !block->tries))
        return;
    bool falls_into_it = jit->block_count != blocks && block->code + 1 == site->patch;
    if (!site->patch)
        site->resume = block->code;
    else if (!falls_into_it)
        x86_patch(jit, site->patch,
                  site->line == block->warm_line ? block->warm_code : block->code);
}

static void translate_branch(struct jit *jit, const struct site *site)
{
    struct fold_step *step = jit->folded.steps;
    const struct counts *counts = intern_value(&jit->counts, site->counts);
    step->before = (struct fold_point){
        .offset = site->offset,
        .line = site->line,
        .state = *(const struct pipeline_state *)intern_value(&jit->states, site->state),
    };
    for (unsigned event = 0; event < EVENT_FOLDED_COUNT; event++)
        step->before.events[event] = counts->lanes[event];
    fold_branch(jit->cpu, site_page(jit, site), site->encoding, site->branch.taken, step);

    struct site *exit = x86_emit_branch(jit, site, step);
    if (exit) /* it is about to be taken */
        link(jit, exit);
}

/* Adds what code has counted in its lanes since it was entered, and what its site has not yet. */
static inline void add_counts(const struct jit *jit, uint32_t pending_counts, uint64_t *events)
{
    const struct cpu *cpu = jit->cpu;
    if (!cpu->config.core) {
        events[EVENT_INSTRUCTIONS] += cpu->cycles - jit->start_cycle;
        events[EVENT_CYCLES_ISSUE] += cpu->cycles - jit->start_cycle;
        return;
    }
    const struct counts *pending = intern_value(&jit->counts, pending_counts);
#pragma GCC unroll 16
    for (unsigned lane = 0; lane < EVENT_FOLDED_COUNT; lane++)
        events[event_of_lane(lane)] += (uint16_t)(jit->counted.lanes[lane] + pending->lanes[lane]);
}

/* Takes over the pipeline's state and the counts from code that has left. */
static void settle(struct jit *jit, uint32_t state, uint32_t pending_counts)
{
    struct cpu *cpu = jit->cpu;
    if (fold_has_states(cpu))
        cpu->pipeline = *(const struct pipeline_state *)intern_value(&jit->states, state);
    add_counts(jit, pending_counts, cpu->events);
}

uint64_t jit_unsettled_count(const struct cpu *cpu, enum event event)
{
    const struct jit *jit = cpu->jit;
    const struct site *site = jit && jit->cpu == cpu ? jit->serving : NULL;
    if (!site)
        return 0;
    uint64_t events[EVENT_COUNT] = { 0 };
    add_counts(jit, site->counts, events);
    if (cpu->config.core && jit->serving_issued) {
        struct pipeline_state state =
            *(const struct pipeline_state *)intern_value(&jit->states, site->state);
        pipeline_issue(cpu->config.core, &state,
                       &cpu_decode(jit->cpu, site->encoding)->instruction.timing, site->offset,
                       site_page(jit, site)->fetch_wait, events);
    }
    return events[event];
}

static void finish_instruction(struct jit *jit, const struct site *site,
                               const struct replay *replay)
{
    const struct code_page *page = site_page(jit, site);
    struct fetched fetched = { site->encoding, page->physical + site->offset, page->fetch_wait,
                               page->cached };
    jit->cpu->interpreting = !interp_execute(jit->cpu, &fetched, replay);
}

static void sample(struct jit *jit, struct block *block)
{
    if (jit->until_sample > 0 || !jit->optimiser || forces(jit) || !block)
        return;
    /* A period that varies cannot keep step with a loop. */
    jit->until_sample =
        SAMPLE_PERIOD + (int64_t)(jit->optimiser->samples * 0x9e3779b1u % (SAMPLE_PERIOD / 4));
    optimiser_sample(jit, block);
}

static struct x86_exit enter(struct jit *jit, const struct block *block, int64_t budget)
{
    if (jit->has_baseline)
        return jit->runtime.enter(jit->cpu, jit->buffer.executable + block->code, budget);
    jit->counted = (struct counts){ 0 };
    return optimiser_run(jit, block->entry, budget);
}

static void run_code(struct jit *jit, const struct block *block, int64_t budget)
{
    struct cpu *cpu = jit->cpu;
    jit->start_cycle = cpu->cycles;
    cpu->page = page_of(cpu->pc);
    jit->limit = cpu->cycles + budget + 1;
    cpu->pipeline.delay = (struct delay){ 0 }; /* a helper is never called from a delay slot */
    struct x86_exit exit = enter(jit, block, budget);

    bool gave_up = exit.site == SITE_GAVE_UP, crowded;
    struct site *site = &jit->sites[gave_up ? jit->gave_up_at - jit->sites : (uint32_t)exit.site];
    if (!gave_up) {
        cpu->cycles = jit->limit - 1 - exit.budget - site->prepaid;
        jit->until_sample -= budget - exit.budget;
    }
    if (UNLIKELY(jit->until_sample > 2 * SAMPLE_PERIOD)) /* transactions have put it off */
        jit->until_sample = SAMPLE_PERIOD;
    if (site->kind != SITE_INDIRECT)
        cpu->pc = (cpu->page + site->offset) & cpu->address_mask;
    settle(jit, exit.site == SITE_INDIRECT ? jit->left_state : site->state, site->counts);

    switch ((enum site_kind)site->kind) {
    case SITE_INDIRECT: jit->wants_entry = true; break;
    case SITE_BOUNDARY:
        if (jit->until_sample <= 0 && jit->optimiser)
            sample(jit, translations_find(jit, site_page(jit, site), site->offset, site->state,
                                          &crowded));
        break;
    case SITE_DECLINED:
    case SITE_INTERIOR: cpu->interpreting = true; break;
    case SITE_INTERPRET:
        if (cpu_may_step(cpu))
            interp_step(cpu);
        break;
    case SITE_LINK:
        if (jit->has_baseline && translations_make_room(jit))
            link(jit, site);
        break;
    case SITE_BRANCH:
        finish_instruction(jit, site, NULL);
        cpu->interpreting = false;
        if (translations_make_room(jit))
            translate_branch(jit, site);
        break;
    case SITE_FETCHED:
        if (cpu->held) {
            cpu->interpreting = true;
            interp_take_exception(cpu, 0);
        } else {
            finish_instruction(jit, site, gave_up ? &jit->replay : NULL);
        }
        break;
    default: break;
    }
}

/* The cycles that code may take with every one of its inner boundaries short of a stop. */
static int64_t budget_of(const struct jit *jit)
{
    const struct cpu *cpu = jit->cpu;
    unsigned width = cpu->config.core ? pipeline_issue_width(cpu->config.core) : 1;
    uint64_t slots = min_u64(cpu->stop_instruction - cpu->events[EVENT_INSTRUCTIONS], SLICE);
    uint64_t cycles = cpu->stop_cycle > cpu->cycles ? cpu->stop_cycle - cpu->cycles : 0;
    if (jit->optimiser)
        cycles = min_u64(cycles,
                         jit->until_sample > SHORTEST_BUDGET ? jit->until_sample : SHORTEST_BUDGET);
    return (int64_t)min_u64(width == 1 ? slots : slots / width, cycles) - 1;
}

/* NULL unless the block is there and nothing needs adding, so that no room need be made. */
static struct block *ready_block(struct jit *jit)
{
    struct cpu *cpu = jit->cpu;
    const struct fetch_page *page = &cpu->view->fetch_pages[fetch_page_index(cpu->pc)];
    if (jit->wants_entry || page->translated != page_of(cpu->pc))
        return NULL;
    bool crowded;
    return translations_find(jit, page->code, page_offset(cpu->pc),
                             translations_intern_state(jit, &cpu->pipeline), &crowded);
}

/* NULL if pc is for the interpreter, or with an exception raised. */
static struct block *block_at_pc(struct jit *jit)
{
    struct cpu *cpu = jit->cpu;
    struct block *ready = ready_block(jit);
    if (ready)
        return ready;
    translations_make_room(jit);
    struct fetch_page *page = fetch_open_page(cpu);
    if (!page || cpu->pc % 2)
        return NULL;
    if (!page->code)
        code_pages_attach(cpu, page);
    struct block *block = translations_get(jit, page->code, page_offset(cpu->pc),
                                           translations_intern_state(jit, &cpu->pipeline), 0);
    if (block && jit->has_baseline && jit->wants_entry && !block->has_entry)
        x86_add_entry(jit, page->code, block);
    return block;
}

/* On a host without the baseline, this is how a block runs until it is in a region. */
static void interpret_block(struct jit *jit, struct block *block)
{
    unsigned steps = 1;
    for (; !interp_step(jit->cpu) && steps < block->steps; steps++) {
        if (!cpu_may_step(jit->cpu)) {
            jit->cpu->interpreting = true;
            break;
        }
    }
    jit->until_sample -= (int64_t)steps * INTERPRETED_WEIGHT;
    sample(jit, block);
}

void jit_run(struct cpu *cpu)
{
    struct jit *jit = jit_select(cpu);
    while (cpu_may_step(cpu)) {
        /* Opening the page is the start of a fetch, so an instruction must follow in any case. */
        struct block *block = cpu->interpreting ? NULL : block_at_pc(jit);
        jit->wants_entry = false;
        if (UNLIKELY(forces(jit)) && block && !block->tries) {
            optimiser_force(jit, block);
            block = block_at_pc(jit);
        }
        if (cpu->front_end->has_loops && block && fold_watch_loop(cpu))
            block = NULL;
        int64_t budget = block ? budget_of(jit) : 0;
        if (cpu->exception)
            interp_take_exception(cpu, 0);
        else if (!block || block->cycles > budget)
            cpu->interpreting = !interp_step(cpu);
        else if (jit->has_baseline || block->entry)
            run_code(jit, block, budget);
        else
            interpret_block(jit, block);
    }
}
