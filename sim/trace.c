/* A line of text for each instruction and each trap. */
#include "sim/observer.h"

#include "sim/processor.h"

#include <inttypes.h>
#include <stdlib.h>

struct trace {
    struct observer observer;
    struct processor_facts facts; /* once `isa` is set */
};

/* As the manual and objdump write it. */
static uint64_t written_encoding(const struct cpu_step *step, struct processor_facts facts)
{
    if (!facts.high_half_first)
        return step->encoding;
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 8u * step->timing.length; shift += 16) {
        uint16_t half = (uint16_t)(step->encoding >> shift);
        number = number << 16 | (facts.big_endian ? __builtin_bswap16(half) : half);
    }
    return number;
}

static void write_instruction(const struct trace *trace, const struct cpu_step *step, FILE *out)
{
    const struct cpu *cpu = trace->observer.system->cpus[step->core];
    char text[96];
    cpu_disassemble(cpu, step->encoding, step->pc, text, sizeof text);
    int digits = 2 * step->timing.length;
    fprintf(out, "%10" PRIu64 "  %08" PRIx64 "  %0*" PRIx64 "%*s  ", step->issue_cycle, step->pc,
            digits, written_encoding(step, trace->facts), digits < 8 ? 8 - digits : 0, "");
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
    struct trace *trace = (struct trace *)observer;
    const struct component *processor = observer->system->platform->processors[0];
    if (!trace->facts.isa)
        trace->facts = processor->type.processor->facts(processor);
    if (step->mnemonic) {
        start_line(observer->system, step, out);
        write_instruction(trace, step, out);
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
    struct trace *trace = malloc(sizeof *trace);
    if (!trace)
        return NULL;
    *trace = (struct trace){ { .step = write_step } };
    return &trace->observer;
}
