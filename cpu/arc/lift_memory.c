/* What loads, stores and the atomic accesses mean. All must be aligned. */
#include "cpu/arc/lift.h"

/* An access, and what it writes back to its base register. */
struct address {
    struct ir_place place;
    bool writes_back;
    struct ir_value base, step; /* their sum is written back */
};

static struct ir_place place_at(struct ir_value base, uint32_t offset, unsigned size)
{
    if (ir_is_constant(base))
        return (struct ir_place){ ir_slot(IR_ZERO), (int32_t)(base.constant + offset), size,
                                  size > 1 };
    return (struct ir_place){ base, (int32_t)offset, size, size > 1 };
}

/* False if the base is to be written back, and is no register that can be. */
static bool find_address(struct arc_lifter *l, const struct arc_insn *i, struct address *address)
{
    enum arc_addressing addressing = i->options.addressing;
    unsigned size = i->options.size, scale = addressing == ADDRESS_SCALED ? log2_of(size) : 0;
    struct ir_value base = arc_read(l, i, i->x), offset = arc_read(l, i, i->y);
    if (i->row->format == FORMAT_STACK)
        offset = ir_constant(&l->b, addressing == ADDRESS_WRITES_FIRST ? -4 : 4);
    *address = (struct address){
        .writes_back = addressing == ADDRESS_WRITES_FIRST || addressing == ADDRESS_WRITES_AFTER,
        .base = base,
        .step = offset,
    };
    if (ir_is_constant(offset)) {
        address->place = place_at(base, (uint32_t)offset.constant << scale, size);
    } else { /* the sum comes first, since a load may replace the offset */
        address->base = ir_shift_add(&l->b, offset, scale, base);
        address->step = ir_slot(IR_ZERO);
        address->place = place_at(address->base, 0, size);
    }
    if (addressing == ADDRESS_WRITES_AFTER)
        address->place = place_at(base, 0, size);
    return !address->writes_back || i->x.value < ARC_LIMM;
}

static void write_back(struct arc_lifter *l, const struct arc_insn *i, struct address address)
{
    if (address.writes_back)
        ir_write(&l->b, arc_slot(i->x.value), arc_binary(l, IR_ADD, address.base, address.step));
}

/* Between a register's value and the bytes of memory as a little-endian number, either way. */
static struct ir_value reorder(struct arc_lifter *l, struct ir_value value, unsigned size,
                               bool is_signed)
{
    if (!l->cpu->big_endian || size == 1)
        return value;
    value = ir_unary(&l->b, IR_SWAP_BYTES, value);
    if (size == 4)
        return value;
    return ir_binary(&l->b, is_signed ? IR_SHIFT_RIGHT_SIGNED : IR_SHIFT_RIGHT, value,
                     ir_constant(&l->b, 16));
}

/* A load to nowhere is a prefetch. That is a hint, which cannot fault and is not taken. */
void arc_lift_load(struct arc_lifter *l, const struct arc_insn *i)
{
    struct address address;
    bool is_signed = i->options.is_signed;
    if (!find_address(l, i, &address) || (is_signed && i->options.size == 4)) {
        arc_refuse(l, HELPER_ILLEGAL);
        return;
    }
    if (arc_is_register(i->r, ARC_LIMM))
        l->b.instruction->timing.timing_class = CLASS_ALU;
    else
        arc_write_result(
            l, i, reorder(l, ir_load(&l->b, address.place, is_signed), i->options.size, is_signed));
    if (i->r.value != i->x.value)
        write_back(l, i, address);
}

void arc_lift_store(struct arc_lifter *l, const struct arc_insn *i)
{
    struct address address;
    if (!find_address(l, i, &address)) {
        arc_refuse(l, HELPER_ILLEGAL);
        return;
    }
    ir_store(&l->b, address.place, reorder(l, arc_read(l, i, i->r), i->options.size, false));
    write_back(l, i, address);
}

/* Gives the address. False if the register is left out, which it cannot be. */
static bool begin_atomic(struct arc_lifter *l, const struct arc_insn *i, struct ir_value *address)
{
    *address = arc_read(l, i, i->y);
    if (arc_is_register(i->r, ARC_LIMM))
        arc_refuse(l, HELPER_ILLEGAL);
    return !l->refused;
}

void arc_lift_ex(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value address;
    if (!begin_atomic(l, i, &address))
        return;
    struct ir_value old = ir_load_for_update(&l->b, place_at(address, 0, 4), false);
    ir_store_back(&l->b, 4, reorder(l, arc_read(l, i, i->r), 4, false), ir_constant(&l->b, 1));
    arc_write_result(l, i, reorder(l, old, 4, false));
}

void arc_lift_llock(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value address;
    if (!begin_atomic(l, i, &address))
        return;
    struct ir_value value = ir_load(&l->b, place_at(address, 0, 4), false);
    ir_write(&l->b, IR_RESERVATION, address);
    arc_write_result(l, i, reorder(l, value, 4, false));
}

/* Z says whether it stored. */
void arc_lift_scond(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value address;
    if (!begin_atomic(l, i, &address))
        return;
    struct ir_value data = arc_read(l, i, i->r), reservation = ir_slot(IR_RESERVATION);
    ir_load_for_update(&l->b, place_at(address, 0, 4), false);
    struct ir_value reserved = ir_compare(&l->b, IR_EQUAL, reservation, address);
    ir_store_back(&l->b, 4, reorder(l, data, 4, false), reserved);
    ir_set_flags(&l->b, 1 << IR_ZERO_FLAG, reservation, address);
    ir_write(&l->b, IR_RESERVATION, ir_constant(&l->b, IR_NOT_RESERVED));
}
