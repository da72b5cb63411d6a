/* Delay slots and loops without overhead: what follows an instruction because of where it lies. */
#ifndef TACTUS_CPU_INTERP_FLOW_H
#define TACTUS_CPU_INTERP_FLOW_H

#include "cpu/core.h"

struct flow {
    bool taken, indirect;
    uint64_t target;

    /* The loop is as it was before the instruction, whose own changes count from the next pass. */
    bool ends_loop;
    uint32_t loop_count;
    uint64_t loop_start;
};

/* Whether any of an instruction's first operations writes a slot. */
static inline bool flow_writes(const struct ir_instruction *instruction, unsigned op_count,
                               unsigned slot)
{
    for (unsigned i = 0; i < op_count; i++)
        if (instruction->ops[i].result == slot)
            return true;
    return false;
}

/* The delay that a branch or jump begins. A direct one goes `distance` from its own address. */
static inline struct delay flow_delay(const struct timing_instruction *timing, bool taken,
                                      bool indirect, int64_t distance)
{
    if (!taken)
        return (struct delay){ .way = DELAY_UNTAKEN };
    if (indirect)
        return (struct delay){ 0, DELAY_INDIRECT, timing->branch };
    return (struct delay){ (int32_t)(distance - timing->length), DELAY_DIRECT, timing->branch };
}

/* Before the instruction's operations. False with an exception raised. */
static inline bool flow_begin(struct cpu *cpu, const struct ir_instruction *instruction,
                              struct flow *flow)
{
    uint64_t next = (cpu->pc + instruction->timing.length) & cpu->address_mask;
    flow->ends_loop = cpu->front_end->has_loops && next == cpu->slots[IR_LOOP_END];
    flow->loop_count = cpu->slots[IR_LOOP_COUNT];
    flow->loop_start = cpu->slots[IR_LOOP_START];
    if (cpu->pipeline.delay.way != DELAY_NONE ? !instruction->barred_from_slot
                                              : !(instruction->timing.delayed && flow->ends_loop))
        return true;
    cpu->front_end->raise_fault(cpu, FAULT_SEQUENCE, ACCESS_FETCH, cpu->pc);
    return false;
}

/* After `op_count` of them have run: makes `taken` and `target` say what comes next. */
static inline void flow_end(struct cpu *cpu, const struct ir_instruction *instruction,
                            unsigned op_count, struct flow *flow)
{
    struct delay *delay = &cpu->pipeline.delay;
    bool timed = cpu->config.core;
    if (instruction->timing.delayed) {
        *delay = flow_delay(&instruction->timing, flow->taken, flow->indirect,
                            (int64_t)(flow->target - cpu->pc));
        if (flow->indirect)
            cpu->slots[IR_TARGET] = flow->target;
        flow->taken = false;
        return;
    }
    if (delay->way != DELAY_NONE) {
        cpu->events[EVENT_DELAY_SLOTS] += timed;
        flow->taken = delay->way != DELAY_UNTAKEN;
        flow->target = cpu_delayed_target(cpu);
        *delay = (struct delay){ 0 };
    }
    if (flow->ends_loop && !flow->taken) {
        cpu->events[EVENT_LOOP_ITERATIONS] += timed;
        if (!flow_writes(instruction, op_count, IR_LOOP_COUNT))
            cpu->slots[IR_LOOP_COUNT] = flow->loop_count - 1;
        flow->taken = flow->loop_count != 1;
        flow->target = flow->loop_start;
    }
}

#endif
