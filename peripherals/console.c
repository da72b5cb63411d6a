/* Buffers a serial line's bytes on their way to and from the host. */
#include "peripherals/console.h"

#include "base/bits.h"
#include "base/file.h"
#include "base/interruption.h"
#include "base/loopback.h"
#include "bus/device.h"
#include "peripherals/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    BUFFER_SIZE = 256 * 1024,
    ESCAPE = 0x01, /* Ctrl-A */
    /* A person sees an idle guest keep real time. A script on a pipe would rather not wait. */
    PERSON_SPEED = 1,
    PIPE_SPEED = 100,
    REPLAY_SPEED = 1000000,
};

const char *const console_backend_names[] = { "terminal", "file", "tcp", "none", NULL };

struct console {
    struct tactus_device *device;
    enum console_backend backend;
    int input, output, listener; /* -1 where there is none; a TCP client is input and output */
    const char *output_name;
    bool input_ended, output_ended;
    bool raw;                       /* the input is the terminal */
    bool escaped;                   /* its last key was ESCAPE */
    bool quitting;                  /* it has had Ctrl-A x */
    uint64_t read_count, read_hash; /* of all that has come from `input` */
    unsigned waits;                 /* calls of console_wait since then */
    struct tape tape;
    console_listener *on_output;
    void *context;
    size_t input_start, input_end, output_size;
    uint8_t input_bytes[BUFFER_SIZE], output_bytes[BUFFER_SIZE];
};

bool console_config_check(const struct console_config *config, struct tactus_error *error)
{
    bool has_file = config->input || config->output;
    if (config->backend == CONSOLE_FILE && !has_file)
        return tactus_fail(error, "backend \"file\" needs 'input' or 'output'");
    if (config->backend != CONSOLE_FILE && has_file)
        return tactus_fail(error, "'input' and 'output' need backend = \"file\"");
    if (config->backend == CONSOLE_TCP && config->port == 0)
        return tactus_fail(error, "backend \"tcp\" needs a 'port'");
    if (config->backend != CONSOLE_TCP && config->port != 0)
        return tactus_fail(error, "'port' needs backend = \"tcp\"");
    return true;
}

static void open_terminal(struct console *console)
{
    console->output = STDOUT_FILENO;
    bool is_terminal = isatty(STDIN_FILENO);
    console->raw = is_terminal && terminal_acquire();
    if (console->raw || !is_terminal)
        console->input = STDIN_FILENO;
}

static bool open_files(struct console *console, const struct console_config *config,
                       struct tactus_error *error)
{
    if (config->input) {
        /* Without O_NONBLOCK, opening a named pipe would wait for its writer. */
        console->input = open(config->input, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
        if (console->input < 0)
            return tactus_fail(error, "%s: %s", config->input, strerror(errno));
    }
    if (config->output) {
        console->output =
            open(config->output, O_WRONLY | O_CREAT | O_TRUNC | O_NOCTTY | O_CLOEXEC, 0666);
        if (console->output < 0)
            return tactus_fail(error, "%s: %s", config->output, strerror(errno));
    }
    return true;
}

static bool open_port(struct console *console, uint16_t port, struct tactus_error *error)
{
    console->listener = loopback_listen(&port, error);
    return console->listener >= 0;
}

struct console *console_open(const struct console_config *config, struct tactus_device *device,
                             struct tactus_error *error)
{
    struct console *console = calloc(1, sizeof(*console));
    if (!console) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    console->device = device;
    device_set_console(device, console);
    console->backend = config->backend;
    console->output_name = config->output ? config->output : "standard output";
    console->input = console->output = console->listener = -1;

    if (config->backend == CONSOLE_TERMINAL)
        open_terminal(console);
    if ((config->backend == CONSOLE_FILE && !open_files(console, config, error)) ||
        (config->backend == CONSOLE_TCP && !open_port(console, config->port, error))) {
        console_close(console);
        return NULL;
    }
    return console;
}

/* A client that is missing or slow must not stall the guest, so what it leaves is kept. */
static void flush_to_client(struct console *console)
{
    if (console->output < 0)
        return;
    ssize_t sent = send(console->output, console->output_bytes, console->output_size, MSG_NOSIGNAL);
    if (sent > 0) {
        console->output_size -= (size_t)sent;
        memmove(console->output_bytes, console->output_bytes + sent, console->output_size);
    }
}

static void read_input(struct console *console);

/* A raw terminal sends no signals, so its keys are read while the output's reader stalls. */
static int write_attending_keys(struct console *console)
{
    enum { PATIENCE_MS = 50 };
    int code = 0;
    for (size_t done = 0; code == 0 && done < console->output_size; done += PIPE_BUF) {
        while (poll(&(struct pollfd){ console->output, POLLOUT }, 1, PATIENCE_MS) <= 0) {
            read_input(console);
            if (console->quitting || interruption_signal())
                return EINTR;
        }
        code = file_write_fully(console->output, console->output_bytes + done,
                                min_u64(PIPE_BUF, console->output_size - done));
    }
    return code;
}

/* A run that is being stopped leaves a reader that has stalled behind, which is no failure. */
static void flush_to_file(struct console *console)
{
    int code = 0;
    if (console->output >= 0 && !console->output_ended)
        code = console->raw
                   ? write_attending_keys(console)
                   : file_write_fully(console->output, console->output_bytes, console->output_size);
    console->output_size = 0;
    console->output_ended |= code == EINTR;
    if (code == 0 || code == EINTR)
        return;
    struct tactus_error error;
    tactus_fail(&error, "cannot write the console's output to %s: %s", console->output_name,
                strerror(code));
    tactus_device_fail(console->device, &error);
}

static void flush(struct console *console)
{
    if (console->output_size == 0)
        return;
    if (console->backend == CONSOLE_TCP)
        flush_to_client(console);
    else
        flush_to_file(console);
}

void console_close(struct console *console)
{
    if (!console)
        return;
    flush(console);
    if (console->raw)
        terminal_release();
    if (console->backend != CONSOLE_TERMINAL && console->input >= 0)
        close(console->input);
    if (console->backend == CONSOLE_FILE && console->output >= 0)
        close(console->output);
    if (console->listener >= 0)
        close(console->listener);
    device_set_console(console->device, NULL);
    tape_free(&console->tape);
    free(console);
}

void console_put(struct console *console, uint8_t byte)
{
    if (console->tape.grain_ps && !tape_write(&console->tape))
        return;
    if (console->output_size == BUFFER_SIZE)
        flush(console);
    if (console->output_size == BUFFER_SIZE) {
        /* No client is taking it, so the older half makes way. */
        console->output_size = BUFFER_SIZE / 2;
        memcpy(console->output_bytes, console->output_bytes + BUFFER_SIZE / 2, BUFFER_SIZE / 2);
    }
    console->output_bytes[console->output_size++] = byte;
    if (console->on_output)
        console->on_output(console->context, byte);
}

void console_listen(struct console *console, console_listener *listener, void *context)
{
    console->on_output = listener;
    console->context = context;
}

bool console_is_standard(const struct console *console)
{
    return console->backend == CONSOLE_TERMINAL;
}

void console_use_keyboard(struct console *console, bool used)
{
    if (console->raw && !used) {
        terminal_release();
        console->raw = false;
        console->input = -1;
    } else if (used && !console->raw && console_is_standard(console)) {
        open_terminal(console);
    }
}

/* Moves what is waiting to the start of the buffer, and returns the room after it. */
static size_t make_room(struct console *console)
{
    console->input_end -= console->input_start;
    memmove(console->input_bytes, console->input_bytes + console->input_start, console->input_end);
    console->input_start = 0;
    return BUFFER_SIZE - console->input_end;
}

bool console_type(struct console *console, const void *bytes, size_t count)
{
    if (count > make_room(console))
        return false;
    memcpy(console->input_bytes + console->input_end, bytes, count);
    console->input_end += count;
    return true;
}

/* Takes Ctrl-A x out of the keys just read, and leaves one of Ctrl-A Ctrl-A. Returns the rest. */
static size_t filter_keys(struct console *console, uint8_t *keys, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        bool escaped = console->escaped;
        console->escaped = !escaped && keys[i] == ESCAPE;
        if (escaped && keys[i] == 'x') {
            console->quitting = true;
            tactus_device_request(console->device, TACTUS_REQUEST_QUIT, 0);
        } else if (!console->escaped) {
            keys[kept++] = keys[i];
        }
    }
    return kept;
}

/* FNV-1a from zero, which can go on from where it stopped. */
static uint64_t hash_on(uint64_t hash, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        hash = (hash ^ bytes[i]) * UINT64_C(0x100000001b3);
    return hash;
}

/* Standard input is shared with other processes, so it is polled and not made non-blocking. */
static void read_input(struct console *console)
{
    if (console->input < 0 || console->input_ended || (console->raw && !terminal_attend()) ||
        poll(&(struct pollfd){ console->input, POLLIN }, 1, 0) <= 0 || make_room(console) == 0)
        return;

    uint8_t *bytes = console->input_bytes + console->input_end;
    ssize_t count = read(console->input, bytes, BUFFER_SIZE - console->input_end);
    if (count > 0) {
        console->waits = 0;
        console->read_count += (size_t)count;
        console->read_hash = hash_on(console->read_hash, bytes, (size_t)count);
        console->input_end +=
            console->raw ? filter_keys(console, bytes, (size_t)count) : (size_t)count;
    } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        console->input_ended = true;
    }
}

static bool host_is_ready(struct console *console)
{
    if (console->input_start == console->input_end)
        read_input(console);
    return console->input_start < console->input_end;
}

bool console_ready(struct console *console)
{
    struct tape *tape = &console->tape;
    if (!tape->grain_ps)
        return host_is_ready(console);
    uint64_t now_ps = tactus_device_now_ps(console->device);
    if (tape_is_live(tape, now_ps) && host_is_ready(console) &&
        tape_record(tape, console->input_bytes[console->input_start], now_ps))
        console->input_start++;
    return tape_ready(tape, now_ps);
}

uint8_t console_get(struct console *console)
{
    if (console->tape.grain_ps)
        return tape_take(&console->tape);
    return console->input_bytes[console->input_start++];
}

/* A client that has stopped sending goes on getting output until another takes its place. */
static bool wants_client(const struct console *console)
{
    return console->listener >= 0 && (console->input < 0 || console->input_ended);
}

static void accept_client(struct console *console)
{
    int client = loopback_accept(console->listener);
    if (client < 0)
        return;
    if (console->input >= 0)
        close(console->input);
    console->input = console->output = client;
    console->input_ended = false;
}

bool console_wait(struct console *console)
{
    /* Between the pauses the guest spins, as on a UART, and so comes to the limits of its run. */
    enum { PAUSE_MS = 20, CALLS_TO_A_PAUSE = 4096 };
    console_poll(console);
    int descriptor = wants_client(console)  ? console->listener
                     : console->input_ended ? -1
                                            : console->input;
    if (descriptor >= 0 && console->waits++ % CALLS_TO_A_PAUSE == 0)
        poll(&(struct pollfd){ descriptor, POLLIN }, 1, PAUSE_MS);
    return descriptor >= 0 || console_next_input_ps(console) != TACTUS_NEVER;
}

void console_poll(struct console *console)
{
    if (console->raw || console->backend == CONSOLE_TCP)
        read_input(console);
    if (wants_client(console))
        accept_client(console);
    flush(console);
}

static bool serves_person(const struct console *console)
{
    return console->raw || console->backend == CONSOLE_TCP;
}

void console_await(struct console *console, bool wanted)
{
    int descriptor = console->input_ended ? -1 : console->input;
    if (wants_client(console))
        descriptor = console->listener;
    bool replaying = !tape_is_live(&console->tape, tactus_device_now_ps(console->device));
    tactus_device_await(console->device, wanted ? descriptor : -1,
                        replaying                ? REPLAY_SPEED
                        : serves_person(console) ? PERSON_SPEED
                                                 : PIPE_SPEED);
}

void console_start_taping(struct console *console, uint64_t grain_ps)
{
    console->tape.grain_ps = grain_ps;
    console->tape.at.found_empty = !host_is_ready(console);
}

/* What the guest has not taken goes back in front of the host's input, as far as it fits. */
void console_stop_taping(struct console *console)
{
    struct tape *tape = &console->tape;
    console_drop_future(console);
    size_t waiting = console->input_end - console->input_start;
    size_t count = min_u64(tape->count - tape->at.taken, BUFFER_SIZE - waiting);
    memmove(console->input_bytes + count, console->input_bytes + console->input_start, waiting);
    for (size_t i = 0; i < count; i++)
        console->input_bytes[i] = tape_take(tape);
    console->input_start = 0;
    console->input_end = count + waiting;
    tape_free(tape);
}

struct tape_mark console_mark(const struct console *console)
{
    return console->tape.at;
}

void console_rewind(struct console *console, struct tape_mark mark)
{
    tape_rewind(&console->tape, mark, tactus_device_now_ps(console->device));
}

/* A person types afresh, but a file cannot. */
void console_drop_future(struct console *console)
{
    tape_cut(&console->tape, tactus_device_now_ps(console->device), !serves_person(console));
}

uint64_t console_next_input_ps(const struct console *console)
{
    return tape_next_ps(&console->tape);
}

/* Says whether the input is a file that starts with what had been read, and if so moves past it. */
static bool skip_what_was_read(struct console *console)
{
    off_t position = lseek(console->input, 0, SEEK_CUR);
    uint64_t hash = 0, left = console->read_count;
    uint8_t part[4096];
    for (ssize_t count; position >= 0 && left > 0; left -= (size_t)count, position += count) {
        count = pread(console->input, part, left < sizeof part ? left : sizeof part, position);
        if (count <= 0)
            return false;
        hash = hash_on(hash, part, (size_t)count);
    }
    return hash == console->read_hash && lseek(console->input, position, SEEK_SET) >= 0;
}

void console_checkpoint(struct console *console, struct tactus_state *state)
{
    if (tactus_state_purpose(state) == TACTUS_STATE_SNAPSHOT)
        return;
    size_t count = console->input_end - console->input_start;
    const void *waiting =
        tactus_state_bytes(state, "input", console->input_bytes + console->input_start, &count);
    tactus_state_require(state, "input", count <= BUFFER_SIZE);
    TACTUS_STATE(state, "read_count", console->read_count);
    TACTUS_STATE(state, "read_hash", console->read_hash);
    if (!tactus_state_restoring(state))
        return;
    memmove(console->input_bytes, waiting, count);
    console->input_start = 0;
    console->input_end = count;
    if (!skip_what_was_read(console))
        console->read_count = console->read_hash = 0;
}
