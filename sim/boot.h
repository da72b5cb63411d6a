/* The plan of a boot: what is put where in memory, and how the processors start. */
#ifndef TACTUS_SIM_BOOT_H
#define TACTUS_SIM_BOOT_H

#include "base/input.h"
#include "sim/tree.h"

/* Each may be NULL. They must last as long as the plan. */
struct boot_files {
    const char *elf, *firmware, *kernel, *initrd;
    const char *command_line;
    const char *tree;         /* in place of the generated one */
    const char *const *loads; /* each FILE or FILE@ADDRESS */
    size_t load_count;
};

struct segment {
    uint64_t address, size;
    const uint8_t *data; /* of its first `data_size` bytes; the rest are zero */
    uint64_t data_size;
    const char *owner; /* for messages. Segments of one owner may overlap */
};

/* An ELF file that names the code, and how far that runs from the addresses in it. */
struct symbol_source {
    const char *path;
    uint64_t bias;
};

/* An image that holds code. Its segments point into its bytes. */
struct boot_program {
    struct input image;
    uint64_t entry; /* physical */
    uint64_t bias;  /* as in symbol_source */
};

enum { BOOT_MAX_SEGMENTS = 256, BOOT_MAX_LOADS = 16, BOOT_MAX_REGISTERS = 4, BOOT_POWER_OFFS = 3 };
enum { BOOT_MAX_BUFFERS = 12 + 3 * BOOT_MAX_LOADS };

struct boot {
    const struct platform *platform;
    uint64_t entry;
    struct {
        unsigned number;
        uint64_t value;
    } registers[BOOT_MAX_REGISTERS];
    size_t register_count;
    unsigned hart_register; /* gets the number of each hart; NO_REGISTER if none does */
    struct {
        uint64_t address, size;
    } power_offs[BOOT_POWER_OFFS]; /* code that halts a core with no status to give */
    uint64_t mailbox, reply_box;   /* where a program writes to the host, and is answered; or 0 */
    struct segment segments[BOOT_MAX_SEGMENTS];
    size_t segment_count;
    struct symbol_source symbols[BOOT_MAX_BUFFERS];
    size_t symbol_count;
    struct boot_program programs[BOOT_MAX_BUFFERS];
    size_t program_count;
    void *buffers[BOOT_MAX_BUFFERS];
    size_t buffer_count;
};

struct boot *boot_plan(const struct platform *platform, const struct boot_files *files,
                       struct tactus_error *error);
void boot_destroy(struct boot *boot);

/* Where a hart starts: at its own `entry`, or else where the images say. */
uint64_t boot_entry(const struct boot *boot, unsigned hart);

bool boot_powers_off_at(const struct boot *boot, uint64_t pc);

/* The rest is for a processor's boot protocol. */

/* Gives the plan a buffer from malloc, which its segments may then point into. */
void boot_keep(struct boot *boot, void *buffer);

/* Reads an image, whose bytes the plan then keeps. */
bool boot_read(struct boot *boot, const char *path, enum file_use use, struct input *image,
               struct tactus_error *error);

/* Refuses a segment that is not in memory, or that overlaps another's. */
bool boot_place(struct boot *boot, struct segment segment, struct tactus_error *error);

/* Places a segment at the highest free aligned address of main memory that ends by `last`. */
bool boot_place_high(struct boot *boot, struct segment *segment, uint64_t alignment, uint64_t last,
                     struct tactus_error *error);

/*
 * Places an ELF file's segments at their load addresses, and gives its physical entry point. If it
 * is position-independent, or is `movable` and does not lie in memory, it goes to `home` instead.
 */
bool boot_place_elf(struct boot *boot, const struct input *image, uint64_t home, bool movable,
                    uint64_t *entry, struct tactus_error *error);

/* Places a file's bytes as they are, and gives their address as the entry point. */
bool boot_place_raw(struct boot *boot, const struct input *image, uint64_t address, uint64_t *entry,
                    struct tactus_error *error);

/* Places Intel HEX or S-records where they say. */
bool boot_place_records(struct boot *boot, const struct input *image, uint64_t *entry,
                        struct tactus_error *error);

/* Before the protocol begins. The first gives the plan its entry, for want of another. */
bool boot_place_loads(struct boot *boot, const struct boot_files *files,
                      struct tactus_error *error);

/* Places the file of --initrd, if there is one, as boot_place_high does, and notes where. */
bool boot_place_initrd(struct boot *boot, const char *path, uint64_t alignment, uint64_t last,
                       struct tree_choices *choices, struct tactus_error *error);

/* Fails with "built for ..., but cpu runs ...". `word_bits` is 0 if it is not worth saying. */
bool boot_refuse_machine(const struct boot *boot, const struct input *image, unsigned machine,
                         unsigned word_bits, struct tactus_error *error);

void boot_set_register(struct boot *boot, unsigned number, uint64_t value);

#endif
