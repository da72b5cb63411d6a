/* SiFive's SPI controller, without its memory-mapped mode, and a NOR flash on its one select. */
#include "base/bits.h"
#include "base/clock.h"
#include "peripherals/flash/spi_nor.h"
#include "tactus/tree.h"

#include <string.h>

#define MICROSECOND (PICOSECONDS_PER_SECOND / 1000000)
#define FULL_OR_EMPTY BIT(31)

enum { DEPTH = 8 };
enum { SELECT_HOLD = 2, SELECT_OFF = 3 };
enum { FORMAT_LOW_BIT_FIRST = 1 << 2, FORMAT_TRANSMIT_ONLY = 1 << 3 };
enum { TRANSMIT_MARK = 1, RECEIVE_MARK = 2 };

struct fifo {
    uint8_t bytes[DEPTH];
    uint8_t count;
};

struct spi {
    struct tactus_device *device;
    struct tactus_signal *irq;
    uint32_t clock_hz;
    uint32_t divisor, clock_mode, select_id, select_default, select_mode, delays[2], format;
    uint32_t transmit_mark, receive_mark, enabled;
    struct fifo transmit, receive; /* a frame stays in the first until it has been sent */
    bool selected;
    struct spi_nor flash;
};

static uint8_t pop(struct fifo *fifo)
{
    uint8_t byte = fifo->bytes[0];
    memmove(fifo->bytes, fifo->bytes + 1, --fifo->count);
    return byte;
}

static bool push(struct fifo *fifo, uint8_t byte)
{
    if (fifo->count == DEPTH)
        return false;
    fifo->bytes[fifo->count++] = byte;
    return true;
}

static uint64_t peek_pending(void *state, unsigned index)
{
    struct spi *spi = state;
    (void)index;
    return (spi->transmit.count < spi->transmit_mark ? TRANSMIT_MARK : 0) |
           (spi->receive.count > spi->receive_mark ? RECEIVE_MARK : 0);
}

/* The flash's select is active low. */
static bool addresses_flash(const struct spi *spi)
{
    return spi->select_id == 0 && spi->select_default && spi->select_mode != SELECT_OFF;
}

static void update(void *state, unsigned index, uint64_t value)
{
    struct spi *spi = state;
    (void)index, (void)value;
    if (spi->selected && !(addresses_flash(spi) && spi->select_mode == SELECT_HOLD)) {
        spi->selected = false;
        spi_nor_deselect(&spi->flash);
    }
    tactus_signal_set(spi->irq, peek_pending(spi, 0) & spi->enabled);
}

static void start_frame(struct spi *spi)
{
    unsigned wires = 1u << min_u64(bit_field(spi->format, 1, 0), 2);
    uint64_t periods =
        (min_u64(bit_field(spi->format, 19, 16), 8) + wires - 1) / wires +
        (spi->selected ? bit_field(spi->delays[1], 23, 16) : bit_field(spi->delays[0], 7, 0));
    uint64_t time_ps = clock_time_ps(max_u64(periods, 1) * 2 * (spi->divisor + 1), spi->clock_hz);
    tactus_device_wake_at(spi->device, tactus_device_now_ps(spi->device) + time_ps);
}

static uint8_t in_wire_order(const struct spi *spi, uint8_t byte)
{
    uint8_t reversed = 0;
    for (unsigned bit = 0; bit < 8; bit++)
        reversed |= (byte >> bit & 1) << (7 - bit);
    return spi->format & FORMAT_LOW_BIT_FIRST ? reversed : byte;
}

static void end_frame(void *state)
{
    struct spi *spi = state;
    if (spi->transmit.count == 0)
        return;
    uint8_t sent = in_wire_order(spi, pop(&spi->transmit));
    spi->selected = addresses_flash(spi);
    uint8_t received = spi->selected ? spi_nor_exchange(&spi->flash, sent) : 0xff;
    if (!(spi->format & FORMAT_TRANSMIT_ONLY))
        push(&spi->receive, in_wire_order(spi, received));
    update(spi, 0, 0);
    if (spi->transmit.count > 0)
        start_frame(spi);
}

static uint64_t peek_transmit(void *state, unsigned index)
{
    struct spi *spi = state;
    (void)index;
    return spi->transmit.count == DEPTH ? FULL_OR_EMPTY : 0;
}

static void write_transmit(void *state, unsigned index, uint64_t value)
{
    struct spi *spi = state;
    if (push(&spi->transmit, (uint8_t)value) && spi->transmit.count == 1)
        start_frame(spi);
    update(spi, index, value);
}

static uint64_t peek_receive(void *state, unsigned index)
{
    struct spi *spi = state;
    (void)index;
    return spi->receive.count ? spi->receive.bytes[0] : FULL_OR_EMPTY;
}

static uint64_t read_receive(void *state, unsigned index)
{
    struct spi *spi = state;
    uint64_t value = spi->receive.count ? pop(&spi->receive) : FULL_OR_EMPTY;
    update(spi, index, value);
    return value;
}

static void reset(void *state)
{
    struct spi *spi = state;
    spi->transmit.count = spi->receive.count = 0;
    spi->selected = false;
    spi_nor_reset(&spi->flash);
    update(spi, 0, 0);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct spi *spi = state;
    TACTUS_STATE_ARRAY(saved, "transmit", spi->transmit.bytes, DEPTH);
    TACTUS_STATE_UP_TO(saved, "transmit_count", spi->transmit.count, DEPTH);
    TACTUS_STATE_ARRAY(saved, "receive", spi->receive.bytes, DEPTH);
    TACTUS_STATE_UP_TO(saved, "receive_count", spi->receive.count, DEPTH);
    TACTUS_STATE(saved, "selected", spi->selected);
    spi_nor_checkpoint(&spi->flash, saved);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct spi *spi = state;
    spi->device = spi->flash.cells.device = device;
    layout->latency_ps = clock_time_ps(1, spi->clock_hz);
    return is_power_of_two(spi->flash.cells.size) ||
           tactus_fail(error, "'size' must be 4MiB, 8MiB or 16MiB");
}

static bool open_flash(void *state, struct tactus_error *error)
{
    return cells_open(&((struct spi *)state)->flash.cells, false, error);
}

static void close_flash(void *state)
{
    cells_close(&((struct spi *)state)->flash.cells);
}

static void describe(const void *state, struct tactus_tree *tree)
{
    static const char compatible[] = "sifive,fu540-c000-spi\0sifive,spi0";
    const struct spi *spi = state;
    tactus_tree_add_device(tree, "/soc", "spi");
    tactus_tree_set(tree, "compatible", compatible, sizeof compatible);
    tactus_tree_set_clock(tree, spi->clock_hz);
    tactus_tree_set_cell(tree, "#address-cells", 1);
    tactus_tree_set_cell(tree, "#size-cells", 0);
    tactus_tree_add_child(tree, "flash@0");
    tactus_tree_set_string(tree, "compatible", "jedec,spi-nor");
    tactus_tree_set_cell(tree, "reg", 0);
    tactus_tree_set_cell(tree, "spi-max-frequency", spi->clock_hz / 2);
}

static const struct tactus_parameter parameters[] = {
    { "irq", TACTUS_INTERRUPT, "where its interrupt goes", TACTUS_FIELD(struct spi, irq) },
    { "clock", TACTUS_FREQUENCY, "its clock; the serial clock is at most half of it",
      TACTUS_FIELD(struct spi, clock_hz), .preset = 100000000, .minimum = 1000000 },
    { "size", TACTUS_SIZE, "what the flash holds; a power of two",
      TACTUS_FIELD(struct spi, flash.cells.size), .preset = SPI_NOR_MAX_SIZE,
      .minimum = SPI_NOR_MIN_SIZE, .maximum = SPI_NOR_MAX_SIZE },
    CELLS_PARAMETERS(struct spi, flash.cells),
    { "program_time", TACTUS_TIME, "time to program a page of the flash",
      TACTUS_FIELD(struct spi, flash.program_ps), .preset = 400 * MICROSECOND,
      .maximum = PICOSECONDS_PER_SECOND },
    { "erase_time", TACTUS_TIME, "time to erase 4KiB; up to 64KiB takes three times as long",
      TACTUS_FIELD(struct spi, flash.erase_ps), .preset = 45000 * MICROSECOND,
      .maximum = 10 * PICOSECONDS_PER_SECOND },
};

static const struct tactus_register registers[] = {
    { "SCKDIV", 0x00, TACTUS_RW, TACTUS_FIELD(struct spi, divisor), .mask = 0xfff, .reset = 3 },
    { "SCKMODE", 0x04, TACTUS_RW, TACTUS_FIELD(struct spi, clock_mode), .mask = 3 },
    { "CSID", 0x10, TACTUS_RW, TACTUS_FIELD(struct spi, select_id), .mask = 1, .write = update },
    { "CSDEF", 0x14, TACTUS_RW, TACTUS_FIELD(struct spi, select_default), .mask = 1, .reset = 1,
      .write = update },
    { "CSMODE", 0x18, TACTUS_RW, TACTUS_FIELD(struct spi, select_mode), .mask = 3,
      .write = update },
    { "DELAY0", 0x28, TACTUS_RW, TACTUS_FIELD(struct spi, delays[0]), .mask = 0xff00ff,
      .reset = 0x10001 },
    { "DELAY1", 0x2c, TACTUS_RW, TACTUS_FIELD(struct spi, delays[1]), .mask = 0xff00ff,
      .reset = 1 },
    { "FMT", 0x40, TACTUS_RW, TACTUS_FIELD(struct spi, format), .mask = 0xf000f, .reset = 0x80000 },
    { "TXDATA", 0x48, TACTUS_RW, .peek = peek_transmit, .write = write_transmit },
    { "RXDATA", 0x4c, TACTUS_RO, .read = read_receive, .peek = peek_receive },
    { "TXMARK", 0x50, TACTUS_RW, TACTUS_FIELD(struct spi, transmit_mark), .mask = DEPTH - 1,
      .write = update },
    { "RXMARK", 0x54, TACTUS_RW, TACTUS_FIELD(struct spi, receive_mark), .mask = DEPTH - 1,
      .write = update },
    { "IE", 0x70, TACTUS_RW, TACTUS_FIELD(struct spi, enabled), .mask = 3, .write = update },
    { "IP", 0x74, TACTUS_RO, .peek = peek_pending },
};

const struct tactus_device_type sifive_spi_type = {
    .name = "sifive_spi",
    .help = "SPI controller with a NOR flash",
    .state_size = sizeof(struct spi),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 4,
    .layout = { .size = 0x1000 },
    .configure = configure,
    .describe = describe,
    .open = open_flash,
    .close = close_flash,
    .reset = reset,
    .wake = end_frame,
    .checkpoint = checkpoint,
};
