/* A line of text for each instruction and each trap. */
#include "sim/observer.h"

#include <inttypes.h>
#include <stdlib.h>

static void write_instruction(const struct cpu *cpu, const struct cpu_step *step, FILE *out)
{
    char text[96];
    cpu_disassemble(cpu, step->encoding, step->pc, text, sizeof text);
    int digits = 2 * step->timing.length;
    fprintf(out, "%10" PRIu64 "  %08" PRIx64 "  %0*" PRIx64 "%*s  ", step->issue_cycle, step->pc,
            digits, step->encoding, digits < 8 ? 8 - digits : 0, "");
    unsigned destination = step->timing.destination;
    if (step->retired && destination != NO_REGISTER)
        fprintf(out, "%-32s %s=0x%" PRIx64 "\n", text, cpu_register_name(cpu, destination),
                cpu_register(cpu, destination));
    else
        fprintf(out, "%s\n", text);
}

/* With several cores, each line starts with the name of its own. */
static void start_line(const struct system *system, const struct cpu_step *step, FILE *out)
{
    if (system->cpu_count > 1)
        fprintf(out, "%s ", system->platform->processors[step->core]->name);
}

static void write_step(struct observer *observer, const struct cpu_step *step)
{
    FILE *out = output_file_stream(observer->file);
    if (step->mnemonic) {
        start_line(observer->system, step, out);
        write_instruction(observer->system->cpus[step->core], step, out);
    }
    if (step->events[EVENT_INTERRUPTS] || step->events[EVENT_EXCEPTIONS]) {
        start_line(observer->system, step, out);
        fprintf(out, "%10" PRIu64 "  %08" PRIx64 "  %s, to %08" PRIx64 "\n", step->end_cycle,
                step->pc, step->events[EVENT_INTERRUPTS] ? "interrupt" : "exception",
                step->next_pc);
    }
}

struct observer *trace_create(void)
{
    struct observer *observer = malloc(sizeof *observer);
    if (observer)
        *observer = (struct observer){ .step = write_step };
    return observer;
}
