/* Runs one guest on several engines side by side. A front end's target writes the guest. */
#ifndef TACTUS_TESTS_FUZZ_ENGINES_H
#define TACTUS_TESTS_FUZZ_ENGINES_H

#include "cpu/cpu.h"
#include "fuzz.h"

#define RAM UINT64_C(0x80000000)
#define DEVICE UINT64_C(0xf0000000) /* an access at offset 0 ends its interrupt */

/* Offsets in RAM. All below CODE_PAGES is the front end's own, for handlers and tables. */
enum { CODE_PAGES = 0x6000, DATA = 0x10000, RAM_SIZE = 0x20000 };
enum { CODE_SIZE = 512, MOST_INSTRUCTIONS = 40, DEVICE_SIZE = 4096 };

struct guest {
    uint8_t memory[RAM_SIZE];
    uint32_t code;       /* where its loop starts; the loop may cross into another page */
    uint64_t entry;      /* the same, as the core sees it */
    uint8_t manner;      /* the front end's choice of the core and its mode */
    uint32_t stride;     /* by which a pointer walks through the data, in each pass */
    uint64_t values[16]; /* for registers */
};

struct guest_isa {
    const char *const *cores;
    size_t core_count;
    unsigned interrupt_line;
    void (*write)(struct guest *guest, struct fuzz_input *input);
    /* Gives a core that has been reset, and whose registers are set for the guest. */
    struct cpu *(*create)(const struct guest *guest, struct cpu_config *config);
    unsigned pc; /* the debugger's number for it */
};

void engines_prepare(const struct guest_isa *isa);
void engines_compare(const struct guest_isa *isa, struct fuzz_input *input);

/* An encoding that is being made from a row of a decode table. */
struct encoding {
    uint32_t bits, fixed;
};

static inline void encoding_set(struct encoding *encoding, unsigned shift, unsigned width,
                                uint32_t value)
{
    uint32_t place = (uint32_t)low_mask(width) << shift & ~encoding->fixed;
    encoding->bits = (encoding->bits & ~place) | (value << shift & place);
}

#endif
