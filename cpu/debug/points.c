/*
 * Breakpoints, watchpoints and steps.
 *
 * Every engine asks cpu_may_step before it interprets an instruction or looks for a block, so a
 * breakpoint only has to keep its instruction out of blocks: its place is marked in each code page
 * that its address is fetched from. Watched bytes are kept out of the lookaside, so that accesses
 * to them come by the slow path.
 */
#include "cpu/core.h"

#include <stdlib.h>

void debug_init(struct cpu *cpu)
{
    cpu->debug.step_limit = cpu->debug.passed_steps = UINT64_MAX;
}

static void summarise(struct cpu *cpu)
{
    struct debug_state *debug = &cpu->debug;
    debug->break_filter = debug->watched = 0;
    for (size_t i = 0; i < debug->point_count; i++) {
        debug->watched |= debug->points[i].kind;
        if (debug->points[i].kind == DEBUG_BREAK)
            debug->break_filter |= BIT(debug->points[i].address / 2 % 64);
    }
    debug->active = true;
    cpu_attend(cpu);
}

bool debug_add_point(struct cpu *cpu, struct debug_point point)
{
    struct debug_state *debug = &cpu->debug;
    struct debug_point *points = reallocarray(debug->points, debug->point_count + 1, sizeof point);
    if (!points)
        return false;
    debug->points = points;
    points[debug->point_count++] = point;
    summarise(cpu);
    for (unsigned mode = 0; mode < CPU_MODES; mode++) {
        if (point.kind == DEBUG_BREAK)
            lookaside_forget_fetch(cpu, mode, page_of(point.address), PAGE_BITS);
        else
            lookaside_flush_data(cpu, mode);
    }
    return true;
}

bool debug_remove_point(struct cpu *cpu, struct debug_point point)
{
    struct debug_state *debug = &cpu->debug;
    for (size_t i = 0; i < debug->point_count; i++) {
        struct debug_point *each = &debug->points[i];
        if (each->kind != point.kind || each->address != point.address || each->size != point.size)
            continue;
        *each = debug->points[--debug->point_count];
        debug->has_stale_marks |= point.kind == DEBUG_BREAK;
        summarise(cpu);
        return true;
    }
    return false;
}

void debug_remove_all_points(struct cpu *cpu)
{
    cpu->debug.point_count = 0;
    cpu->debug.has_stale_marks = true;
    summarise(cpu);
}

bool debug_is_watching(const struct cpu *cpu)
{
    return cpu->debug.watched;
}

uint64_t debug_steps(const struct cpu *cpu)
{
    const uint64_t *events = cpu->events;
    return events[EVENT_INSTRUCTIONS] + events[EVENT_EXCEPTIONS] + events[EVENT_INTERRUPTS];
}

void debug_halt_at(struct cpu *cpu, uint64_t steps)
{
    cpu->debug.step_limit = steps;
    cpu->debug.active = true;
    cpu_attend(cpu);
}

void debug_forget_halt(struct cpu *cpu)
{
    cpu->debug.passed_steps = UINT64_MAX;
    cpu->debug.halt_due = false;
}

const struct debug_halt *debug_last_halt(const struct cpu *cpu)
{
    return &cpu->debug.halt;
}

void debug_set_handler(struct cpu *cpu, debug_handler *handler, void *context)
{
    cpu->debug.handler = handler;
    cpu->debug.context = context;
}

bool debug_must_break(const struct cpu *cpu)
{
    const struct debug_state *debug = &cpu->debug;
    for (size_t i = 0; i < debug->point_count; i++)
        if (debug->points[i].address == cpu->pc && debug->points[i].kind == DEBUG_BREAK)
            return debug->passed_pc != cpu->pc || debug->passed_steps != debug_steps(cpu);
    return false;
}

static void make_due(struct cpu *cpu, struct debug_halt halt)
{
    if (!cpu->debug.halt_due)
        cpu->debug.halt = halt;
    cpu->debug.halt_due = true;
    cpu_attend(cpu);
}

bool debug_go_on(struct cpu *cpu)
{
    struct debug_state *debug = &cpu->debug;
    if (debug_steps(cpu) >= debug->step_limit) {
        debug->step_limit = UINT64_MAX;
        make_due(cpu, (struct debug_halt){ DEBUG_STEPPED });
    }
    if (!debug->halt_due)
        return true;
    debug->halt_due = false;
    return debug->handler && debug->handler(debug->context, cpu);
}

bool debug_admit(struct cpu *cpu)
{
    struct debug_state *debug = &cpu->debug;
    uint64_t steps = debug_steps(cpu);
    if (steps >= debug->step_limit)
        return false;
    if (!cpu->interrupt_ready && debug_must_break(cpu)) {
        debug->passed_pc = cpu->pc;
        debug->passed_steps = steps;
        make_due(cpu, (struct debug_halt){ DEBUG_AT_POINT, { DEBUG_BREAK, cpu->pc }, cpu->pc });
        return false;
    }

    uint64_t left = debug->step_limit - steps;
    cpu->stop_instruction = min_u64(cpu->stop_instruction, cpu->events[EVENT_INSTRUCTIONS] + left);
    /* A debugger takes a breakpoint out for one step, and its page need not be translated anew. */
    if (debug->has_stale_marks && left > 1) {
        debug->has_stale_marks = false;
        code_pages_unmark(cpu);
    }
    return true;
}

const struct debug_point *debug_watching(const struct cpu *cpu, unsigned kinds, uint64_t address,
                                         uint64_t size)
{
    for (size_t i = 0; i < cpu->debug.point_count; i++) {
        const struct debug_point *point = &cpu->debug.points[i];
        if ((point->kind & kinds) &&
            (address - point->address < point->size || point->address - address < size))
            return point;
    }
    return NULL;
}

void debug_note_access(struct cpu *cpu, uint64_t address, unsigned size, bool write)
{
    const struct debug_point *point =
        debug_watching(cpu, write ? DEBUG_WATCH_WRITE : DEBUG_WATCH_READ, address, size);
    if (point)
        make_due(cpu,
                 (struct debug_halt){ DEBUG_AT_POINT, *point, max_u64(address, point->address) });
}
