/* What a core on its own needs to know of an instruction set. Each has a file here. */
#ifndef TACTUS_STANDALONE_ISA_H
#define TACTUS_STANDALONE_ISA_H

#include "cpu/cpu.h"
#include "standalone/settings.h"

struct isa_facts {
    unsigned word_bits;
    bool big_endian;
    uint64_t interrupt_lines; /* a bit for each */
};

struct isa_trap {
    uint64_t cause, value;
};

struct isa_lockstep {
    void (*begin)(struct cpu *cpu);
    /* Before each step, for RTL that has only the most privileged mode. */
    void (*stay_privileged)(struct cpu *cpu);
    /* The trap that the core has just entered. */
    struct isa_trap (*last_trap)(const struct cpu *cpu);
    /* Names the system register that an instruction copies to its destination; false if none. */
    bool (*system_source)(uint64_t encoding, char *name, size_t size);
    const char *const *unpredictable; /* patterns of such names, for fnmatch; ends with NULL */
};

struct isa {
    const char *prefix;   /* of its ISA strings */
    const char *examples; /* of them, for a message */
    unsigned elf_machine;
    /* It reads its own settings last, so it calls settings_finish. Faults go to their error. */
    struct cpu *(*create)(const char *name, struct settings *settings,
                          const struct cpu_config *config, struct isa_facts *facts);
    const struct isa_lockstep *lockstep; /* NULL if it has none */
};

extern const struct isa riscv_standalone, arc_standalone;

const struct isa *isa_find(const char *name, struct tactus_error *error);

#endif
