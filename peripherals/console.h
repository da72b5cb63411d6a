/* The host's end of a serial line: standard input and output, files, or a loopback TCP port. */
#ifndef TACTUS_PERIPHERALS_CONSOLE_H
#define TACTUS_PERIPHERALS_CONSOLE_H

#include "peripherals/tape.h"

enum console_backend { CONSOLE_TERMINAL, CONSOLE_FILE, CONSOLE_TCP, CONSOLE_NONE };

/* In the order of the enum, for a TACTUS_CHOICE parameter. */
extern const char *const console_backend_names[];

struct console_config {
    enum console_backend backend;
    const char *input, *output; /* of CONSOLE_FILE, or NULL; they outlive the console */
    uint16_t port;              /* of CONSOLE_TCP */
};

struct console;

bool console_config_check(const struct console_config *config, struct tactus_error *error);

/* The console ends the device's run if the user quits, or if output cannot be written. */
struct console *console_open(const struct console_config *config, struct tactus_device *device,
                             struct tactus_error *error);
void console_close(struct console *console);

/* Buffered until the next console_poll. */
void console_put(struct console *console, uint8_t byte);

/* The listener hears of each byte as it is put. */
typedef void console_listener(void *context, uint8_t byte);
void console_listen(struct console *console, console_listener *listener, void *context);

/* Adds to the input, which the device finds when it is next polled. False if there is no room. */
bool console_type(struct console *console, const void *bytes, size_t count);

/* Whether it is on standard input and output. */
bool console_is_standard(const struct console *console);

/* Gives the terminal back, so that keys no longer reach the guest, or takes it again. */
void console_use_keyboard(struct console *console, bool used);

/* Whether console_get has a byte to give. It never blocks. */
bool console_ready(struct console *console);
uint8_t console_get(struct console *console);

/* Holds the simulation for a moment, or until there may be input. False if none can ever come. */
bool console_wait(struct console *console);

/* Writes what is buffered, takes a new connection, and looks for Ctrl-A x. */
void console_poll(struct console *console);

/* Says whether more input would wake the guest, so that an idle simulation can wait for it. */
void console_await(struct console *console, bool wanted);

/*
 * A file keeps the input that has been read and not yet received. A restored console whose input
 * is a file that starts with all that had been read goes on from there; any other input follows.
 */
void console_checkpoint(struct console *console, struct tactus_state *state);

/*
 * For a debugger that goes back in time, between runs: while a console is taped, input comes again
 * at the times at which it first came, and output is not shown twice.
 */
void console_start_taping(struct console *console, uint64_t grain_ps);
void console_stop_taping(struct console *console);
struct tape_mark console_mark(const struct console *console);
void console_rewind(struct console *console, struct tape_mark mark); /* before the system is */
void console_drop_future(struct console *console);

/* When taped input will make console_ready true, or TACTUS_NEVER. A waiting device wakes then. */
uint64_t console_next_input_ps(const struct console *console);

#endif
