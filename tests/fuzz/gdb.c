/*
 * The GDB server and a running system, with the input in place of the socket. A byte chooses the
 * system, and each line after it is a packet's body, but for these first characters:
 *
 *     :  a monitor command        ~  bytes with no frame
 *     *  a packet that is filled to about the limit        .  the client hangs up
 *
 * Whatever the server sends must be acknowledgements and sound packets.
 */
#include "systems.h"

#include "sim/gdb/packet.h"
#include "sim/gdb/server.h"

#include <fcntl.h>
#include <sys/socket.h>

enum { MOST_PACKETS = 32, INSTRUCTIONS = 3000, LONGEST_LINE = PACKET_LIMIT / 4 };

static struct client {
    struct fuzz_input *input;
    unsigned packets;
    char bytes[PACKET_LIMIT + 16];
    struct fuzz_input unsent;
} client;

static void frame(struct fuzz_input line)
{
    char *body = client.bytes + 1, *end = body;
    int first = line.size ? line.data[0] : 0;
    if (first == ':' || first == '*')
        input_byte(&line);
    if (first == ':')
        for (end = stpcpy(end, "qRcmd,"); line.size;)
            end += sprintf(end, "%02x", input_byte(&line));
    end = mempcpy(end, line.data, line.size);
    while (first == '*' && end < body + PACKET_LIMIT - 2 + line.size % 5)
        *end++ = '0';
    uint8_t sum = 0;
    for (const char *each = body; each < end; each++)
        sum += (uint8_t)*each;
    client.bytes[0] = '$';
    end += sprintf(end, "#%02x", sum);
    client.unsent = (struct fuzz_input){ (uint8_t *)client.bytes, end - client.bytes };
}

/* When the input has run out, the client kills the guest. */
static void take_line(void)
{
    struct fuzz_input *input = client.input, line = { (const uint8_t *)"k", 1 };
    if (input->size && client.packets++ < MOST_PACKETS) {
        const uint8_t *end = memchr(input->data, '\n', input->size);
        line = input_part(input,
                          min_u64(end ? (size_t)(end - input->data) : input->size, LONGEST_LINE));
        input_byte(input);
    }
    if (line.size && line.data[0] == '~')
        client.unsent = (struct fuzz_input){ line.data + 1, line.size - 1 };
    else if (!line.size || line.data[0] != '.')
        frame(line);
}

int __wrap_loopback_listen(const uint16_t *port, struct tactus_error *error);
int __wrap_loopback_accept(int listener);
ssize_t __wrap_recv(int socket, void *data, size_t size, int flags);
ssize_t __wrap_send(int socket, const void *data, size_t size, int flags);

/* A descriptor that is always ready. */
int __wrap_loopback_accept(int listener)
{
    (void)listener;
    return open("/dev/null", O_RDWR);
}

int __wrap_loopback_listen(const uint16_t *port, struct tactus_error *error)
{
    (void)port, (void)error;
    return __wrap_loopback_accept(-1);
}

ssize_t __wrap_recv(int socket, void *data, size_t size, int flags)
{
    (void)socket, (void)flags;
    if (client.unsent.size == 0)
        take_line();
    struct fuzz_input part = input_part(&client.unsent, size);
    memcpy(data, part.data, part.size);
    return (ssize_t)part.size;
}

ssize_t __wrap_send(int socket, const void *data, size_t size, int flags)
{
    const char *text = data;
    (void)socket, (void)flags;
    if (size == 1) {
        REQUIRE(*text == '+' || *text == '-');
        return 1;
    }
    REQUIRE(size >= 4 && size <= PACKET_LIMIT + 4 && *text == '$');
    uint8_t sum = 0;
    for (size_t i = 1; i < size - 3; sum += (uint8_t)text[i++])
        REQUIRE(text[i] != '$' && text[i] != '#' && text[i] != '*');
    char end[4];
    sprintf(end, "#%02x", sum);
    REQUIRE(memcmp(text + size - 3, end, 3) == 0);
    return (ssize_t)size;
}

void fuzz_one(struct fuzz_input *input)
{
    struct tactus_error error;
    uint8_t choice = input_byte(input);
    struct system_options options = { choice & 8 ? CPU_ENGINE_JIT : CPU_ENGINE_INTERP,
                                      .timing = !(choice & 16) };
    struct system *system = systems_start(choice % SYSTEM_KINDS, options, &error);
    fuzz_must(system, &error);
    client = (struct client){ input, .unsent.data = input->data };
    struct gdb_server *server = gdb_listen(&(uint16_t){ 0 }, &error);
    fuzz_must(server, &error);
    struct run_limits limits = systems_limits(system, INSTRUCTIONS);
    gdb_serve(server, system, &limits, NULL);
    gdb_report_end(server, 0, "the end");
    gdb_close(server);
    systems_destroy(system);
}

void fuzz_prepare(void)
{
    static const char *const sessions[] = {
        "qSupported:swbreak+\n!\nqXfer:features:read:target.xml:0,ffb\n?\nqAttached\nqC\n"
        "qfThreadInfo\nqsThreadInfo\nqThreadExtraInfo,1\nT1\nHg2\nHc-1\nvCont?\nvKill;1",
        "g\np20\nP5=78563412\nP5=1122334455667788\nP341=00000080\n*G\nG00\nm80000000,40\n"
        "M80004000,2:abcd\nX80004000,2:}]a\nm10000000,8\nmf0000000,4\n*X80004000,3ff0:\ns\nD",
        "Z0,80000020,4\nZ1,8000000e,2\nc\ns\nbs\nbc\nz0,80000020,4\nvCont;s:1;c\nC05\nS05\n"
        "s80000000\nbc\nc",
        "Z2,80004000,800\nc\nz2,80004000,800\ns\nZ3,80004000,800\nZ4,80004000,4\nc\nc\nbs\nbc\n"
        "M80004000,1:55\nc\nbc\nbc\nc\n.\n?",
        ":help\n:cycles\n:statistics\ns\n:physical on\n:translate 0x80000000\n:history 1M\ns\n"
        ":reset\nbs\n:history off\nbs\n:history\n:cycels",
        "~$g#00\n~-\n~\003\n~$m0\n?\n*m\n*qC00\nQStartNoAckMode\n~$?#3f$g#67\nD;1",
    };
    systems_prepare();
    for (size_t i = 0; i < 4 * COUNT_OF(sessions); i++) {
        char seed[512] = { (char)(i / 4 + i % 4 * 10) };
        fuzz_add_seed(seed, stpcpy(seed + 1, sessions[i / 4]) - seed);
    }
}
