/* Looking at a core from outside: its clock, counts and registers, its steps and its marks. */
#include "cpu/jit/jit.h"

uint64_t cpu_cycles(const struct cpu *cpu)
{
    return cpu->cycles;
}

struct clock_epoch cpu_epoch(const struct cpu *cpu)
{
    return cpu->epoch;
}

uint64_t cpu_event_count(const struct cpu *cpu, enum event event)
{
    return cpu->events[event] + jit_unsettled_count(cpu, event);
}

uint64_t cpu_register(const struct cpu *cpu, unsigned number)
{
    return number < TIMING_REGISTERS ? cpu->slots[number] : 0;
}

void cpu_set_register(struct cpu *cpu, unsigned number, uint64_t value)
{
    if (number != IR_ZERO && number < TIMING_REGISTERS)
        cpu->slots[number] = value & cpu->front_end->register_mask(cpu, number);
}

void cpu_describe_stop(const struct cpu *cpu, struct tactus_error *error)
{
    cpu->front_end->describe_stop(cpu, error);
}

void cpu_observe(struct cpu *cpu, void (*observer)(void *context, const struct cpu_step *step),
                 void *context)
{
    cpu->observer = observer;
    cpu->observer_context = context;
}

void cpu_listen_for_marks(struct cpu *cpu, cpu_mark_listener *listener, void *context)
{
    cpu->mark_listener = listener;
    cpu->mark_context = context;
}

uint64_t cpu_call_mark(struct cpu *cpu, uint64_t number, uint64_t unused, uint64_t mark)
{
    (void)unused;
    if (cpu->mark_listener && cpu_may_reach_out(cpu))
        cpu->mark_listener(cpu->mark_context, cpu->config.number, (enum cpu_mark)mark, number);
    return 0;
}

void cpu_disassemble(const struct cpu *cpu, uint64_t encoding, uint64_t pc, char *text, size_t size)
{
    cpu->front_end->disassemble(cpu, encoding, pc, text, size);
}

const char *cpu_register_name(const struct cpu *cpu, unsigned number)
{
    return cpu->front_end->register_name(number);
}
