/*
 * An extension: instructions and registers that a plug-in adds to a processor. See
 * docs/extensions.md.
 *
 *     static const struct tactus_instruction instructions[] = {
 *         { "macc", "R", { 0, 0, 1 }, "mul", multiply_and_add, "adds a * b to the sum" },
 *     };
 *
 * Each core has a state of its own, which every function gets. A result may depend only on that and
 * on the operation, or runs will not repeat. These structures gain members at their ends.
 */
#ifndef TACTUS_EXTENSION_H
#define TACTUS_EXTENSION_H

#include "tactus/plugin.h"
#include "tactus/state.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One execution of an instruction. */
struct tactus_operation {
    uint64_t a, b, c; /* its sources in the assembler's order, cut to `bits`; 0 if it has fewer */
    unsigned bits;    /* of a register: 32 or 64 */
    unsigned core;    /* the number of the one that runs it */
    bool user_mode;
    /* The core's flags. Under .f it takes these back, and Z and N follow from the result. */
    bool carry, overflow;
    /* Set this to raise an illegal-instruction exception. Then the core takes nothing back. */
    bool illegal;
};

/*
 * ISA    Form      Its codes                                         Sources
 * arc    "dual"    major opcode 5-8, sub-opcode 0-0x3f but 0x2f      b, c
 *        "single"  major opcode 5-8, sub-opcode 0-0x3e               c
 *        "zero"    major opcode 5-8, sub-opcode 0-0x3f               c; it has no result
 * riscv  "R"       N of custom-N, funct3, funct7                     rs1, rs2
 *        "R4"      N of custom-N, funct3, funct2                     rs1, rs2, rs3
 *        "I"       N of custom-N, funct3                             rs1, the signed immediate
 */
struct tactus_instruction {
    const char *mnemonic;
    const char *form;
    unsigned codes[4];
    const char *timing; /* a class of the core's table, such as "alu" or "mul" */
    /* Called once for each execution whose condition holds. The result is cut to `bits`. */
    uint64_t (*execute)(void *state, struct tactus_operation *operation);
    const char *help;
};

/* An auxiliary register, or a custom CSR. */
struct tactus_extension_register {
    const char *name;
    uint32_t number;
    const char *help;
    struct tactus_field field; /* an unsigned integer in the state; it is reset and saved */
    uint64_t reset;
    uint64_t mask; /* the bits that a write takes; 0 for every bit */
    bool read_only;
    bool user; /* user mode may reach it. A CSR's number says that instead */
    /* Each replaces the access to the field. A debugger reads too, so that changes nothing. */
    uint64_t (*read)(const void *state);
    void (*write)(void *state, uint64_t value);
};

struct tactus_extension {
    const char *name; /* one for each ISA may have the same */
    const char *isa;  /* "arc" or "riscv" */
    const char *help;
    const struct tactus_instruction *instructions;
    size_t instruction_count;
    const struct tactus_extension_register *registers;
    size_t register_count;

    size_t state_size;
    /* Optional. The state has been zeroed, and its registers' fields reset. */
    void (*reset)(void *state, unsigned core);
    /* Names what the registers' fields do not hold. With a state and none, a save is refused. */
    void (*checkpoint)(void *state, struct tactus_state *checkpoint);
    /*
     * Its functions use something beyond their core's state, so cores call them one at a time and
     * in a repeatable order. Otherwise several may call them at once, from several host threads.
     */
    bool shared;
};

/* The extension and its tables must last. */
#define tactus_plugin_add_extension(plugin, extension)                                             \
    tactus_plugin_add_sized_extension(plugin, extension, sizeof(struct tactus_extension),          \
                                      sizeof(struct tactus_instruction),                           \
                                      sizeof(struct tactus_extension_register))
void tactus_plugin_add_sized_extension(struct tactus_plugin *plugin,
                                       const struct tactus_extension *extension,
                                       size_t extension_size, size_t instruction_size,
                                       size_t register_size);

#ifdef __cplusplus
}
#endif

#endif
