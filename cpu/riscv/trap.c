/* Entering and leaving handlers. */
#include "cpu/riscv/trap.h"

#include "cpu/riscv/stuck.h"

void rv_raise(struct hart *hart, enum rv_cause cause, uint64_t value)
{
    hart->cpu.exception = true;
    hart->exception = (struct rv_exception){ .cause = cause, .value = value };
}

void rv_raise_fault(struct cpu *cpu, enum fault fault, enum access_kind kind, uint64_t address)
{
    static const enum rv_cause causes[][3] = {
        [FAULT_MISALIGNED] = { CAUSE_FETCH_MISALIGNED, CAUSE_LOAD_MISALIGNED,
                               CAUSE_STORE_MISALIGNED },
        [FAULT_ACCESS] = { CAUSE_FETCH_ACCESS, CAUSE_LOAD_ACCESS, CAUSE_STORE_ACCESS },
    };
    rv_raise(hart_of(cpu), causes[fault][kind], address);
}

uint64_t rv_pending_interrupts(const struct hart *hart)
{
    uint64_t pending = hart->mip | hart->lines;
    if (!(hart->menvcfg & ENVCFG_STCE))
        return pending;
    return (pending & ~SUPERVISOR_TIMER_BIT) | (hart->stimecmp_reached ? SUPERVISOR_TIMER_BIT : 0);
}

/* Of the pending interrupts that are enabled in mie, those of the highest mode that takes any. */
static uint64_t takeable(const struct hart *hart, uint64_t pending)
{
    enum rv_mode mode = hart->cpu.mode;
    if ((mode != MODE_MACHINE || (hart->mstatus & STATUS_MIE)) && (pending & ~hart->mideleg))
        return pending & ~hart->mideleg;
    if (mode == MODE_USER || (mode == MODE_SUPERVISOR && (hart->mstatus & STATUS_SIE)))
        return pending & hart->mideleg;
    return 0;
}

void rv_update_interrupts(struct hart *hart)
{
    uint64_t pending = rv_pending_interrupts(hart) & hart->mie;
    hart->cpu.interrupt_pending = pending;
    hart->cpu.interrupt_ready = pending && takeable(hart, pending);
    if (hart->cpu.interrupt_ready)
        cpu_attend(&hart->cpu);
}

void rv_set_status(struct hart *hart, enum rv_mode mode, uint64_t mstatus)
{
    struct cpu *cpu = &hart->cpu;
    uint64_t cleared = hart->mstatus & ~mstatus;
    hart->mstatus = mstatus;
    cpu_set_mode(cpu, mode);

    if (cleared & STATUS_SUM)
        lookaside_return_borrowed(cpu, MODE_SUPERVISOR);
    if (cleared & STATUS_MXR) {
        lookaside_flush_data(cpu, MODE_USER);
        lookaside_flush_data(cpu, MODE_SUPERVISOR);
    }
    cpu->data_bypasses_lookaside =
        mode == MODE_MACHINE && (mstatus & STATUS_MPRV) && (mstatus & STATUS_MPP) != STATUS_MPP;
    if (cpu->data_bypasses_lookaside)
        lookaside_flush_data(cpu, MODE_MACHINE);

    uint64_t float_state = mstatus & STATUS_FS;
    cpu->ready = (float_state ? READY_FLOAT : 0) |
                 (float_state == STATUS_FS ? READY_FLOAT_DIRTY : 0) |
                 (cpu->float_environment.rounding <= ROUND_NEAREST_AWAY ? READY_ROUNDING : 0);
    rv_update_interrupts(hart);
}

/* `status` with the bit `to` set as `from` is. */
static uint64_t copy_bit(uint64_t status, uint64_t to, uint64_t from)
{
    return status & from ? status | to : status & ~to;
}

static void enter_handler(struct hart *hart, bool interrupt, unsigned code, uint64_t value)
{
    struct cpu *cpu = &hart->cpu;
    uint64_t delegated = interrupt ? hart->mideleg : hart->medeleg, status = hart->mstatus;
    bool to_machine = cpu->mode == MODE_MACHINE || !(delegated & BIT(code));

    struct rv_trap_registers *registers = to_machine ? &hart->machine : &hart->supervisor;
    registers->epc = cpu->pc;
    registers->cause = (uint64_t)interrupt << (hart->config.isa.xlen - 1) | code;
    registers->tval = value & cpu->address_mask;
    bool vectored = interrupt && (registers->tvec & 1);
    cpu->pc = ((registers->tvec & ~UINT64_C(3)) + (vectored ? 4 * code : 0)) & cpu->address_mask;
    cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;

    if (to_machine) {
        status = copy_bit(status, STATUS_MPIE, STATUS_MIE) & ~(STATUS_MIE | STATUS_MPP);
        rv_set_status(hart, MODE_MACHINE, status | rv_privilege_of(cpu->mode) << STATUS_MPP_SHIFT);
    } else {
        status = copy_bit(status, STATUS_SPIE, STATUS_SIE) & ~(STATUS_SIE | STATUS_SPP);
        rv_set_status(hart, MODE_SUPERVISOR, status | (cpu->mode == MODE_USER ? 0 : STATUS_SPP));
    }
}

void rv_take_exception(struct cpu *cpu, uint64_t encoding)
{
    struct hart *hart = hart_of(cpu);
    struct rv_exception exception = hart->exception;
    exception.pc = cpu->pc;
    if (exception.cause == CAUSE_ILLEGAL)
        exception.value = encoding;
    rv_watch_exception(hart, exception);
    enter_handler(hart, false, exception.cause, exception.value);
}

void rv_take_interrupt(struct cpu *cpu)
{
    /* External, software, timer; machine before supervisor. */
    static const uint8_t priorities[] = { 11, 3, 7, 9, 1, 5 };
    struct hart *hart = hart_of(cpu);
    uint64_t candidates = takeable(hart, rv_pending_interrupts(hart) & hart->mie);
    const uint8_t *code = priorities;
    while (!(candidates & BIT(*code)))
        code++;
    rv_watch_interrupt(hart, *code);
    enter_handler(hart, true, *code, 0);
}

void rv_return_from_trap(struct hart *hart, enum rv_mode handler)
{
    uint64_t status = hart->mstatus;
    enum rv_mode mode;
    if (handler == MODE_MACHINE) {
        mode = rv_mode_of((status & STATUS_MPP) >> STATUS_MPP_SHIFT);
        status = (copy_bit(status, STATUS_MIE, STATUS_MPIE) | STATUS_MPIE) & ~STATUS_MPP;
        hart->cpu.next_pc = hart->machine.epc;
    } else {
        mode = status & STATUS_SPP ? MODE_SUPERVISOR : MODE_USER;
        status = (copy_bit(status, STATUS_SIE, STATUS_SPIE) | STATUS_SPIE) & ~STATUS_SPP;
        hart->cpu.next_pc = hart->supervisor.epc;
    }
    hart->cpu.redirected = true;
    hart->cpu.slots[IR_RESERVATION] = IR_NOT_RESERVED;
    rv_watch_return(hart, hart->cpu.next_pc);
    rv_set_status(hart, mode, mode == MODE_MACHINE ? status : status & ~STATUS_MPRV);
}
