/*
 * The 16550A UART. It transmits at once, and receives at its baud rate.
 *
 * The host's input is flow-controlled so that none is lost: it is held back until the guest
 * listens, waits while the FIFO is full, and returns to the line when the guest clears the FIFO.
 */
#include "base/bits.h"
#include "base/clock.h"
#include "peripherals/console.h"
#include "tactus/tree.h"

#include <string.h>

enum { IER_RECEIVED = 0x01, IER_EMPTY = 0x02, IER_LINE = 0x04, IER_MODEM = 0x08, IER_ALL = 0x0f };
enum {
    IIR_MODEM = 0x00,
    IIR_NONE = 0x01,
    IIR_EMPTY = 0x02,
    IIR_RECEIVED = 0x04,
    IIR_LINE = 0x06,
    IIR_TIMEOUT = 0x0c,
    IIR_FIFOS = 0xc0,
};
enum { FCR_ENABLE = 0x01, FCR_CLEAR_RECEIVER = 0x02, FCR_TRIGGER = 0xc0 };
enum { LCR_LENGTH = 0x03, LCR_STOP = 0x04, LCR_PARITY = 0x08, LCR_BREAK = 0x40, LCR_DLAB = 0x80 };
enum { MCR_DTR = 0x01, MCR_RTS = 0x02, MCR_OUT1 = 0x04, MCR_OUT2 = 0x08, MCR_LOOP = 0x10 };
enum { LSR_READY = 0x01, LSR_OVERRUN = 0x02, LSR_BREAK = 0x10, LSR_TRANSMITTER_EMPTY = 0x60 };
enum { MSR_CTS = 0x10, MSR_DSR = 0x20, MSR_RI = 0x40, MSR_DCD = 0x80 };

enum {
    FIFO_SIZE = 16,
    TIMEOUT_CHARACTERS = 4,
    DEFAULT_BAUD = 115200, /* while the divisor is zero */
    /*
     * This many reads of LSR that no transmission accounts for show a guest polling for input.
     * Drivers that are only starting up make three at most before they read RBR and discard it.
     */
    LISTENING_POLLS = 8,
    /*
     * This many in a row that find nothing show a guest that only waits. The character on the line
     * then arrives at once, since each would cost the host thousands of further reads.
     */
    WAITING_POLLS = 64,
};

struct character {
    uint8_t value;
    bool from_host;
};

struct uart {
    struct tactus_device *device;
    struct tactus_signal *irq;
    uint32_t clock_hz;
    unsigned spacing;
    bool big_endian;
    struct console_config config;
    struct console *console;

    uint8_t ier, fcr, lcr, mcr, scratch, divisor_low, divisor_high;
    uint8_t line_errors, modem_status;
    bool empty_pending; /* the THR-empty interrupt */
    struct character fifo[FIFO_SIZE];
    unsigned fifo_count;
    uint64_t timeout_ps; /* of the characters in the FIFO */

    uint8_t returned[FIFO_SIZE]; /* from a cleared FIFO, with the next to arrive last */
    unsigned returned_count;
    unsigned polls;
    unsigned vain_polls; /* since the last character, in either direction */
    uint64_t arrival_ps; /* of the character on the line, or TACTUS_NEVER */
    bool starved;        /* the host had nothing when last asked */
};

static uint64_t character_time_ps(const struct uart *uart)
{
    unsigned bits = 1 + 5 + (uart->lcr & LCR_LENGTH) + !!(uart->lcr & LCR_PARITY) + 1 +
                    !!(uart->lcr & LCR_STOP);
    uint64_t divisor = (uint64_t)uart->divisor_high << 8 | uart->divisor_low;
    if (divisor == 0)
        return clock_time_ps(bits, DEFAULT_BAUD);
    return clock_time_ps(16 * divisor * bits, uart->clock_hz);
}

static unsigned fifo_capacity(const struct uart *uart)
{
    return uart->fcr & FCR_ENABLE ? FIFO_SIZE : 1;
}

static unsigned trigger_level(const struct uart *uart)
{
    static const uint8_t levels[] = { 1, 4, 8, 14 };
    return levels[uart->fcr >> 6];
}

/* In the data sheet's order of priority. */
static uint8_t interrupt_cause(const struct uart *uart)
{
    if ((uart->ier & IER_LINE) && uart->line_errors)
        return IIR_LINE;
    if ((uart->ier & IER_RECEIVED) && uart->fifo_count >= trigger_level(uart))
        return IIR_RECEIVED;
    if ((uart->ier & IER_RECEIVED) && uart->fifo_count > 0 &&
        tactus_device_now_ps(uart->device) >= uart->timeout_ps)
        return IIR_TIMEOUT;
    if ((uart->ier & IER_EMPTY) && uart->empty_pending)
        return IIR_EMPTY;
    if ((uart->ier & IER_MODEM) && (uart->modem_status & 0x0f))
        return IIR_MODEM;
    return IIR_NONE;
}

static bool accepts_input(const struct uart *uart)
{
    bool listening = (uart->ier & IER_RECEIVED) || uart->polls == LISTENING_POLLS;
    return listening && !(uart->mcr & MCR_LOOP) && uart->fifo_count < fifo_capacity(uart);
}

static void await_input(struct uart *uart)
{
    console_await(uart->console,
                  uart->starved && (uart->ier & IER_RECEIVED) && accepts_input(uart));
}

static void schedule(struct uart *uart)
{
    bool timing_out = uart->fifo_count > 0 && uart->timeout_ps > tactus_device_now_ps(uart->device);
    uint64_t input_ps = uart->starved ? console_next_input_ps(uart->console) : TACTUS_NEVER;
    tactus_device_wake_at(uart->device, min_u64(min_u64(uart->arrival_ps, input_ps),
                                                timing_out ? uart->timeout_ps : TACTUS_NEVER));
}

/* Taped input may have become known. */
static void expect_input(struct uart *uart)
{
    if (uart->starved && console_next_input_ps(uart->console) != TACTUS_NEVER)
        schedule(uart);
}

/* The interrupt line and the next wake-up are functions of the state. */
static void update(struct uart *uart)
{
    uint64_t now = tactus_device_now_ps(uart->device);

    /* A character that has set out keeps its time, even if the guest stops listening meanwhile. */
    if (accepts_input(uart) && !uart->starved && uart->arrival_ps == TACTUS_NEVER)
        uart->arrival_ps = now + character_time_ps(uart);
    schedule(uart);
    await_input(uart);
    tactus_signal_set(uart->irq, interrupt_cause(uart) != IIR_NONE);
}

static void restart_timeout(struct uart *uart)
{
    uart->timeout_ps =
        tactus_device_now_ps(uart->device) + TIMEOUT_CHARACTERS * character_time_ps(uart);
}

static void receive(struct uart *uart, struct character character)
{
    if (uart->fifo_count < fifo_capacity(uart)) {
        uart->fifo[uart->fifo_count++] = character;
        restart_timeout(uart);
        return;
    }
    uart->line_errors |= LSR_OVERRUN;
    if (!(uart->fcr & FCR_ENABLE))
        uart->fifo[0] = character; /* a FIFO keeps what it has; a lone register does not */
}

/* Returned characters arrive before new ones, so there are never more than a FIFO holds. */
static void return_host_input(struct uart *uart)
{
    unsigned kept = 0;
    for (unsigned i = uart->fifo_count; i-- > 0;) {
        if (uart->fifo[i].from_host) {
            uart->returned[uart->returned_count++] = uart->fifo[i].value;
            uart->starved = false;
        }
    }
    for (unsigned i = 0; i < uart->fifo_count; i++)
        if (!uart->fifo[i].from_host)
            uart->fifo[kept++] = uart->fifo[i];
    uart->fifo_count = kept;
}

static void clear_fifo(struct uart *uart)
{
    return_host_input(uart);
    uart->fifo_count = 0;
}

static void wake(void *state)
{
    struct uart *uart = state;
    if (console_next_input_ps(uart->console) <= tactus_device_now_ps(uart->device))
        uart->starved = false;
    if (uart->arrival_ps <= tactus_device_now_ps(uart->device)) {
        uart->arrival_ps = TACTUS_NEVER;
        uart->vain_polls = 0;
        if (accepts_input(uart)) {
            if (uart->returned_count > 0)
                receive(uart, (struct character){ uart->returned[--uart->returned_count], true });
            else if (console_ready(uart->console))
                receive(uart, (struct character){ console_get(uart->console), true });
            else
                uart->starved = true;
        }
    }
    update(uart);
}

static void poll_host(void *state)
{
    struct uart *uart = state;
    console_poll(uart->console);
    if (uart->starved && console_ready(uart->console)) {
        uart->starved = false;
        update(uart);
    }
    expect_input(uart);
    await_input(uart); /* the input may have ended */
}

static uint64_t peek_rbr(void *state, unsigned index)
{
    struct uart *uart = state;
    (void)index;
    if (uart->lcr & LCR_DLAB)
        return uart->divisor_low;
    return uart->fifo_count > 0 ? uart->fifo[0].value : 0;
}

static uint64_t read_rbr(void *state, unsigned index)
{
    struct uart *uart = state;
    uint64_t value = peek_rbr(uart, index);
    if (!(uart->lcr & LCR_DLAB) && uart->fifo_count > 0) {
        memmove(uart->fifo, uart->fifo + 1, --uart->fifo_count * sizeof(uart->fifo[0]));
        restart_timeout(uart);
        update(uart);
    }
    return value;
}

static void write_thr(void *state, unsigned index, uint64_t value)
{
    struct uart *uart = state;
    (void)index;
    if (uart->lcr & LCR_DLAB) {
        uart->divisor_low = (uint8_t)value;
        return;
    }
    if (uart->mcr & MCR_LOOP)
        receive(uart, (struct character){ (uint8_t)value, false });
    else
        console_put(uart->console, (uint8_t)value);
    if (uart->polls > 0 && uart->polls < LISTENING_POLLS)
        uart->polls--;
    uart->vain_polls = 0;
    uart->empty_pending = true;
    if ((uart->ier & IER_EMPTY) || (uart->mcr & MCR_LOOP))
        update(uart);
}

static uint64_t peek_ier(void *state, unsigned index)
{
    struct uart *uart = state;
    (void)index;
    return uart->lcr & LCR_DLAB ? uart->divisor_high : uart->ier;
}

static void write_ier(void *state, unsigned index, uint64_t value)
{
    struct uart *uart = state;
    (void)index;
    if (uart->lcr & LCR_DLAB) {
        uart->divisor_high = (uint8_t)value;
        return;
    }
    if (value & ~uart->ier & IER_EMPTY)
        uart->empty_pending = true;
    uart->ier = value & IER_ALL;
    uart->polls = 0;
    update(uart);
}

static uint64_t peek_iir(void *state, unsigned index)
{
    struct uart *uart = state;
    (void)index;
    return interrupt_cause(uart) | (uart->fcr & FCR_ENABLE ? IIR_FIFOS : 0);
}

static uint64_t read_iir(void *state, unsigned index)
{
    struct uart *uart = state;
    uint64_t value = peek_iir(uart, index);
    if ((value & ~IIR_FIFOS) == IIR_EMPTY) {
        uart->empty_pending = false;
        update(uart);
    }
    return value;
}

static void write_fcr(void *state, unsigned index, uint64_t value)
{
    struct uart *uart = state;
    (void)index;
    if (!(value & FCR_ENABLE))
        value = 0; /* the other bits count only with this one */
    if ((value & FCR_CLEAR_RECEIVER) || ((value ^ uart->fcr) & FCR_ENABLE))
        clear_fifo(uart);
    uart->fcr = value & (FCR_ENABLE | FCR_TRIGGER);
    uart->polls = 0;
    update(uart);
}

static uint64_t peek_lcr(void *state, unsigned index)
{
    struct uart *uart = state;
    (void)index;
    return uart->lcr;
}

static void write_lcr(void *state, unsigned index, uint64_t value)
{
    struct uart *uart = state;
    (void)index;
    if ((uart->mcr & MCR_LOOP) && (value & ~uart->lcr & LCR_BREAK)) {
        uart->line_errors |= LSR_BREAK;
        receive(uart, (struct character){ 0, false });
    }
    uart->lcr = (uint8_t)value;
    uart->polls = 0;
    update(uart);
}

static uint8_t modem_inputs(uint8_t mcr)
{
    if (!(mcr & MCR_LOOP))
        return MSR_CTS | MSR_DSR | MSR_DCD;
    return (mcr & MCR_RTS ? MSR_CTS : 0) | (mcr & MCR_DTR ? MSR_DSR : 0) |
           (mcr & MCR_OUT1 ? MSR_RI : 0) | (mcr & MCR_OUT2 ? MSR_DCD : 0);
}

static void write_mcr(void *state, unsigned index, uint64_t value)
{
    struct uart *uart = state;
    (void)index;
    uint8_t inputs = modem_inputs((uint8_t)value);
    /* The ring indicator reports only its trailing edge. */
    uint8_t changes = (uart->modem_status ^ inputs) & ~(inputs & MSR_RI);
    uart->modem_status = inputs | (uart->modem_status & 0x0f) | changes >> 4;
    if (value & MCR_LOOP)
        return_host_input(uart);
    update(uart);
}

static uint64_t peek_lsr(void *state, unsigned index)
{
    struct uart *uart = state;
    (void)index;
    return LSR_TRANSMITTER_EMPTY | uart->line_errors | (uart->fifo_count > 0 ? LSR_READY : 0);
}

static uint64_t read_lsr(void *state, unsigned index)
{
    struct uart *uart = state;
    bool on_the_line = uart->fifo_count == 0 && uart->arrival_ps != TACTUS_NEVER;
    if (on_the_line && ++uart->vain_polls == WAITING_POLLS) {
        uart->arrival_ps = tactus_device_now_ps(uart->device);
        wake(uart);
    }
    uint64_t value = peek_lsr(uart, index);
    bool begins_listening = uart->polls < LISTENING_POLLS && ++uart->polls == LISTENING_POLLS;
    if (begins_listening || uart->line_errors) {
        uart->line_errors = 0;
        update(uart);
    }
    return value;
}

static uint64_t read_msr(void *state, unsigned index)
{
    struct uart *uart = state;
    (void)index;
    uint64_t value = uart->modem_status;
    uart->modem_status &= 0xf0;
    update(uart);
    return value;
}

static void reset(void *state)
{
    struct uart *uart = state;
    clear_fifo(uart);
    uart->ier = uart->fcr = uart->lcr = uart->divisor_low = uart->divisor_high = 0;
    uart->line_errors = 0;
    uart->empty_pending = uart->starved = false;
    uart->polls = uart->vain_polls = 0;
    uart->arrival_ps = TACTUS_NEVER;
    update(uart);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct uart *uart = state;
    TACTUS_STATE(saved, "ier", uart->ier);
    TACTUS_STATE(saved, "fcr", uart->fcr);
    TACTUS_STATE(saved, "lcr", uart->lcr);
    TACTUS_STATE(saved, "divisor_low", uart->divisor_low);
    TACTUS_STATE(saved, "divisor_high", uart->divisor_high);
    TACTUS_STATE(saved, "line_errors", uart->line_errors);
    TACTUS_STATE(saved, "empty_pending", uart->empty_pending);
    TACTUS_STATE_UP_TO(saved, "fifo_count", uart->fifo_count, FIFO_SIZE);
    TACTUS_STATE_MEMBERS(saved, "fifo", uart->fifo, uart->fifo_count, value, UINT8_MAX);
    TACTUS_STATE_MEMBERS(saved, "from_host", uart->fifo, uart->fifo_count, from_host, true);
    TACTUS_STATE(saved, "timeout_ps", uart->timeout_ps);
    unsigned room = FIFO_SIZE;
    for (unsigned i = 0; i < uart->fifo_count; i++)
        room -= uart->fifo[i].from_host;
    TACTUS_STATE_UP_TO(saved, "returned_count", uart->returned_count, room);
    TACTUS_STATE_ARRAY(saved, "returned", uart->returned, uart->returned_count);
    TACTUS_STATE(saved, "polls", uart->polls);
    TACTUS_STATE(saved, "vain_polls", uart->vain_polls);
    TACTUS_STATE(saved, "arrival_ps", uart->arrival_ps);
    TACTUS_STATE(saved, "starved", uart->starved);
    console_checkpoint(uart->console, saved);

    /* Input that a restored run is given sets out now, and not at a poll that the host times. */
    if (tactus_state_restoring(saved) && tactus_state_purpose(saved) == TACTUS_STATE_FILE)
        poll_host(uart);
    else if (tactus_state_restoring(saved))
        expect_input(uart);
    await_input(uart);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct uart *uart = state;
    uart->device = device;
    if (!is_power_of_two(uart->spacing))
        return tactus_fail(error, "'spacing' must be 1, 2 or 4");
    layout->register_shift = log2_of(uart->spacing);
    layout->register_lane = uart->big_endian ? uart->spacing - 1 : 0;
    return console_config_check(&uart->config, error);
}

static bool open_console(void *state, struct tactus_error *error)
{
    struct uart *uart = state;
    uart->console = console_open(&uart->config, uart->device, error);
    return uart->console != NULL;
}

static void close_console(void *state)
{
    struct uart *uart = state;
    console_close(uart->console);
    uart->console = NULL;
}

static void describe(const void *state, struct tactus_tree *tree)
{
    const struct uart *uart = state;
    tactus_tree_add_device(tree, "/soc", "serial");
    tactus_tree_set_string(tree, "compatible", "ns16550a");
    tactus_tree_set_cell(tree, "clock-frequency", uart->clock_hz);
    if (uart->spacing > 1) {
        tactus_tree_set_cell(tree, "reg-shift", log2_of(uart->spacing));
        tactus_tree_set_cell(tree, "reg-io-width", uart->spacing);
        if (uart->big_endian)
            tactus_tree_set(tree, "big-endian", "", 0);
    }
    tactus_tree_offer_console(tree);
}

static const char *const byte_orders[] = { "little", "big", NULL };

static const struct tactus_parameter parameters[] = {
    { "irq", TACTUS_INTERRUPT, "where its interrupt goes", TACTUS_FIELD(struct uart, irq) },
    { "clock", TACTUS_FREQUENCY, "16 times the fastest baud rate",
      TACTUS_FIELD(struct uart, clock_hz), .preset = 3686400, .minimum = 1000 },
    { "spacing", TACTUS_INTEGER, "bytes from one register to the next: 1, 2 or 4",
      TACTUS_FIELD(struct uart, spacing), .preset = 1, .minimum = 1, .maximum = 4 },
    { "endian", TACTUS_CHOICE, "the byte order of the words that spaced registers lie in",
      TACTUS_FIELD(struct uart, big_endian), .choices = byte_orders },
    { "backend", TACTUS_CHOICE, "the other end of the line; terminal is standard input and output",
      TACTUS_FIELD(struct uart, config.backend), .choices = console_backend_names,
      .adjustable = true },
    { "input", TACTUS_PATH, "with backend file: what it receives",
      TACTUS_FIELD(struct uart, config.input) },
    { "output", TACTUS_PATH, "with backend file: where what it transmits goes",
      TACTUS_FIELD(struct uart, config.output) },
    { "port", TACTUS_INTEGER, "with backend tcp: the port to listen on, at 127.0.0.1",
      TACTUS_FIELD(struct uart, config.port), .maximum = UINT16_MAX, .adjustable = true },
};

/* With LCR's top bit set, offsets 0 and 1 are the divisor instead. */
static const struct tactus_register registers[] = {
    { "RBR", 0, TACTUS_RO, .read = read_rbr, .peek = peek_rbr },
    { "THR", 0, TACTUS_WO, .write = write_thr },
    { "IER", 1, TACTUS_RW, .peek = peek_ier, .write = write_ier },
    { "IIR", 2, TACTUS_RO, .read = read_iir, .peek = peek_iir },
    { "FCR", 2, TACTUS_WO, .write = write_fcr },
    { "LCR", 3, TACTUS_RW, .peek = peek_lcr, .write = write_lcr },
    { "MCR", 4, TACTUS_RW, TACTUS_FIELD(struct uart, mcr), .mask = 0x1f, .write = write_mcr },
    { "LSR", 5, TACTUS_RO, .read = read_lsr, .peek = peek_lsr },
    { "MSR", 6, TACTUS_RO, TACTUS_FIELD(struct uart, modem_status),
      .reset = MSR_CTS | MSR_DSR | MSR_DCD, .read = read_msr },
    { "SCR", 7, TACTUS_RW, TACTUS_FIELD(struct uart, scratch) },
};

const struct tactus_device_type ns16550_type = {
    .name = "ns16550",
    .help = "16550A serial port",
    .state_size = sizeof(struct uart),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 1,
    .layout = { .size = 0x100 },
    .configure = configure,
    .describe = describe,
    .open = open_console,
    .close = close_console,
    .reset = reset,
    .wake = wake,
    .poll = poll_host,
    .checkpoint = checkpoint,
};
