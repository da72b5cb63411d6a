/* How one block leads to the next: paying for what ran, then a direct jump or a lookup. */
#include "cpu/x86/emitter.h"

_Static_assert(sizeof(struct fetch_page) == 64, "the index is scaled by a rotation");

void emit_charge(uint8_t **code, int cycles)
{
    if (cycles)
        asm_alu_immediate(code, ALU_SUB, WIDE, in_register(BUDGET), cycles);
}

void emit_counts(const struct emitter *e, uint8_t **code, const struct counts *counts)
{
    struct code_section *constants = &e->jit->buffer.constants;
    uint8_t *constant = constants->start + intern(&e->jit->constants, counts) * sizeof *counts;
    if (constant == constants->at) {
        memcpy(constant, counts, sizeof *counts);
        constants->at += sizeof *counts;
    }
    asm_vex(code, VEX_PADDW, COUNTS, COUNTS, at(NO_HOST_REGISTER, 0));
    asm_aim(*code - 4, constant);
}

struct site *add_point_site(const struct emitter *e, enum site_kind kind,
                            const struct fold_point *point)
{
    struct site *site = translations_add_site(e->jit, kind, e->page, point);
    site->prepaid = e->charged - (int)point->cycles;
    return site;
}

void emit_lookup(const struct emitter *e, uint8_t **code, uint32_t state)
{
    int32_t pages = view_offset(e) + OFFSET_IN(lookaside, fetch_pages);
    asm_rotate_copy(code, 0, RCX, in_register(RDX), PAGE_BITS - 6);
    asm_alu_immediate(code, ALU_AND, 0, in_register(RCX), (FETCH_PAGES - 1) << 6);
    asm_load(code, RAX, in_register(RDX));
    asm_alu_immediate(code, ALU_AND, WIDE, in_register(RAX), -PAGE_BYTES);
    asm_store(code, CORE_FIELD(page), RAX);
    asm_alu(code, ALU_CMP, WIDE, RAX,
            at_indexed(CORE, RCX, 0, pages + OFFSET_IN(fetch_page, translated)));
    if (fold_has_states(e->cpu))
        asm_load_constant(code, RAX, state);
    asm_jump(code, CC_NE, e->jit->runtime.no_entry);
    asm_load(code, RCX, at_indexed(CORE, RCX, 0, pages + OFFSET_IN(fetch_page, entries)));
    asm_op(code, OP_LOAD, RCX, at_indexed(RCX, RDX, 1, 0));
    asm_alu(code, ALU_ADD, WIDE, RCX, CORE_FIELD(code_base));
    asm_op(code, OP_INDIRECT, 4, in_register(RCX));
}

struct site *emit_link(const struct emitter *e, uint8_t **code, enum x86_condition condition,
                       const struct fold_point *point)
{
    struct site *site = translations_add_site(e->jit, SITE_LINK, e->page, NULL);
    site->offset = point->offset;
    site->line = point->line;
    site->state = translations_intern_state(e->jit, &point->state);
    uint8_t *distance = asm_jump(code, condition, NULL);
    site->patch = code_offset(&e->jit->buffer, distance);
    asm_aim(distance, *e->cold);
    emit_leave(e, e->cold, site);
    return site;
}

static struct site *emit_continuation(const struct emitter *e, uint8_t **code,
                                      const struct fold_point *point)
{
    if (is_in_page(point->offset))
        return emit_link(e, code, CC_ALWAYS, point);
    emit_address(e, code, RDX, point->offset);
    emit_lookup(e, code, translations_intern_state(e->jit, &point->state));
    return NULL;
}

/* As flow_end has it. The start that was guessed has a direct jump, and any other is looked up. */
static void emit_loop_end(const struct emitter *e, uint8_t **code, const struct fold_point *point)
{
    emit_address(e, code, RAX, point->offset);
    asm_alu(code, ALU_CMP, WIDE, RAX, slot_in_memory(IR_LOOP_END));
    uint8_t *elsewhere = asm_jump(code, CC_NE, NULL);
    asm_alu_immediate(code, ALU_SUB, 0, home_of(e, IR_LOOP_COUNT), 1);
    uint8_t *done = asm_jump(code, CC_E, NULL);
    if (point->loop_start != NO_LOOP_START) {
        struct fold_point start = { point->loop_start, point->line, .state = point->state };
        asm_alu_immediate(code, ALU_SUB, WIDE, in_register(RAX), point->offset - start.offset);
        asm_alu(code, ALU_CMP, WIDE, RAX, slot_in_memory(IR_LOOP_START));
        uint8_t *unguessed = asm_jump(code, CC_NE, NULL);
        emit_link(e, code, CC_ALWAYS, &start);
        asm_aim(unguessed, *code);
    }
    asm_load(code, RDX, slot_in_memory(IR_LOOP_START));
    emit_lookup(e, code, translations_intern_state(e->jit, &point->state));

    asm_aim(elsewhere, *code);
    if (e->cpu->config.core)
        emit_counts(e, code, &(struct counts){ .lanes[LANE_LOOP_ITERATIONS] = UINT16_MAX });
    asm_aim(done, *code);
    emit_continuation(e, code, point);
}

struct site *emit_exit(const struct emitter *e, uint8_t **code, const struct fold_point *point)
{
    if (point->ending == FOLD_INTERPRETS) {
        emit_leave(e, code, add_point_site(e, SITE_INTERPRET, point));
        return NULL;
    }
    emit_charge(code, (int)point->cycles - e->charged);
    if (e->cpu->config.core) {
        struct counts counts = translations_counts(point->events);
        emit_counts(e, code, &counts);
    }
    if (point->ending == FOLD_CONTINUES)
        return emit_continuation(e, code, point);
    if (point->ending == FOLD_ENDS_LOOP)
        emit_loop_end(e, code, point);
    else
        emit_lookup(e, code, translations_intern_state(e->jit, &point->state));
    return NULL;
}

void x86_add_entry(struct jit *jit, const struct code_page *page, struct block *block)
{
    struct code_buffer *buffer = &jit->buffer;
    uint32_t *entry = &page->entries[block->mode][block->offset / 2];
    uint32_t here = code_offset(buffer, buffer->hot.at);
    block->has_entry = true;
    if (!fold_has_states(jit->cpu)) {
        *entry = block->code ? block->code : here;
        return;
    }
    /* The versions form a chain, each of which tests the state and passes on what is not its own.
     */
    asm_alu_immediate(&buffer->hot.at, ALU_CMP, 0, in_register(RAX), (int32_t)block->state);
    asm_jump(&buffer->hot.at, CC_NE, buffer->writable + *entry);
    if (block->code)
        asm_jump(&buffer->hot.at, CC_ALWAYS, buffer->writable + block->code);
    *entry = here;
}
