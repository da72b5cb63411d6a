/* Loads and stores: the check of a window, with a service behind it. */
#include "cpu/llvm/writer.h"

/* Gives the host's pointer. */
static struct name write_check(struct writer *w, const struct ir_op *op)
{
    const struct region *region = w->region;
    struct name address = let(w, "add i64 %s, %" PRId64, read_slot(w, op->a).text, op->immediate);
    if (op->narrow)
        address = let(w, "and i64 %s, %" PRIu32, address.text, UINT32_MAX);
    struct name slow = new_label(w), done = new_label(w);
    if (op->aligned) {
        struct name low = let(w, "and i64 %s, %d", address.text, op->size - 1);
        expect(w, let(w, "icmp eq i64 %s, 0", low.text), SURE, slow);
    }

    size_t windows = offsetof(struct cpu, lookaside) + region->mode * sizeof(struct lookaside) +
                     offsetof(struct lookaside, windows);
    size_t tag =
        op->opcode == IR_LOAD ? offsetof(struct window, read) : offsetof(struct window, write);
    struct name index = address;
    if (windows_are_lines(region->window_bits))
        index = let(w, "xor i64 %s, %s", address.text,
                    let(w, "lshr i64 %s, %d", address.text, WINDOW_SPREAD).text);
    index = let(w, "lshr i64 %s, %u", index.text, region->window_bits);
    index = let(w, "and i64 %s, %u", index.text, region->window_mask);
    index = let(w, "mul nuw i64 %s, %zu", index.text, sizeof(struct window));
    struct name first = load_table(w, "i64", core_indexed(w, windows + tag, index, 1));
    struct name to_host =
        load_table(w, "i64", core_indexed(w, windows + offsetof(struct window, to_host), index, 1));
    put(w, "store i64 %s, ptr %%met_i64", to_host.text);
    struct name offset = let(w, "sub i64 %s, %s", address.text, first.text);
    branch(w, let(w, "icmp ule i64 %s, %u", offset.text, (1u << region->window_bits) - op->size),
           done, SURE, slow, 1);

    place(w, slow);
    to_host = call_for_access(w, op, address);
    put(w, "store i64 %s, ptr %%met_i64", to_host.text);
    jump(w, done);

    place(w, done);
    struct name base = let(w, "inttoptr i64 %s to ptr", let(w, "load i64, ptr %%met_i64").text);
    return let(w, "getelementptr i8, ptr %s, i64 %s", base.text, address.text);
}

static void write_store(struct writer *w, const struct ir_op *op, struct name pointer)
{
    struct name value = read_slot(w, op->b);
    if (op->size < 8)
        value = let(w, "trunc i64 %s to i%d", value.text, 8 * op->size);
    put(w, "store i%d %s, ptr %s, align 1, " GUEST_MEMORY, 8 * op->size, value.text, pointer.text);
}

void write_access(struct writer *w, const struct ir_op *op)
{
    struct name pointer = w->update = write_check(w, op);
    if (op->opcode == IR_STORE) {
        write_store(w, op, pointer);
        return;
    }
    struct name value =
        let(w, "load i%d, ptr %s, align 1, " GUEST_MEMORY, 8 * op->size, pointer.text);
    if (op->size < 8)
        value =
            let(w, "%s i%d %s to i64", op->is_signed ? "sext" : "zext", 8 * op->size, value.text);
    if (op->narrow && op->is_signed)
        value = let(w, "and i64 %s, %" PRIu32, value.text, UINT32_MAX);
    write_slot(w, op->result, value);
    w->is_word[op->result] = !op->narrow && op->size <= (op->is_signed ? 4 : 2);
}

void write_store_back(struct writer *w, const struct ir_op *op)
{
    struct name done = new_label(w);
    expect(w, let(w, "icmp ne i64 %s, 0", read_operand(w, op, op->c).text), LIKELY_ODDS, done);
    write_store(w, op, w->update);
    jump(w, done);
    place(w, done);
}
