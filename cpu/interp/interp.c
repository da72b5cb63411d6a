/* Runs an instruction's IR, with the reference timing model. */
#include "cpu/interp/interp.h"

#include "cpu/interp/arithmetic.h"
#include "cpu/interp/flow.h"
#include "cpu/timing.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "values are copied from their low end");

struct execution {
    const struct replay *replay; /* NULL unless something has been done already */
    struct data_place update;    /* from IR_LOAD_FOR_UPDATE to IR_STORE_BACK */
    struct flow flow;
    uint64_t issue_cycle;
};

static bool check_alignment(struct cpu *cpu, const struct ir_op *op, uint64_t address,
                            enum access_kind kind)
{
    if (LIKELY(!op->aligned || address % op->size == 0))
        return true;
    cpu->front_end->raise_fault(cpu, FAULT_MISALIGNED, kind, address);
    return false;
}

static bool access_memory(struct cpu *cpu, struct execution *execution, const struct ir_op *op,
                          uint64_t base, uint64_t *value)
{
    uint64_t address = (base + op->immediate) & (op->narrow ? UINT32_MAX : UINT64_MAX);
    bool write = op->opcode != IR_LOAD, stores = op->opcode == IR_STORE;
    enum access_kind kind = write ? ACCESS_WRITE : ACCESS_READ;
    struct data_place *place = &execution->update;

    if (execution->replay) {
        if (cpu->exception)
            return false;
        *place = execution->replay->place;
    } else if (!check_alignment(cpu, op, address, kind)) {
        return false;
    } else if (UNLIKELY(op->uncached)) {
        if (!data_prepare_uncached(cpu, address, op->size, write, place))
            return false;
    } else if (!(place->host = data_window_host(cpu, address, op->size, write))) {
        if (op->opcode != IR_LOAD_FOR_UPDATE)
            return data_access(cpu, address, value, op->size, write);
        if (!data_prepare(cpu, address, op->size, true, place))
            return false;
    }
    return data_move(cpu, place, value, op->size, stores, kind);
}

static uint64_t extend_loaded(const struct ir_op *op, uint64_t value)
{
    if (!op->is_signed)
        return value;
    value = sign_extend(value, 8 * op->size);
    return op->narrow ? (uint32_t)value : value;
}

static bool transfer(struct cpu *cpu, struct execution *execution, const struct ir_op *op,
                     uint64_t target, bool taken)
{
    execution->flow.taken = taken;
    execution->flow.target = target & cpu->address_mask;
    return !taken || check_alignment(cpu, op, execution->flow.target, ACCESS_FETCH);
}

/* False if the instruction goes no further: by IR_ONLY_IF, or with an exception raised. */
static ALWAYS_INLINE bool run_op(struct cpu *cpu, struct execution *execution,
                                 const struct ir_op *op)
{
    uint64_t *slots = cpu->slots;
    slots[IR_IMMEDIATE] = op->immediate;
    uint64_t a = slots[op->a], b = slots[op->b], result = 0;

    switch (op->opcode) {
    case IR_PC: result = (cpu->pc + ir_distance(op, cpu->pc)) & cpu->address_mask; break;
    case IR_SET_FLAGS:
        slots[IR_FLAGS] = arithmetic_set_flags(op->detail, a, b, slots[IR_FLAGS]);
        return true;
    case IR_ONLY_IF: /* a helper that has run already may have changed the flags */
        return execution->replay || arithmetic_holds(op, a, b, slots[IR_FLAGS]);
    case IR_LOAD:
    case IR_LOAD_FOR_UPDATE:
        if (!access_memory(cpu, execution, op, a, &result))
            return false;
        result = extend_loaded(op, result);
        break;
    case IR_STORE: return access_memory(cpu, execution, op, a, &b);
    case IR_STORE_BACK:
        return !slots[op->c] ||
               data_move(cpu, &execution->update, &b, op->size, true, ACCESS_WRITE);
    case IR_UNBOX: result = a >> 32 == UINT32_MAX ? a : FLOAT_BOXED_NAN; break;
    case IR_FLOAT:
        result = float_compute(&cpu->float_environment,
                               (struct float_request){ op->detail, op->size, op->immediate }, a, b,
                               slots[op->c]);
        break;
    case IR_REQUIRE:
        if ((cpu->ready & op->immediate) == op->immediate)
            return true;
        cpu->front_end->helpers[op->detail](cpu, a, b, op->immediate);
        return !cpu->exception;
    case IR_CALL:
        result = execution->replay ? execution->replay->value
                                   : cpu->front_end->helpers[op->detail](cpu, a, b, op->immediate);
        if (cpu->exception)
            return false;
        break;
    case IR_BRANCH:
        return transfer(cpu, execution, op, cpu->pc + ir_distance(op, cpu->pc),
                        arithmetic_holds(op, a, b, slots[IR_FLAGS]));
    case IR_JUMP: return transfer(cpu, execution, op, cpu->pc + ir_distance(op, cpu->pc), true);
    case IR_BRANCH_INDIRECT:
        if (!arithmetic_flags_hold(op->detail, slots[IR_FLAGS]))
            return transfer(cpu, execution, op, cpu->pc + op->immediate, false);
        __attribute__((fallthrough));
    case IR_JUMP_INDIRECT:
        execution->flow.indirect = true;
        return transfer(cpu, execution, op, (a + op->immediate) & ~1ull, true);
    default: result = arithmetic_compute(op, a, b, &slots[IR_FLAGS]); break;
    }
    slots[op->result] = result;
    return true;
}

static void resolve_branch(struct cpu *cpu, const struct ir_instruction *instruction,
                           const struct fetched *fetched, const struct flow *flow)
{
    const struct core_table *core = cpu->config.core;
    unsigned offset = page_offset(cpu->pc);
    struct branch branch = timing_branch(core, &cpu->pipeline, instruction, offset, flow->taken);
    int wrong_offset;
    bool mispredicted = timing_predict(cpu, branch, cpu->pc, flow->target, &wrong_offset);
    if (wrong_offset >= 0 && fetched->cached)
        fetch_wrong_path(cpu, page_of(fetched->physical), NULL, wrong_offset);
    cpu->events[EVENT_MISPREDICTS] += mispredicted;
    cpu->cycles += pipeline_resolve(core, &cpu->pipeline, &instruction->timing, offset, flow->taken,
                                    mispredicted, cpu->events);
}

/* It is `plain` for an ISA with neither delay slots nor loops, which then pays nothing for them. */
static ALWAYS_INLINE bool execute_as(struct cpu *cpu, const struct fetched *fetched,
                                     const struct decoded *decoded, struct execution *execution,
                                     bool plain)
{
    struct flow *flow = &execution->flow;
    const struct core_table *core = cpu->config.core;
    const struct ir_instruction *instruction = &decoded->instruction;

    if (core)
        cpu->cycles += pipeline_issue(core, &cpu->pipeline, &instruction->timing,
                                      page_offset(cpu->pc), fetched->wait, cpu->events);
    execution->issue_cycle = cpu->cycles;
    if (decoded->timed_by_operands && !execution->replay) {
        const struct ir_op *op = instruction->ops;
        cpu->slots[IR_IMMEDIATE] = op->immediate;
        cpu->cycles += timing_operands(cpu, instruction->timing.timing_class, op, cpu->slots[op->a],
                                       cpu->slots[op->b]);
    }
    unsigned ran = 0;
    if (plain || flow_begin(cpu, instruction, flow))
        while (ran < instruction->op_count && run_op(cpu, execution, &instruction->ops[ran]))
            ran++;
    if (UNLIKELY(cpu->exception)) {
        interp_take_exception(cpu, fetched->encoding);
        return true;
    }
    if (core && instruction->timing.branch != BRANCH_NONE)
        resolve_branch(cpu, instruction, fetched, flow);
    cpu->cycles += timing_retire(core, &instruction->timing, cpu->events);

    if (UNLIKELY(cpu->redirected)) {
        cpu->redirected = false;
        cpu->pc = cpu->next_pc & cpu->address_mask;
        timing_flush(cpu);
        return true;
    }
    if (!plain)
        flow_end(cpu, instruction, ran, flow);
    cpu->pc =
        flow->taken ? flow->target : (cpu->pc + instruction->timing.length) & cpu->address_mask;
    if (plain || LIKELY(!cpu->traps_after))
        return flow->taken;
    cpu->traps_after = false;
    interp_take_exception(cpu, fetched->encoding);
    return true;
}

static NEVER_INLINE bool execute_any(struct cpu *cpu, const struct fetched *fetched,
                                     const struct decoded *decoded, struct execution *execution)
{
    return execute_as(cpu, fetched, decoded, execution, false);
}

/* An instruction that is held has not issued after all. */
static NEVER_INLINE bool execute_in_group(struct cpu *cpu, const struct fetched *fetched,
                                          const struct decoded *shared, struct execution *execution)
{
    /* A copy, since a teammate may decode while this core waits for a transaction. */
    const struct decoded decoded = *shared;
    struct pipeline_state before = cpu->pipeline;
    bool leaves = execute_any(cpu, fetched, &decoded, execution);
    if (!cpu->held)
        return leaves;
    cpu->pipeline = before;
    if (cpu->config.core) {
        uint64_t events[EVENT_COUNT] = { 0 };
        cpu->cycles -= pipeline_issue(cpu->config.core, &before, &decoded.instruction.timing,
                                      page_offset(cpu->pc), fetched->wait, events);
        for (unsigned event = 0; event < EVENT_FOLDED_COUNT; event++)
            cpu->events[event] -= events[event];
    }
    return false;
}

static bool execute(struct cpu *cpu, const struct fetched *fetched, struct execution *execution)
{
    const struct decoded *decoded = cpu_decode(cpu, fetched->encoding);
    if (UNLIKELY(cpu->group))
        return execute_in_group(cpu, fetched, decoded, execution);
    if (cpu->front_end->has_delay_slots || cpu->front_end->has_loops)
        return execute_any(cpu, fetched, decoded, execution);
    return execute_as(cpu, fetched, decoded, execution, true);
}

bool interp_execute(struct cpu *cpu, const struct fetched *fetched, const struct replay *replay)
{
    struct execution execution = { .replay = replay && replay->done ? replay : NULL };
    return execute(cpu, fetched, &execution);
}

bool interp_step(struct cpu *cpu)
{
    struct fetched fetched;
    if (fetch_instruction(cpu, &fetched))
        return interp_execute(cpu, &fetched, NULL);
    interp_take_exception(cpu, 0);
    return true;
}

void interp_take_exception(struct cpu *cpu, uint64_t encoding)
{
    cpu->exception = false;
    cpu_attend(cpu); /* a debugger counts it as a step */
    if (cpu->held)
        return;
    cpu->events[EVENT_EXCEPTIONS]++;
    cpu->front_end->take_exception(cpu, encoding);
    timing_flush(cpu);
}

void interp_take_interrupt(struct cpu *cpu)
{
    cpu->events[EVENT_INTERRUPTS]++;
    cpu->front_end->take_interrupt(cpu);
    timing_flush(cpu);
}

void interp_observed_step(struct cpu *cpu)
{
    struct cpu_step step = { .core = cpu->config.number,
                             .pc = cpu->pc,
                             .start_cycle = cpu->cycles,
                             .issue_cycle = cpu->cycles };
    memcpy(step.events, cpu->events, sizeof step.events);

    struct fetched fetched;
    if (cpu->interrupt_ready) {
        interp_take_interrupt(cpu);
    } else if (!fetch_instruction(cpu, &fetched)) {
        interp_take_exception(cpu, 0);
    } else {
        const struct ir_instruction *instruction = &cpu_decode(cpu, fetched.encoding)->instruction;
        step.encoding = fetched.encoding & low_mask(8 * instruction->timing.length);
        step.mnemonic = instruction->mnemonic;
        step.timing = instruction->timing;
        struct execution execution = { 0 };
        execute(cpu, &fetched, &execution);
        step.issue_cycle = execution.issue_cycle;
        step.mnemonic = cpu->held ? NULL : step.mnemonic;
    }

    for (unsigned event = 0; event < EVENT_COUNT; event++)
        step.events[event] = cpu->events[event] - step.events[event];
    step.retired = step.events[EVENT_INSTRUCTIONS];
    step.next_pc = cpu->pc;
    step.end_cycle = cpu->cycles;
    cpu->observer(cpu->observer_context, &step);
}
