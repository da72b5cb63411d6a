/* The table of CSRs (privileged specification, chapter 2), and what reading and writing each does.
 */
#include "cpu/riscv/csr.h"

#include "cpu/riscv/counters.h"
#include "cpu/riscv/mmu.h"
#include "cpu/riscv/trap.h"

#include <stdio.h>
#include <string.h>

enum {
    NEEDS_SUPERVISOR = 1,
    HIGH_HALF = 2,   /* RV32's name for bits 63 to 32 */
    STATUS = 4,      /* see CLASS_CSR_STATUS */
    INTERPRETED = 8, /* needs exact event counts, or changes how instructions are fetched */
    EVEN_ON_RV64 = 16,
};

struct csr {
    const char *name; /* in a run of registers, its index takes the place of '#' */
    uint16_t number;
    uint8_t flags;
    uint8_t first, count; /* the index that its functions get; in a run, that of the first */
    enum riscv_extension extension;
    /* A register is a field, unless it has functions. With neither it is zero. */
    size_t field;
    uint64_t (*read)(const struct hart *hart, unsigned index);
    void (*write)(struct hart *hart, unsigned index, uint64_t value);
    uint64_t (*writable)(const struct hart *hart); /* of a field; all bits if NULL */
    bool (*allowed)(const struct hart *hart, unsigned index);
};

#define FIELD(member) .field = offsetof(struct hart, member)

/* Floating point. The index is the register's number: bit 0 for the flags, bit 1 for rounding. */

static bool float_is_on(const struct hart *hart, unsigned index)
{
    (void)index;
    return hart->mstatus & STATUS_FS;
}

static uint64_t read_float(const struct hart *hart, unsigned index)
{
    struct float_environment environment = hart->cpu.float_environment;
    return index == 1   ? environment.flags
           : index == 2 ? environment.rounding
                        : environment.rounding << 5 | environment.flags;
}

static void write_float(struct hart *hart, unsigned index, uint64_t value)
{
    if (index & 1)
        hart->cpu.float_environment.flags = value & 0x1f;
    if (index & 2)
        hart->cpu.float_environment.rounding = (index & 1 ? value >> 5 : value) & 7;
    rv_set_status(hart, hart->cpu.mode, hart->mstatus | STATUS_FS);
}

/* Status. Index 0 is the supervisor's view of these registers, and 1 the machine's. */

enum {
    SUPERVISOR_STATUS = STATUS_SIE | STATUS_SPIE | STATUS_SPP | STATUS_SUM | STATUS_MXR,
    MACHINE_STATUS = STATUS_MIE | STATUS_MPIE | STATUS_MPP | STATUS_MPRV | STATUS_TW,
};

static uint64_t read_status(const struct hart *hart, unsigned machine)
{
    uint64_t status = machine ? hart->mstatus : hart->mstatus & (SUPERVISOR_STATUS | STATUS_FS);
    if (hart_is_64(hart)) /* UXL and SXL */
        status |= BIT(33) | (machine && hart_has_supervisor(hart) ? BIT(35) : 0);
    if ((status & STATUS_FS) == STATUS_FS) /* SD */
        status |= BIT(hart->config.isa.xlen - 1);
    return status;
}

static void write_status(struct hart *hart, unsigned machine, uint64_t value)
{
    bool supervisor = hart_has_supervisor(hart);
    uint64_t mask =
        (supervisor ? SUPERVISOR_STATUS : 0) | (hart_has(hart, RISCV_F) ? STATUS_FS : 0);
    if (machine) {
        mask |= MACHINE_STATUS | (supervisor ? STATUS_TVM | STATUS_TSR : 0);
        unsigned privilege = (value & STATUS_MPP) >> STATUS_MPP_SHIFT;
        if (privilege == 2 || (privilege == 1 && !supervisor))
            mask &= ~STATUS_MPP;
    }
    rv_set_status(hart, hart->cpu.mode, (hart->mstatus & ~mask) | (value & mask));
}

static uint64_t supervisor_interrupts(const struct hart *hart)
{
    return hart_has_supervisor(hart) ? SUPERVISOR_INTERRUPTS : 0;
}

static uint64_t read_enabled(const struct hart *hart, unsigned machine)
{
    return machine ? hart->mie : hart->mie & hart->mideleg;
}

static void write_enabled(struct hart *hart, unsigned machine, uint64_t value)
{
    uint64_t mask = machine ? MACHINE_INTERRUPTS | supervisor_interrupts(hart) : hart->mideleg;
    hart->mie = (hart->mie & ~mask) | (value & mask);
    rv_update_interrupts(hart);
}

static uint64_t read_pending(const struct hart *hart, unsigned machine)
{
    return rv_pending_interrupts(hart) & (machine ? UINT64_MAX : hart->mideleg);
}

static void write_pending(struct hart *hart, unsigned machine, uint64_t value)
{
    uint64_t mask = machine ? supervisor_interrupts(hart) : hart->mideleg & SUPERVISOR_SOFTWARE_BIT;
    if (hart->menvcfg & ENVCFG_STCE)
        mask &= ~SUPERVISOR_TIMER_BIT;
    hart->mip = (hart->mip & ~mask) | (value & mask);
    rv_update_interrupts(hart);
}

static void write_mideleg(struct hart *hart, unsigned index, uint64_t value)
{
    (void)index;
    hart->mideleg = value & SUPERVISOR_INTERRUPTS;
    rv_update_interrupts(hart);
}

static uint64_t delegable_exceptions(const struct hart *hart)
{
    (void)hart;
    return low_mask(CAUSE_ECALL + 2) | BIT(CAUSE_FETCH_PAGE) | BIT(CAUSE_LOAD_PAGE) |
           BIT(CAUSE_STORE_PAGE);
}

static uint64_t vector_bits(const struct hart *hart)
{
    (void)hart;
    return ~UINT64_C(2); /* direct or vectored */
}

static uint64_t pc_bits(const struct hart *hart)
{
    return -(uint64_t)hart_instruction_alignment(hart);
}

static uint64_t read_misa(const struct hart *hart, unsigned index)
{
    (void)index;
    unsigned xlen = hart->config.isa.xlen;
    uint64_t misa = (uint64_t)(xlen / 32) << (xlen - 2) | BIT('u' - 'a');
    for (unsigned extension = RISCV_I; extension <= RISCV_C; extension++)
        if (hart_has(hart, extension))
            misa |= BIT(*riscv_extension_name(extension) - 'a');
    return misa | (hart_has_supervisor(hart) ? BIT('s' - 'a') : 0);
}

static uint64_t senvcfg_bits(const struct hart *hart)
{
    enum { FIOM = 1 };
    return FIOM | (hart_has(hart, RISCV_ZICBOM) ? ENVCFG_CBIE | ENVCFG_CBCFE : 0);
}

static void write_menvcfg(struct hart *hart, unsigned index, uint64_t value)
{
    (void)index;
    hart->menvcfg = value & (senvcfg_bits(hart) | (hart_has(hart, RISCV_SSTC) ? ENVCFG_STCE : 0));
    rv_update_timer(hart);
}

/* Counters and the timer. */

static bool counter_is_enabled(const struct hart *hart, unsigned counter)
{
    uint64_t enabled = hart->cpu.mode == MODE_MACHINE ? UINT64_MAX : hart->mcounteren;
    if (hart->cpu.mode == MODE_USER && hart_has_supervisor(hart))
        enabled &= hart->scounteren;
    return enabled & BIT(counter);
}

static uint64_t read_event(const struct hart *hart, unsigned counter)
{
    return counter < COUNTERS ? hart->counter_event[counter] : 0;
}

static void write_inhibit(struct hart *hart, unsigned index, uint64_t value)
{
    (void)index;
    rv_inhibit_counters(hart, value);
}

static bool stimecmp_is_enabled(const struct hart *hart, unsigned index)
{
    (void)index;
    return hart->cpu.mode == MODE_MACHINE ||
           ((hart->menvcfg & ENVCFG_STCE) && counter_is_enabled(hart, COUNTER_TIME));
}

static void write_stimecmp(struct hart *hart, unsigned index, uint64_t value)
{
    (void)index;
    hart->stimecmp = value;
    rv_update_timer(hart);
}

/* Translation and protection. */

static bool satp_is_enabled(const struct hart *hart, unsigned index)
{
    (void)index;
    return !hart_intercepts(hart, STATUS_TVM);
}

static void write_satp(struct hart *hart, unsigned index, uint64_t value)
{
    (void)index;
    rv_write_satp(hart, value);
}

static uint64_t read_pmpcfg(const struct hart *hart, unsigned index)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < hart->config.isa.xlen / 8 && 4 * index + i < PMP_MAX_ENTRIES; i++)
        value |= (uint64_t)hart->pmp.config[4 * index + i] << 8 * i;
    return value;
}

static void write_pmpcfg(struct hart *hart, unsigned index, uint64_t value)
{
    for (unsigned i = 0; i < hart->config.isa.xlen / 8; i++)
        pmp_write_config(&hart->pmp, 4 * index + i, value >> 8 * i);
    lookaside_flush(&hart->cpu);
}

static uint64_t read_pmpaddr(const struct hart *hart, unsigned index)
{
    return index < PMP_MAX_ENTRIES ? hart->pmp.address[index] : 0;
}

static void write_pmpaddr(struct hart *hart, unsigned index, uint64_t value)
{
    pmp_write_address(&hart->pmp, index, value);
    lookaside_flush(&hart->cpu);
}

#define INDEX(index) .first = (index)
#define HPM .first = FIRST_HPM_COUNTER, .count = 32 - FIRST_HPM_COUNTER
#define FLOAT .extension = RISCV_F, .read = read_float, .write = write_float, .allowed = float_is_on
#define USER_COUNTER(from)                                                                         \
    .extension = (from), .read = rv_read_counter, .allowed = counter_is_enabled
#define COUNTER .read = rv_read_counter, .write = rv_write_counter
#define STIMECMP .extension = RISCV_SSTC, .write = write_stimecmp, .allowed = stimecmp_is_enabled
#define S NEEDS_SUPERVISOR
#define EVENTS (STATUS | INTERPRETED)

/* clang-format off */
static const struct csr csrs[] = {
    { "sstatus",       0x100, S | STATUS, .read = read_status, .write = write_status },
    { "sie",           0x104, S, .read = read_enabled, .write = write_enabled },
    { "stvec",         0x105, S | STATUS, FIELD(supervisor.tvec), .writable = vector_bits },
    { "scounteren",    0x106, S, FIELD(scounteren), .writable = rv_counter_mask },
    { "senvcfg",       0x10a, S, FIELD(senvcfg), .writable = senvcfg_bits },
    { "sscratch",      0x140, S, FIELD(supervisor.scratch) },
    { "sepc",          0x141, S | STATUS, FIELD(supervisor.epc), .writable = pc_bits },
    { "scause",        0x142, S | STATUS, FIELD(supervisor.cause) },
    { "stval",         0x143, S, FIELD(supervisor.tval) },
    { "sip",           0x144, S, .read = read_pending, .write = write_pending },
    { "stimecmp",      0x14d, S, FIELD(stimecmp), STIMECMP },
    { "stimecmph",     0x15d, S | HIGH_HALF, FIELD(stimecmp), STIMECMP },
    { "satp",          0x180, S | INTERPRETED, FIELD(satp), .write = write_satp,
                       .allowed = satp_is_enabled },

    { "fflags",        0x001, INDEX(1), FLOAT },
    { "frm",           0x002, INDEX(2), FLOAT },
    { "fcsr",          0x003, INDEX(3), FLOAT },

    { "cycle",         0xc00, STATUS, INDEX(0), USER_COUNTER(RISCV_ZICNTR) },
    { "time",          0xc01, STATUS, INDEX(1), USER_COUNTER(RISCV_ZICNTR) },
    { "instret",       0xc02, EVENTS, INDEX(2), USER_COUNTER(RISCV_ZICNTR) },
    { "hpmcounter#",   0xc03, EVENTS, HPM, USER_COUNTER(RISCV_ZIHPM) },
    { "cycleh",        0xc80, STATUS | HIGH_HALF, INDEX(0), USER_COUNTER(RISCV_ZICNTR) },
    { "timeh",         0xc81, STATUS | HIGH_HALF, INDEX(1), USER_COUNTER(RISCV_ZICNTR) },
    { "instreth",      0xc82, EVENTS | HIGH_HALF, INDEX(2), USER_COUNTER(RISCV_ZICNTR) },
    { "hpmcounter#h",  0xc83, EVENTS | HIGH_HALF, HPM, USER_COUNTER(RISCV_ZIHPM) },

    { "mstatus",       0x300, STATUS, INDEX(1), .read = read_status, .write = write_status },
    { "misa",          0x301, .read = read_misa },
    { "medeleg",       0x302, S, FIELD(medeleg), .writable = delegable_exceptions },
    { "mideleg",       0x303, S, FIELD(mideleg), .write = write_mideleg },
    { "mie",           0x304, INDEX(1), .read = read_enabled, .write = write_enabled },
    { "mtvec",         0x305, STATUS, FIELD(machine.tvec), .writable = vector_bits },
    { "mcounteren",    0x306, FIELD(mcounteren), .writable = rv_counter_mask },
    { "menvcfg",       0x30a, FIELD(menvcfg), .write = write_menvcfg },
    { "mstatush",      0x310, HIGH_HALF },
    { "menvcfgh",      0x31a, HIGH_HALF, FIELD(menvcfg), .write = write_menvcfg },
    { "mcountinhibit", 0x320, EVENTS, FIELD(mcountinhibit), .write = write_inhibit },
    { "mhpmevent#",    0x323, EVENTS, HPM, .read = read_event, .write = rv_select_event },
    { "mscratch",      0x340, FIELD(machine.scratch) },
    { "mepc",          0x341, STATUS, FIELD(machine.epc), .writable = pc_bits },
    { "mcause",        0x342, STATUS, FIELD(machine.cause) },
    { "mtval",         0x343, FIELD(machine.tval) },
    { "mip",           0x344, INDEX(1), FIELD(mip), .read = read_pending, .write = write_pending },
    { "pmpcfg#",       0x3a0, INTERPRETED | EVEN_ON_RV64, .count = 16, .read = read_pmpcfg,
                       .write = write_pmpcfg },
    { "pmpaddr#",      0x3b0, INTERPRETED, .count = 64, .read = read_pmpaddr,
                       .write = write_pmpaddr },

    /* These say that there are no triggers. */
    { "tselect",       0x7a0 },
    { "tdata#",        0x7a1, .first = 1, .count = 3 },

    { "mcycle",        0xb00, STATUS, INDEX(0), COUNTER },
    { "minstret",      0xb02, EVENTS, INDEX(2), COUNTER },
    { "mhpmcounter#",  0xb03, EVENTS, HPM, COUNTER },
    { "mcycleh",       0xb80, STATUS | HIGH_HALF, INDEX(0), COUNTER },
    { "minstreth",     0xb82, EVENTS | HIGH_HALF, INDEX(2), COUNTER },
    { "mhpmcounter#h", 0xb83, EVENTS | HIGH_HALF, HPM, COUNTER },

    { "mvendorid",     0xf11 },
    { "marchid",       0xf12 },
    { "mimpid",        0xf13 },
    { "mhartid",       0xf14, FIELD(config.hart_id) },
    { "mconfigptr",    0xf15 },
};
/* clang-format on */

static const struct csr *find(unsigned number)
{
    for (const struct csr *csr = csrs; csr < csrs + COUNT_OF(csrs); csr++)
        if (number - csr->number < (csr->count ? csr->count : 1u))
            return csr;
    return NULL;
}

static unsigned index_of(const struct csr *csr, unsigned number)
{
    return csr->first + number - csr->number;
}

static bool exists(const struct hart *hart, const struct csr *csr, unsigned number)
{
    return csr && hart_has(hart, csr->extension) &&
           (!(csr->flags & NEEDS_SUPERVISOR) || hart_has_supervisor(hart)) &&
           !(hart_is_64(hart) && (csr->flags & (HIGH_HALF | (number % 2 ? EVEN_ON_RV64 : 0))));
}

static bool is_read_only(unsigned number)
{
    return bit_field(number, 11, 10) == 3;
}

bool rv_csr_permits(const struct hart *hart, unsigned number, enum rv_csr_operation operation)
{
    return bit_field(number, 9, 8) <= rv_privilege_of(hart->cpu.mode) &&
           (!is_read_only(number) || operation == CSR_READ);
}

struct rv_csr_plan rv_csr_plan(const struct hart *hart, unsigned number,
                               enum rv_csr_operation operation)
{
    const struct csr *csr = find(number);
    if (!exists(hart, csr, number) || !rv_csr_permits(hart, number, operation))
        return (struct rv_csr_plan){ .legal = false };
    return (struct rv_csr_plan){
        .legal = true,
        .interpret_only = csr->flags & INTERPRETED,
        .status = csr->flags & STATUS,
        .argument = (csr - csrs) << 16 | index_of(csr, number) << 8 | operation,
    };
}

/* Gives the old value. */
static ALWAYS_INLINE uint64_t operate(struct hart *hart, const struct csr *csr, unsigned index,
                                      unsigned operation, uint64_t operand)
{
    const struct cpu *cpu = &hart->cpu;
    uint64_t *field = csr->field ? (uint64_t *)((char *)hart + csr->field) : NULL;
    uint64_t old = csr->read ? csr->read(hart, index) : field ? *field : 0;
    unsigned shift = csr->flags & HIGH_HALF ? 32 : 0;
    if (operation != CSR_READ) {
        /* Where both exist, the field is what software wrote, and only that is modified. */
        uint64_t value = field ? *field : old;
        if (operation != CSR_SET)
            value &= ~((operation == CSR_WRITE ? cpu->address_mask : operand) << shift);
        if (operation != CSR_CLEAR)
            value |= operand << shift;
        if (csr->write)
            csr->write(hart, index, value);
        else if (field)
            *field = csr->writable ? value & csr->writable(hart) : value;
    }
    return (old >> shift) & cpu->address_mask;
}

uint64_t rv_csr_access(struct cpu *cpu, uint64_t operand, uint64_t unused, uint64_t argument)
{
    (void)unused;
    struct hart *hart = hart_of(cpu);
    const struct csr *csr = &csrs[argument >> 16];
    unsigned index = (argument >> 8) & 0xff;
    if (csr->allowed && !csr->allowed(hart, index)) {
        rv_raise(hart, CAUSE_ILLEGAL, 0);
        return 0;
    }
    return operate(hart, csr, index, argument & 0xff, operand);
}

bool rv_csr_exists(const struct hart *hart, unsigned number)
{
    return exists(hart, find(number), number);
}

uint64_t rv_csr_peek(const struct hart *hart, unsigned number)
{
    const struct csr *csr = find(number);
    return operate((struct hart *)hart, csr, index_of(csr, number), CSR_READ, 0);
}

bool rv_csr_poke(struct hart *hart, unsigned number, uint64_t value)
{
    const struct csr *csr = find(number);
    if (is_read_only(number))
        return false;
    operate(hart, csr, index_of(csr, number), CSR_WRITE, value);
    if (csr->write == rv_write_counter)
        rv_count_absent_writer(hart, index_of(csr, number));
    return true;
}

void rv_csr_name(unsigned number, char *text, size_t size)
{
    const struct csr *csr = find(number);
    const char *mark = csr ? strchr(csr->name, '#') : NULL;
    if (mark)
        snprintf(text, size, "%.*s%u%s", (int)(mark - csr->name), csr->name, index_of(csr, number),
                 mark + 1);
    else if (csr)
        snprintf(text, size, "%s", csr->name);
    else
        snprintf(text, size, "0x%x", number);
}
