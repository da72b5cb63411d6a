/* What sim/ needs to know of an instruction set, and what all processors have in common. */
#ifndef TACTUS_SIM_PROCESSOR_H
#define TACTUS_SIM_PROCESSOR_H

#include "base/clock.h"
#include "bus/bus.h"
#include "sim/component.h"

struct boot;
struct boot_files;
struct platform;
struct tree;

struct processor_facts {
    const char *isa; /* for messages */
    unsigned word_bits;
    unsigned address_bits; /* physical */
    bool big_endian;
    bool high_half_first; /* of an instruction, whatever the order of its bytes */
};

typedef void address_found(void *context, uint64_t address);

struct processor_type {
    unsigned elf_machine;
    unsigned elf_relative_relocation; /* the type that adds the load address to a word */
    bool elf_addend_in_place;         /* the word holds it, whatever the relocation says */
    uint64_t interrupt_lines;         /* a bit for each line that a device may drive */
    const struct extension_space *extension_space;

    struct processor_facts (*facts)(const struct component *processor);
    struct cpu *(*create)(const struct component *processor, const struct cpu_config *config,
                          struct tactus_error *error);
    /* Adds its nodes, and gives its interrupt controller the phandle. */
    void (*describe)(const struct component *processor, struct tree *tree, uint32_t phandle);
    /* Its boot protocol: places the files, and chooses the first address and registers. */
    bool (*plan_boot)(struct boot *boot, const struct boot_files *files,
                      struct tactus_error *error);
    /* Reports the addresses that code, running at `address`, builds from constants. */
    void (*find_addresses)(const uint8_t *code, size_t size, uint64_t address, address_found *found,
                           void *context);
    /* Optional: a cpu_host's call, whose context is the system. */
    bool (*call_host)(void *system, struct cpu *cpu);
    /* Likewise; needed if `plan_boot` sets a mailbox. */
    void (*read_mailbox)(void *system, struct cpu *cpu);
};

extern const struct component_type riscv_component_type, arc_component_type;

/* Every processor's table of parameters includes these, and its links are these. */
/* clang-format off */
#define PROCESSOR_PARAMETERS                                                                       \
    { "clock", TACTUS_FREQUENCY, "its clock", .preset = 1000000000, .minimum = 1,                  \
      .maximum = PICOSECONDS_PER_SECOND },                                                         \
    { "core", TACTUS_STRING, "its timing: a shipped core's name, a file's path, or a table" },     \
    { "extensions", TACTUS_STRING, "added instructions: names of extensions, or of plug-ins" },    \
    { "entry", TACTUS_INTEGER, "where it starts; by default where the images say",                 \
      .adjustable = true },                                                                      \
    { "dmi", TACTUS_BOOLEAN, "whether it asks for direct access to memory", .preset = true,        \
      .adjustable = true },                                                                        \
    { "miss_transactions", TACTUS_BOOLEAN, "whether every cache miss is sent as a transaction" }
/* clang-format on */

extern const struct component_link processor_links[4];

/* Makes a hart's cpu, with caches, regions and bus timing derived from the description. */
struct cpu *processor_create(const struct platform *platform, unsigned hart, enum cpu_engine engine,
                             bool timing, const struct cpu_tuning *tuning,
                             struct tactus_error *error);

struct bus_router_config platform_router_config(const struct platform *platform,
                                                const struct component *router);

#endif
