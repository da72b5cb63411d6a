/* What CSR accesses, fences and the privileged instructions do, and the helpers that do it. */
#include "cpu/group/shared.h"
#include "cpu/memory/fetch.h"
#include "cpu/memory/maintenance.h"
#include "cpu/riscv/extension.h"
#include "cpu/riscv/lift.h"
#include "cpu/riscv/mmu.h"
#include "cpu/riscv/trap.h"

#include <string.h>

enum { SFENCE_BY_ADDRESS = 1, SFENCE_BY_SPACE = 2 };

static void call_interpreted(struct ir_builder *b, enum rv_helper helper, unsigned x, unsigned y,
                             int64_t argument)
{
    b->instruction->interpret_only = true;
    ir_call(b, helper, ir_slot(x), ir_slot(y), argument);
}

void rv_lift_illegal(struct ir_builder *b)
{
    call_interpreted(b, HELPER_ILLEGAL, IR_ZERO, IR_ZERO, 0);
}

void lift_system(struct ir_builder *b, const struct rv_insn *i)
{
    call_interpreted(b, i->row->argument, IR_ZERO, IR_ZERO, 0);
}

void lift_sfence_vma(struct ir_builder *b, const struct rv_insn *i)
{
    call_interpreted(b, HELPER_SFENCE_VMA, i->rs1, i->rs2,
                     (i->rs1 ? SFENCE_BY_ADDRESS : 0) | (i->rs2 ? SFENCE_BY_SPACE : 0));
}

/* Two of its hints are the marks of tactus/riscv_guest.h. */
void lift_slti(struct ir_builder *b, const struct rv_insn *i)
{
    enum { BEGIN = 0x7ac, END = 0x7ad };
    if (i->rd == 0 && (i->immediate == BEGIN || i->immediate == END))
        call_interpreted(b, HELPER_MARK, i->rs1, IR_ZERO,
                         i->immediate == BEGIN ? CPU_MARK_BEGIN : CPU_MARK_END);
    else
        lift_compare(b, i);
}

void lift_cache_block(struct ir_builder *b, const struct rv_insn *i)
{
    call_interpreted(b, HELPER_CACHE_BLOCK, i->rs1, IR_ZERO, i->row->argument);
}

/* Accesses are made one at a time and in order, so there is nothing to wait for. */
void lift_fence(struct ir_builder *b, const struct rv_insn *i)
{
    (void)b;
    (void)i;
}

void lift_csr(struct ir_builder *b, const struct rv_insn *i)
{
    unsigned source = bit_field(i->bits, 19, 15);
    enum rv_csr_operation operation = i->row->argument;
    if (operation != CSR_WRITE && source == 0)
        operation = CSR_READ;
    struct rv_csr_plan plan = rv_csr_plan(i->hart, i->immediate, operation);
    enum rv_helper helper = plan.legal ? HELPER_CSR : HELPER_EXTENSION_CSR;
    if (!plan.legal)
        plan = rv_extension_csr_plan(i->hart, i->immediate, operation);
    if (!plan.legal) {
        rv_lift_illegal(b);
        return;
    }
    b->instruction->interpret_only = plan.interpret_only;
    if (plan.status)
        b->instruction->timing.timing_class = CLASS_CSR_STATUS;
    struct ir_value operand =
        i->row->format == FORMAT_CSRI ? ir_constant(b, source) : ir_slot(source);
    ir_write(b, i->rd, ir_call(b, helper, operand, ir_slot(IR_ZERO), (int64_t)plan.argument));
}

/* A helper that needs none of its values. */
#define HELPER(name)                                                                               \
    static void name(struct hart *hart);                                                           \
    static uint64_t call_##name(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument)        \
    {                                                                                              \
        (void)a, (void)b, (void)argument;                                                          \
        name(hart_of(cpu));                                                                        \
        return 0;                                                                                  \
    }                                                                                              \
    static void name(struct hart *hart)

HELPER(illegal)
{
    rv_raise(hart, CAUSE_ILLEGAL, 0);
}

HELPER(ecall)
{
    rv_raise(hart, CAUSE_ECALL + rv_privilege_of(hart->cpu.mode), 0);
}

/* Semihosting marks its ebreak with `slli x0, x0, 0x1f` before it and `srai x0, x0, 7` behind. */
static bool calls_host(const struct cpu *cpu)
{
    static const uint32_t sequence[] = { 0x01f01013, 0x00100073, 0x40705013 };
    uint32_t found[COUNT_OF(sequence)];
    return cpu->host.peek(cpu->host.context, cpu, cpu->pc - 4, found, sizeof found) ==
               sizeof found &&
           memcmp(found, sequence, sizeof found) == 0;
}

HELPER(ebreak)
{
    struct cpu *cpu = &hart->cpu;
    bool may_call = cpu->mode != MODE_USER && cpu->host.call;
    if (may_call && !cpu_may_reach_out(cpu))
        return;
    if (!may_call || !calls_host(cpu)) {
        rv_raise(hart, CAUSE_BREAKPOINT, cpu->pc);
    } else if (!cpu->host.call(cpu->host.context, cpu)) {
        cpu->redirected = true;
        cpu->next_pc = cpu->pc;
        cpu_attend(cpu);
    }
}

HELPER(mret)
{
    if (hart->cpu.mode == MODE_MACHINE)
        rv_return_from_trap(hart, MODE_MACHINE);
    else
        illegal(hart);
}

HELPER(sret)
{
    if (hart_has_supervisor(hart) && !hart_intercepts(hart, STATUS_TSR))
        rv_return_from_trap(hart, MODE_SUPERVISOR);
    else
        illegal(hart);
}

HELPER(wfi)
{
    bool forbidden = hart_has_supervisor(hart)
                         ? hart_intercepts(hart, STATUS_TW)
                         : hart->cpu.mode == MODE_USER && (hart->mstatus & STATUS_TW);
    if (forbidden) {
        illegal(hart);
        return;
    }
    hart->cpu.sleeping = true;
    cpu_attend(&hart->cpu);
}

/* Fetch always sees earlier stores, so this has only its cost. */
HELPER(fence_i)
{
    fetch_clear_cache(&hart->cpu);
    hart->cpu.redirected = true;
    hart->cpu.next_pc = hart->cpu.pc + 4;
}

static uint64_t call_sfence_vma(struct cpu *cpu, uint64_t address, uint64_t space, uint64_t by)
{
    struct hart *hart = hart_of(cpu);
    if (!hart_has_supervisor(hart) || hart_intercepts(hart, STATUS_TVM))
        illegal(hart);
    else
        rv_flush_tlbs(hart, (struct tlb_selection){ by & SFENCE_BY_ADDRESS, by & SFENCE_BY_SPACE,
                                                    address, space & rv_space_mask(hart) });
    return 0;
}

/* The right to load is enough, but a fault is a store's. */
static uint64_t call_cache_block(struct cpu *cpu, uint64_t address, uint64_t b, uint64_t actions)
{
    (void)b;
    struct hart *hart = hart_of(cpu);
    uint64_t allowed = cpu->mode == MODE_MACHINE ? UINT64_MAX : hart->menvcfg;
    if (cpu->mode == MODE_USER && hart_has_supervisor(hart))
        allowed &= hart->senvcfg;
    if (!(allowed & (actions == MAINTAIN_DROP ? BIT(4) : ENVCFG_CBCFE))) {
        illegal(hart);
        return 0;
    }
    struct translation translation;
    if (!cpu_translate(cpu, address, 1, ACCESS_READ, &translation)) {
        cpu->exception = cpu->held;
        if (cpu->held || !cpu_translate(cpu, address, 1, ACCESS_WRITE, &translation))
            return 0;
    }
    maintenance_data(cpu, translation.physical,
                     (allowed & ENVCFG_CBIE) == ENVCFG_CBIE ? actions : actions | MAINTAIN_CLEAN);
    return 0;
}

/* The unit is off, the rounding mode is reserved, or the state is about to become dirty. */
static uint64_t call_float_state(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t needed)
{
    (void)a, (void)b;
    struct hart *hart = hart_of(cpu);
    if (needed & ~cpu->ready & (READY_FLOAT | READY_ROUNDING))
        illegal(hart);
    else
        rv_set_status(hart, cpu->mode, hart->mstatus | STATUS_FS);
    return 0;
}

cpu_helper *const rv_helpers[HELPER_COUNT] = {
    [HELPER_ILLEGAL] = call_illegal,
    [HELPER_CSR] = rv_csr_access,
    [HELPER_FLOAT_STATE] = call_float_state,
    [HELPER_ECALL] = call_ecall,
    [HELPER_EBREAK] = call_ebreak,
    [HELPER_MRET] = call_mret,
    [HELPER_SRET] = call_sret,
    [HELPER_WFI] = call_wfi,
    [HELPER_FENCE_I] = call_fence_i,
    [HELPER_SFENCE_VMA] = call_sfence_vma,
    [HELPER_MARK] = cpu_call_mark,
    [HELPER_CACHE_BLOCK] = call_cache_block,
    [HELPER_EXTENSION] = rv_call_extension,
    [HELPER_EXTENSION_CSR] = rv_access_extension,
};
