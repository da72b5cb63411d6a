/*
 * While a core is alone nothing else changes its memory, so a loop that comes back to the same
 * state will go on doing so. Skipping its turns is exact: whether it happens changes nothing
 * simulated.
 */
#include "cpu/group/shared.h"
#include "cpu/interp/interp.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    LONGEST_LOOP = 48,     /* instructions */
    SETTLING_CYCLES = 512, /* in which a predictor learns it */
    WORTHWHILE_CYCLES = 4096,
    RESTLESS_SLOTS = 2,
    LONGEST_PAUSE = 255, /* rounds */
};

/* Once round a loop. Two that are equal have stored the same values, and left the same state. */
struct lap {
    uint64_t digest;
    uint64_t cycles;
    uint64_t events[EVENT_COUNT];
};

static bool is_repeatable(const struct ir_instruction *instruction)
{
    for (unsigned i = 0; i < instruction->op_count; i++)
        if (instruction->ops[i].opcode == IR_CALL) /* it may read the clock */
            return false;
    return !instruction->interpret_only;
}

static bool run_lap(struct cpu *cpu, struct lap *lap)
{
    uint64_t start = cpu->pc, digest = 0;
    lap->cycles = cpu->cycles;
    memcpy(lap->events, cpu->events, sizeof lap->events);
    for (unsigned steps = 0; steps == 0 || cpu->pc != start; steps++) {
        struct fetched fetched;
        if (steps == LONGEST_LOOP || !cpu_may_step(cpu))
            return false;
        if (!fetch_instruction(cpu, &fetched)) {
            interp_take_exception(cpu, 0);
            return false;
        }
        bool repeatable = is_repeatable(&cpu_decode(cpu, fetched.encoding)->instruction);
        interp_execute(cpu, &fetched, NULL);
        if (!repeatable || cpu->held)
            return false;
        digest = XXH3_64bits_withSeed(cpu->slots, sizeof cpu->slots, digest);
    }

    digest = XXH3_64bits_withSeed(&cpu->pipeline, sizeof cpu->pipeline, digest);
    lap->digest = cpu->config.core ? digest ^ predictor_digest(&cpu->predictor) : digest;
    lap->cycles = cpu->cycles - lap->cycles;
    for (enum event event = 0; event < EVENT_COUNT; event++)
        lap->events[event] = cpu->events[event] - lap->events[event];
    /* Misses and traps change more than a digest covers. */
    for (enum event event = EVENT_ICACHE_MISSES; event <= EVENT_INTERRUPTS; event++)
        if (lap->events[event])
            return false;
    return lap->cycles > 0;
}

static bool skip(struct cpu *cpu, uint64_t deadline)
{
    if (cpu_run(cpu, cpu->cycles + SETTLING_CYCLES) != CPU_STOP_DEADLINE || cpu->interrupt_ready ||
        cpu->sleeping)
        return false;
    cpu->stop_cycle = min_u64(deadline, cpu->timer_cycle);
    /* The first leaves the interpreter's temporaries as every later one will find them. */
    struct lap laps[3];
    for (unsigned i = 0; i < COUNT_OF(laps); i++)
        if (!run_lap(cpu, &laps[i]))
            return false;
    const struct lap *lap = &laps[2];
    if (memcmp(lap, &laps[1], sizeof *lap) != 0 || !cpu_may_step(cpu))
        return false;

    /* Every boundary that is passed over lies short of a stop. */
    uint64_t instructions = cpu->stop_instruction - cpu->events[EVENT_INSTRUCTIONS];
    uint64_t count = min_u64((cpu->stop_cycle - cpu->cycles - 1) / lap->cycles,
                             (instructions - 1) / lap->events[EVENT_INSTRUCTIONS]);
    cpu->cycles += count * lap->cycles;
    for (enum event event = 0; event < EVENT_COUNT; event++)
        cpu->events[event] += count * lap->events[event];
    return true;
}

void spin_skip(struct cpu *cpu, uint64_t deadline)
{
    struct spin_watch *watch = &cpu->spin;
    unsigned changed = 0;
    for (unsigned slot = 0; slot < COUNT_OF(watch->slots); slot++) {
        changed += watch->slots[slot] != cpu->slots[slot];
        watch->slots[slot] = cpu->slots[slot];
    }
    /* Without direct access, each turn of the loop is counted by the bus. */
    if (changed > RESTLESS_SLOTS || !cpu->group->config.direct || cpu->sleeping || cpu->observer ||
        cpu->debug.active || deadline < cpu->cycles + WORTHWHILE_CYCLES)
        return;
    if (changed && watch->pause) { /* probably a loop that counts */
        watch->pause--;
        return;
    }
    watch->next_pause = skip(cpu, deadline) ? 0 : min_u64(2 * watch->next_pause + 1, LONGEST_PAUSE);
    watch->pause = watch->next_pause;
}
