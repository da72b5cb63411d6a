/* What must hold of the pipeline for every table, on seeded programs. */
#include "cores.h"
#include "models/pipeline.h"
#include "test.h"

#include <string.h>

enum { RANDOM_CORES = 120, PROGRAM_LENGTH = 3000 };

static struct timing_instruction random_instruction(uint64_t *seed)
{
    static const uint8_t registers[] = { NO_REGISTER, NO_REGISTER, 1, 2, 15, 16, 31, 32, 48, 63 };
    struct timing_instruction instruction = {
        .timing_class = random_below(seed, 3) ? random_below(seed, CLASS_COUNT) : CLASS_ALU,
        .length = random_below(seed, 3) ? 4 : 2,
        .destination = registers[random_below(seed, sizeof registers)],
    };
    for (int index = 0; index < 3; index++) {
        instruction.sources[index] = registers[random_below(seed, sizeof registers)];
        instruction.fields[index] = (uint8_t)random_below(seed, 32);
    }
    if (instruction.timing_class == CLASS_BRANCH)
        instruction.branch = BRANCH_CONDITIONAL;
    if (instruction.timing_class == CLASS_JUMP)
        instruction.branch = BRANCH_CALL;
    if (instruction.timing_class == CLASS_JUMP_REGISTER)
        instruction.branch = BRANCH_RETURN;
    return instruction;
}

struct run {
    struct pipeline_state state;
    uint64_t events[EVENT_COUNT];
    uint64_t clock;
};

static void run_program(const struct core_table *core, struct run *run, uint64_t seed)
{
    unsigned offset = 0, group = 0;
    for (int count = 0; count < PROGRAM_LENGTH; count++) {
        struct timing_instruction instruction = random_instruction(&seed);
        unsigned wait = random_below(&seed, 50) ? 0 : 3;
        unsigned advance =
            pipeline_issue(core, &run->state, &instruction, offset, wait, run->events);
        run->clock += advance;
        group = advance ? 1 : group + 1;
        assert_in_range(group, 1, pipeline_issue_width(core));
        bool taken = instruction.branch > BRANCH_CONDITIONAL ||
                     (instruction.branch && random_below(&seed, 2));
        if (random_below(&seed, 100) == 0)
            run->clock += pipeline_flush(core, &run->state, run->events);
        else if (instruction.branch)
            run->clock += pipeline_resolve(core, &run->state, &instruction, offset, taken,
                                           random_below(&seed, 2), run->events);
        offset = (taken ? 2 * random_below(&seed, 2048) : offset + instruction.length) % 4096;
    }
}

static void every_cycle_has_one_cause(void **state)
{
    const struct core_table *cores = *state;
    for (unsigned index = 0; index < RANDOM_CORES; index++) {
        struct run run = { 0 };
        run_program(&cores[index], &run, index);
        uint64_t sum = 0;
        for (int event = 0; event < EVENT_COUNT; event++) {
            if (!event_counts_cycles(event) || event >= EVENT_FOLDED_COUNT)
                assert_int_equal(run.events[event], 0);
            assert_true(run.events[event] <= run.clock);
            sum += run.events[event];
        }
        assert_int_equal(sum, run.clock);
    }
}

static void the_state_forgets_what_can_no_longer_matter(void **state)
{
    const struct core_table *cores = *state;
    const struct timing_instruction jump = { CLASS_JUMP, BRANCH_JUMP, 4 };
    for (unsigned index = 0; index < RANDOM_CORES; index++) {
        struct run runs[2] = { 0 };
        for (struct run *run = runs; run < runs + 2; run++) {
            run_program(&cores[index], run, 2 * index + (run - runs));
            for (int count = 0; count < 300; count++) {
                pipeline_issue(&cores[index], &run->state, &jump, 0, 0, run->events);
                pipeline_resolve(&cores[index], &run->state, &jump, 0, true, true, run->events);
            }
            /* A jump's own unit may be in any phase, and a flush ends that. */
            if (cores[index].classes[CLASS_JUMP].cycles > 1)
                pipeline_flush(&cores[index], &run->state, run->events);
        }
        assert_memory_equal(&runs[0].state, &runs[1].state, sizeof runs[0].state);
    }
}

/* The rules of issue in absolute time, with nothing dropped or ordered, tried cycle by cycle. */
struct plain_pipeline {
    long clock, unblocked;
    long issued[CLASS_COUNT], written[TIMING_REGISTERS], usable[TIMING_REGISTERS];
    long free[CORE_MAX_UNITS];
    long store_leaves[PROGRAM_LENGTH];
    unsigned stores, group_size;
    bool closed;
};

static bool is_store(const struct core_table *core, enum timing_class timing_class)
{
    return core->store_depth && (timing_class == CLASS_STORE || timing_class == CLASS_FLOAT_STORE ||
                                 timing_class == CLASS_ATOMIC);
}

static bool can_read(const struct core_table *core, const struct plain_pipeline *plain,
                     unsigned number, unsigned stage, long cycle)
{
    if (number == NO_REGISTER)
        return true;
    if (!core->forwarding && stage > core->issue_stage)
        stage = core->issue_stage;
    return (core->group_bypass || plain->written[number] != cycle) &&
           cycle + stage - core->issue_stage >= plain->usable[number];
}

static int free_copy(const struct plain_pipeline *plain, struct core_unit unit, long cycle)
{
    for (int copy = unit.first; copy < unit.first + unit.count; copy++)
        if (plain->free[copy] <= cycle)
            return copy;
    return -1;
}

static bool can_issue(const struct core_table *core, const struct plain_pipeline *plain,
                      const struct timing_instruction *instruction, long cycle)
{
    const struct core_class *class = &core->classes[instruction->timing_class];
    bool can = !class->unit.count || free_copy(plain, class->unit, cycle) >= 0;
    if (cycle == plain->clock) {
        can &= !plain->closed && plain->group_size < core->width && !class->break_before;
    } else {
        can &= cycle >= plain->unblocked;
        for (int other = 0; other < CLASS_COUNT; other++)
            can &= !(class->not_after >> other & 1) || plain->issued[other] != cycle - 1;
    }
    for (int index = 0; index < 3; index++) {
        can &= can_read(core, plain, instruction->sources[index], class->operands[index], cycle);
        if (core->interlock == INTERLOCK_FIELDS)
            can &= can_read(core, plain, instruction->fields[index], core->issue_stage, cycle);
    }
    if (core->interlock != INTERLOCK_SOURCES)
        can &= can_read(core, plain, instruction->destination, core->issue_stage, cycle);
    if (is_store(core, instruction->timing_class) && plain->stores >= core->store_depth)
        can &= plain->store_leaves[plain->stores - core->store_depth] <= cycle;
    return can;
}

static long later(long a, long b)
{
    return a > b ? a : b;
}

static void plain_issue(const struct core_table *core, struct plain_pipeline *plain,
                        const struct timing_instruction *instruction)
{
    const struct core_class *class = &core->classes[instruction->timing_class];
    long cycle = plain->clock;
    while (!can_issue(core, plain, instruction, cycle))
        cycle++;
    plain->group_size = cycle == plain->clock ? plain->group_size + 1 : 1;
    plain->closed = class->break_after;
    plain->clock = plain->issued[instruction->timing_class] = cycle;
    plain->unblocked = later(plain->unblocked, cycle + class->cost);
    if (class->unit.count)
        plain->free[free_copy(plain, class->unit, cycle)] = cycle + class->cycles;
    if (is_store(core, instruction->timing_class)) {
        long starts = later(cycle, plain->stores ? plain->store_leaves[plain->stores - 1] : 0);
        plain->store_leaves[plain->stores++] = starts + core->store_drain;
    }
    long latency = class->result - (long)core->issue_stage + class->cycles + class->cost - 1;
    plain->written[instruction->destination] = cycle;
    plain->usable[instruction->destination] =
        cycle + (class->latency ? class->latency : latency) +
        (core->forwarding ? 0 : core->stage_count - 1 - class->result);
}

/* Fetch, steering and groups that stay together are left to the small cases. */
static struct core_table with_plain_rules(struct core_table core)
{
    core.fetch = (struct core_fetch){ .width = 16 };
    core.predictor = (struct predictor_config){ 0 };
    core.regroup = true;
    for (int index = 0; index < CLASS_COUNT; index++) {
        core.classes[index].steering = STEER_NEVER;
        core.classes[index].redirects_early = false;
    }
    struct core_fault fault;
    assert_true(core_table_finish(&core, &fault));
    return core;
}

static void issue_matches_a_plain_model_in_absolute_time(void **state)
{
    const struct core_table *cores = *state;
    for (unsigned index = 0; index < RANDOM_CORES; index++) {
        struct core_table core = with_plain_rules(cores[index]);
        struct run run = { .clock = 100 };
        struct plain_pipeline plain = { .clock = 100, .closed = true };
        uint64_t seed = index;
        for (int count = 0; count < PROGRAM_LENGTH; count++) {
            struct timing_instruction instruction = random_instruction(&seed);
            run.clock += pipeline_issue(&core, &run.state, &instruction, 0, 0, run.events);
            plain_issue(&core, &plain, &instruction);
            if (run.clock != (uint64_t)plain.clock)
                fail_msg("core %u, instruction %d: cycle %ld, not %ld", index, count,
                         (long)run.clock, plain.clock);
            if (!instruction.branch)
                continue;
            bool taken = random_below(&seed, 2), wrong = random_below(&seed, 2);
            run.clock +=
                pipeline_resolve(&core, &run.state, &instruction, 0, taken, wrong, run.events);
            if (taken || wrong) {
                long bubbles =
                    wrong ? core.classes[instruction.timing_class].penalty : core.taken_bubbles;
                plain.unblocked = later(plain.unblocked, plain.clock + 1 + bubbles);
                plain.closed = true;
            }
        }
    }
}

static int load_cores(void **state)
{
    static struct core_table cores[RANDOM_CORES];
    unsigned index = 0;
    for (; shipped_cores[index]; index++)
        cores[index] = core_shipped(shipped_cores[index]);
    for (; index < RANDOM_CORES; index++)
        cores[index] = core_random(index);
    *state = cores;
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_cycle_has_one_cause),
        cmocka_unit_test(the_state_forgets_what_can_no_longer_matter),
        cmocka_unit_test(issue_matches_a_plain_model_in_absolute_time),
    };
    return cmocka_run_group_tests(tests, load_cores, NULL);
}
