/* Extensions that work, and others that must be refused. FAULT names one that spoils the load. */
#include "tactus/extension.h"

#include <stdlib.h>
#include <string.h>

struct probe {
    uint64_t total;
    uint32_t low, calls;
    uint8_t core;
};

static uint64_t mix(void *state, struct tactus_operation *operation)
{
    struct probe *probe = state;
    probe->calls++;
    probe->total += operation->a;
    operation->overflow = operation->carry;
    operation->carry = operation->a < operation->b;
    return 100 * operation->a + 10 * operation->b + operation->c;
}

static uint64_t picky(void *state, struct tactus_operation *operation)
{
    ((struct probe *)state)->calls++;
    operation->illegal = operation->a == 0;
    return operation->a + operation->b + operation->bits;
}

static uint64_t read_calls(const void *state)
{
    return ((const struct probe *)state)->calls;
}

static void write_calls(void *state, uint64_t value)
{
    ((struct probe *)state)->calls = (uint32_t)value;
}

static void reset(void *state, unsigned core)
{
    ((struct probe *)state)->core = (uint8_t)core;
}

static void checkpoint(void *state, struct tactus_state *checkpoint)
{
    TACTUS_STATE(checkpoint, "calls", ((struct probe *)state)->calls);
}

/* One count serves all cores only if their calls come to one thread, as those in turns do. */
static uint64_t take_ticket(void *state, struct tactus_operation *operation)
{
    static _Thread_local uint64_t tickets;
    (void)state, (void)operation;
    return tickets++;
}

/* clang-format off */
#define LIST(type, member, ...)                                                                    \
    .member##s = (const struct type[]){ __VA_ARGS__ },                                             \
    .member##_count = sizeof (const struct type[]){ __VA_ARGS__ } / sizeof(struct type)
#define INSTRUCTIONS(...) LIST(tactus_instruction, instruction, __VA_ARGS__)
#define REGISTERS(...) LIST(tactus_extension_register, register, __VA_ARGS__)
#define PROBE(first, second, third, fourth)                                                        \
    REGISTERS({ "total", first, "a sum", TACTUS_FIELD(struct probe, total), 7, .user = true },     \
              { "low", second, "", TACTUS_FIELD(struct probe, low), 0x100, 0xff },                 \
              { "calls", third, "", .read = read_calls, .write = write_calls },                    \
              { "core", fourth, "", TACTUS_FIELD(struct probe, core), .read_only = true }),        \
    sizeof(struct probe), reset, checkpoint
#define CONSTANT(name, number) REGISTERS({ name, number, .read = read_calls, .read_only = true })

static const struct tactus_extension extensions[] = {
    { "probe", "arc", "for tests",
      INSTRUCTIONS({ "mix", "dual", { 7, 0x21 }, "mul", mix, "mixes" },
                   { "picky", "single", { 8, 2 }, "select", picky },
                   { "tick", "zero", { 5, 0x2b }, "alu", mix }),
      PROBE(0x80000001, 0x1000, 0x30, 0xc5) },
    { "probe", "riscv", "for tests",
      INSTRUCTIONS({ "mix", "R", { 0, 1, 0x41 }, "mul", mix },
                   { "picky", "I", { 1, 2 }, "alu", picky },
                   { "mix.3", "R4", { 3, 7, 2 }, "div", mix }),
      PROBE(0x800, 0x7c0, 0xbc0, 0x7c1) },
    { "twin", "riscv", "the encoding of mix, with another meaning and class",
      INSTRUCTIONS({ "ticket", "I", { 2, 0 }, "alu", take_ticket },
                   { "slow", "R", { 0, 1, 0x41 }, "div", picky }),
      .state_size = sizeof(struct probe), .shared = true },

    { "on_asl", "arc", "", INSTRUCTIONS({ "mine", "dual", { 5, 0 }, "alu", mix }) },
    { "escape", "arc", "", INSTRUCTIONS({ "mine", "dual", { 7, 0x2f }, "alu", mix }) },
    { "base", "arc", "", INSTRUCTIONS({ "mine", "dual", { 4, 0x3f }, "alu", mix }) },
    { "formless", "arc", "", INSTRUCTIONS({ "mine", "R", { 7, 0 }, "alu", mix }) },
    { "named_add", "arc", "", INSTRUCTIONS({ "add", "dual", { 7, 0 }, "alu", mix }) },
    { "on_timer", "arc", "", CONSTANT("mine", 0x21) },
    { "named_sp", "arc", "", CONSTANT("sp", 0x2000) },
    { "wide", "riscv", "", INSTRUCTIONS({ "mine", "I", { 0, 1 }, "alu", mix }) },
    { "on_mstatus", "riscv", "", CONSTANT("mine", 0x300) },
    { "standard", "riscv", "", CONSTANT("mine", 0x3ff) },
    { "named_mepc", "riscv", "", CONSTANT("mepc", 0x801) },
    { "same_csr", "riscv", "", CONSTANT("mine", 0x800) },
};

static const struct tactus_extension faulty[] = {
    { "misspelt", "arc", "", INSTRUCTIONS({ "mine", "dual", { 7, 0 }, "mull", mix }) },
    { "loading", "arc", "", INSTRUCTIONS({ "mine", "dual", { 7, 0 }, "load", mix }) },
    { "idle", "arc", "", INSTRUCTIONS({ "mine", "dual", { 7, 0 }, "alu" }) },
    { "wild", "arc", "", REGISTERS({ "mine", 0x1000, "", TACTUS_FIELD(struct probe, low) }) },
};
/* clang-format on */

TACTUS_PLUGIN(plugin)
{
    const char *fault = getenv("FAULT") ?: "";
    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++)
        tactus_plugin_add_extension(plugin, &extensions[i]);
    for (size_t i = 0; i < sizeof faulty / sizeof *faulty; i++)
        if (strcmp(fault, faulty[i].name) == 0)
            tactus_plugin_add_extension(plugin, &faulty[i]);
    if (strcmp(fault, "newer") == 0)
        tactus_plugin_add_sized_extension(plugin, extensions, sizeof *extensions + 8, 0, 0);
}
