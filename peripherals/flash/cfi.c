/* Parallel NOR flash with the Common Flash Interface and Intel's command set, of 16-bit chips. */
#include "base/bits.h"
#include "base/clock.h"
#include "peripherals/flash/cells.h"
#include "tactus/tree.h"

#include <string.h>

#define MICROSECOND (PICOSECONDS_PER_SECOND / 1000000)

enum { CHIP_SECTOR = 128 << 10, CHIP_BUFFER = 512, MAX_CHIPS = 2, MAX_SIZE = 256 << 20 };
enum { BUFFER_TIME_IN_WORDS = 4 };

enum command {
    LOCK = 0x01,
    PROGRAM_ALTERNATIVE = 0x10,
    ERASE = 0x20,
    LOCK_DOWN = 0x2f,
    PROGRAM = 0x40,
    CLEAR_STATUS = 0x50,
    LOCK_SETUP = 0x60,
    READ_STATUS = 0x70,
    READ_IDENTIFIER = 0x90,
    READ_QUERY = 0x98,
    CONFIRM = 0xd0,
    PROGRAM_BUFFER = 0xe8,
};

enum {
    STATUS_LOCKED = 0x02,
    STATUS_PROGRAM_ERROR = 0x10,
    STATUS_ERASE_ERROR = 0x20,
    STATUS_BAD_SEQUENCE = STATUS_PROGRAM_ERROR | STATUS_ERASE_ERROR,
    STATUS_READY = 0x80,
};

/* In each phase from SHOWS_STATUS on, a read gives the status. */
enum phase {
    SHOWS_ARRAY,
    SHOWS_IDENTIFIER,
    SHOWS_QUERY,
    SHOWS_STATUS,
    AWAITS_WORD,
    AWAITS_ERASE,
    AWAITS_LOCK,
    AWAITS_COUNT,
    AWAITS_BUFFER,
    AWAITS_CONFIRM,
};

struct cfi {
    struct cells cells;
    unsigned chips;
    uint64_t latency_ps, program_ps, erase_ps;

    enum phase phase;
    uint8_t errors;
    uint64_t ready_ps;
    bool locked[MAX_SIZE / CHIP_SECTOR];
    uint32_t buffer_offset, buffer_size, buffer_filled;
    uint8_t buffer[MAX_CHIPS * CHIP_BUFFER];
};

/* Of the bus, in bytes. */
static unsigned width(const struct cfi *cfi)
{
    return 2 * cfi->chips;
}

static uint64_t sector_size(const struct cfi *cfi)
{
    return (uint64_t)cfi->chips * CHIP_SECTOR;
}

static bool is_ready(const struct cfi *cfi)
{
    return tactus_device_now_ps(cfi->cells.device) >= cfi->ready_ps;
}

/* The query gives a time as a power of two, and takes an exponent of 0 for "not supported". */
static uint8_t time_exponent(uint64_t time_ps, uint64_t unit_ps)
{
    return (uint8_t)(log2_of(max_u64(scale_up(time_ps, 1, unit_ps), 2) - 1) + 1);
}

/* One chip's answers, by JESD68. */
static uint16_t query(const struct cfi *cfi, uint64_t word)
{
    uint64_t last_sector = cfi->cells.size / sector_size(cfi) - 1;
    /* clang-format off */
    const uint8_t table[] = {
        [0x10] = 'Q', 'R', 'Y', 1, 0, 0x31, 0, /* Intel's commands, and where its own table is */
        [0x1b] = 0x27, 0x36,                   /* 2.7 V to 3.6 V */
        [0x1f] = time_exponent(cfi->program_ps, MICROSECOND),
                 time_exponent(BUFFER_TIME_IN_WORDS * cfi->program_ps, MICROSECOND),
                 time_exponent(cfi->erase_ps, 1000 * MICROSECOND),
        [0x23] = 4, 4, 4,                      /* each takes at most 16 times as long */
        [0x27] = (uint8_t)log2_of(cfi->cells.size / cfi->chips), 1 /* x16 */, 0,
                 (uint8_t)log2_of(CHIP_BUFFER), 0,
        [0x2c] = 1, (uint8_t)last_sector, (uint8_t)(last_sector >> 8), 0, CHIP_SECTOR >> 16,
        [0x31] = 'P', 'R', 'I', '1', '0', 0x20, /* sectors lock one by one, and at once */
        [0x3b] = 1, 0, 0x33, 0, 1,
    };
    /* clang-format on */
    return word < sizeof table ? table[word] : 0;
}

static uint16_t answer(const struct cfi *cfi, uint64_t offset)
{
    enum { INTEL = 0x89, DEVICE_CODE = 0x18 };
    if (cfi->phase >= SHOWS_STATUS)
        return is_ready(cfi) ? STATUS_READY | cfi->errors : 0;
    uint64_t word = offset % sector_size(cfi) / width(cfi);
    switch (word) {
    case 0: return INTEL;
    case 1: return DEVICE_CODE;
    case 2: return cfi->locked[offset / sector_size(cfi)];
    default: return cfi->phase == SHOWS_QUERY ? query(cfi, word) : 0;
    }
}

/* Starts an operation on a range, or refuses it with `error`. */
static bool begin(struct cfi *cfi, uint64_t offset, size_t size, uint64_t time_ps, uint8_t error)
{
    if (cfi->cells.mode == CELLS_READ_ONLY || cfi->locked[offset / sector_size(cfi)] ||
        cfi->locked[(offset + size - 1) / sector_size(cfi)]) {
        cfi->errors |= error | STATUS_LOCKED;
        return false;
    }
    cfi->ready_ps = tactus_device_now_ps(cfi->cells.device) + time_ps;
    return true;
}

static enum phase refuse_sequence(struct cfi *cfi)
{
    cfi->errors |= STATUS_BAD_SEQUENCE;
    return SHOWS_STATUS;
}

static enum phase obey(struct cfi *cfi, enum command command)
{
    switch (command) {
    case PROGRAM:
    case PROGRAM_ALTERNATIVE: return AWAITS_WORD;
    case PROGRAM_BUFFER: return AWAITS_COUNT;
    case ERASE: return AWAITS_ERASE;
    case LOCK_SETUP: return AWAITS_LOCK;
    case READ_STATUS: return SHOWS_STATUS;
    case READ_IDENTIFIER: return SHOWS_IDENTIFIER;
    case READ_QUERY: return SHOWS_QUERY;
    case CLEAR_STATUS: cfi->errors = 0; return cfi->phase;
    default: return SHOWS_ARRAY;
    }
}

static enum phase open_buffer(struct cfi *cfi, unsigned last_word)
{
    if (last_word >= CHIP_BUFFER / 2)
        return refuse_sequence(cfi);
    cfi->buffer_size = (last_word + 1) * width(cfi);
    cfi->buffer_filled = 0;
    memset(cfi->buffer, 0xff, sizeof cfi->buffer);
    return AWAITS_BUFFER;
}

/* The first word says where the buffer goes. */
static enum phase fill_buffer(struct cfi *cfi, uint64_t offset, const uint8_t *data, size_t size)
{
    if (cfi->buffer_filled == 0)
        cfi->buffer_offset = (uint32_t)offset & -width(cfi);
    if (offset < cfi->buffer_offset || offset + size > cfi->buffer_offset + cfi->buffer_size)
        return refuse_sequence(cfi);
    memcpy(cfi->buffer + (offset - cfi->buffer_offset), data, size);
    cfi->buffer_filled += max_u64(size, width(cfi));
    return cfi->buffer_filled < cfi->buffer_size ? AWAITS_BUFFER : AWAITS_CONFIRM;
}

static enum phase take_write(struct cfi *cfi, uint64_t offset, const uint8_t *data, size_t size)
{
    struct cells *cells = &cfi->cells;
    uint64_t sector = offset & -sector_size(cfi);
    switch (cfi->phase) {
    case AWAITS_WORD:
        if (begin(cfi, offset, size, cfi->program_ps, STATUS_PROGRAM_ERROR))
            cells_program(cells, offset, data, size);
        return SHOWS_STATUS;
    case AWAITS_ERASE:
        if (data[0] != CONFIRM)
            return refuse_sequence(cfi);
        if (begin(cfi, sector, sector_size(cfi), cfi->erase_ps, STATUS_ERASE_ERROR))
            cells_erase(cells, sector, sector_size(cfi));
        return SHOWS_STATUS;
    case AWAITS_LOCK:
        if (data[0] != LOCK && data[0] != LOCK_DOWN && data[0] != CONFIRM)
            return refuse_sequence(cfi);
        cfi->locked[offset / sector_size(cfi)] = data[0] != CONFIRM;
        return SHOWS_STATUS;
    case AWAITS_COUNT: return open_buffer(cfi, data[0] | (size > 1 ? data[1] << 8 : 0));
    case AWAITS_BUFFER: return fill_buffer(cfi, offset, data, size);
    case AWAITS_CONFIRM:
        /* A driver that writes less than the bus's width counts more words than it fills. */
        cfi->buffer_size = (uint32_t)min_u64(cfi->buffer_size, cells->size - cfi->buffer_offset);
        if (data[0] != CONFIRM || cfi->buffer_size == 0)
            return refuse_sequence(cfi);
        if (begin(cfi, cfi->buffer_offset, cfi->buffer_size, BUFFER_TIME_IN_WORDS * cfi->program_ps,
                  STATUS_PROGRAM_ERROR))
            cells_program(cells, cfi->buffer_offset, cfi->buffer, cfi->buffer_size);
        return SHOWS_STATUS;
    default: return obey(cfi, data[0]);
    }
}

static void enter(struct cfi *cfi, enum phase phase)
{
    cfi->phase = phase;
    tactus_device_hide_memory(cfi->cells.device, phase != SHOWS_ARRAY);
}

static void access_memory(void *state, enum tactus_memory_access kind, uint64_t offset,
                          uint8_t *data, size_t size)
{
    struct cfi *cfi = state;
    if (kind == TACTUS_MEMORY_LOADED)
        cells_keep(&cfi->cells, offset, size);
    else if (kind == TACTUS_MEMORY_READ)
        for (size_t i = 0; i < size; i++)
            data[i] = (uint8_t)(answer(cfi, offset + i) >> (offset + i) % 2 * 8);
    else if (size <= sizeof(uint64_t) && is_ready(cfi)) /* anything longer is a cache's line */
        enter(cfi, take_write(cfi, offset, data, size));
}

static void reset(void *state)
{
    struct cfi *cfi = state;
    cfi->ready_ps = cfi->errors = 0;
    memset(cfi->locked, 0, sizeof cfi->locked);
    enter(cfi, SHOWS_ARRAY);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct cfi *cfi = state;
    TACTUS_STATE_UP_TO(saved, "phase", cfi->phase, AWAITS_CONFIRM);
    TACTUS_STATE(saved, "errors", cfi->errors);
    TACTUS_STATE(saved, "ready_ps", cfi->ready_ps);
    TACTUS_STATE_ARRAY(saved, "locked", cfi->locked, cfi->cells.size / sector_size(cfi));
    TACTUS_STATE_UP_TO(saved, "buffer_offset", cfi->buffer_offset, cfi->cells.size);
    TACTUS_STATE_UP_TO(saved, "buffer_size", cfi->buffer_size, sizeof cfi->buffer);
    TACTUS_STATE(saved, "buffer_filled", cfi->buffer_filled);
    TACTUS_STATE_ARRAY(saved, "buffer", cfi->buffer, sizeof cfi->buffer);
    cells_checkpoint(&cfi->cells, saved);
    if (tactus_state_restoring(saved))
        enter(cfi, cfi->phase);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct cfi *cfi = state;
    cfi->cells.device = device;
    layout->size = cfi->cells.size;
    layout->latency_ps = cfi->latency_ps;
    return is_power_of_two(cfi->cells.size) || tactus_fail(error, "'size' must be a power of two");
}

static bool open_flash(void *state, struct tactus_error *error)
{
    return cells_open(&((struct cfi *)state)->cells, true, error);
}

static void close_flash(void *state)
{
    cells_close(&((struct cfi *)state)->cells);
}

static void describe(const void *state, struct tactus_tree *tree)
{
    const struct cfi *cfi = state;
    tactus_tree_add_device(tree, "/", "flash");
    tactus_tree_set_string(tree, "compatible", "cfi-flash");
    tactus_tree_set_cell(tree, "bank-width", width(cfi));
}

static const struct tactus_parameter parameters[] = {
    { "size", TACTUS_SIZE, "how much it holds; a power of two",
      TACTUS_FIELD(struct cfi, cells.size), .preset = 32 << 20,
      .minimum = (uint64_t)MAX_CHIPS * CHIP_SECTOR, .maximum = MAX_SIZE },
    CELLS_PARAMETERS(struct cfi, cells),
    { "chips", TACTUS_INTEGER, "how many 16-bit chips lie side by side",
      TACTUS_FIELD(struct cfi, chips), .preset = 2, .minimum = 1, .maximum = MAX_CHIPS },
    { "latency", TACTUS_TIME, "time of an access, whatever its length",
      TACTUS_FIELD(struct cfi, latency_ps), .preset = MICROSECOND / 10,
      .maximum = 1000 * MICROSECOND },
    { "program_time", TACTUS_TIME, "time to program a word; a buffer takes four times as long",
      TACTUS_FIELD(struct cfi, program_ps), .preset = 50 * MICROSECOND,
      .maximum = PICOSECONDS_PER_SECOND },
    { "erase_time", TACTUS_TIME, "time to erase a sector", TACTUS_FIELD(struct cfi, erase_ps),
      .preset = PICOSECONDS_PER_SECOND / 10, .maximum = 10 * PICOSECONDS_PER_SECOND },
};

const struct tactus_device_type cfi_flash_type = {
    .name = "cfi_flash",
    .help = "parallel NOR flash, which code can run from",
    .state_size = sizeof(struct cfi),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .storage = TACTUS_STORAGE_READ_ONLY,
    .configure = configure,
    .describe = describe,
    .open = open_flash,
    .close = close_flash,
    .reset = reset,
    .checkpoint = checkpoint,
    .access_memory = access_memory,
};
