/* The baseline engine's back end: folded blocks to x86-64, in one pass. */
#ifndef TACTUS_CPU_X86_X86_H
#define TACTUS_CPU_X86_X86_H

#include "cpu/jit/fold.h"
#include "cpu/jit/services.h"

struct block;
struct site;

struct x86_exit {
    uint64_t site;
    int64_t budget;
};

enum { ACCESS_SIZES = 4 };

/* The code that all blocks share. */
struct x86_runtime {
    struct x86_exit (*enter)(struct cpu *cpu, const uint8_t *code, int64_t budget);
    uint8_t *no_entry, *leave, *run_region, *services[SERVICE_COUNT];
    /* To try before SERVICE_ACCESS, by whether an access writes and the logarithm of its size. */
    bool serves_misses;
    uint8_t *misses[2][ACCESS_SIZES];
    const uint8_t *region_misses[2][ACCESS_SIZES]; /* NULL unless it serves misses */
    int8_t pinned[IR_SLOTS]; /* the host register that each slot lives in, or -1 */
};

bool x86_host_is_suitable(void);

/* At the start of an empty buffer. */
void x86_emit_runtime(struct jit *jit);

/* Fills in the block's code places. If `patch` is the last jump emitted, the block replaces it. */
void x86_emit_block(struct jit *jit, const struct code_page *page, const struct fold_block *folded,
                    struct block *block, uint32_t patch);

/* Emits the way of a SITE_BRANCH and connects it. Returns its usual exit, if that can be linked. */
struct site *x86_emit_branch(struct jit *jit, const struct site *site,
                             const struct fold_step *step);

/* Lets indirect jumps reach a block. One that has no code yet must be emitted next. */
void x86_add_entry(struct jit *jit, const struct code_page *page, struct block *block);

/* Sends whatever enters a block to its region entry, or no longer. */
void x86_divert(struct jit *jit, struct block *block);
void x86_restore(struct jit *jit, const struct block *block);
/* Code that looks up the target of a region's SITE_INDIRECT. */
void x86_emit_resumption(struct jit *jit, struct site *site);

void x86_patch(struct jit *jit, uint32_t patch, uint32_t target);

#endif
