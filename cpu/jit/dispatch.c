/* Finds or makes the code for pc, runs it, and deals with the way in which it comes back. */
#include "cpu/jit/jit.h"

#include "cpu/jit/translations.h"

#include <stdlib.h>

/*
 * Code comes back after this many issue slots at the latest, so that no 16-bit lane of its counts
 * overflows, even after a last misprediction.
 */
enum { SLICE = 60000 };

bool jit_attach(struct cpu *cpu, struct tactus_error *error)
{
    if (!x86_host_is_suitable())
        return cpu->config.engine != CPU_ENGINE_BASELINE ||
               tactus_fail(error,
                           "the baseline engine needs an x86-64 host with AVX2, BMI2 and FMA");
    cpu->jit = calloc(1, sizeof *cpu->jit);
    if (!cpu->jit)
        return tactus_fail(error, "out of memory for translated code");
    cpu->jit->cpu = cpu;
    return translations_init(cpu->jit, error);
}

void jit_detach(struct cpu *cpu)
{
    if (cpu->jit)
        translations_free(cpu->jit);
    free(cpu->jit);
}

/*
 * NULL if the block has too many versions, and is left to the interpreter. A new block takes the
 * place of the jump at `patch`, if that was the last thing emitted.
 */
static struct block *find_or_translate(struct jit *jit, struct code_page *page, unsigned offset,
                                       uint32_t state, uint32_t patch)
{
    bool crowded;
    struct block *block = translations_find(jit, page, offset, state, &crowded);
    if (block || crowded)
        return block;

    struct fold_block *folded = &jit->folded;
    fold_block(jit->cpu, page, offset, intern_value(&jit->states, state), folded);
    if (folded->step_count) {
        const struct fold_step *last = &folded->steps[folded->step_count - 1];
        code_page_cover(jit->cpu, page, offset,
                        last->before.offset + last->decoded.instruction.timing.length - offset);
    }
    block = translations_add(jit, page, offset, state);
    block->cycles = folded->end.cycles;
    if (jit->wants_entry)
        x86_add_entry(jit, page, block);
    x86_emit_block(jit, page, folded, block, patch);
    return block;
}

static void link(struct jit *jit, const struct site *site)
{
    uint32_t blocks = jit->block_count;
    const struct block *block =
        find_or_translate(jit, site_page(jit, site), site->offset, site->state, site->patch);
    if (!block)
        return;
    bool falls_into_it = jit->block_count != blocks && block->code + 1 == site->patch;
    if (!falls_into_it)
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

    const struct site *exit = x86_emit_branch(jit, site, step);
    if (exit) /* it is about to be taken */
        link(jit, exit);
}

/* Takes over the pipeline's state and the counts from code that was entered at `start_cycle`. */
static void settle(struct jit *jit, uint64_t start_cycle, uint32_t state, uint32_t pending_counts)
{
    struct cpu *cpu = jit->cpu;
    if (!cpu->config.core) {
        cpu->events[EVENT_INSTRUCTIONS] += cpu->cycles - start_cycle;
        cpu->events[EVENT_CYCLES_ISSUE] += cpu->cycles - start_cycle;
        return;
    }
    const struct counts *pending = intern_value(&jit->counts, pending_counts);
    for (unsigned event = 0; event < EVENT_FOLDED_COUNT; event++)
        cpu->events[event] += (uint16_t)(jit->counted.lanes[event] + pending->lanes[event]);
    cpu->pipeline = *(const struct pipeline_state *)intern_value(&jit->states, state);
}

static void finish_instruction(struct jit *jit, const struct site *site,
                               const struct replay *replay)
{
    const struct code_page *page = site_page(jit, site);
    struct fetched fetched = { site->encoding, page->physical + site->offset, page->fetch_wait,
                               page->cached };
    jit->interpreting = !interp_execute(jit->cpu, &fetched, replay);
}

static void run_code(struct jit *jit, const struct block *block, int64_t budget)
{
    struct cpu *cpu = jit->cpu;
    uint64_t start_cycle = cpu->cycles;
    cpu->page = page_of(cpu->pc);
    jit->limit = cpu->cycles + budget + 1;
    struct x86_exit exit = jit->runtime.enter(cpu, jit->buffer.executable + block->code, budget);

    if (exit.site == SITE_INDIRECT) {
        cpu->cycles = jit->limit - 1 - exit.budget;
        settle(jit, start_cycle, jit->left_state, 0);
        jit->wants_entry = true;
        return;
    }
    bool gave_up = exit.site == SITE_GAVE_UP;
    const struct site *site = gave_up ? jit->gave_up_at : &jit->sites[exit.site];
    if (!gave_up)
        cpu->cycles = jit->limit - 1 - exit.budget - site->prepaid;
    cpu->pc = (cpu->page + site->offset) & cpu->address_mask;
    settle(jit, start_cycle, site->state, site->counts);

    switch ((enum site_kind)site->kind) {
    case SITE_INTERIOR: jit->interpreting = true; break;
    case SITE_INTERPRET:
        if (cpu_may_step(cpu))
            interp_step(cpu);
        break;
    case SITE_LINK:
        if (translations_make_room(jit))
            link(jit, site);
        break;
    case SITE_BRANCH:
        finish_instruction(jit, site, NULL);
        jit->interpreting = false;
        if (translations_make_room(jit))
            translate_branch(jit, site);
        break;
    case SITE_FETCHED: finish_instruction(jit, site, gave_up ? &jit->replay : NULL); break;
    default: break;
    }
}

/* The cycles that code may take with every one of its inner boundaries short of a stop. */
static int64_t budget_of(const struct cpu *cpu)
{
    unsigned width = cpu->config.core ? pipeline_issue_width(cpu->config.core) : 1;
    uint64_t slots = min_u64(cpu->instruction_limit - cpu->events[EVENT_INSTRUCTIONS], SLICE);
    uint64_t cycles = cpu->stop_cycle > cpu->cycles ? cpu->stop_cycle - cpu->cycles : 0;
    return (int64_t)min_u64(width == 1 ? slots : slots / width, cycles) - 1;
}

/* NULL if pc is for the interpreter, or with an exception raised. */
static const struct block *block_at_pc(struct jit *jit)
{
    struct cpu *cpu = jit->cpu;
    translations_make_room(jit);
    struct fetch_page *page = fetch_open_page(cpu);
    if (!page || cpu->pc % 2)
        return NULL;
    if (!page->code)
        code_pages_attach(cpu, page);
    struct block *block = find_or_translate(jit, page->code, page_offset(cpu->pc),
                                            translations_intern_state(jit, &cpu->pipeline), 0);
    if (block && jit->wants_entry && !block->has_entry)
        x86_add_entry(jit, page->code, block);
    return block;
}

void jit_run(struct jit *jit)
{
    struct cpu *cpu = jit->cpu;
    while (cpu_may_step(cpu)) {
        /* Opening the page is the start of a fetch, so an instruction must follow in any case. */
        const struct block *block = jit->interpreting ? NULL : block_at_pc(jit);
        int64_t budget = block ? budget_of(cpu) : 0;
        jit->wants_entry = false;
        if (cpu->exception)
            interp_take_exception(cpu, 0);
        else if (block && block->cycles <= budget)
            run_code(jit, block, budget);
        else
            jit->interpreting = !interp_step(cpu);
    }
}
