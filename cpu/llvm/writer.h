/*
 * What the parts of the text writer share.
 *
 * The budget, the counts, the temporaries and the region's most used guest registers are local
 * variables, which LLVM turns into host registers; they reach the core only on the way out. So are
 * the values in which a fast and a slow path meet.
 */
#ifndef TACTUS_CPU_LLVM_WRITER_H
#define TACTUS_CPU_LLVM_WRITER_H

#include "cpu/llvm/text.h"

#include <inttypes.h>
#include <stdio.h>

/* An operand or a label, as it is written. */
struct name {
    char text[40];
};

struct writer {
    FILE *out, *tables; /* the tables follow the function */
    const struct region *region;
    struct region_text *result;
    size_t site_capacity;
    bool failed;
    unsigned names;

    bool is_local[IR_SLOTS], is_written[IR_SLOTS], is_float[IR_SLOTS];
    bool has_floats;
    bool is_word[IR_SLOTS]; /* known, within the block, to be sign-extended from 32 bits */

    const struct region_block *block;
    const struct fold_step *step;
    unsigned ready;     /* the bits of the core's `ready` that are known to be set */
    struct name target; /* of the step's indirect jump */
    struct name update; /* the pointer of its IR_LOAD_FOR_UPDATE */

    /* The flags that have been set within the block, and what they all compared if one did. */
    unsigned known_flags;
    bool has_compared;
    struct name flags[IR_FLAG_COUNT], compared[2];
};

/* Metadata. Memory of one kind never aliases another's, and services touch only the tables. */
#define SLOT_MEMORY "!tbaa !1"
#define GUEST_MEMORY "!tbaa !2"
#define TABLE_MEMORY "!tbaa !3"
#define FIXED_MEMORY "!tbaa !4"

enum odds { SURE = 2000, LIKELY_ODDS = 8 }; /* to one */

#define PRINTS(at) __attribute__((format(printf, at, (at) + 1)))

/* writer.c */
struct name literal(const char *format, ...) PRINTS(1);
struct name number(int64_t value);
void put(struct writer *w, const char *format, ...) PRINTS(2);
/* An instruction that has a result. */
struct name let(struct writer *w, const char *format, ...) PRINTS(2);

struct name new_label(struct writer *w);
void place(struct writer *w, struct name label);
void jump(struct writer *w, struct name label);
void branch(struct writer *w, struct name condition, struct name yes, unsigned yes_weight,
            struct name no, unsigned no_weight);
/* Goes on if the condition holds, and else to `otherwise`. */
void expect(struct writer *w, struct name condition, enum odds odds, struct name otherwise);

struct name core_place(struct writer *w, size_t offset);
struct name core_indexed(struct writer *w, size_t offset, struct name index, size_t size);
struct name load_table(struct writer *w, const char *type, struct name pointer);
void store_table(struct writer *w, const char *type, struct name value, struct name pointer);

/* Slots hold i64 values. */
struct name read_slot(struct writer *w, unsigned slot);
void write_slot(struct writer *w, unsigned slot, struct name value);
struct name read_operand(struct writer *w, const struct ir_op *op, unsigned slot);

/* The address that is `offset` from the region's page. */
struct name page_address(struct writer *w, int64_t offset);

/* sites.c. A site is known by its index, and its record lasts until the next is added. */
unsigned add_site(struct writer *w, enum site_kind kind, const struct fold_point *point,
                  int prepaid);
/* At the start of the present instruction, which has been fetched. */
unsigned add_fetched_site(struct writer *w, const struct ir_op *op);
struct site *site_record(const struct writer *w, unsigned site);
void leave(struct writer *w, int site);
void leave_unless(struct writer *w, struct name condition, unsigned site);
/* Moves the counts from their register to the jit. */
void put_counts_away(struct writer *w);
/* Leaves if the service gives up. */
struct name call_service(struct writer *w, enum service service, unsigned site, struct name a,
                         struct name b);
/* The same for an access, which tries the baseline's routine for misses first. */
struct name call_for_access(struct writer *w, const struct ir_op *op, struct name address);
void write_service_functions(struct writer *w);

/* integer.c */
void write_integer(struct writer *w, const struct ir_op *op);
struct name write_condition(struct writer *w, const struct ir_op *op);

/* flags.c */
void write_set_flags(struct writer *w, const struct ir_op *op, struct name a, struct name b);
struct name write_flag_condition(struct writer *w, unsigned condition);

static inline void forget_flags(struct writer *w)
{
    w->known_flags = 0;
    w->has_compared = false;
}

/* memory.c */
void write_access(struct writer *w, const struct ir_op *op);
void write_store_back(struct writer *w, const struct ir_op *op);

/* float.c */
void write_float(struct writer *w, const struct ir_op *op);
void write_unbox(struct writer *w, const struct ir_op *op);
/* After anything that may have changed the floating-point environment. */
void write_float_limit(struct writer *w);

/* exits.c */
void write_charge(struct writer *w, int cycles);
struct lanes_text {
    char text[EVENT_FOLDED_COUNT * sizeof ", i16 -32768"];
};
struct lanes_text lanes_text(const uint64_t *events);
void add_counts(struct writer *w, const char *lanes);
void write_counts(struct writer *w, const uint64_t *events);
/* Checks the budget for a block, and goes to it. `line` has just been fetched. */
void write_edge(struct writer *w, unsigned block, int line);
void write_exit(struct writer *w, const struct fold_point *point);

/* predict.c. Goes on at the way's usual point. `goes_on` if the block does. */
void write_prediction(struct writer *w, const struct fold_way *way, bool goes_on);

/* block.c */
void write_block(struct writer *w, unsigned index);
void expect_resident(struct writer *w, int line, struct name otherwise);
/* Whether every held line is resident. */
struct name write_held_lines(struct writer *w);

static inline const char *type_of(const struct ir_op *op)
{
    return op->narrow ? "i32" : "i64";
}

/* The cycles of the present block that have been paid for at a point, and have not yet passed. */
static inline int prepaid_at(const struct writer *w, const struct fold_point *point)
{
    return (int)w->block->folded.end.cycles - (int)point->cycles;
}

#endif
