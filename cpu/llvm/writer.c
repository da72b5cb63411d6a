/* Lines, labels, and the ways to the core's state. */
#include "cpu/llvm/writer.h"

#include <stdarg.h>

struct name literal(const char *format, ...)
{
    struct name name;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name.text, sizeof name.text, format, arguments);
    va_end(arguments);
    return name;
}

struct name number(int64_t value)
{
    return literal("%" PRId64, value);
}

void put(struct writer *w, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(w->out, format, arguments);
    va_end(arguments);
    fputc('\n', w->out);
}

struct name let(struct writer *w, const char *format, ...)
{
    struct name name = literal("%%v%u", w->names++);
    fprintf(w->out, "%s = ", name.text);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(w->out, format, arguments);
    va_end(arguments);
    fputc('\n', w->out);
    return name;
}

struct name new_label(struct writer *w)
{
    return literal("l%u", w->names++);
}

void place(struct writer *w, struct name label)
{
    put(w, "%s:", label.text);
}

void jump(struct writer *w, struct name label)
{
    put(w, "br label %%%s", label.text);
}

void branch(struct writer *w, struct name condition, struct name yes, unsigned yes_weight,
            struct name no, unsigned no_weight)
{
    put(w, "br i1 %s, label %%%s, label %%%s, !prof !{!\"branch_weights\", i32 %u, i32 %u}",
        condition.text, yes.text, no.text, yes_weight, no_weight);
}

void expect(struct writer *w, struct name condition, enum odds odds, struct name otherwise)
{
    struct name next = new_label(w);
    branch(w, condition, next, odds, otherwise, 1);
    place(w, next);
}

struct name core_place(struct writer *w, size_t offset)
{
    return let(w, "getelementptr inbounds i8, ptr %%core, i64 %zu", offset);
}

/* The constant comes last, or the code generator would keep each table's address in a register. */
struct name core_indexed(struct writer *w, size_t offset, struct name index, size_t size)
{
    struct name element = let(w, "getelementptr [%zu x i8], ptr %%core, i64 %s", size, index.text);
    return let(w, "getelementptr i8, ptr %s, i64 %zu", element.text, offset);
}

struct name load_table(struct writer *w, const char *type, struct name pointer)
{
    return let(w, "load %s, ptr %s, align 1, " TABLE_MEMORY, type, pointer.text);
}

void store_table(struct writer *w, const char *type, struct name value, struct name pointer)
{
    put(w, "store %s %s, ptr %s, align 1, " TABLE_MEMORY, type, value.text, pointer.text);
}

static struct name slot_place(struct writer *w, unsigned slot)
{
    return core_place(w, offsetof(struct cpu, slots) + slot * sizeof(uint64_t));
}

/* Helpers may touch these. */
static bool is_shared(unsigned slot)
{
    return slot >= IR_FIRST_STATE && slot < IR_RESERVATION;
}

struct name read_slot(struct writer *w, unsigned slot)
{
    if (slot == IR_ZERO)
        return number(0);
    if (is_shared(slot))
        return load_table(w, "i64", slot_place(w, slot));
    const char *type = w->is_float[slot] ? "double" : "i64";
    struct name value =
        w->is_local[slot] ? let(w, "load %s, ptr %%s%u", type, slot)
                          : let(w, "load %s, ptr %s, " SLOT_MEMORY, type, slot_place(w, slot).text);
    return w->is_float[slot] ? let(w, "bitcast double %s to i64", value.text) : value;
}

void write_slot(struct writer *w, unsigned slot, struct name value)
{
    w->is_word[slot] = false;
    const char *type = w->is_float[slot] ? "double" : "i64";
    if (w->is_float[slot])
        value = let(w, "bitcast i64 %s to double", value.text);
    if (w->is_local[slot])
        put(w, "store %s %s, ptr %%s%u", type, value.text, slot);
    else if (is_shared(slot))
        store_table(w, type, value, slot_place(w, slot));
    else
        put(w, "store %s %s, ptr %s, " SLOT_MEMORY, type, value.text, slot_place(w, slot).text);
}

struct name read_operand(struct writer *w, const struct ir_op *op, unsigned slot)
{
    return slot == IR_IMMEDIATE ? number(op->immediate) : read_slot(w, slot);
}

struct name page_address(struct writer *w, int64_t offset)
{
    struct name page =
        let(w, "load i64, ptr %s, " FIXED_MEMORY, core_place(w, offsetof(struct cpu, page)).text);
    struct name sum = let(w, "add i64 %s, %" PRId64, page.text, offset);
    return let(w, "and i64 %s, %" PRId64, sum.text, (int64_t)w->region->address_mask);
}
