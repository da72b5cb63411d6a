/* What has been translated: blocks, and the places where their code calls on C or leaves. */
#ifndef TACTUS_CPU_JIT_TRANSLATIONS_H
#define TACTUS_CPU_JIT_TRANSLATIONS_H

#include "base/intern.h"
#include "cpu/interp/interp.h"
#include "cpu/jit/code_buffer.h"
#include "cpu/jit/fold.h"
#include "cpu/jit/perf_map.h"
#include "cpu/x86/x86.h"

struct optimiser;
struct region_entry;

enum { BLOCK_SETTLED = 16 }; /* tries after which a block seeds no region */

/* One version of a block. Code places are offsets in the buffer. */
struct block {
    uint32_t next; /* in its bucket, which all its versions share; 0 ends it */
    uint32_t serial;
    uint32_t state;
    uint16_t offset;
    uint8_t mode;
    bool has_entry; /* indirect jumps can find it */
    uint32_t code;
    uint32_t warm_code; /* for a jump from code that has just fetched `warm_line` */
    int16_t warm_line;
    uint16_t cycles;
    uint16_t page;
    uint8_t steps;

    /* For the optimiser. */
    uint8_t tries;
    bool listed;
    uint32_t heat;
    uint32_t bypass;            /* code that runs the block though it is diverted */
    struct region_entry *entry; /* to which it is diverted */
};

enum site_kind {
    /* Where code leaves. The first two are also the numbers of sites that all blocks share. */
    SITE_INDIRECT,  /* for the core's pc, with no known code there */
    SITE_GAVE_UP,   /* in a service, for the jit's `gave_up_at` */
    SITE_BOUNDARY,  /* at the start of a block that does not fit in the budget */
    SITE_INTERIOR,  /* the same, where no block starts */
    SITE_INTERPRET, /* at an instruction for the interpreter */
    SITE_LINK,      /* by a jump that can be pointed at the next block */
    SITE_BRANCH,    /* by a branch's way that has not been translated yet */
    SITE_DECLINED,  /* from a region that cannot be entered now */
    SITE_FETCHED,   /* at an instruction that has been fetched; services are these too */
};

/* Enough to make the core's state exact at a point of a block. */
struct site {
    uint64_t encoding;
    union {
        struct ir_op op;
        struct {
            struct branch branch;
            union {
                int32_t displacement;
                uint32_t resume; /* after a region: where baseline code goes on, or 0 */
            };
            uint32_t patch; /* the jump's 32-bit distance; 0 in a region */
        };
    };
    uint32_t state, counts; /* interned; the counts are those not yet added */
    int32_t offset;
    int16_t prepaid; /* cycles taken from the budget that have not yet passed */
    uint16_t issue_cycles;
    uint16_t page;
    int16_t line;
    uint8_t kind; /* enum site_kind */
    uint8_t length;
    uint8_t timing_class;
    bool has_registers; /* the slots are exact during its service, so a transaction may be sent */
};

/* The folded events, in the lanes of a vector register. They are emptied before they overflow. */
struct counts {
    uint16_t lanes[EVENT_FOLDED_COUNT];
};

struct jit {
    struct cpu *cpu;             /* of its team, the one that runs */
    bool has_baseline;           /* without it blocks have no code, and only count */
    struct optimiser *optimiser; /* or NULL */
    struct cpu_engine_counts tally;
    struct code_buffer buffer;
    struct x86_runtime runtime;
    FILE *perf_map; /* NULL unless it was asked for */

    struct block *blocks;
    uint32_t *buckets;
    struct site *sites;
    uint32_t block_count, site_count;
    struct intern_table states, counts, constants;

    /*
     * Code runs on a budget: `limit` less one, less the present cycle and what is prepaid. It goes
     * on only while that is not negative.
     */
    uint64_t limit;
    uint64_t start_cycle;  /* at which it was entered */
    struct counts counted; /* these two as code left them */
    uint32_t left_state;
    const struct site *gave_up_at;
    struct replay replay;
    const struct site *serving; /* during a service that may send a transaction, or NULL */
    bool serving_issued;        /* its instruction has issued */
    uint64_t transacted;        /* stands in for the bytes of a device */

    int64_t until_sample; /* cycles */

    /* What a running region needs to call a service. */
    uint32_t region_sites;
    service_function *services[SERVICE_COUNT];

    bool wants_entry; /* an indirect jump has found nothing at pc */
    struct fold_block folded;
};

bool translations_init(struct jit *jit, struct tactus_error *error);
void translations_free(struct jit *jit);

/* Makes room to translate a branch and a block. False if that took forgetting everything. */
bool translations_make_room(struct jit *jit);
/* The same, with room for a region's sites as well. */
bool translations_make_room_for(struct jit *jit, unsigned sites);
void translations_flush(struct jit *jit);

/* NULL if there is none. `crowded` says that the block may have no more versions. */
struct block *translations_find(const struct jit *jit, const struct code_page *page,
                                unsigned offset, uint32_t state, bool *crowded);

/*
 * Finds or translates a block of the present mode; NULL if it has too many versions, and is left to
 * the interpreter. A new block takes the place of the jump at `patch`, if that was emitted last.
 */
struct block *translations_get(struct jit *jit, struct code_page *page, unsigned offset,
                               uint32_t state, uint32_t patch);

uint32_t translations_intern_state(struct jit *jit, const struct pipeline_state *state);
struct counts translations_counts(const uint64_t *events);

/* A site that is never left from needs no point. */
struct site *translations_add_site(struct jit *jit, enum site_kind kind,
                                   const struct code_page *page, const struct fold_point *point);

/* What a service, or the interpreter after it, needs to know of the instruction. */
static inline void site_describe_step(struct site *site, const struct fold_step *step,
                                      const struct ir_op *op)
{
    site->encoding = step->decoded.encoding;
    site->issue_cycles = step->issue_cycles;
    site->length = ir_fetched_length(&step->decoded.instruction);
    site->timing_class = step->decoded.instruction.timing.timing_class;
    if (op)
        site->op = *op;
}

static inline bool site_resumes(const struct site *site)
{
    return site->kind == SITE_LINK || site->kind == SITE_INDIRECT || site->kind == SITE_DECLINED;
}

static inline struct code_page *block_page(const struct jit *jit, const struct block *block)
{
    return &jit->cpu->code->pages[block->page - 1];
}

static inline struct code_page *site_page(const struct jit *jit, const struct site *site)
{
    return &jit->cpu->code->pages[site->page - 1];
}

#endif
