/* How a front end writes down what an instruction means. */
#ifndef TACTUS_CPU_IR_BUILDER_H
#define TACTUS_CPU_IR_BUILDER_H

#include "cpu/float/float.h"
#include "cpu/ir/ir.h"

/* A slot as it is now, or a constant. It cannot be used once its slot has been written. */
struct ir_value {
    uint8_t slot;
    int64_t constant; /* if the slot is IR_IMMEDIATE */
};

struct ir_builder {
    struct ir_instruction *instruction;
    bool narrow;    /* of the operations that follow */
    bool from_word; /* of the addresses that follow */
    uint8_t temporaries;
    bool stale[IR_SLOTS];
};

static inline struct ir_value ir_slot(unsigned slot)
{
    return (struct ir_value){ .slot = slot };
}

static inline bool ir_is_constant(struct ir_value value)
{
    return value.slot == IR_IMMEDIATE || value.slot == IR_ZERO;
}

struct ir_value ir_constant(const struct ir_builder *b, int64_t constant);

/* Assigns a slot. A computed value can be written only once. */
void ir_write(struct ir_builder *b, unsigned slot, struct ir_value value);
/* The same, and gives the slot for its new value. Its old one must not be used again. */
struct ir_value ir_assign(struct ir_builder *b, unsigned slot, struct ir_value value);

struct ir_value ir_unary(struct ir_builder *b, enum ir_opcode opcode, struct ir_value x);
struct ir_value ir_binary(struct ir_builder *b, enum ir_opcode opcode, struct ir_value x,
                          struct ir_value y);
struct ir_value ir_shift_add(struct ir_builder *b, struct ir_value x, unsigned shift,
                             struct ir_value y);
struct ir_value ir_extend(struct ir_builder *b, struct ir_value x, unsigned size, bool is_signed);
struct ir_value ir_compare(struct ir_builder *b, enum ir_condition condition, struct ir_value x,
                           struct ir_value y);
struct ir_value ir_pick(struct ir_builder *b, enum ir_condition condition, struct ir_value x,
                        struct ir_value y);
struct ir_value ir_pc(struct ir_builder *b, int64_t offset);
void ir_set_flags(struct ir_builder *b, unsigned flags, struct ir_value x, struct ir_value y);
void ir_only_if(struct ir_builder *b, enum ir_condition condition, struct ir_value x,
                struct ir_value y);

struct ir_place {
    struct ir_value base;
    int32_t offset;
    uint8_t size;
    bool aligned; /* or else it traps */
};

struct ir_value ir_load(struct ir_builder *b, struct ir_place place, bool is_signed);
void ir_store(struct ir_builder *b, struct ir_place place, struct ir_value value);
struct ir_value ir_load_for_update(struct ir_builder *b, struct ir_place place, bool is_signed);
void ir_store_back(struct ir_builder *b, unsigned size, struct ir_value value,
                   struct ir_value condition);

struct ir_value ir_float(struct ir_builder *b, struct float_request request, struct ir_value x,
                         struct ir_value y, struct ir_value z);

struct ir_value ir_call(struct ir_builder *b, unsigned helper, struct ir_value x, struct ir_value y,
                        int64_t argument);
void ir_require(struct ir_builder *b, unsigned helper, unsigned ready);

/* A target that is no multiple of `alignment` traps. */
void ir_branch(struct ir_builder *b, enum ir_condition condition, struct ir_value x,
               struct ir_value y, int64_t offset, unsigned alignment);
void ir_jump(struct ir_builder *b, int64_t offset, unsigned alignment);
void ir_jump_indirect(struct ir_builder *b, struct ir_value base, int64_t offset,
                      unsigned alignment);
void ir_branch_indirect(struct ir_builder *b, enum ir_condition condition, struct ir_value base,
                        int64_t offset);

#endif
