/* The packets about registers, and the target description, all from the front end's table. */
#include "sim/gdb/session.h"

#include "base/bits.h"

#include <string.h>

static const char *type_name(const struct debug_register *row)
{
    switch (row->type) {
    case DEBUG_CODE_POINTER: return "code_ptr";
    case DEBUG_DATA_POINTER: return "data_ptr";
    case DEBUG_FLOAT: return row->bits == 64 ? "ieee_double" : "ieee_single";
    default: return "int";
    }
}

static bool is_in(const struct cpu *cpu, unsigned number, const char *feature,
                  struct debug_register *row)
{
    return debug_describe_register(cpu, number, row) && strcmp(row->feature, feature) == 0;
}

static bool begins_feature(const struct cpu *cpu, unsigned number, const char *feature)
{
    struct debug_register row;
    while (number--)
        if (is_in(cpu, number, feature, &row))
            return false;
    return true;
}

static void describe_feature(const struct cpu *cpu, const char *feature, FILE *out)
{
    struct debug_register row;
    fprintf(out, "<feature name=\"%s\">\n", feature);
    for (unsigned number = 0; number < debug_register_limit(cpu); number++)
        if (is_in(cpu, number, feature, &row))
            fprintf(out,
                    "<reg name=\"%s\" bitsize=\"%u\" regnum=\"%u\" type=\"%s\" group=\"%s\"%s/>\n",
                    row.name, row.bits, number, type_name(&row), row.group,
                    strcmp(row.group, "general") == 0 || strcmp(row.group, "float") == 0
                        ? ""
                        : " save-restore=\"no\"");
    fprintf(out, "</feature>\n");
}

bool session_describe_target(struct session *session)
{
    const struct cpu *cpu = session->system->cpus[0];
    FILE *out = open_memstream(&session->description, &session->description_size);
    if (!out)
        return false;
    /* Under any other ABI, GDB steps by breakpoints, and so loses a step that traps. */
    fprintf(out,
            "<?xml version=\"1.0\"?>\n<!DOCTYPE target SYSTEM \"gdb-target.dtd\">\n"
            "<target version=\"1.0\">\n<architecture>%s</architecture>\n<osabi>none</osabi>\n",
            debug_architecture(cpu));
    struct debug_register row;
    for (unsigned number = 0; number < debug_register_limit(cpu); number++)
        if (debug_describe_register(cpu, number, &row) && begins_feature(cpu, number, row.feature))
            describe_feature(cpu, row.feature, out);
    fprintf(out, "</target>\n");
    return fclose(out) == 0;
}

bool answer_description(struct session *session, struct cursor *rest)
{
    uint64_t offset, length, size = session->description_size;
    if (!cursor_text(rest, "target.xml:") || !cursor_pair(rest, &offset, &length) || offset > size)
        return false;
    length = min_u64(min_u64(length, size - offset), PACKET_LIMIT / 2 - 1);
    packet_print(&session->reply, offset + length == size ? "l" : "m");
    packet_put_binary(&session->reply, session->description + offset, length);
    return true;
}

static unsigned shift_of(const struct session *session, unsigned bits, unsigned byte)
{
    return session->big_endian ? bits - 8 - 8 * byte : 8 * byte;
}

static void put_register(struct session *session, unsigned number, unsigned bits)
{
    uint64_t value = 0;
    debug_read_register(session_cpu(session), number, &value);
    for (unsigned i = 0; i < bits / 8; i++)
        packet_put_hex(&session->reply, &(uint8_t){ value >> shift_of(session, bits, i) }, 1);
}

static bool take_value(const struct session *session, struct cursor *rest, unsigned bits,
                       uint64_t *value)
{
    uint8_t bytes[sizeof *value];
    if (!cursor_hex(rest, bytes, bits / 8))
        return false;
    *value = 0;
    for (unsigned i = 0; i < bits / 8; i++)
        *value |= (uint64_t)bytes[i] << shift_of(session, bits, i);
    return true;
}

/* Writing back what is there is no change, and keeps the future. */
bool session_set_register(struct session *session, unsigned core, unsigned number, uint64_t value)
{
    struct cpu *cpu = session->system->cpus[core];
    uint64_t old;
    if (debug_read_register(cpu, number, &old) && old == value)
        return true;
    motion_intervene(session->motion);
    return debug_write_register(cpu, number, value);
}

static bool take_register(const struct session *session, struct cursor *rest, uint64_t *number,
                          struct debug_register *row)
{
    return cursor_number(rest, number) && *number <= UINT32_MAX &&
           debug_describe_register(session_cpu(session), *number, row);
}

bool answer_read_register(struct session *session, struct cursor *rest)
{
    struct debug_register row;
    uint64_t number;
    if (!take_register(session, rest, &number, &row) || !cursor_ended(rest))
        return false;
    put_register(session, number, row.bits);
    return true;
}

bool answer_write_register(struct session *session, struct cursor *rest)
{
    struct debug_register row;
    uint64_t number, value;
    return take_register(session, rest, &number, &row) && cursor_text(rest, "=") &&
           take_value(session, rest, row.bits, &value) && cursor_ended(rest) &&
           session_set_register(session, session->client.core, number, value) && reply_ok(session);
}

/*
 * Finds the next of the registers that `g` and `G` move: the leading ones that share a group.
 * GDB asks for the others one by one.
 */
static bool find_general(const struct cpu *cpu, unsigned *number, struct debug_register *row)
{
    struct debug_register first;
    if (!debug_describe_register(cpu, 0, &first))
        return false;
    for (; *number < debug_register_limit(cpu); ++*number)
        if (debug_describe_register(cpu, *number, row))
            return strcmp(row->group, first.group) == 0;
    return false;
}

bool answer_read_registers(struct session *session, struct cursor *rest)
{
    struct debug_register row;
    for (unsigned number = 0; find_general(session_cpu(session), &number, &row); number++)
        put_register(session, number, row.bits);
    return cursor_ended(rest);
}

/* With `writes` false it only checks the packet. */
static bool take_registers(struct session *session, struct cursor rest, bool writes)
{
    struct debug_register row;
    uint64_t value;
    for (unsigned number = 0; find_general(session_cpu(session), &number, &row); number++) {
        if (!take_value(session, &rest, row.bits, &value))
            return false;
        if (writes) /* a read-only one is passed over */
            session_set_register(session, session->client.core, number, value);
    }
    return cursor_ended(&rest);
}

bool answer_write_registers(struct session *session, struct cursor *rest)
{
    return take_registers(session, *rest, false) && take_registers(session, *rest, true) &&
           reply_ok(session);
}
