/* What GDB's packets mean. It knows no socket: the caller sends the replies and makes the motions.
 */
#ifndef TACTUS_SIM_GDB_SESSION_H
#define TACTUS_SIM_GDB_SESSION_H

#include "sim/debug.h"
#include "sim/gdb/motion.h"
#include "sim/gdb/packet.h"

#include <stdio.h>

enum action {
    ACTION_REPLY,
    ACTION_MOVE, /* by `order`; session_arrive then makes the reply */
    ACTION_DETACH,
    ACTION_KILL, /* the reply is sent unless it is empty */
};

struct session {
    struct motion *motion;
    struct system *system;
    bool big_endian;
    char *description; /* of the target, in XML */
    size_t description_size;
    struct arrival arrival; /* the last */

    /* What a packet leads to. */
    struct packet reply;
    struct order order;
    char *remark; /* for the user, before the reply; the caller frees it */

    /* Of the present client. */
    struct client {
        bool without_acknowledgements;
        enum address_space space;
        unsigned core;        /* whose registers and memory are meant */
        unsigned moving_core; /* counted from one; 0 for any */
        unsigned next_thread; /* to be listed */
        /* GDB takes a watchpoint out and steps past its access, which here has been made already.
         */
        enum { NO_STEP_OWED, WATCHPOINT_MET, STEP_OWED } debt;
    } client;
};

bool session_init(struct session *session, struct motion *motion);
void session_free(struct session *session);

/* Forgets the client's settings and points. */
void session_end_client(struct session *session);

/* The reply is begun and not finished. */
enum action session_answer(struct session *session, const char *body, size_t size);

/* Makes the reply and the remark for `arrival`. */
void session_arrive(struct session *session);

/* Each of these is given the rest of its packet. False is answered with an error. */
bool answer_description(struct session *session, struct cursor *rest);
bool answer_read_register(struct session *session, struct cursor *rest);
bool answer_write_register(struct session *session, struct cursor *rest);
bool answer_read_registers(struct session *session, struct cursor *rest);
bool answer_write_registers(struct session *session, struct cursor *rest);
bool answer_monitor(struct session *session, struct cursor *rest);

bool session_describe_target(struct session *session);
bool session_set_register(struct session *session, unsigned core, unsigned number, uint64_t value);

static inline struct cpu *session_cpu(const struct session *session)
{
    return session->system->cpus[session->client.core];
}

static inline bool reply_ok(struct session *session)
{
    packet_print(&session->reply, "OK");
    return true;
}

/* Takes "first,second". */
static inline bool cursor_pair(struct cursor *cursor, uint64_t *first, uint64_t *second)
{
    return cursor_number(cursor, first) && cursor_text(cursor, ",") &&
           cursor_number(cursor, second);
}

#endif
