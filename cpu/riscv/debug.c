/* A hart's registers, numbered and grouped as in GDB's manual ("RISC-V Features"). */
#include "cpu/riscv/debug.h"

#include "cpu/riscv/csr.h"
#include "cpu/riscv/mmu.h"
#include "cpu/riscv/trap.h"

#include <stdio.h>

enum { PC = 32, FIRST_FLOAT, FIRST_CSR = FIRST_FLOAT + 32, PRIVILEGE = FIRST_CSR + 4096 };
enum { RA = 1, SP, GP, TP, FP = 8 };
enum { LAST_FLOAT_CSR = FIRST_CSR + 3 };

static const char *architecture(const struct cpu *cpu)
{
    return hart_is_64(const_hart_of(cpu)) ? "riscv:rv64" : "riscv:rv32";
}

static unsigned slot_of(unsigned number)
{
    return number < PC ? number : number - FIRST_FLOAT + RISCV_F0;
}

static bool describe(const struct cpu *cpu, unsigned number, struct debug_register *row)
{
    const struct hart *hart = const_hart_of(cpu);
    row->bits = hart->config.isa.xlen;
    if (number <= PC) {
        snprintf(row->name, sizeof row->name, "%s", number == PC ? "pc" : rv_register_name(number));
        if (number != PC)
            snprintf(row->alias, sizeof row->alias, "x%u", number);
        if (number == PC || number == RA)
            row->type = DEBUG_CODE_POINTER;
        else if (number == SP || number == GP || number == TP || number == FP)
            row->type = DEBUG_DATA_POINTER;
        row->group = "general";
        row->feature = "org.gnu.gdb.riscv.cpu";
        return true;
    }
    if (number == PRIVILEGE) {
        snprintf(row->name, sizeof row->name, "priv");
        row->group = "system";
        row->feature = "org.gnu.gdb.riscv.virtual";
        return true;
    }

    bool is_float = number <= LAST_FLOAT_CSR;
    row->group = is_float ? "float" : "csr";
    row->feature = is_float ? "org.gnu.gdb.riscv.fpu" : "org.gnu.gdb.riscv.csr";
    if (number < FIRST_CSR) {
        snprintf(row->name, sizeof row->name, "%s", rv_register_name(slot_of(number)));
        snprintf(row->alias, sizeof row->alias, "f%u", number - FIRST_FLOAT);
        row->bits = hart_has(hart, RISCV_D) ? 64 : 32;
        row->type = DEBUG_FLOAT;
        return hart_has(hart, RISCV_F);
    }
    if (!rv_csr_exists(hart, number - FIRST_CSR))
        return false;
    rv_csr_name(number - FIRST_CSR, row->name, sizeof row->name);
    row->bits = is_float ? 32 : row->bits;
    return true;
}

static uint64_t read_register(const struct cpu *cpu, unsigned number)
{
    if (number == PRIVILEGE)
        return rv_privilege_of(cpu->mode);
    if (number >= FIRST_CSR)
        return rv_csr_peek(const_hart_of(cpu), number - FIRST_CSR);
    return number == PC ? cpu->pc : cpu_register(cpu, slot_of(number));
}

static bool write_privilege(struct hart *hart, uint64_t privilege)
{
    bool exists = privilege == 0 || privilege == 3 || (privilege == 1 && hart_has_supervisor(hart));
    if (exists)
        rv_set_status(hart, rv_mode_of(privilege), hart->mstatus);
    return exists;
}

static bool write_register(struct cpu *cpu, unsigned number, uint64_t value)
{
    struct hart *hart = hart_of(cpu);
    if (number == PRIVILEGE)
        return write_privilege(hart, value);
    if (number > LAST_FLOAT_CSR)
        return rv_csr_poke(hart, number - FIRST_CSR, value);
    if (number == PC) {
        cpu->pc = value & -(uint64_t)hart_instruction_alignment(hart);
        return true;
    }
    if (number < PC) {
        cpu_set_register(cpu, number, value);
        return true;
    }

    /* A kernel must save the new value if the unit is on, but it is not turned on. */
    uint64_t status = hart->mstatus & STATUS_FS ? hart->mstatus | STATUS_FS : hart->mstatus;
    uint64_t box = hart_has(hart, RISCV_D) ? 0 : ~low_mask(32);
    if (number < FIRST_CSR)
        cpu_set_register(cpu, slot_of(number), value | box);
    else
        rv_csr_poke(hart, number - FIRST_CSR, value);
    rv_set_status(hart, cpu->mode, status);
    return true;
}

const struct debug_front_end rv_debug = {
    .architecture = architecture,
    .register_limit = PRIVILEGE + 1,
    .describe = describe,
    .read = read_register,
    .write = write_register,
    .translate = rv_peek_translation,
};
