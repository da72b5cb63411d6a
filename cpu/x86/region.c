/* The ways from baseline code into an optimised region, and back. */
#include "cpu/x86/emitter.h"

void x86_divert(struct jit *jit, struct block *block)
{
    struct code_buffer *buffer = &jit->buffer;
    uint8_t *check = buffer->writable + block->warm_code, **hot = &buffer->hot.at;
    if (!block->bypass) {
        block->bypass = code_offset(buffer, *hot);
        *hot = mempcpy(*hot, check, BUDGET_CHECK_SIZE);
        asm_jump(hot, CC_ALWAYS, check + BUDGET_CHECK_SIZE);
    }
    asm_jump(&check, CC_ALWAYS, *hot);
    asm_load_constant(hot, RAX, (int64_t)(uintptr_t)block->entry);
    asm_jump(hot, CC_ALWAYS, jit->runtime.run_region);
}

void x86_restore(struct jit *jit, const struct block *block)
{
    uint8_t *code = jit->buffer.writable;
    memcpy(code + block->warm_code, code + block->bypass, BUDGET_CHECK_SIZE);
}

void x86_emit_resumption(struct jit *jit, struct site *site)
{
    struct emitter e = emitter_for(jit, site_page(jit, site));
    site->resume = code_offset(&jit->buffer, *e.hot);
    asm_load(e.hot, RDX, CORE_FIELD(pc));
    emit_lookup(&e, e.hot, site->state);
}
