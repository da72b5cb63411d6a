/* The flashes, GPIO and the watchdog through their sockets, used as their drivers use them. */
#include "bench.h"
#include "peripherals/flash/cells.h"
#include "scratch.h"

#include <signal.h>
#include <sys/resource.h>

#define BOTH(byte) ((byte)*UINT32_C(0x10001)) /* for two chips side by side */

enum { SECTOR = 256 << 10, FLASH = 4 * SECTOR };

static uint64_t get(uint64_t offset)
{
    return bench_read(offset, 4);
}

static void put(uint64_t offset, uint64_t value)
{
    bench_write(offset, 4, value);
}

static void start_cfi(const char *image, enum cells_mode mode)
{
    bench_start("cfi_flash",
                SETTINGS({ "size", FLASH }, { "image", .text = image }, { "mode", mode }));
}

/* Gives the status at the end. */
static uint64_t cfi_operate(uint64_t offset, unsigned command, uint32_t value)
{
    put(offset, BOTH(0x50));
    put(offset, BOTH(command));
    put(offset, value);
    bench_advance(100 * MS);
    uint64_t status = get(offset);
    put(offset, BOTH(0xff));
    return status;
}

static int file_byte(const char *path, long offset)
{
    FILE *file = fopen(path, "rb");
    int byte = fseek(file, offset, SEEK_SET) == 0 ? fgetc(file) : EOF;
    fclose(file);
    return byte;
}

static void cfi_answers_the_query(void **state)
{
    (void)state;
    bench_start("cfi_flash", NULL);
    put(0x55 * 4, BOTH(0x98));
    /* Each chip has 2^24 bytes, in 128 sectors of 0x200 * 256. 2^6 us is the first above 50. */
    static const uint8_t answers[][2] = {
        { 0x10, 'Q' }, { 0x12, 'Y' }, { 0x13, 1 },   { 0x1f, 6 },
        { 0x27, 24 },  { 0x2c, 1 },   { 0x2d, 127 }, { 0x30, 2 }
    };
    for (size_t i = 0; i < sizeof answers / sizeof answers[0]; i++)
        assert_int_equal(get(answers[i][0] * 4), BOTH(answers[i][1]));
    assert_int_equal(get(get(0x15 * 4) % 256 * 4), BOTH('P'));
    bench_reset();
    assert_int_equal(get(0x40), 0xffffffff);
}

static void cfi_programs_and_erases_in_its_own_time(void **state)
{
    (void)state;
    bench_start("cfi_flash", NULL);
    put(8, BOTH(0x40));
    put(8, 0x1234ff78);
    bench_advance(50 * US - 1);
    put(8, BOTH(0xff));
    assert_int_equal(get(8), 0);
    bench_advance(1);
    assert_int_equal(get(8), BOTH(0x80));
    cfi_operate(8, 0x40, 0xffff56ff);
    assert_int_equal(get(8), 0x12345678);

    put(SECTOR, BOTH(0xe8));
    put(SECTOR, BOTH(1));
    put(SECTOR, 1);
    put(SECTOR + 4, 2);
    put(SECTOR, BOTH(0xd0));
    bench_advance(200 * US);
    assert_int_equal(cfi_operate(0x100, 0x20, BOTH(0xd0)), BOTH(0x80));
    assert_int_equal(get(8), 0xffffffff);
    assert_int_equal(bench_read(SECTOR, 8), 0x200000001);
}

static void cfi_reports_what_it_refuses(void **state)
{
    (void)state;
    bench_start("cfi_flash", NULL);
    assert_int_equal(cfi_operate(0, 0x20, 0), BOTH(0xb0));
    cfi_operate(SECTOR, 0x60, BOTH(1));
    assert_int_equal(cfi_operate(SECTOR, 0x40, 0), BOTH(0x92));
    assert_int_equal(cfi_operate(SECTOR, 0x20, BOTH(0xd0)), BOTH(0xa2));
    bench_reset();
    assert_int_equal(cfi_operate(SECTOR, 0x40, 0), BOTH(0x80));
}

static void writes_reach_an_image_only_if_asked(void **state)
{
    (void)state;
    scratch_write_text("a.bin", "abcd");
    start_cfi("a.bin", CELLS_READ_ONLY);
    assert_int_equal(cfi_operate(0, 0x40, 0), BOTH(0x92));
    start_cfi("a.bin", CELLS_DISCARD);
    cfi_operate(0, 0x40, 0);
    assert_int_equal(bench_read(0, 8), 0xffffffff00000000);
    assert_int_equal(file_byte("a.bin", 0), 'a');

    start_cfi("a.bin", CELLS_WRITE);
    cfi_operate(SECTOR, 0x40, 'x');
    assert_int_equal(bench_debug(true, 1, &(char){ 'y' }, 1), 1);
    assert_int_equal(file_byte("a.bin", 0), 'a');
    assert_int_equal(file_byte("a.bin", 1), 'y');
    assert_int_equal(file_byte("a.bin", 4), 0xff);
    assert_int_equal(file_byte("a.bin", SECTOR), 'x');
}

static void a_write_that_the_host_refuses_ends_the_run(void **state)
{
    (void)state;
    struct rlimit before;
    struct bus_stop stop;
    scratch_write_text("a.bin", "abcd");
    start_cfi("a.bin", CELLS_WRITE);
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 100, before.rlim_max });
    put(0, BOTH(0x40));
    put(0, 0);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_true(bench_stopped(&stop));
    assert_contains(stop.cause.message, "a.bin: File too large");
    assert_int_equal(file_byte("a.bin", 0), 'a');
}

static void records_fill_a_flash_and_are_never_written_over(void **state)
{
    (void)state;
    struct tactus_error error;
    scratch_write_text("a.hex", ":010010004AA5\n:00000001FF\n");
    start_cfi("a.hex", CELLS_DISCARD);
    assert_int_equal(get(0x10), 0xffffff4a);
    assert_false(bench_open(
        make_device("cfi_flash", SETTINGS({ "image", .text = "a.hex" }, { "mode", CELLS_WRITE })),
        &error));
    assert_contains(error.message, "a.hex: only a regular file of raw bytes");
    assert_false(bench_open(
        make_device("rom", SETTINGS({ "image", .text = "a.hex" }, { "size", 16 })), &error));
    assert_contains(error.message, "a.hex:1: 0x00000010-0x00000010 does not fit");
}

enum { CSMODE = 0x18, TXDATA = 0x48, RXDATA = 0x4c, RXMARK = 0x54, IE = 0x70 };

/* Gives the last four bytes of the answer. */
static uint32_t spi_send(const char *bytes, size_t size)
{
    uint32_t answer = 0;
    put(CSMODE, 2);
    for (size_t i = 0; i < size; i++) {
        put(TXDATA, (uint8_t)bytes[i]);
        bench_advance(1 * US);
        answer = answer << 8 | (uint32_t)get(RXDATA);
    }
    put(CSMODE, 0);
    return answer;
}

#define SPI(bytes) spi_send(bytes, sizeof(bytes) - 1)

static void spi_frames_take_their_time_and_interrupt(void **state)
{
    (void)state;
    bench_start("sifive_spi", NULL);
    put(CSMODE, 2);
    put(RXMARK, 6);
    put(IE, 2);
    for (int i = 0; i < 8; i++)
        put(TXDATA, 0x9f);
    assert_int_equal(get(TXDATA) >> 31, 1);
    /* A period is 2 * (3 + 1) ticks of 100 MHz. One passes after the select, then 8 a frame. */
    bench_advance((1 + 7 * 8) * 80 * NS - 20 * NS - 1);
    assert_false(bench_output(0));
    bench_advance(40 * NS);
    assert_true(bench_output(0));
    bench_reset();
    assert_false(bench_output(0));
    assert_int_equal(get(RXDATA) >> 31, 1);
}

static void the_spi_flash_programs_erases_and_protects(void **state)
{
    (void)state;
    bench_start("sifive_spi", NULL);
    assert_int_equal(SPI("\x9f\0\0\0"), 0xffef4018);
    assert_int_equal(SPI("\x5a\0\0\0\0\0\0\0\0"), 0x53464450);
    SPI("\x02\0\x10\0\0"); /* not enabled */
    SPI("\x06");
    SPI("\x02\0\x10\xffxy"); /* it wraps within the page */
    assert_int_equal(SPI("\x05\0") & 3, 3);
    bench_advance(400 * US);
    assert_int_equal(SPI("\x05\0") & 3, 0);
    assert_int_equal(SPI("\x0b\0\x0f\xff\0\0\0\0\0"), 0xff79ffff);

    for (int is_protected = 1; is_protected >= 0; is_protected--) {
        SPI("\x06");
        spi_send(is_protected ? "\x01\x24" : "\x01\0", 2); /* the lowest 64th */
        bench_advance(400 * US);
        SPI("\x06");
        SPI("\x20\0\x10\x80");
        bench_advance(45 * MS);
        assert_int_equal(SPI("\x03\0\x10\xff\0") & 0xff, is_protected ? 'x' : 0xff);
    }
}

static void pins_are_driven_read_and_interrupt(void **state)
{
    (void)state;
    enum {
        INPUT = 0,
        INPUT_EN = 4,
        OUTPUT_EN = 8,
        OUTPUT = 12,
        PUE = 16,
        FALL_IE = 32,
        FALL_IP = 36
    };
    enum { INTERRUPTS = 16 };
    bench_start("sifive_gpio", NULL);
    put(OUTPUT, 1 << 3);
    assert_false(bench_output(3));
    put(OUTPUT_EN, 1 << 3);
    assert_true(bench_output(3));

    bench_input(5, true);
    assert_int_equal(get(INPUT), 0);
    put(PUE, 1 << 5 | 1 << 6);
    put(INPUT_EN, 0xffff);
    put(FALL_IE, 1 << 5);
    assert_int_equal(get(INPUT), 1 << 3 | 1 << 5 | 1 << 6);
    assert_false(bench_output(INTERRUPTS + 5));
    bench_input(5, false);
    assert_true(bench_output(INTERRUPTS + 5));
    put(FALL_IP, 1 << 5);
    assert_false(bench_output(INTERRUPTS + 5));
    bench_reset();
    assert_false(bench_output(3));
}

static void the_watchdog_bites_unless_it_is_restarted(void **state)
{
    (void)state;
    enum { IRQ_EN = 0, CTRL = 0x10, CFG = 0x14, MODE = 0x18 };
    struct bus_stop stop;
    bench_start("sunxi_watchdog", NULL);
    put(MODE, 7 << 4 | 1); /* 8 s */
    bench_advance(7000 * MS);
    put(CTRL, 0xa57 << 1 | 1);
    bench_advance(8000 * MS - 1);
    put(CTRL, 1);
    put(MODE, 7 << 4 | 1);
    assert_false(bench_stopped(&stop));
    bench_advance(1);
    assert_true(bench_stopped(&stop));
    assert_int_equal(stop.reason, BUS_STOP_REBOOT);

    bench_reset();
    bench_advance(20000 * MS);
    put(CFG, 2);
    put(IRQ_EN, 1);
    put(MODE, 1);
    bench_advance(500 * MS);
    assert_true(bench_output(0));
    assert_false(bench_stopped(&stop));
}

/* Commands come often among the values, so that the flashes get past their first phases. */
static void write_at_random(uint64_t *seed, uint64_t first, uint64_t extent)
{
    static const uint8_t commands[] = { 0xe8, 0xd0, 0x40, 0x20, 0x60, 0x98, 1, 2, 6, 0, 0xff };
    for (int i = 0; i < 3000; i++) {
        unsigned size = 1u << random_below(seed, 4);
        uint64_t offset = first + random_below(seed, extent - size + 1);
        uint64_t value = i % 4 ? commands[random_below(seed, sizeof commands)] : random_next(seed);
        bench_write(i % 2 ? offset : offset & -(uint64_t)size, size, value);
        bench_read(offset, size);
        if (i % 8 == 0)
            bench_advance(random_below(seed, 200 * MS));
    }
}

static void any_writes_are_survived_and_a_reset_undoes_them(void **state)
{
    (void)state;
    static const struct {
        const char *type;
        uint64_t extent;
    } devices[] = { { "sifive_spi", 0x80 }, { "sifive_gpio", 0x48 }, { "sunxi_watchdog", 0x20 } };
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof devices / sizeof devices[0]; i++) {
        uint8_t before[0x80] = { 0 }, after[0x80] = { 0 };
        bench_start(devices[i].type, NULL);
        bench_debug(false, 0, before, devices[i].extent);
        write_at_random(&seed, 0, devices[i].extent);
        bench_reset();
        bench_advance(20000 * MS);
        bench_debug(false, 0, after, devices[i].extent);
        assert_memory_equal(before, after, sizeof before);
    }
    bench_start("cfi_flash", SETTINGS({ "size", FLASH }, { "erase_time", 0 }));
    write_at_random(&seed, FLASH - 16, 16);
    bench_reset();
    assert_int_equal(get(0), 0xffffffff);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cfi_answers_the_query),
        cmocka_unit_test(cfi_programs_and_erases_in_its_own_time),
        cmocka_unit_test(cfi_reports_what_it_refuses),
        cmocka_unit_test(writes_reach_an_image_only_if_asked),
        cmocka_unit_test(a_write_that_the_host_refuses_ends_the_run),
        cmocka_unit_test(records_fill_a_flash_and_are_never_written_over),
        cmocka_unit_test(spi_frames_take_their_time_and_interrupt),
        cmocka_unit_test(the_spi_flash_programs_erases_and_protects),
        cmocka_unit_test(pins_are_driven_read_and_interrupt),
        cmocka_unit_test(the_watchdog_bites_unless_it_is_restarted),
        cmocka_unit_test(any_writes_are_survived_and_a_reset_undoes_them),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
