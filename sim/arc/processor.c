/* The `arc` component: its parameters, and the ARC700 that they describe. */
#include "sim/arc/arc.h"

#include "base/bits.h"
#include "models/arc_mmu.h"

#include <elf.h>
#include <strings.h>

static const char *const byte_orders[] = { "little", "big", NULL };

static const char *const host_calls[] = {
    [ARC_HOST_CALLS_AUTO] = "auto",
    [ARC_HOST_CALLS_ON] = "on",
    [ARC_HOST_CALLS_OFF] = "off",
    NULL,
};

static const struct tactus_parameter parameters[] = {
    PROCESSOR_PARAMETERS,
    { "endian", TACTUS_CHOICE, "its byte order", .choices = byte_orders },
    { "page", TACTUS_SIZE, "the size of its MMU's pages", .preset = 8192, .minimum = 4096,
      .maximum = 16384 },
    { "vectors", TACTUS_INTEGER, "the base of the vector table after a reset",
      .maximum = UINT32_MAX },
    { "host_calls", TACTUS_CHOICE, "whether trap0 calls the host; auto is until there are vectors",
      .choices = host_calls },
};

static struct arc_config config_of(const struct component *processor)
{
    bool has_mmu = component_link(processor, "mmu") != NULL;
    return (struct arc_config){
        .big_endian = component_number(processor, "endian"),
        .page_bits = has_mmu ? log2_of(component_number(processor, "page")) : 0,
        .vector_base = (uint32_t)component_number(processor, "vectors"),
        .host_calls = (enum arc_host_calls)component_number(processor, "host_calls"),
    };
}

static bool check(const struct component *processor, struct fault *fault)
{
    const struct component *mmu = component_link(processor, "mmu");
    if (!is_power_of_two(component_number(processor, "page")))
        return fault_at(fault, processor->origin, "page",
                        "arc's 'page' must be 4KiB, 8KiB or 16KiB");
    if (component_number(processor, "vectors") % ARC_VECTOR_ALIGNMENT)
        return fault_at(fault, processor->origin, "vectors",
                        "arc's 'vectors' must be a multiple of %d", ARC_VECTOR_ALIGNMENT);
    if (!mmu)
        return true;
    const char *mode = component_value(mmu, "mode")->text;
    if (strcasecmp(mode, "v3") != 0)
        return fault_at(fault, mmu->origin, "mode", "an arc's mmu has only the mode 'v3', not '%s'",
                        mode);
    return arc_tlb_check((unsigned)component_number(mmu, "entries"), component_tlb_ways(mmu),
                         config_of(processor).page_bits, &fault->error) ||
           fault_at(fault, mmu->origin, "entries", "mmu: %s", fault->error.message);
}

static struct processor_facts facts(const struct component *processor)
{
    return (struct processor_facts){ .isa = "ARCompact",
                                     .word_bits = 32,
                                     .address_bits = 32,
                                     .big_endian = config_of(processor).big_endian,
                                     .high_half_first = true };
}

static struct cpu *create(const struct component *processor, const struct cpu_config *config,
                          struct tactus_error *error)
{
    struct arc_config arc = config_of(processor);
    return arc_create(config, &arc, error);
}

/*
 * An address is a long immediate: two halfwords, the higher first. Any two are tried, in both byte
 * orders, since the caller keeps only what points into the program.
 */
static void find_addresses(const uint8_t *code, size_t size, uint64_t address, address_found *found,
                           void *context)
{
    (void)address;
    for (const uint8_t *at = code; at + 4 <= code + size; at += 2)
        for (unsigned high = 0; high < 2; high++)
            found(context,
                  (uint32_t)at[high] << 24 | at[!high] << 16 | at[2 + high] << 8 | at[2 + !high]);
}

static const struct processor_type processor_type = {
    .elf_machine = EM_ARC_COMPACT,
    .elf_relative_relocation = R_ARC_RELATIVE,
    .elf_addend_in_place = true,
    .interrupt_lines = BIT(ARC_IRQS) - BIT(ARC_FIRST_DEVICE_IRQ),
    .extension_space = &arc_extension_space,
    .facts = facts,
    .create = create,
    .describe = arc_describe,
    .plan_boot = arc_plan_boot,
    .find_addresses = find_addresses,
    .call_host = arc_call_host,
};

const struct component_type arc_component_type = {
    .name = "arc",
    .help = "an ARC700, with two timers and an interrupt controller; its mmu's mode is v3",
    .role = ROLE_PROCESSOR,
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .links = processor_links,
    .link_count = COUNT_OF(processor_links),
    .check = check,
    .processor = &processor_type,
};
