/* The table of packets, and those about memory, points, threads and motion. A core is a thread. */
#include "sim/gdb/session.h"

#include "base/bits.h"
#include "sim/processor.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* As GDB numbers them, on any host. */
enum { SIGNAL_INTERRUPT = 2, SIGNAL_TRAP = 5, SIGNAL_FAULT = 11, SIGNAL_STOP = 17 };

enum { THREADS_AT_ONCE = 256 };

/* By the type in a Z packet. Software and hardware breakpoints are alike. */
static const struct {
    enum debug_point_kind kind;
    const char *stop_reason;
} point_types[] = {
    { DEBUG_BREAK },
    { DEBUG_BREAK },
    { DEBUG_WATCH_WRITE, "watch" },
    { DEBUG_WATCH_READ, "rwatch" },
    { DEBUG_WATCH_ACCESS, "awatch" },
};

bool session_init(struct session *session, struct motion *motion)
{
    const struct component *processor = motion->system->platform->processors[0];
    session->motion = motion;
    session->system = motion->system;
    session->big_endian = processor->type.processor->facts(processor).big_endian;
    return session_describe_target(session);
}

void session_free(struct session *session)
{
    free(session->description);
    free(session->remark);
}

void session_end_client(struct session *session)
{
    for (unsigned core = 0; core < session->system->cpu_count; core++)
        debug_remove_all_points(session->system->cpus[core]);
    session->client = (struct client){ 0 };
    session->arrival = (struct arrival){ 0 };
}

/* Memory. */

static bool read_memory(struct session *session, struct cursor *rest)
{
    uint8_t bytes[PACKET_LIMIT / 2];
    uint64_t address, size;
    if (!cursor_pair(rest, &address, &size) || !cursor_ended(rest))
        return false;
    size = system_peek(session->system, session->client.core, session->client.space, address, bytes,
                       min_u64(size, sizeof bytes));
    packet_put_hex(&session->reply, bytes, size);
    return size > 0;
}

static bool write_memory(struct session *session, struct cursor *rest,
                         bool (*take)(struct cursor *cursor, void *bytes, size_t count))
{
    const struct client *client = &session->client;
    uint8_t bytes[PACKET_LIMIT], old[PACKET_LIMIT];
    uint64_t address, size;
    if (!cursor_pair(rest, &address, &size) || !cursor_text(rest, ":") || size > sizeof bytes ||
        !take(rest, bytes, size) || !cursor_ended(rest) ||
        system_peek(session->system, client->core, client->space, address, old, size) != size)
        return false;
    if (memcmp(old, bytes, size) == 0) /* no change, so the future is kept */
        return reply_ok(session);
    motion_intervene(session->motion);
    return system_poke(session->system, client->core, client->space, address, bytes, size) ==
               size &&
           reply_ok(session);
}

static bool write_hex(struct session *session, struct cursor *rest)
{
    return write_memory(session, rest, cursor_hex);
}

static bool write_binary(struct session *session, struct cursor *rest)
{
    return write_memory(session, rest, cursor_binary);
}

/* Points. Every core has them all. */

static bool change_point(struct session *session, struct cursor *rest, bool inserts)
{
    uint64_t type;
    struct debug_point point;
    if (!cursor_number(rest, &type) || !cursor_text(rest, ",") ||
        !cursor_pair(rest, &point.address, &point.size) || !cursor_ended(rest))
        return false;
    if (type >= COUNT_OF(point_types))
        return true; /* an empty reply: there is no such type */
    point.kind = point_types[type].kind;
    if (point.kind == DEBUG_BREAK)
        point.size = type;
    else if (point.size == 0)
        return false;
    else if (!inserts && session->client.debt == WATCHPOINT_MET)
        session->client.debt = STEP_OWED;

    /* The protocol wants a repeated packet to change nothing. */
    for (unsigned core = 0; core < session->system->cpu_count; core++) {
        debug_remove_point(session->system->cpus[core], point);
        if (inserts && !debug_add_point(session->system->cpus[core], point))
            return false;
    }
    return reply_ok(session);
}

static bool insert_point(struct session *session, struct cursor *rest)
{
    return change_point(session, rest, true);
}

static bool remove_point(struct session *session, struct cursor *rest)
{
    return change_point(session, rest, false);
}

/* Threads, which count from one. */

/* Gives 0 for any or all. */
static bool take_thread(const struct session *session, struct cursor *rest, unsigned *thread)
{
    uint64_t number = 0;
    if (!cursor_text(rest, "-1") &&
        !(cursor_number(rest, &number) && number <= session->system->cpu_count))
        return false;
    *thread = (unsigned)number;
    return true;
}

static bool choose_thread(struct session *session, struct cursor *rest)
{
    bool moving = cursor_text(rest, "c");
    unsigned thread;
    if (!(moving || cursor_text(rest, "g")) || !take_thread(session, rest, &thread))
        return false;
    if (moving)
        session->client.moving_core = thread;
    else if (thread)
        session->client.core = thread - 1;
    return reply_ok(session);
}

static bool check_thread(struct session *session, struct cursor *rest)
{
    unsigned thread;
    return take_thread(session, rest, &thread) && reply_ok(session);
}

static bool name_thread(struct session *session, struct cursor *rest)
{
    (void)rest;
    packet_print(&session->reply, "QC%x", session->client.core + 1);
    return true;
}

static bool list_more_threads(struct session *session, struct cursor *rest)
{
    (void)rest;
    unsigned *next = &session->client.next_thread;
    if (*next == session->system->cpu_count)
        packet_print(&session->reply, "l");
    for (unsigned i = 0; i < THREADS_AT_ONCE && *next < session->system->cpu_count; i++)
        packet_print(&session->reply, "%c%x", i ? ',' : 'm', ++*next);
    return true;
}

static bool list_threads(struct session *session, struct cursor *rest)
{
    session->client.next_thread = 0;
    return list_more_threads(session, rest);
}

static bool describe_thread(struct session *session, struct cursor *rest)
{
    unsigned thread;
    if (!take_thread(session, rest, &thread) || !thread)
        return false;
    const struct cpu *cpu = session->system->cpus[thread - 1];
    char text[128];
    snprintf(text, sizeof text, "%s, %s mode%s",
             session->system->platform->processors[thread - 1]->name, debug_mode_name(cpu),
             debug_is_asleep(cpu) ? ", asleep" : "");
    packet_put_hex(&session->reply, text, strlen(text));
    return true;
}

/* Motion. */

static bool report_stop(struct session *session, struct cursor *rest)
{
    (void)rest;
    const struct arrival *arrival = &session->arrival;
    unsigned signal = arrival->kind == ARRIVED_INTERRUPTED ? SIGNAL_INTERRUPT
                      : arrival->kind == ARRIVED_STUCK     ? SIGNAL_FAULT
                      : arrival->kind == ARRIVED_ASLEEP    ? SIGNAL_STOP
                                                           : SIGNAL_TRAP;
    packet_print(&session->reply, "T%02xthread:%x;", signal, arrival->core + 1);
    if (arrival->kind == ARRIVED_AT_START)
        packet_print(&session->reply, "replaylog:begin;");
    for (size_t type = 0; arrival->kind == ARRIVED_AT_POINT && type < COUNT_OF(point_types); type++)
        if (point_types[type].stop_reason && point_types[type].kind == arrival->halt.point.kind)
            packet_print(&session->reply, "%s:%" PRIx64 ";", point_types[type].stop_reason,
                         arrival->halt.address);
    session->client.core = arrival->core;
    return true;
}

void session_arrive(struct session *session)
{
    const struct arrival *arrival = &session->arrival;
    bool watched = arrival->kind == ARRIVED_AT_POINT && arrival->halt.point.kind != DEBUG_BREAK;
    session->client.debt = watched && !session->order.backward ? WATCHPOINT_MET : NO_STEP_OWED;
    if (arrival->remark.message[0] &&
        asprintf(&session->remark, "tactus: %s\n", arrival->remark.message) < 0)
        session->remark = NULL;
    packet_begin(&session->reply);
    report_stop(session, NULL);
}

static void choose_moving_core(struct session *session, unsigned thread)
{
    session->order.core = thread ? thread - 1 : session->client.core;
    session->order.alone = thread != 0;
}

/* Takes c, s, C or S. A signal means nothing to a bare machine, and is dropped. */
static bool take_action(struct cursor *rest, bool *step)
{
    uint64_t signal;
    *step = rest->at < rest->end && (*rest->at == 's' || *rest->at == 'S');
    return cursor_text(rest, *step ? "s" : "c") ||
           (cursor_text(rest, *step ? "S" : "C") && cursor_number(rest, &signal));
}

static bool move(struct session *session, struct cursor *rest)
{
    struct order *order = &session->order;
    *order = (struct order){ .backward = cursor_text(rest, "b") };
    choose_moving_core(session, session->client.moving_core);
    if (!take_action(rest, &order->step))
        return false;
    cursor_text(rest, ";");
    uint64_t address;
    unsigned pc;
    return cursor_ended(rest) ||
           (!order->backward && cursor_number(rest, &address) && cursor_ended(rest) &&
            debug_find_register(session->system->cpus[order->core], "pc", &pc) &&
            session_set_register(session, order->core, pc, address));
}

/* Holding a core still would change the run, so the actions say only which cores may halt. */
static bool move_threads(struct session *session, struct cursor *rest)
{
    session->order = (struct order){ 0 };
    unsigned count = 0;
    for (; cursor_text(rest, ";"); count++) {
        bool step;
        unsigned thread = 0;
        if (!take_action(rest, &step) ||
            (cursor_text(rest, ":") && !take_thread(session, rest, &thread)))
            return false;
        if (count == 0 || (step && !session->order.step))
            choose_moving_core(session, thread);
        session->order.step |= step;
    }
    session->order.alone &= count == 1;
    return count > 0 && cursor_ended(rest);
}

static bool list_features(struct session *session, struct cursor *rest)
{
    (void)rest;
    packet_print(&session->reply,
                 "PacketSize=%x;qXfer:features:read+;QStartNoAckMode+;vContSupported+;"
                 "ReverseContinue+;ReverseStep+",
                 PACKET_LIMIT);
    return true;
}

static bool stop_acknowledging(struct session *session, struct cursor *rest)
{
    (void)rest;
    session->client.without_acknowledgements = true;
    return reply_ok(session);
}

/* The first that starts a packet counts. */
static const struct command {
    const char *start;
    bool (*answer)(struct session *session, struct cursor *rest);
    enum action action;
    const char *reply; /* in place of `answer` */
    bool keeps_start;  /* `answer` gets the whole packet */
    bool whole;        /* nothing may follow the start */
} commands[] = {
    { "?", report_stop, .whole = true },
    { "!", .reply = "OK", .whole = true },
    { "g", answer_read_registers },
    { "G", answer_write_registers },
    { "p", answer_read_register },
    { "P", answer_write_register },
    { "m", read_memory },
    { "M", write_hex },
    { "X", write_binary },
    { "Z", insert_point },
    { "z", remove_point },
    { "H", choose_thread },
    { "T", check_thread },
    { "c", move, ACTION_MOVE, .keeps_start = true },
    { "C", move, ACTION_MOVE, .keeps_start = true },
    { "s", move, ACTION_MOVE, .keeps_start = true },
    { "S", move, ACTION_MOVE, .keeps_start = true },
    { "bc", move, ACTION_MOVE, .keeps_start = true },
    { "bs", move, ACTION_MOVE, .keeps_start = true },
    { "vCont?", .reply = "vCont;c;C;s;S", .whole = true },
    { "vCont", move_threads, ACTION_MOVE },
    { "D", NULL, ACTION_DETACH, "OK", .whole = true },
    { "D;", NULL, ACTION_DETACH, "OK" },
    { "k", NULL, ACTION_KILL, "", .whole = true },
    { "vKill;", NULL, ACTION_KILL, "OK" },
    { "qAttached", .reply = "1" }, /* so that leaving GDB detaches */
    { "qC", name_thread, .whole = true },
    { "qfThreadInfo", list_threads },
    { "qsThreadInfo", list_more_threads },
    { "qThreadExtraInfo,", describe_thread },
    { "qRcmd,", answer_monitor },
    { "qSupported", list_features },
    { "qXfer:features:read:", answer_description },
    { "QStartNoAckMode", stop_acknowledging, .whole = true },
};

/* Says whether the order was for the step that is owed, and if so makes its reply. */
static bool settle_debt(struct session *session)
{
    const struct order *order = &session->order;
    if (session->client.debt != STEP_OWED || !order->step || order->backward ||
        order->core != session->arrival.core)
        return false;
    session->arrival.kind = ARRIVED_BY_STEP;
    session_arrive(session);
    return true;
}

enum action session_answer(struct session *session, const char *body, size_t size)
{
    packet_begin(&session->reply);
    for (const struct command *each = commands; each < commands + COUNT_OF(commands); each++) {
        struct cursor rest = { body, body + size };
        if (!cursor_text(&rest, each->start) || (each->whole && !cursor_ended(&rest)))
            continue;
        if (each->keeps_start)
            rest.at = body;
        if (!each->answer) {
            packet_print(&session->reply, "%s", each->reply);
        } else if (!each->answer(session, &rest)) {
            packet_begin(&session->reply);
            packet_print(&session->reply, "E01");
            break;
        }
        return each->action == ACTION_MOVE && settle_debt(session) ? ACTION_REPLY : each->action;
    }
    return ACTION_REPLY;
}
