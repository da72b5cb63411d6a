/* Moving operands and results, and calling on the runtime. */
#include "cpu/x86/emitter.h"

void emit_load_operand(const struct emitter *e, uint8_t **code, int reg, const struct ir_op *op,
                       unsigned slot)
{
    if (slot == IR_IMMEDIATE || slot == IR_ZERO)
        asm_load_constant(code, reg, slot == IR_ZERO ? 0 : op->immediate);
    else
        asm_load(code, reg, home_of(e, slot));
}

int emit_operand_register(const struct emitter *e, int scratch, const struct ir_op *op,
                          unsigned slot)
{
    struct x86_operand home = home_of(e, slot);
    if (!home.memory)
        return home.base;
    emit_load_operand(e, e->hot, scratch, op, slot);
    return scratch;
}

void emit_result(const struct emitter *e, const struct ir_op *op, int reg)
{
    if (op->widens) {
        int widened = result_register(e, op);
        asm_op(e->hot, OP_MOVSXD, widened, in_register(reg));
        reg = widened;
    }
    asm_store(e->hot, home_of(e, op->result), reg);
}

struct site *add_step_site(const struct emitter *e, const struct ir_op *op)
{
    const struct fold_step *step = e->step;
    struct site *site = add_point_site(e, SITE_FETCHED, &step->before);
    site_describe_step(site, step, op);
    return site;
}

void emit_leave(const struct emitter *e, uint8_t **code, const struct site *site)
{
    asm_load_constant(code, RCX, site - e->jit->sites);
    asm_jump(code, CC_ALWAYS, e->jit->runtime.leave);
}

void emit_service(const struct emitter *e, uint8_t **code, enum service service,
                  const struct site *site)
{
    asm_load_constant(code, RCX, site - e->jit->sites);
    asm_call(code, e->jit->runtime.services[service]);
}

void emit_service_on_operands(const struct emitter *e, uint8_t **code, enum service service,
                              const struct site *site)
{
    emit_load_operand(e, code, RAX, &site->op, site->op.a);
    emit_load_operand(e, code, RDX, &site->op, site->op.b);
    emit_service(e, code, service, site);
}
