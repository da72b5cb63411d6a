/* An ARC700's registers, named and grouped as in GDB's manual ("ARC Features"). */
#include "cpu/debug.h"
#include "cpu/arc/system.h"

#include <stdio.h>

/* Core registers have their own numbers. Five auxiliary ones follow, and then all the others. */
enum { FIRST_NAMED = 64, NAMED = 5, FIRST_OTHER = 128 };

static const uint16_t named[NAMED] = { ARC_AUX_PC, ARC_AUX_STATUS32, 0x02, 0x03, ARC_AUX_BTA };

static const char *architecture(const struct cpu *cpu)
{
    (void)cpu;
    return "ARC700";
}

/* ARC_AUX_LIMIT for a number that stands for none. */
static uint32_t aux_of(unsigned number)
{
    if (number < FIRST_OTHER)
        return number - FIRST_NAMED < NAMED ? named[number - FIRST_NAMED] : ARC_AUX_LIMIT;
    for (unsigned i = 0; i < NAMED; i++)
        if (named[i] == number - FIRST_OTHER)
            return ARC_AUX_LIMIT;
    return number - FIRST_OTHER;
}

static bool describe_core(unsigned number, struct debug_register *row)
{
    if (number > ARC_BLINK && number != ARC_LP_COUNT && number != ARC_PCL)
        return false;
    snprintf(row->name, sizeof row->name, "%s",
             number == ARC_PCL ? "pcl" : arc_register_name(arc_slot(number)));
    if (number >= ARC_GP)
        snprintf(row->alias, sizeof row->alias, "r%u", number);
    if (number >= ARC_GP && number != ARC_LP_COUNT)
        row->type = number <= ARC_SP ? DEBUG_DATA_POINTER : DEBUG_CODE_POINTER;
    row->group = "general";
    row->feature = "org.gnu.gdb.arc.core";
    return true;
}

static bool describe(const struct cpu *cpu, unsigned number, struct debug_register *row)
{
    row->bits = 32;
    if (number < FIRST_NAMED)
        return describe_core(number, row);
    const char *name = arc_aux_name(const_arc_of(cpu), aux_of(number));
    if (!name)
        return false;
    snprintf(row->name, sizeof row->name, "%s", name);
    if (number < FIRST_OTHER && aux_of(number) != ARC_AUX_STATUS32)
        row->type = DEBUG_CODE_POINTER;
    row->group = number < FIRST_OTHER ? "general" : "system";
    row->feature = "org.gnu.gdb.arc.aux";
    return true;
}

static uint64_t read_register(const struct cpu *cpu, unsigned number)
{
    if (number >= FIRST_NAMED)
        return arc_peek_aux(const_arc_of(cpu), aux_of(number));
    return number == ARC_PCL ? cpu->pc & ~3u : cpu_register(cpu, arc_slot(number));
}

/* A debugger may write back what it has read, which must leave a delay slot as it is. */
static bool write_register(struct cpu *cpu, unsigned number, uint64_t value)
{
    struct arc *arc = arc_of(cpu);
    uint32_t aux = aux_of(number), status = arc_status(arc), bta = arc_bta(cpu, 0);
    bool moves = aux == ARC_AUX_PC || aux == ARC_AUX_STATUS32 || aux == ARC_AUX_BTA;
    if ((moves || number == ARC_PCL) && value == read_register(cpu, number))
        return true;
    if (number < FIRST_NAMED && number != ARC_PCL) {
        cpu_set_register(cpu, arc_slot(number), value);
    } else if (aux == ARC_AUX_PC) {
        arc_set_status_bits(cpu, status & ~ARC_STATUS_DE, bta);
        cpu->pc = value & ~1u;
    } else if (aux == ARC_AUX_BTA) {
        arc_set_status_bits(cpu, status, value);
    } else if (aux == ARC_AUX_STATUS32) {
        if ((value ^ status) & (ARC_STATUS_DE | ARC_STATUS_L))
            arc_set_status_bits(cpu, value, bta);
        arc_set_zncv(cpu, value);
        arc_set_status(arc, value);
        cpu->halted = value & STATUS_H;
    } else {
        return number != ARC_PCL && arc_poke_aux(arc, aux, value);
    }
    return true;
}

static bool translate(const struct cpu *cpu, uint64_t address, struct debug_memory memory,
                      uint64_t *physical)
{
    (void)memory; /* the page tables are software's own, so only what the TLB holds is known */
    return arc_peek_translation(cpu, address, physical);
}

const struct debug_front_end arc_debug = {
    .architecture = architecture,
    .register_limit = FIRST_OTHER + ARC_AUX_LIMIT,
    .describe = describe,
    .read = read_register,
    .write = write_register,
    .translate = translate,
};
