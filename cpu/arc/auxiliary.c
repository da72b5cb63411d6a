/* The auxiliary registers, which lr and sr reach. Those of the MMU and caches are as Linux has
 * them. */
#include "cpu/arc/extension.h"
#include "cpu/arc/system.h"
#include "cpu/memory/maintenance.h"

#include <stddef.h>

enum { ARC770 = 0x34 }; /* in IDENTITY */
enum { IRQ_BITS = ~7 };

enum rights {
    R = 1,
    W = 2,
    RW = R | W,
    USER = 4,     /* user mode has the same rights */
    WITH_MMU = 8, /* it exists only with one */
};

/*
 * A read gives what `read` returns, or else the field, with the bits of `fixed` set. A write calls
 * `write`, or else sets the field; either way only the bits of a `mask` are taken.
 */
struct row {
    const char *name;
    uint8_t rights;
    uint8_t which; /* of the timers or the caches */
    uint16_t field;
    uint32_t mask, fixed;
    uint32_t (*read)(const struct arc *arc, unsigned which);
    void (*write)(struct arc *arc, unsigned which, uint32_t value);
    void (*changed)(struct arc *arc);
};

#define FIELD(member) .field = 1 + offsetof(struct arc_system, member)
#define READER(name) static uint32_t name(const struct arc *arc, UNUSED unsigned which)
#define WRITER(name) static void name(struct arc *arc, UNUSED unsigned which, UNUSED uint32_t value)
#define UNUSED __attribute__((unused))

/* The ARCtangent-A4's form, without its pc. */
READER(old_status)
{
    uint32_t status = arc_status(arc);
    return (status & ARC_STATUS_ZNCV) << 20 | (status & (STATUS_ENABLES | STATUS_H)) << 25;
}

READER(status32)
{
    return arc_status(arc);
}

READER(loop_start)
{
    return arc->cpu.slots[IR_LOOP_START];
}

WRITER(set_loop_start)
{
    arc->cpu.slots[IR_LOOP_START] = value;
}

READER(loop_end)
{
    return arc_loop_end(&arc->cpu);
}

WRITER(set_loop_end)
{
    arc_set_loop_end(&arc->cpu, value);
}

READER(identity)
{
    return (arc->cpu.config.number & 0xff) << 8 | ARC770;
}

READER(debug_flags)
{
    enum { SELF_HALT = 1 << 30, ASLEEP = 1 << 23 };
    return (arc->cpu.halted ? SELF_HALT : 0) | (arc->cpu.sleeping ? ASLEEP : 0);
}

READER(branch_target)
{
    return arc_bta(&arc->cpu, 0);
}

READER(saturation)
{
    return arc->cpu.slots[ARC_SATURATED];
}

WRITER(clear_saturation)
{
    enum { CLEAR = 2 };
    if (value & CLEAR)
        arc->cpu.slots[ARC_SATURATED] = 0;
}

WRITER(set_vector_base)
{
    arc->system.vector_base = value;
    arc->system.has_vectors = true;
}

READER(vector_build)
{
    enum { ARC700_UNIT = 1 << 2, THIRTY_TWO_INTERRUPTS = 1 };
    return arc->config.vector_base | ARC700_UNIT | THIRTY_TWO_INTERRUPTS;
}

WRITER(clear_levels_taken)
{
    arc->system.levels_taken &= ~value;
}

WRITER(set_hint)
{
    if (value == 0 || value >= ARC_TIMER0_IRQ)
        arc->system.hint = value < ARC_IRQS ? value : 0;
}

WRITER(cancel_pulses)
{
    arc->system.interrupts.pulses &= ~value;
}

READER(pending)
{
    return arc_pending_interrupts(arc);
}

#define TIMER_REGISTER(member)                                                                     \
    READER(timer_##member)                                                                         \
    {                                                                                              \
        return arc_timer_now(arc, which).member;                                                   \
    }                                                                                              \
    WRITER(set_timer_##member)                                                                     \
    {                                                                                              \
        struct arc_timer timer = arc_timer_now(arc, which);                                        \
        timer.member = value;                                                                      \
        arc_set_timer(arc, which, timer);                                                          \
    }

TIMER_REGISTER(count)
TIMER_REGISTER(control)
TIMER_REGISTER(limit)

/* Version 3 has no field for the ways: Linux insists on these two codes, whatever they are. */
READER(cache_build)
{
    const struct cpu_config *config = &arc->cpu.config;
    const struct cache_config *cache = which == ICACHE ? &config->icache : &config->dcache;
    if (!cache->size)
        return 0;
    uint32_t line = log2_of(cache->line_size) - (which == ICACHE ? 3 : 4);
    uint32_t size = min_u64(log2_of(max_u64(cache->size, 512) / 512), 15);
    return line << 16 | size << 12 | (which == ICACHE ? 3 : 2) << 8 | 3;
}

void arc_update_caches(struct arc *arc)
{
    const uint32_t *control = arc->system.cache_control;
    maintenance_enable(&arc->cpu, !(control[ICACHE] & CACHE_CONTROL_OFF),
                       !(control[DCACHE] & CACHE_CONTROL_OFF));
}

/* A virtual address gives only the place in the page, and the tag register gives the page. */
static uint32_t line_address(const struct arc *arc, unsigned which, uint32_t address)
{
    uint32_t page = arc_is_translated(arc, address) ? ~low_mask(arc->tlb.page_bits) : 0;
    return (arc->system.cache_tag[which] & page) | (address & ~page);
}

static unsigned invalidation(const struct arc *arc)
{
    bool flushes = arc->system.cache_control[DCACHE] & CACHE_CONTROL_FLUSHES;
    return MAINTAIN_DROP | (flushes ? MAINTAIN_CLEAN : 0);
}

WRITER(invalidate_icache)
{
    fetch_clear_cache(&arc->cpu);
    cpu_attend(&arc->cpu);
}

WRITER(invalidate_icache_line)
{
    maintenance_drop_instructions(&arc->cpu, line_address(arc, ICACHE, value));
}

WRITER(invalidate_dcache)
{
    if (value & 1)
        maintenance_all_data(&arc->cpu, invalidation(arc));
}

WRITER(flush_dcache)
{
    if (value & 1)
        maintenance_all_data(&arc->cpu, MAINTAIN_CLEAN);
}

WRITER(invalidate_dcache_line)
{
    maintenance_data(&arc->cpu, line_address(arc, DCACHE, value), invalidation(arc));
}

WRITER(flush_dcache_line)
{
    maintenance_data(&arc->cpu, line_address(arc, DCACHE, value), MAINTAIN_CLEAN);
}

READER(mmu_build)
{
    const struct arc_tlb *tlb = &arc->tlb;
    if (!tlb->entry_count)
        return 0;
    return 3 << 24 | log2_of(tlb->ways) << 20 | log2_of(tlb->entry_count / tlb->ways) << 16 |
           (tlb->page_bits - 9) << 8;
}

WRITER(set_pid)
{
    arc_set_pid(arc, value);
}

WRITER(run_tlb_command)
{
    arc_run_tlb_command(arc, value);
}

/* clang-format off */
#define TIMER(base, n)                                                                             \
    [base]     = { "count" #n,   RW, n, .read = timer_count, .write = set_timer_count },           \
    [(base) + 1] = { "control" #n, RW, n, .read = timer_control, .write = set_timer_control,       \
                   .mask = TIMER_IE | TIMER_NH | TIMER_W },                                        \
    [(base) + 2] = { "limit" #n,   RW, n, .read = timer_limit, .write = set_timer_limit }

static const struct row rows[ARC_AUX_LIMIT] = {
    [0x000] = { "status",           R, .read = old_status },
    [0x001] = { "semaphore",        RW, FIELD(semaphore), .mask = 15 },
    [0x002] = { "lp_start",         RW | USER, .mask = ~1u, .read = loop_start, .write = set_loop_start },
    [0x003] = { "lp_end",           RW | USER, .read = loop_end, .write = set_loop_end },
    [0x004] = { "identity",         R, .read = identity },
    [0x005] = { "debug",            R, .read = debug_flags },
    [0x006] = { "pc",               R | USER },
    [0x00a] = { "status32",         R | USER, .read = status32 },
    [0x041] = { "aux_macmode",      RW | USER, .read = saturation, .write = clear_saturation },
    [0x410] = { "xpu",              RW, FIELD(xpu) },
    [0x412] = { "bta",              R, .read = branch_target },

    [0x025] = { "int_vector_base",  RW, FIELD(vector_base), .mask = -ARC_VECTOR_ALIGNMENT, .write = set_vector_base },
    [0x400] = { "eret",             RW, FIELD(eret), .mask = ~1u },
    [0x401] = { "erbta",            RW, FIELD(links[LEVEL_EXCEPTION].bta) },
    [0x402] = { "erstatus",         RW, FIELD(links[LEVEL_EXCEPTION].status), .mask = STATUS_SAVED },
    [0x403] = { "ecr",              RW, FIELD(links[LEVEL_EXCEPTION].cause), .mask = 0xffffff },
    [0x404] = { "efa",              RW, FIELD(efa) },

    [0x00b] = { "status32_l1",      RW, FIELD(links[LEVEL_1].status), .mask = STATUS_SAVED },
    [0x00c] = { "status32_l2",      RW, FIELD(links[LEVEL_2].status), .mask = STATUS_SAVED },
    [0x413] = { "bta_l1",           RW, FIELD(links[LEVEL_1].bta) },
    [0x414] = { "bta_l2",           RW, FIELD(links[LEVEL_2].bta) },
    [0x40a] = { "icause1",          RW, FIELD(links[LEVEL_1].cause), .mask = ARC_IRQS - 1 },
    [0x40b] = { "icause2",          RW, FIELD(links[LEVEL_2].cause), .mask = ARC_IRQS - 1 },
    [0x043] = { "aux_irq_lv12",     RW, FIELD(levels_taken), .write = clear_levels_taken },
    [0x200] = { "aux_irq_lev",      RW, FIELD(interrupts.level_2), .mask = IRQ_BITS, .changed = arc_update_interrupts },
    [0x201] = { "aux_irq_hint",     RW, FIELD(hint), .write = set_hint, .changed = arc_update_interrupts },
    [0x40c] = { "aux_ienable",      RW, FIELD(interrupts.enabled), .fixed = ~IRQ_BITS, .changed = arc_update_interrupts },
    [0x40d] = { "aux_itrigger",     RW, FIELD(interrupts.by_pulse), .mask = IRQ_BITS, .changed = arc_update_interrupts },
    [0x415] = { "aux_irq_pulse_cancel", W, .write = cancel_pulses, .changed = arc_update_interrupts },
    [0x416] = { "aux_irq_pending",  R, .read = pending },

    TIMER(0x021, 0),
    TIMER(0x100, 1),

    [0x010] = { "ic_ivic",          W, .write = invalidate_icache },
    [0x011] = { "ic_ctrl",          RW, FIELD(cache_control[ICACHE]), .mask = CACHE_CONTROL_OFF, .changed = arc_update_caches },
    [0x019] = { "ic_ivil",          W, .write = invalidate_icache_line },
    [0x01e] = { "ic_ptag",          RW, FIELD(cache_tag[ICACHE]) },
    [0x047] = { "dc_ivdc",          W, .write = invalidate_dcache },
    [0x048] = { "dc_ctrl",          RW, FIELD(cache_control[DCACHE]), .mask = CACHE_CONTROL_OFF | CACHE_CONTROL_FLUSHES,
                                    .changed = arc_update_caches },
    [0x04a] = { "dc_ivdl",          W, .write = invalidate_dcache_line },
    [0x04b] = { "dc_flsh",          W, .write = flush_dcache },
    [0x04c] = { "dc_fldl",          W, .write = flush_dcache_line },
    [0x05c] = { "dc_ptag",          RW, FIELD(cache_tag[DCACHE]) },

    [0x405] = { "tlbpd0",           RW | WITH_MMU, FIELD(page.virtual_word), .mask = 0x7ffff3ff },
    [0x406] = { "tlbpd1",           RW | WITH_MMU, FIELD(page.physical_word), .mask = 0xfffff07f },
    [0x407] = { "tlbindex",         RW | WITH_MMU, FIELD(tlb_index), .mask = 0x1fff },
    [0x408] = { "tlbcommand",       W | WITH_MMU, .write = run_tlb_command },
    [0x409] = { "pid",              RW | WITH_MMU, FIELD(pid), .mask = PID_TRANSLATES | ARC_PAGE_SPACE, .write = set_pid },
    [0x418] = { "scratch_data0",    RW | WITH_MMU, FIELD(scratch) },

    /* The low byte of a build register is a version, except in the MMU's. */
    [0x060] = { "bcr_ver",          R, .fixed = 2 },
    [0x063] = { "bta_link_build",   R, .fixed = 1 },
    [0x065] = { "ea_build",         R, .fixed = 2 },
    [0x068] = { "vecbase_ac_build", R, .read = vector_build },
    [0x06e] = { "rf_build",         R, .fixed = 0x401 }, /* cleared by a reset */
    [0x06f] = { "mmu_build",        R, .read = mmu_build },
    [0x072] = { "d_cache_build",    R, DCACHE, .read = cache_build },
    [0x075] = { "timer_build",      R, .fixed = 0x302 }, /* both timers */
    [0x077] = { "i_cache_build",    R, ICACHE, .read = cache_build },
    [0x07b] = { "multiply_build",   R, .fixed = 2 },
    [0x07c] = { "swap_build",       R, .fixed = 1 },
    [0x07d] = { "norm_build",       R, .fixed = 2 },
    [0x07e] = { "minmax_build",     R, .fixed = 2 },
    [0x07f] = { "barrel_build",     R, .fixed = 2 },
    [0x0c1] = { "isa_config",       R, .fixed = 0x101 }, /* llock and scond */
};
/* clang-format on */

static const struct row *find(const struct arc *arc, uint32_t number)
{
    const struct row *row = number < ARC_AUX_LIMIT ? &rows[number] : NULL;
    return row && row->name && (arc->tlb.entry_count || !(row->rights & WITH_MMU)) ? row : NULL;
}

/* What a number is that has no register, not even of an extension. NULL makes it illegal. */
static const struct row *find_unknown(uint32_t number)
{
    static const struct row absent_build = { "", R };
    bool is_build = (number >= 0x60 && number <= 0x7f) || (number >= 0xc0 && number <= 0xff);
    return is_build ? &absent_build : NULL;
}

/* NULL with an exception raised. */
static const struct row *admit(struct arc *arc, uint32_t number, enum rights right)
{
    const struct row *row = find(arc, number);
    if (!row)
        row = find_unknown(number);
    if (!row || !(row->rights & right))
        arc_raise_illegal(&arc->cpu);
    else if (arc->cpu.mode == ARC_USER && !(row->rights & USER))
        arc_raise_privileged(&arc->cpu);
    else
        return row;
    return NULL;
}

static uint32_t read_row(const struct arc *arc, const struct row *row)
{
    if (row->read)
        return row->read(arc, row->which);
    const char *system = (const char *)&arc->system;
    return (row->field ? *(const uint32_t *)(system + row->field - 1) : 0) | row->fixed;
}

static void write_row(struct arc *arc, const struct row *row, uint32_t value)
{
    value &= row->mask ? row->mask : UINT32_MAX;
    if (row->write)
        row->write(arc, row->which, value);
    else
        *(uint32_t *)((char *)&arc->system + row->field - 1) = value;
    if (row->changed)
        row->changed(arc);
}

uint32_t arc_read_aux(struct cpu *cpu, uint32_t number, uint32_t next_pc)
{
    struct arc *arc = arc_of(cpu);
    if (number == ARC_AUX_STATUS32)
        return arc_status(arc) & (cpu->mode == ARC_USER ? ARC_STATUS_ZNCV : UINT32_MAX);
    uint32_t value = 0;
    if (cpu->extensions && arc_access_extension(cpu, number, false, &value))
        return value;
    const struct row *row = admit(arc, number, R);
    if (!row)
        return 0;
    if (number == ARC_AUX_PC)
        return next_pc;
    return read_row(arc, row) | (row->read == old_status ? bit_field(next_pc, 25, 2) : 0);
}

void arc_write_aux(struct cpu *cpu, uint32_t number, uint32_t value)
{
    if (cpu->extensions && arc_access_extension(cpu, number, true, &value))
        return;
    const struct row *row = admit(arc_of(cpu), number, W);
    if (row)
        write_row(arc_of(cpu), row, value);
}

const char *arc_built_in_aux_name(uint32_t number)
{
    return number < ARC_AUX_LIMIT ? rows[number].name : NULL;
}

const char *arc_aux_name(const struct arc *arc, uint32_t number)
{
    const struct row *row = find(arc, number);
    return row && (row->rights & R) ? row->name : NULL;
}

uint32_t arc_peek_aux(const struct arc *arc, uint32_t number)
{
    return number == ARC_AUX_PC ? arc->cpu.pc : read_row(arc, &rows[number]);
}

bool arc_poke_aux(struct arc *arc, uint32_t number, uint32_t value)
{
    if (rows[number].rights & W)
        write_row(arc, &rows[number], value);
    return rows[number].rights & W;
}
