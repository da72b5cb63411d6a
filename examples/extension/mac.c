/* A multiply-accumulate unit, for ARCompact and for RISC-V. */
#include <tactus/extension.h>

struct mac {
    uint32_t sum;
};

static uint64_t multiply_and_add(void *state, struct tactus_operation *operation)
{
    struct mac *mac = state;
    return mac->sum += (uint32_t)(operation->a * operation->b);
}

static const struct tactus_instruction arc_instructions[] = {
    { "macc", "dual", { 7, 0x01 }, "mul", multiply_and_add, "adds a * b to the sum, and gives it" },
};

static const struct tactus_extension_register arc_registers[] = {
    { "mac_sum", 0x1000, "the sum so far", TACTUS_FIELD(struct mac, sum), .user = true },
};

static const struct tactus_instruction riscv_instructions[] = {
    { "macc", "R", { 0, 0, 1 }, "mul", multiply_and_add, "adds a * b to the sum, and gives it" },
};

static const struct tactus_extension_register riscv_registers[] = {
    { "mac_sum", 0x800, "the sum so far", TACTUS_FIELD(struct mac, sum) },
};

static const struct tactus_extension for_arc = {
    .name = "mac",
    .isa = "arc",
    .help = "a multiply-accumulate unit",
    .instructions = arc_instructions,
    .instruction_count = 1,
    .registers = arc_registers,
    .register_count = 1,
    .state_size = sizeof(struct mac),
    .checkpoint = tactus_state_nothing_more,
};

static const struct tactus_extension for_riscv = {
    .name = "mac",
    .isa = "riscv",
    .help = "a multiply-accumulate unit",
    .instructions = riscv_instructions,
    .instruction_count = 1,
    .registers = riscv_registers,
    .register_count = 1,
    .state_size = sizeof(struct mac),
    .checkpoint = tactus_state_nothing_more,
};

TACTUS_PLUGIN(plugin)
{
    tactus_plugin_add_extension(plugin, &for_arc);
    tactus_plugin_add_extension(plugin, &for_riscv);
}
