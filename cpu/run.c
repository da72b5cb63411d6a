/* The loop that hands a core to its engine, and all that can make that loop stop. */
#include "cpu/interp/interp.h"
#include "cpu/jit/jit.h"

enum cpu_stop cpu_run(struct cpu *cpu, uint64_t deadline)
{
    cpu->deadline = deadline;
    for (;;) {
        if (UNLIKELY(cpu->mailbox.written))
            mailbox_deliver(cpu);
        if (UNLIKELY(cpu->debug.active) && !debug_go_on(cpu))
            return CPU_STOP_DEBUG;
        if (cpu->stuck)
            return CPU_STOP_STUCK;
        if (cpu->halted)
            return CPU_STOP_HALTED;
        if (cpu->held)
            return CPU_STOP_HELD;
        if (cpu->events[EVENT_INSTRUCTIONS] >= cpu->instruction_limit)
            return CPU_STOP_INSTRUCTION_LIMIT;
        if (cpu->cycles >= cpu->deadline)
            return CPU_STOP_DEADLINE;
        if (cpu->cycles >= cpu->timer_cycle)
            cpu->front_end->timer_expired(cpu);
        if (cpu->wants_reset)
            return CPU_STOP_RESET;
        if (cpu_is_asleep(cpu))
            return CPU_STOP_SLEEPING;
        cpu->sleeping = false;

        cpu->stop_cycle = min_u64(cpu->deadline, cpu->timer_cycle);
        cpu->stop_instruction = cpu->instruction_limit;
        if (UNLIKELY(cpu->mailbox.written))
            cpu->stop_instruction = min_u64(cpu->stop_instruction, cpu->mailbox.due);
        if (UNLIKELY(cpu->debug.active) && !debug_admit(cpu))
            continue;
        if (cpu->observer)
            interp_observed_step(cpu);
        else if (cpu->interrupt_ready)
            interp_take_interrupt(cpu);
        else if (cpu->jit)
            jit_run(cpu);
        else
            while (cpu_may_step(cpu))
                interp_step(cpu);
    }
}

void cpu_halt(struct cpu *cpu)
{
    cpu->halted = true;
    cpu_attend(cpu);
}

int cpu_exit_code(const struct cpu *cpu)
{
    return cpu->front_end->exit_code(cpu);
}

void cpu_shorten(struct cpu *cpu, uint64_t deadline)
{
    if (deadline < cpu->deadline) {
        cpu->deadline = deadline;
        cpu_attend(cpu);
    }
}

void cpu_limit_instructions(struct cpu *cpu, uint64_t total)
{
    cpu->instruction_limit = total;
    cpu_attend(cpu);
}

uint64_t cpu_next_event(const struct cpu *cpu)
{
    return cpu->timer_cycle;
}

bool cpu_is_timed(const struct cpu *cpu)
{
    return cpu->config.core;
}

bool cpu_is_asleep(const struct cpu *cpu)
{
    return cpu->sleeping && !cpu->interrupt_pending && !cpu->mailbox.written;
}

void cpu_idle_until(struct cpu *cpu, uint64_t cycle)
{
    if (cycle > cpu->cycles)
        cpu_stall(cpu, EVENT_CYCLES_IDLE, cycle - cpu->cycles);
}

void cpu_set_interrupt(struct cpu *cpu, unsigned line, bool level)
{
    cpu->front_end->set_interrupt(cpu, line, level);
}
