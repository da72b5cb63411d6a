/*
 * The D-cache's commonest work, as routines made for its shape. They do what memory/plain.h does,
 * in half the instructions and with no call into C. Whatever is not that simple they pass on to the
 * service, before they have changed anything.
 */
#include "cpu/group/shared.h"
#include "cpu/x86/emitter.h"
#include "models/cache_access.h"

_Static_assert(sizeof(struct data_page) == 64 && sizeof(struct window) == 32,
               "their indices are scaled by a rotation");
_Static_assert(sizeof(union permission) == sizeof(uint64_t), "a line's is found as its tag is");

enum { TAGS = OFFSET_IN(cache, tags), MOST_WAYS = 16 };

/* How a routine is called. It gives what to add to the address in `spare`, and a new budget. */
struct convention {
    int core, bias, address, budget;
    int spare, page;             /* these are needed first */
    int span, set, tag, another; /* and these are saved only when the page is known */
};

/* As a service is called from a block: the site is in ecx. */
static const struct convention from_block = { CORE, CORE_BIAS, RAX, BUDGET, RCX,
                                              RDX,  RSI,       RDI, R8,     R9 };

/* LLVM's preserve_most, with a service's arguments. In place of its `b` comes the service. */
static const struct convention from_region = { RDI, 0, RSI, R8, RAX, R11, RCX, R9, R10, RBX };

struct routine {
    struct convention in;
    uint8_t **code;
    const struct cpu *cpu;
    bool in_block, write;
    int32_t line_size;
    const uint8_t *declines, *declines_early, *declines_late; /* by what has been saved */
};

#define CORE_AT(r, member) at((r)->in.core, OFFSET_IN(cpu, member) - (r)->in.bias)
#define PAGE_AT(r, member)                                                                         \
    at((r)->in.page, OFFSET_IN(lookaside, pages) + OFFSET_IN(data_page, member))
#define SPAN_AT(r, member) at((r)->in.span, OFFSET_IN(span, member))
#define WINDOW_AT(base, member) at(base, OFFSET_IN(window, member))

static void save_early(const struct routine *r)
{
    if (!r->in_block)
        return;
    asm_push(r->code, r->in.spare);
    asm_push(r->code, r->in.page);
}

static void save_late(const struct routine *r)
{
    const int saved[] = { r->in.span, r->in.set, r->in.tag, r->in.another, r->in.budget };
    for (unsigned i = 0; i < COUNT_OF(saved) - r->in_block; i++)
        asm_push(r->code, saved[i]);
}

static void restore_late(const struct routine *r)
{
    const int saved[] = { r->in.span, r->in.set, r->in.tag, r->in.another, r->in.budget };
    for (unsigned i = COUNT_OF(saved) - r->in_block; i--;)
        asm_pop(r->code, saved[i]);
}

static void emit_return(const struct routine *r, bool late)
{
    if (!r->in_block)
        asm_load(r->code, RDX, in_register(r->in.budget));
    if (late)
        restore_late(r);
    if (r->in_block) {
        asm_pop(r->code, r->in.page);
        asm_pop(r->code, r->in.address);
    }
    asm_return(r->code);
}

static void emit_declining(struct routine *r, const uint8_t *service)
{
    r->declines_late = *r->code;
    restore_late(r);
    r->declines_early = *r->code;
    if (r->in_block) {
        asm_pop(r->code, r->in.page);
        asm_pop(r->code, r->in.spare);
    }
    r->declines = *r->code;
    if (r->in_block)
        asm_jump(r->code, CC_ALWAYS, service);
    else
        asm_op(r->code, OP_INDIRECT, 4, in_register(RDX));
}

static void decline_if(const struct routine *r, int reg, enum x86_condition condition,
                       struct x86_operand operand)
{
    asm_alu(r->code, ALU_CMP, WIDE, reg, operand);
    asm_jump(r->code, condition, r->declines_late);
}

static void emit_window_address(const struct routine *r, int reg)
{
    _Static_assert(OFFSET_IN(lookaside, windows) == 0, "a window's address is kept");
    emit_window_index(r->cpu, r->code, reg, r->in.address);
    asm_alu(r->code, ALU_ADD, WIDE, reg, CORE_AT(r, view));
}

static void emit_line_of_address(const struct routine *r, int reg, int32_t within)
{
    asm_load(r->code, reg, in_register(r->in.address));
    asm_alu_immediate(r->code, ALU_AND, WIDE, in_register(reg), within & -r->line_size);
}

/* The first store to a line that a load has opened. */
static void emit_dirtying(const struct routine *r)
{
    uint8_t **code = r->code;
    int window = r->in.page, line = r->in.spare;
    emit_window_address(r, window);
    emit_line_of_address(r, line, -1);
    asm_alu(code, ALU_CMP, WIDE, line, WINDOW_AT(window, read));
    uint8_t *closed = asm_jump(code, CC_NE, NULL);
    asm_alu_immediate(code, ALU_XOR, WIDE, in_register(line), r->line_size);
    asm_alu(code, ALU_CMP, WIDE, line, WINDOW_AT(window, write));
    uint8_t *forbidden = asm_jump(code, CC_NE, NULL);

    asm_alu_immediate(code, ALU_XOR, WIDE, WINDOW_AT(window, write), r->line_size);
    asm_load(code, line, WINDOW_AT(window, clean_tag));
    asm_alu_immediate(code, ALU_OR, WIDE, at(line, 0), CACHE_DIRTY);
    asm_load(code, r->in.spare, WINDOW_AT(window, to_host));
    emit_return(r, false);
    asm_aim(closed, *code);
    asm_aim(forbidden, *code);
}

/* Leaves the offset in the page in `spare`. */
static void emit_page_check(const struct routine *r)
{
    uint8_t **code = r->code;
    asm_rotate_copy(code, 0, r->in.page, in_register(r->in.address), PAGE_BITS - 6);
    asm_alu_immediate(code, ALU_AND, 0, in_register(r->in.page),
                      (int32_t)r->cpu->data_page_mask << 6);
    asm_alu(code, ALU_ADD, WIDE, r->in.page, CORE_AT(r, view));
    asm_load(code, r->in.spare, in_register(r->in.address));
    asm_alu(code, ALU_SUB, WIDE, r->in.spare, r->write ? PAGE_AT(r, write) : PAGE_AT(r, read));
    asm_alu_immediate(code, ALU_CMP, WIDE, in_register(r->in.spare), PAGE_BYTES);
    asm_jump(code, CC_AE, r->declines_early);
}

/* Fills `tag` and `set`. Returns how many jumps it has made for a way that may hit. */
static unsigned emit_search(const struct routine *r, uint8_t *may_hit[MOST_WAYS])
{
    uint8_t **code = r->code;
    const struct convention *in = &r->in;
    const struct l1_cache *cache = &r->cpu->dcache;
    unsigned ways = r->cpu->config.dcache.ways;
    asm_alu(code, ALU_ADD, WIDE, in->spare, PAGE_AT(r, physical));
    asm_rotate_copy(code, WIDE, in->set, in_register(in->spare), cache->line_bits);
    asm_alu_immediate(code, ALU_AND, 0, in_register(in->set), (int32_t)cache->set_mask);
    asm_multiply(code, 0, in->set, in_register(in->set), (int32_t)(ways * sizeof(uint64_t)));
    asm_alu(code, ALU_ADD, WIDE, in->set, CORE_AT(r, dcache.tags));
    asm_alu_immediate(code, ALU_AND, WIDE, in_register(in->spare), -r->line_size);
    asm_op(code, OP_LEA | WIDE, in->tag, at(in->spare, CACHE_VALID));

    /* Four bytes above a tag's flags tell most lines apart, in one instruction. */
    asm_shift(code, SHIFT_SHR, WIDE, in->spare, 8);
    for (unsigned way = 0; way < ways; way++) {
        asm_alu(code, ALU_CMP, 0, in->spare, at(in->set, TAGS + 8 * (int32_t)way + 1));
        may_hit[way] = asm_jump(code, CC_E, NULL);
    }
    return ways;
}

/* Points `set` at the way that hits. Which one does is too random for a branch. */
static void emit_hit(const struct routine *r)
{
    uint8_t **code = r->code;
    const struct convention *in = &r->in;
    asm_load_constant(code, in->span, 0);
    for (int32_t way = 0; way < (int32_t)r->cpu->config.dcache.ways; way++) {
        asm_load(code, in->spare, at(in->set, TAGS + 8 * way));
        asm_alu(code, ALU_XOR, WIDE, in->spare, in_register(in->tag));
        asm_alu_immediate(code, ALU_CMP, WIDE, in_register(in->spare), CACHE_DIRTY);
        asm_op(code, OP_LEA | WIDE, in->spare, at(in->set, 8 * way));
        asm_op(code, (OP_CMOV + CC_BE) | WIDE, in->span, in_register(in->spare));
    }
    asm_op(code, OP_TEST | WIDE, in->span, in_register(in->span));
    asm_jump(code, CC_E, r->declines_late);
    asm_load(code, in->set, in_register(in->span));
    if (r->write) {
        asm_alu_immediate(code, ALU_OR, WIDE, at(in->set, TAGS), CACHE_DIRTY);
        return;
    }
    asm_load(code, in->tag, at(in->set, TAGS));
    asm_alu_immediate(code, ALU_AND, 0, in_register(in->tag), CACHE_DIRTY);
    asm_alu_immediate(code, ALU_XOR, 0, in_register(in->tag), CACHE_DIRTY);
    asm_shift(code, SHIFT_SHL, 0, in->tag, r->cpu->dcache.line_bits);
}

/* Points `set` at the victim's way, and leaves the next random number in `another`. */
static void emit_choice(const struct routine *r)
{
    uint8_t **code = r->code;
    const struct convention *in = &r->in;
    int32_t ways = (int32_t)r->cpu->config.dcache.ways;
    asm_alu_immediate(code, ALU_CMP, WIDE, at(in->set, TAGS + 8 * (ways - 1)), 0);
    asm_jump(code, CC_E, r->declines_late);
    asm_load(code, in->spare, CORE_AT(r, dcache.tags));
    asm_op(code, OP_LOAD, in->another, at(in->spare, OFFSET_IN(cache, random)));
    asm_shift(code, SHIFT_SHR, 0, in->another, 1);
    asm_alu(code, ALU_SBB, 0, in->spare, in_register(in->spare));
    asm_alu_immediate(code, ALU_AND, 0, in_register(in->spare), CACHE_RANDOM_TAPS);
    asm_alu(code, ALU_XOR, 0, in->another, in_register(in->spare));
    asm_multiply(code, 0, in->spare, in_register(in->another), ways);
    asm_shift(code, SHIFT_SHR, 0, in->spare, 16);
    asm_op(code, OP_LEA | WIDE, in->set, at_indexed(in->set, in->spare, 3, 0));
}

/* Replaces the victim if it is of the same span, and counts what that costs. */
static void emit_fill(const struct routine *r)
{
    uint8_t **code = r->code;
    const struct convention *in = &r->in;
    int victim = in->spare;
    asm_load(code, victim, at(in->set, TAGS));
    decline_if(r, victim, CC_B, SPAN_AT(r, first));
    decline_if(r, victim, CC_A, SPAN_AT(r, last));
    if (r->write)
        asm_alu_immediate(code, ALU_OR, WIDE, in_register(in->tag), CACHE_DIRTY);
    asm_store(code, at(in->set, TAGS), in->tag);
    asm_load(code, in->tag, CORE_AT(r, dcache.tags));
    asm_op(code, OP_STORE, in->another, at(in->tag, OFFSET_IN(cache, random)));

    asm_alu_immediate(code, ALU_AND, 0, in_register(victim), CACHE_DIRTY);
    asm_alu_to(code, ALU_ADD, WIDE, CORE_AT(r, events[EVENT_DCACHE_WRITEBACKS]), victim);
    asm_alu_immediate(code, ALU_ADD, WIDE, CORE_AT(r, events[EVENT_DCACHE_MISSES]), 1);
    int stall = victim;
    asm_op(code, OP_IMUL, stall, SPAN_AT(r, data_line_wait[true]));
    asm_alu(code, ALU_ADD, 0, stall, SPAN_AT(r, data_line_wait[false]));
    asm_alu_to(code, ALU_ADD, WIDE, CORE_AT(r, events[EVENT_CYCLES_DCACHE_MISS]), stall);
    asm_alu(code, ALU_SUB, WIDE, in->budget, in_register(stall));
    if (!r->write)
        asm_load_constant(code, in->tag, r->line_size);
}

/* As window_close, for the one in `another` if that is not NULL. */
static void emit_closing(const struct routine *r)
{
    uint8_t **code = r->code;
    int window = r->in.another, empty = r->in.spare;
    asm_op(code, OP_TEST | WIDE, window, in_register(window));
    uint8_t *none = asm_jump(code, CC_E, NULL);
    asm_rotate_copy(code, 0, empty, in_register(window), (5 - r->cpu->window_bits) % 32);
    asm_alu_immediate(code, ALU_AND, 0, in_register(empty), r->line_size);
    asm_alu_immediate(code, ALU_XOR, 0, in_register(empty), r->line_size);
    asm_store(code, WINDOW_AT(window, read), empty);
    asm_store(code, WINDOW_AT(window, write), empty);
    asm_aim(none, *code);
}

/* As window_open, for the way at `set`. For a load, `tag` is the line's size if it is clean, or 0.
 */
static void emit_opening(const struct routine *r)
{
    uint8_t **code = r->code;
    const struct convention *in = &r->in;
    int window = in->span, first = in->spare, value = in->another;
    emit_window_address(r, window);
    if (!r->write) {
        asm_op(code, OP_LEA | WIDE, value, at(in->set, TAGS));
        asm_store(code, WINDOW_AT(window, clean_tag), value);
    }
    asm_alu(code, ALU_SUB, WIDE, in->set, CORE_AT(r, dcache.tags));
    asm_alu(code, ALU_ADD, WIDE, in->set, CORE_AT(r, dcache.permissions));
    asm_load(code, in->another, at(in->set, 0));
    asm_store(code, at(in->set, 0), window);
    emit_closing(r);

    emit_line_of_address(r, first, PAGE_OFFSET_MASK);
    asm_load(code, value, PAGE_AT(r, read));
    asm_alu(code, ALU_ADD, WIDE, value, in_register(first));
    asm_store(code, WINDOW_AT(window, read), value);
    asm_load(code, value, PAGE_AT(r, write));
    asm_alu(code, ALU_ADD, WIDE, value, in_register(first));
    if (!r->write)
        asm_alu(code, ALU_XOR, WIDE, value, in_register(in->tag));
    asm_store(code, WINDOW_AT(window, write), value);

    asm_shift(code, SHIFT_SHR, 0, first, PAGE_BITS - 6);
    asm_load(code, value, PAGE_AT(r, windows));
    asm_op(code, OP_BIT_SET | WIDE, first, in_register(value));
    asm_store(code, PAGE_AT(r, windows), value);
    asm_load(code, in->spare, PAGE_AT(r, host));
    asm_alu(code, ALU_SUB, WIDE, in->spare, PAGE_AT(r, address));
    asm_store(code, WINDOW_AT(window, to_host), in->spare);
}

/* It is entered by the access's size. One that is aligned lies within a line. */
static void emit_routine(struct routine *r, const uint8_t *service, uint8_t *entries[ACCESS_SIZES])
{
    uint8_t **code = r->code;
    emit_declining(r, service);
    for (unsigned size = ACCESS_SIZES - 1; size > 0; size--) {
        entries[size] = *code;
        asm_test_byte(code, in_register(r->in.address), 1 << (size - 1));
        asm_jump(code, CC_NE, r->declines);
    }
    entries[0] = *code;
    save_early(r);
    if (r->write)
        emit_dirtying(r);
    emit_page_check(r);

    save_late(r);
    asm_load(code, r->in.span, PAGE_AT(r, span));
    decline_if(r, r->in.budget, CC_L, SPAN_AT(r, longest_plain_miss));
    uint8_t *may_hit[MOST_WAYS];
    unsigned jumps = emit_search(r, may_hit);
    emit_choice(r);
    emit_fill(r);
    const uint8_t *found = *code;
    emit_opening(r);
    emit_return(r, true);

    while (jumps--)
        asm_aim(may_hit[jumps], *code);
    emit_hit(r);
    asm_jump(code, CC_ALWAYS, found);
}

bool miss_routines_serve(const struct cpu *cpu)
{
    const struct cache_config *shape = &cpu->config.dcache;
    bool has_directory = cpu->group && cpu->group->line_bits;
    return cpu->dcache.tags && shape->replacement == CACHE_RANDOM && shape->ways <= MOST_WAYS &&
           shape->write_allocate && !shape->write_through && !cpu->config.miss_transactions &&
           !has_directory;
}

void emit_miss_routines(struct jit *jit, uint8_t **code)
{
    struct x86_runtime *runtime = &jit->runtime;
    struct routine r = { .code = code, .cpu = jit->cpu, .line_size = 1 << jit->cpu->window_bits };
    for (unsigned write = 0; write < 2; write++) {
        r.write = write;
        r.in = from_block;
        r.in_block = true;
        emit_routine(&r, runtime->services[SERVICE_ACCESS], runtime->misses[write]);

        uint8_t *entries[ACCESS_SIZES];
        r.in = from_region;
        r.in_block = false;
        emit_routine(&r, NULL, entries);
        for (unsigned size = 0; size < ACCESS_SIZES; size++)
            runtime->region_misses[write][size] =
                jit->buffer.executable + code_offset(&jit->buffer, entries[size]);
    }
}
