/*
 * What the parts of the back end share.
 *
 * rbp points into the core, r15 is the budget and ymm15 holds the counts. Ten guest registers live
 * in host registers throughout, and the rest in their slots, so state is exact between any two
 * instructions. rax and rcx are scratch. So is rdx, but it carries an indirect jump's target, or
 * the place of an update, across the simple operations that follow those.
 */
#ifndef TACTUS_CPU_X86_EMITTER_H
#define TACTUS_CPU_X86_EMITTER_H

#include "cpu/jit/translations.h"
#include "cpu/x86/assembler.h"

enum { CORE = RBP, BUDGET = R15, COUNTS = 15 };

/* rbp is this far into the core, so that a byte's displacement reaches 32 slots. */
enum { CORE_BIAS = 128 };

/* The first instruction of a block's warm code, which is long enough to become a jump. */
enum { BUDGET_CHECK_SIZE = 7 };

#define OFFSET_IN(type, member) ((int32_t)offsetof(struct type, member))
#define CORE_OFFSET(member) (OFFSET_IN(cpu, member) - CORE_BIAS)
#define CORE_FIELD(member) at(CORE, CORE_OFFSET(member))

struct emitter {
    struct jit *jit;
    const struct cpu *cpu;
    const struct code_page *page;
    uint8_t **hot, **cold;
    const struct fold_step *step;
    int charged;    /* the cycles that the block has taken from the budget */
    unsigned ready; /* the bits of the core's `ready` that are known to be set */
    /* While the hot code ends here, these flags of the guest's are the host's too. */
    const uint8_t *flags_at;
    unsigned host_flags;
};

static inline struct emitter emitter_for(struct jit *jit, const struct code_page *page)
{
    return (struct emitter){ .jit = jit,
                             .cpu = jit->cpu,
                             .page = page,
                             .hot = &jit->buffer.hot.at,
                             .cold = &jit->buffer.cold.at };
}

static inline unsigned width_of(const struct ir_op *op)
{
    return op->narrow ? 0 : WIDE;
}

static inline bool is_in_page(int64_t offset)
{
    return offset >= 0 && offset < PAGE_BYTES;
}

static inline int32_t view_offset(const struct emitter *e)
{
    return CORE_OFFSET(lookaside) + e->cpu->mode * (int32_t)sizeof(struct lookaside);
}

static inline struct x86_operand slot_in_memory(unsigned slot)
{
    return at(CORE, CORE_OFFSET(slots) + 8 * (int32_t)slot);
}

static inline struct x86_operand home_of(const struct emitter *e, unsigned slot)
{
    int pinned = e->jit->runtime.pinned[slot];
    return pinned == NO_HOST_REGISTER ? slot_in_memory(slot) : in_register(pinned);
}

/* The register to compute a result in. */
static inline int result_register(const struct emitter *e, const struct ir_op *op)
{
    struct x86_operand home = home_of(e, op->result);
    return home.memory ? RAX : home.base;
}

/* operands.c */
void emit_load_operand(const struct emitter *e, uint8_t **code, int reg, const struct ir_op *op,
                       unsigned slot);
/* The operand's own register, or else `scratch` loaded with it. */
int emit_operand_register(const struct emitter *e, int scratch, const struct ir_op *op,
                          unsigned slot);
void emit_result(const struct emitter *e, const struct ir_op *op, int reg);

/* A site at the start of the present instruction, which has been fetched. */
struct site *add_step_site(const struct emitter *e, const struct ir_op *op);
void emit_leave(const struct emitter *e, uint8_t **code, const struct site *site);
/* The service's values go in rax and rdx, which it keeps; its result comes back in rcx. */
void emit_service(const struct emitter *e, uint8_t **code, enum service service,
                  const struct site *site);
void emit_service_on_operands(const struct emitter *e, uint8_t **code, enum service service,
                              const struct site *site);

/* integer.c */
void emit_integer(const struct emitter *e, const struct ir_op *op);
/* The opcode that reads `size` bytes and extends them as the operation says. */
unsigned extending_load(const struct ir_op *op);
void emit_set_flags(struct emitter *e, const struct ir_op *op);
/* Gives the flag that stands for the operation's condition. */
enum x86_condition emit_comparison(const struct emitter *e, const struct ir_op *op);
/* reg = the address that is `offset` from the block's page. */
void emit_address(const struct emitter *e, uint8_t **code, int reg, int64_t offset);

/* memory.c */
/* reg = the offset of the window for an address, which is in another register. */
void emit_window_index(const struct cpu *cpu, uint8_t **code, int reg, int address);
void emit_access(const struct emitter *e, const struct ir_op *op);
void emit_store_back(const struct emitter *e, const struct ir_op *op);
/* Jumps to `absent` unless these lines of the page are resident. */
void emit_resident_checks(const struct emitter *e, uint8_t **code, int first, int last,
                          const uint8_t *absent);

/* miss.c */
bool miss_routines_serve(const struct cpu *cpu);
void emit_miss_routines(struct jit *jit, uint8_t **code);

/* float.c */
void emit_float(const struct emitter *e, const struct ir_op *op);
void emit_unbox(const struct emitter *e, const struct ir_op *op);

/* exits.c. An exit that can be linked is returned. */
void emit_charge(uint8_t **code, int cycles);
void emit_counts(const struct emitter *e, uint8_t **code, const struct counts *counts);
struct site *add_point_site(const struct emitter *e, enum site_kind kind,
                            const struct fold_point *point);
/* The jump alone, once all is paid for. */
struct site *emit_link(const struct emitter *e, uint8_t **code, enum x86_condition condition,
                       const struct fold_point *point);
/* Jumps to the address in rdx, by way of its fetch page and that page's entries. */
void emit_lookup(const struct emitter *e, uint8_t **code, uint32_t state);
/* An indirect jump's target is in rdx. */
struct site *emit_exit(const struct emitter *e, uint8_t **code, const struct fold_point *point);

/* predict.c. Leaves the hot code at the way's usual point. `goes_on` if the block does. */
void emit_prediction(const struct emitter *e, bool goes_on);

#endif
