/* Lifted instructions, kept by their encoding. */
#include "cpu/core.h"

static struct decoded *decoded_place(struct cpu *cpu, uint64_t encoding)
{
    uint64_t hash = (encoding + cpu->mode) * UINT64_C(0x9e3779b97f4a7c15);
    return &cpu->decoded[(hash >> 32) % DECODED_INSTRUCTIONS];
}

void cpu_decode_soon(struct cpu *cpu, uint64_t encoding)
{
    const char *place = (const char *)decoded_place(cpu, encoding);
    for (size_t offset = 0; offset < sizeof(struct decoded); offset += 64)
        __builtin_prefetch(place + offset);
}

const struct decoded *cpu_decode(struct cpu *cpu, uint64_t encoding)
{
    struct decoded *decoded = decoded_place(cpu, encoding);
    if (LIKELY(decoded->encoding == encoding && decoded->mode_plus_one == cpu->mode + 1))
        return decoded;

    struct ir_instruction *instruction = &decoded->instruction;
    decoded->encoding = encoding;
    decoded->mode_plus_one = cpu->mode + 1;
    instruction->op_count = 0;
    instruction->interpret_only = false;
    cpu->front_end->lift(cpu, encoding, instruction);
    decoded->timed_by_operands =
        cpu->config.core && instruction->op_count && ir_multiplies_or_divides(instruction->ops) &&
        pipeline_depends_on_operands(cpu->config.core, instruction->timing.timing_class);
    return decoded;
}
