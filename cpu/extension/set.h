/* The extensions of one processor, checked against its ISA and against each other. */
#ifndef TACTUS_CPU_EXTENSION_SET_H
#define TACTUS_CPU_EXTENSION_SET_H

#include "cpu/cpu.h"
#include "tactus/extension.h"

enum { EXTENSION_CODES = 4 };

struct extension_encoding {
    const char *mnemonic;
    uint32_t match, mask;
};

struct extension_form {
    const char *name;
    struct extension_code {
        const char *name; /* NULL if the form has no such code */
        unsigned least, most;
        unsigned escape; /* a value between them that leads to another form, or 0 */
    } codes[EXTENSION_CODES];
    uint32_t mask;
    uint32_t (*match)(const unsigned *codes);
};

/* The room that an ISA leaves for extensions. */
struct extension_space {
    const struct extension_form *forms;
    unsigned form_count;
    /* The built-in instructions, of every configuration. False past the last. */
    bool (*instruction)(unsigned index, struct extension_encoding *encoding);
    /* Whether a built-in register has this number, and its name. */
    bool (*has_number)(uint32_t number, char *name, size_t size);
    bool (*has_name)(const char *name); /* of a register that has no such number */
    /* Optional. Why a free number will not do, or NULL. */
    const char *(*refuse_number)(uint32_t number);
};

/* An extension, with the place of its state among those of a core. */
struct extension_owner {
    const struct tactus_extension *extension;
    size_t offset;
};

struct extension_instruction {
    struct extension_owner owner;
    const struct tactus_instruction *definition;
    struct extension_encoding encoding;
    unsigned form; /* among those of the space */
    enum timing_class timing_class;
};

struct extension_register {
    struct extension_owner owner;
    const struct tactus_extension_register *definition;
};

struct extension_set {
    struct extension_owner *owners;
    struct extension_instruction *instructions;
    struct extension_register *registers;
    size_t owner_count, instruction_count, register_count;
    size_t state_size;
    uint64_t digest; /* of all that decides how an encoding is lifted */
};

/* Finds the faults that are such whatever the ISA. */
bool extension_check(const struct tactus_extension *extension, struct tactus_error *error);

/* The extensions have passed that check, and outlive the set. It is one block, for `free`. */
struct extension_set *extension_set_create(const struct extension_space *space,
                                           const struct tactus_extension *const *extensions,
                                           size_t count, struct tactus_error *error);

/* For a core that has not run, and is in no group yet. The set outlives it. */
bool cpu_extend(struct cpu *cpu, const struct extension_set *set, struct tactus_error *error);

#endif
