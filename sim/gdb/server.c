/* The socket's side of a session. A client that goes away leaves the guest halted, or running. */
#include "sim/gdb/server.h"

#include "base/bits.h"
#include "base/loopback.h"
#include "sim/gdb/session.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { PATIENCE_MS = 50 }; /* bounds the delay of Ctrl-A x while the guest is halted */

struct gdb_server {
    int listener, client; /* -1 for no client */
    size_t input_start, input_end;
    uint8_t input[PACKET_LIMIT];
    struct packet_reader reader;
    enum packet_event event; /* that has been read and not yet dealt with */
    struct packet sent;      /* the last, for a client that wants it again */
    bool serving;
    bool awaited; /* the client waits to hear of a stop */
    bool detached;
    struct motion motion;
    struct session session;
};

struct gdb_server *gdb_listen(uint16_t *port, struct tactus_error *error)
{
    struct gdb_server *server = calloc(1, sizeof *server);
    if (!server) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    server->client = -1;
    server->listener = loopback_listen(port, error);
    if (server->listener >= 0)
        return server;
    free(server);
    return NULL;
}

static void drop_client(struct gdb_server *server)
{
    if (server->client < 0)
        return;
    close(server->client);
    server->client = -1;
    server->input_start = server->input_end = server->sent.size = 0;
    server->reader.part = READING_GAP;
    server->awaited = false;
    if (server->serving)
        session_end_client(&server->session);
}

void gdb_close(struct gdb_server *server)
{
    if (!server)
        return;
    drop_client(server);
    close(server->listener);
    free(server);
}

/* False if the run is to end: by a signal, Ctrl-A x, or a console that has failed. */
static bool await(struct gdb_server *server, int descriptor, short events)
{
    struct bus_stop ignored;
    do {
        if (!server->serving)
            return false;
        history_attend_consoles(&server->motion.history);
        if (bus_kernel_must_end(server->motion.system->kernel, &ignored))
            return false;
    } while (poll(&(struct pollfd){ descriptor, events }, 1, PATIENCE_MS) <= 0);
    return true;
}

static void send_bytes(struct gdb_server *server, const char *bytes, size_t size)
{
    while (size > 0 && server->client >= 0) {
        ssize_t sent = send(server->client, bytes, size, MSG_NOSIGNAL);
        if (sent >= 0) {
            bytes += sent;
            size -= (size_t)sent;
        } else if ((errno != EAGAIN && errno != EINTR) || !await(server, server->client, POLLOUT)) {
            drop_client(server);
        }
    }
}

static void send_packet(struct gdb_server *server, const struct packet *packet)
{
    server->sent.size = packet->size;
    memcpy(server->sent.text, packet->text, packet->size);
    packet_finish(&server->sent);
    send_bytes(server, server->sent.text, server->sent.size);
}

static void send_remark(struct gdb_server *server, const char *text)
{
    for (size_t left = strlen(text), part; left > 0; left -= part, text += part) {
        struct packet packet;
        part = min_u64(left, PACKET_LIMIT / 2 - 1);
        packet_begin(&packet);
        packet_print(&packet, "O");
        packet_put_hex(&packet, text, part);
        send_packet(server, &packet);
    }
}

static void send_reply(struct gdb_server *server)
{
    struct session *session = &server->session;
    if (session->remark)
        send_remark(server, session->remark);
    free(session->remark);
    session->remark = NULL;
    send_packet(server, &session->reply);
}

/* Takes what has arrived, without waiting. */
static void fill_input(struct gdb_server *server)
{
    if (server->client < 0)
        server->client = loopback_accept(server->listener);
    if (server->client < 0 || server->input_start < server->input_end)
        return;
    ssize_t count = recv(server->client, server->input, sizeof server->input, 0);
    server->input_start = 0;
    server->input_end = count > 0 ? (size_t)count : 0;
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR))
        drop_client(server);
}

/* Says whether the client wants something, which is then in `event`. It never waits for input. */
static bool hear(void *context)
{
    struct gdb_server *server = context;
    if (server->event == PACKET_NOTHING)
        fill_input(server);
    while (server->event == PACKET_NOTHING && server->input_start < server->input_end) {
        enum packet_event event =
            packet_read(&server->reader, server->input[server->input_start++]);
        bool acknowledges = !server->session.client.without_acknowledgements;
        if (acknowledges && event == PACKET_DAMAGED)
            send_bytes(server, "-", 1);
        else if (acknowledges && event == PACKET_REFUSED)
            send_bytes(server, server->sent.text, server->sent.size);
        else if (acknowledges && (event == PACKET_READY || event == PACKET_TOO_LONG))
            send_bytes(server, "+", 1);
        if (event != PACKET_DAMAGED && event != PACKET_REFUSED && server->client >= 0)
            server->event = event;
    }
    return server->event != PACKET_NOTHING;
}

/* False if the run has ended. */
static bool move(struct gdb_server *server)
{
    struct session *session = &server->session;
    struct arrival arrival;
    motion_go(&server->motion, session->order, &arrival);
    history_attend_consoles(&server->motion.history);
    bool cannot_go_on = arrival.kind == ARRIVED_STUCK || arrival.kind == ARRIVED_ASLEEP;
    if (arrival.kind == ARRIVED_AT_END || (cannot_go_on && server->detached))
        return false;

    /* A packet that halts the guest, as a new client's first does, gets only its own reply. */
    if (server->event == PACKET_INTERRUPT || (server->awaited && server->event == PACKET_NOTHING)) {
        session->arrival = arrival;
        session_arrive(session);
        send_reply(server);
    }
    server->awaited = false;
    return true;
}

static bool end_run(struct gdb_server *server, const struct bus_stop *stop)
{
    motion_leave(&server->motion);
    server->motion.system->stop = *stop;
    return false;
}

/* False if the run has ended. */
static bool answer(struct gdb_server *server)
{
    struct session *session = &server->session;
    server->detached = false;
    switch (session_answer(session, server->reader.body, server->reader.size)) {
    case ACTION_REPLY: send_reply(server); return true;
    case ACTION_MOVE: server->awaited = true; return move(server);
    case ACTION_DETACH:
        send_reply(server);
        drop_client(server);
        server->detached = true;
        session->order = (struct order){ 0 };
        return move(server);
    default:
        if (session->reply.size > 1)
            send_reply(server);
        return end_run(server, &(struct bus_stop){ BUS_STOP_QUIT });
    }
}

/* False if the run has ended. */
static bool serve_event(struct gdb_server *server)
{
    while (!hear(server)) {
        struct bus_stop stop;
        if (!await(server, server->client < 0 ? server->listener : server->client, POLLIN) &&
            bus_kernel_must_end(server->motion.system->kernel, &stop))
            return end_run(server, &stop);
    }
    enum packet_event event = server->event;
    server->event = PACKET_NOTHING;
    if (event == PACKET_TOO_LONG) {
        packet_begin(&server->session.reply);
        packet_print(&server->session.reply, "E01");
        send_reply(server);
    }
    return event != PACKET_READY || answer(server);
}

void gdb_serve(struct gdb_server *server, struct system *system, const struct run_limits *limits,
               const char *refusal)
{
    server->motion = (struct motion){ system, *limits, hear, server };
    server->serving =
        motion_init(&server->motion, refusal) && session_init(&server->session, &server->motion);
    if (!server->serving)
        system->stop = (struct bus_stop){ BUS_STOP_FAILED, .cause = { "out of memory" } };
    while (server->serving)
        server->serving = serve_event(server);
    session_free(&server->session);
    motion_free(&server->motion);
}

void gdb_report_end(struct gdb_server *server, int status, const char *cause)
{
    if (!server || !server->awaited)
        return;
    struct tactus_error remark;
    tactus_fail(&remark, "tactus: %s\n", cause);
    send_remark(server, remark.message);
    struct packet packet;
    packet_begin(&packet);
    packet_print(&packet, "W%02x", status);
    send_packet(server, &packet);
}
