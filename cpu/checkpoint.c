/* What a checkpoint keeps of any core. Translated code and the lookaside are made again. */
#include "models/checkpoint.h"
#include "cpu/extension/extended.h"

/* Cycles already run stay as they are, and those to come take the new clock's time. */
static void visit_clock(struct cpu *cpu, struct tactus_state *state)
{
    uint64_t hz = cpu->config.clock_hz;
    TACTUS_STATE_UP_TO(state, "cycles", cpu->cycles, INT64_MAX);
    TACTUS_STATE_UP_TO(state, "epoch_cycles", cpu->epoch.ticks, cpu->cycles);
    TACTUS_STATE(state, "epoch_ps", cpu->epoch.time_ps);
    TACTUS_STATE(state, "clock_hz", hz);
    tactus_state_require(state, "clock_hz", hz > 0);
    if (hz > 0 && hz != cpu->config.clock_hz)
        cpu->epoch =
            (struct clock_epoch){ cpu->cycles, epoch_time_ps(cpu->epoch, cpu->cycles, hz) };

    tactus_state_enter(state, "events");
    for (enum event event = 0; event < EVENT_COUNT; event++)
        TACTUS_STATE_UP_TO(state, event_name(event), cpu->events[event], INT64_MAX);
    tactus_state_leave(state);
}

static void visit_registers(struct cpu *cpu, struct tactus_state *state)
{
    TACTUS_STATE_ARRAY(state, "registers", cpu->slots, TIMING_REGISTERS);
    for (unsigned number = 0; number < TIMING_REGISTERS; number++) {
        uint64_t mask = number == IR_ZERO ? 0 : cpu->front_end->register_mask(cpu, number);
        tactus_state_require(state, "registers", !(cpu->slots[number] & ~mask));
    }
    TACTUS_STATE_ARRAY(state, "slots", &cpu->slots[IR_FIRST_STATE],
                       IR_RESERVATION - IR_FIRST_STATE);
    TACTUS_STATE(state, "reservation", cpu->slots[IR_RESERVATION]);
    TACTUS_STATE_UP_TO(state, "pc", cpu->pc, cpu->address_mask);
    TACTUS_STATE_UP_TO(state, "mode", cpu->mode, CPU_MODES - 1);
    TACTUS_STATE_UP_TO(state, "float_flags", cpu->float_environment.flags, 2 * FLOAT_INVALID - 1);
    TACTUS_STATE_UP_TO(state, "rounding", cpu->float_environment.rounding, ROUND_DYNAMIC);
    if (cpu->front_end->has_delay_slots) {
        struct delay *delay = &cpu->pipeline.delay;
        TACTUS_STATE_UP_TO(state, "delay_way", delay->way, DELAY_INDIRECT);
        TACTUS_STATE_UP_TO(state, "delay_kind", delay->kind, BRANCH_RETURN);
        TACTUS_STATE(state, "delay_distance", delay->distance);
    }
    TACTUS_STATE(state, "sleeping", cpu->sleeping);
    TACTUS_STATE(state, "stuck", cpu->stuck);
    TACTUS_STATE(state, "wants_reset", cpu->wants_reset);
    if (cpu->front_end->exit_code)
        TACTUS_STATE(state, "halted", cpu->halted);
    if (cpu->mailbox.address) {
        TACTUS_STATE(state, "mailbox_written", cpu->mailbox.written);
        TACTUS_STATE(state, "mailbox_due", cpu->mailbox.due);
    }
    if (cpu->group)
        TACTUS_STATE(state, "held", cpu->held);
}

static void visit_timing(struct cpu *cpu, struct tactus_state *state)
{
    pipeline_checkpoint(cpu->config.core, &cpu->pipeline, &cpu->previous_operands, "pipeline",
                        state);
    predictor_checkpoint(&cpu->predictor, "predictor", state);
    if (cpu->icache.tags)
        cache_checkpoint(cpu->icache.tags, "icache", state);
    if (cpu->dcache.tags)
        cache_checkpoint(cpu->dcache.tags, "dcache", state);
}

void cpu_checkpoint(struct cpu *cpu, struct tactus_state *state)
{
    if (!cpu->front_end->checkpoint) {
        tactus_state_fail(state, "this type of processor does not take part in checkpoints");
        return;
    }
    if (tactus_state_restoring(state)) {
        cpu_clear_timing(cpu);
        cpu_invalidate(cpu, 0, UINT64_MAX);
    }
    visit_clock(cpu, state);
    visit_registers(cpu, state);
    if (cpu->config.core && !state_is_cold(state))
        visit_timing(cpu, state);
    if (tactus_state_restoring(state))
        cpu_set_mode(cpu, cpu->mode);
    extension_checkpoint(cpu, state);
    tactus_state_enter(state, "system");
    cpu->front_end->checkpoint(cpu, state);
    tactus_state_leave(state);
}
