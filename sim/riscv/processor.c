/* The `riscv` component: its parameters, and the hart that they describe. */
#include "sim/riscv/riscv.h"

#include "base/bits.h"
#include "base/suggest.h"

#include <elf.h>
#include <strings.h>

static const struct tactus_parameter parameters[] = {
    { "isa", TACTUS_STRING, "its base and extensions, such as rv64gc_zba_zbb", .required = true },
    PROCESSOR_PARAMETERS,
    { "pmp", TACTUS_INTEGER, "entries of physical memory protection", .preset = 16, .maximum = 16 },
};

static const char *const mmu_names[] = {
    [RISCV_MMU_NONE] = "none",
    [RISCV_MMU_SV32] = "sv32",
    [RISCV_MMU_SV39] = "sv39",
    [RISCV_MMU_SV48] = "sv48",
};

const char *riscv_mmu_name(enum riscv_mmu mmu)
{
    return mmu_names[mmu];
}

static bool read_mmu(const struct component *mmu, struct riscv_config *config, struct fault *fault)
{
    const char *mode = component_value(mmu, "mode")->text;
    struct suggestion suggestion = { .wrong = mode };
    for (enum riscv_mmu each = RISCV_MMU_SV32; each < COUNT_OF(mmu_names); each++) {
        if ((each == RISCV_MMU_SV32) != (config->isa.xlen == 32))
            continue;
        if (strcasecmp(mode, mmu_names[each]) == 0) {
            config->mmu = each;
            return true;
        }
        suggestion_offer(&suggestion, mmu_names[each]);
    }
    return fault_at(fault, mmu->origin, "mode", "an RV%u mmu has no mode '%s'%s", config->isa.xlen,
                    mode, suggestion_text(&suggestion));
}

static bool read_config(const struct component *processor, struct riscv_config *config,
                        struct fault *fault)
{
    *config = (struct riscv_config){
        .hart_id = processor->hart,
        .pmp_entries = (unsigned)component_number(processor, "pmp"),
    };
    if (!riscv_isa_parse(component_value(processor, "isa")->text, &config->isa, &fault->error))
        return fault_at(fault, processor->origin, "isa", "riscv's 'isa': %s", fault->error.message);
    const struct component *mmu = component_link(processor, "mmu");
    return !mmu || read_mmu(mmu, config, fault);
}

static bool check(const struct component *processor, struct fault *fault)
{
    struct riscv_config config;
    return read_config(processor, &config, fault);
}

struct riscv_config riscv_config_of(const struct component *processor)
{
    struct riscv_config config;
    struct fault fault;
    read_config(processor, &config, &fault);
    return config;
}

static struct processor_facts facts(const struct component *processor)
{
    struct riscv_config config = riscv_config_of(processor);
    unsigned narrow_address_bits = config.mmu == RISCV_MMU_SV32 ? 34 : 32;
    return (struct processor_facts){
        .isa = component_value(processor, "isa")->text,
        .word_bits = config.isa.xlen,
        .address_bits = config.isa.xlen == 64 ? 56 : narrow_address_bits,
    };
}

static struct cpu *create(const struct component *processor, const struct cpu_config *config,
                          struct tactus_error *error)
{
    struct riscv_config riscv = riscv_config_of(processor);
    return riscv_create(config, &riscv, error);
}

static const struct processor_type processor_type = {
    .elf_machine = EM_RISCV,
    .elf_relative_relocation = R_RISCV_RELATIVE,
    .interrupt_lines = BIT(RISCV_MACHINE_SOFTWARE) | BIT(RISCV_MACHINE_TIMER) |
                       BIT(RISCV_SUPERVISOR_EXTERNAL) | BIT(RISCV_MACHINE_EXTERNAL),
    .extension_space = &riscv_extension_space,
    .facts = facts,
    .create = create,
    .describe = riscv_describe,
    .plan_boot = riscv_plan_boot,
    .find_addresses = riscv_find_addresses,
    .call_host = riscv_semihost,
    .read_mailbox = riscv_serve_htif,
};

const struct component_type riscv_component_type = {
    .name = "riscv",
    .help = "a RISC-V hart; an mmu (sv32, sv39 or sv48) gives it supervisor mode",
    .role = ROLE_PROCESSOR,
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .links = processor_links,
    .link_count = COUNT_OF(processor_links),
    .check = check,
    .processor = &processor_type,
};
