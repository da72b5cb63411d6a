/* Making and resetting an ARC700, and the front end that it shows to the core. */
#include "cpu/arc/system.h"

#include <elf.h>

enum { RESET_TIMER_LIMIT = 0xffffff };

static uint64_t register_mask(const struct cpu *cpu, unsigned number)
{
    (void)number;
    return cpu->address_mask;
}

static bool recall(struct cpu *cpu, uint64_t address, uint64_t *physical)
{
    return arc_peek_translation(cpu, address, physical);
}

static void set_interrupt(struct cpu *cpu, unsigned line, bool level)
{
    uint32_t *lines = &arc_of(cpu)->system.interrupts.lines;
    uint32_t bit = line >= ARC_FIRST_DEVICE_IRQ && line < ARC_IRQS ? BIT(line) : 0;
    *lines = level ? *lines | bit : *lines & ~bit;
    arc_update_interrupts(arc_of(cpu));
}

static int exit_code(const struct cpu *cpu)
{
    return (int32_t)cpu->slots[ARC_R0];
}

static void reset(struct cpu *cpu)
{
    struct arc *arc = arc_of(cpu);
    const struct arc_timer timer = { .since = cpu->cycles, .limit = RESET_TIMER_LIMIT };
    arc->system = (struct arc_system){
        .vector_base = arc->config.vector_base,
        .has_vectors = arc->config.vector_base != 0,
        .interrupts = { .lines = arc->system.interrupts.lines, .enabled = UINT32_MAX },
        .timers = { timer, timer },
    };
    arc_tlb_clear(&arc->tlb);
    arc_update_caches(arc);
    arc_update_timers(cpu);
}

static void destroy(struct cpu *cpu)
{
    (void)cpu;
}

#define FRONT_END(order)                                                                           \
    {                                                                                              \
        .length = arc_length_##order, .has_delay_slots = true, .has_loops = true,                  \
        .lift = arc_lift, .disassemble = arc_disassemble, .register_name = arc_register_name,      \
        .register_mask = register_mask, .helpers = arc_helpers,                                    \
        .mode_names = { "user", "kernel" }, .hot_registers = arc_hot_registers,                    \
        .debug = &arc_debug, .translate = arc_translate, .recall = recall,                         \
        .raise_fault = arc_raise_fault, .take_exception = arc_take_exception,                      \
        .take_interrupt = arc_take_interrupt, .set_interrupt = set_interrupt,                      \
        .timer_expired = arc_update_timers, .exit_code = exit_code, .reset = reset,                \
        .describe_stop = arc_describe_stop, .destroy = destroy, .checkpoint = arc_checkpoint,      \
    }

static const struct front_end front_ends[] = { FRONT_END(little), FRONT_END(big) };

struct cpu *arc_create(const struct cpu_config *config, const struct arc_config *options,
                       struct tactus_error *error)
{
    if (options->page_bits &&
        !arc_tlb_check(config->tlb_entries, config->tlb_ways, options->page_bits, error))
        return NULL;
    struct cpu *cpu =
        cpu_create(config, &front_ends[options->big_endian], sizeof(struct arc), error);
    if (!cpu)
        return NULL;
    struct arc *arc = arc_of(cpu);
    arc->config = *options;
    if (options->page_bits) {
        arc->tlb.entry_count = config->tlb_entries;
        arc->tlb.ways = config->tlb_ways;
        arc->tlb.page_bits = options->page_bits;
    }
    cpu->big_endian = options->big_endian;
    cpu->variant = (uint64_t)EM_ARC_COMPACT << 48 | options->big_endian;
    cpu->address_mask = UINT32_MAX;
    cpu_reset(cpu, 0);
    return cpu;
}
