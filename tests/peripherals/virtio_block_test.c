/* The virtio block device: its modes, a host that fails it, and going back in time. */
#include "peripherals/virtio/disk.h"
#include "virtio_driver.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>

enum { IN = 0, OUT = 1, FLUSH = 4, GET_ID = 8, OK = 0, IO_ERROR = 1, UNSUPPORTED = 2 };
enum { F_READ_ONLY = 1 << 5, F_FLUSH = 1 << 9 };
enum { SECTOR = 512, SECTORS = 300, HEADER = BUFFERS, RESULT = HEADER + 16, DATA = 0x2000 };

#define DISK(mode, ...) SETTINGS(DMA, { "image", .text = "disk" }, { "mode", mode }, __VA_ARGS__)

static unsigned syncs;
static bool syncs_fail;

int __wrap_fdatasync(int file);
int __wrap_fdatasync(int file)
{
    (void)file;
    syncs++;
    errno = ENOSPC;
    return syncs_fail ? -1 : 0;
}

/* Each sector is filled with the low byte of its number. */
static void start(const struct setting *settings)
{
    static uint8_t image[SECTORS * SECTOR];
    for (size_t i = 0; i < sizeof image; i++)
        image[i] = (uint8_t)(i / SECTOR);
    bench_close();
    scratch_write("disk", image, sizeof image);
    bench_start("virtio_block", settings);
    driver_start(1, F_FLUSH);
}

static int request(uint64_t type, uint64_t sector, uint32_t size)
{
    memcpy(bench_memory() + HEADER, (uint64_t[]){ type, sector }, 16);
    bench_memory()[RESULT] = 0xff;
    driver_submit(0, { HEADER, 16, NEXT, 1 }, { DATA, size, NEXT | (type == OUT ? 0 : WRITE), 2 },
                  { RESULT, 1, WRITE });
    bench_advance(MS);
    return bench_memory()[RESULT];
}

static int fill(uint64_t sector, uint32_t count, int byte)
{
    memset(bench_memory() + DATA, byte, (size_t)count * SECTOR);
    return request(OUT, sector, count * SECTOR);
}

static int on_disk(uint64_t sector)
{
    assert_int_equal(request(IN, sector, SECTOR), OK);
    return bench_memory()[DATA + SECTOR - 1];
}

static int in_file(uint64_t sector)
{
    uint8_t byte;
    int file = open("disk", O_RDONLY);
    assert_int_equal(pread(file, &byte, 1, (off_t)(sector * SECTOR)), 1);
    close(file);
    return byte;
}

static void each_mode_treats_writes_in_its_own_way(void **state)
{
    (void)state;
    for (enum disk_mode mode = DISK_WRITE; mode <= DISK_DISCARD; mode++) {
        start(DISK(mode, { "serial", .text = "first" }));
        assert_int_equal(bench_read(CONFIG, 8), SECTORS);
        assert_int_equal(!!(bench_read(FEATURES, 4) & F_READ_ONLY), mode == DISK_READ_ONLY);
        assert_int_equal(fill(7, 200, 0xee), mode == DISK_READ_ONLY ? IO_ERROR : OK);
        assert_int_equal(request(IN, 0, SECTORS * SECTOR), OK);
        assert_int_equal(driver_last_written(0), SECTORS * SECTOR + 1);
        for (unsigned i = 0; i < SECTORS * SECTOR; i++) {
            bool written = i / SECTOR >= 7 && i / SECTOR < 207 && mode != DISK_READ_ONLY;
            assert_int_equal(bench_memory()[DATA + i], written ? 0xee : i / SECTOR % 256);
        }
        assert_int_equal(in_file(7), mode == DISK_WRITE ? 0xee : 7);
        assert_int_equal(request(GET_ID, 0, 20), OK);
        assert_string_equal((char *)bench_memory() + DATA, "first");
    }
}

static void a_request_beyond_the_disk_is_an_error_and_no_more(void **state)
{
    (void)state;
    start(DISK(DISK_WRITE, { NULL }));
    assert_int_equal(fill(SECTORS - 1, 2, 1), IO_ERROR);
    assert_int_equal(request(IN, UINT64_C(1) << 55, SECTOR), IO_ERROR);
    assert_int_equal(request(IN, 0, SECTOR - 1), IO_ERROR);
    assert_int_equal(request(99, 0, SECTOR), UNSUPPORTED);
    assert_int_equal(on_disk(SECTORS - 1), (SECTORS - 1) % 256);
}

static void a_flush_reaches_the_host_and_so_does_every_write_without_one(void **state)
{
    (void)state;
    start(DISK(DISK_WRITE, { NULL }));
    syncs = 0;
    assert_int_equal(fill(0, 1, 1), OK);
    assert_int_equal(syncs, 0);
    assert_int_equal(request(FLUSH, 0, 0), OK);
    assert_int_equal(syncs, 1);
    driver_start(1, 0);
    assert_int_equal(fill(0, 1, 1), OK);
    assert_int_equal(syncs, 2);
}

static void a_host_without_room_gives_the_guest_an_error(void **state)
{
    struct rlimit earlier;
    (void)state;
    start(DISK(DISK_WRITE, { NULL }));
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &earlier);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 10 * SECTOR + 1, earlier.rlim_max });
    int status = fill(9, 2, 1);
    setrlimit(RLIMIT_FSIZE, &earlier);
    assert_int_equal(status, IO_ERROR);
    syncs_fail = true;
    assert_int_equal(request(FLUSH, 0, 0), IO_ERROR);
    syncs_fail = false;
    assert_int_equal(fill(9, 2, 1), OK);

    start(DISK(DISK_DISCARD, { "memory_limit", 8192 }));
    assert_int_equal(fill(0, 16, 1), OK);
    assert_int_equal(fill(16, 1, 1), IO_ERROR);
}

static void expect_refusal(const char *path, enum disk_mode mode, const char *cause)
{
    struct tactus_error error;
    assert_null(disk_open(path, mode, 0, &error));
    assert_contains(error.message, cause);
}

static void an_image_that_cannot_serve_is_refused_with_the_cause(void **state)
{
    (void)state;
    start(DISK(DISK_DISCARD, { NULL }));
    scratch_write_text("empty", "");
    scratch_write_text("packed", "QFI\xfb");
    expect_refusal("disk", DISK_WRITE, "disk: it is in use");
    expect_refusal("missing", DISK_WRITE, "missing: No such file");
    expect_refusal("empty", DISK_WRITE, "it is empty");
    expect_refusal("packed", DISK_WRITE, "qcow2");
    expect_refusal(".", DISK_READ_ONLY, "regular file");
}

static void expect_no_restore(enum disk_mode mode, const char *cause)
{
    struct tactus_error error;
    bench_start("virtio_block", DISK(mode, { NULL }));
    assert_false(driver_restore("saved", &error));
    assert_contains(error.message, cause);
}

static void a_checkpoint_keeps_discarded_writes_and_knows_its_disk(void **state)
{
    (void)state;
    start(DISK(DISK_DISCARD, { NULL }));
    fill(9, 1, 0xee);
    fill(290, 10, 0);
    driver_migrate("virtio_block", DISK(DISK_DISCARD, { NULL }));
    assert_int_equal(on_disk(8) << 16 | on_disk(9) << 8 | on_disk(299), 0x08ee00);
    expect_no_restore(DISK_WRITE, "need the mode \"discard\"");
    expect_no_restore(DISK_READ_ONLY, "was writable");

    int file = open("disk", O_WRONLY);
    assert_int_equal(pwrite(file, "x", 1, 140001), 1);
    expect_no_restore(DISK_DISCARD, "disk: the disk has changed since");
    assert_int_equal(ftruncate(file, SECTOR), 0);
    expect_no_restore(DISK_DISCARD, "it has 512 bytes, and had 153600");
    close(file);
}

static void a_disk_is_the_same_with_holes_or_with_zeros(void **state)
{
    static const uint8_t zeros[1 << 20];
    struct tactus_error error;
    (void)state;
    scratch_write("disk", zeros, sizeof zeros);
    bench_start("virtio_block", DISK(DISK_WRITE, { NULL }));
    driver_save("saved");
    assert_int_equal(truncate("disk", 0) | truncate("disk", sizeof zeros), 0);
    bench_start("virtio_block", DISK(DISK_DISCARD, { NULL }));
    assert_true(driver_restore("saved", &error));
}

static void snapshots_take_the_disk_back_and_forth(void **state)
{
    struct tactus_error error;
    (void)state;
    for (enum disk_mode mode = DISK_WRITE; mode <= DISK_DISCARD; mode += 2) {
        struct snapshot *snapshots[3];
        struct ring rings[3];
        start(DISK(mode, { NULL }));
        for (int i = 0; i < 3; i++) {
            fill(100, 1 + 20 * i, 0xa0 + i);
            snapshots[i] =
                snapshot_take(i ? snapshots[i - 1] : NULL, bench_checkpoint, NULL, &error);
            rings[i] = *ring_of(0);
        }
        for (int turn = 0, i = 0; turn < 3; turn++, i = (i + 2) % 3) {
            assert_true(snapshot_restore(snapshots[i], bench_checkpoint, NULL, &error));
            *ring_of(0) = rings[i];
            assert_int_equal(on_disk(100), 0xa0 + i);
            assert_int_equal(on_disk(140), i == 2 ? 0xa2 : 140);
            assert_int_equal(in_file(100), mode == DISK_WRITE ? 0xa0 + i : 100);
            snapshot_destroy(snapshots[i]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_mode_treats_writes_in_its_own_way),
        cmocka_unit_test(a_request_beyond_the_disk_is_an_error_and_no_more),
        cmocka_unit_test(a_flush_reaches_the_host_and_so_does_every_write_without_one),
        cmocka_unit_test(a_host_without_room_gives_the_guest_an_error),
        cmocka_unit_test(an_image_that_cannot_serve_is_refused_with_the_cause),
        cmocka_unit_test(a_checkpoint_keeps_discarded_writes_and_knows_its_disk),
        cmocka_unit_test(a_disk_is_the_same_with_holes_or_with_zeros),
        cmocka_unit_test(snapshots_take_the_disk_back_and_forth),
    };
    int failed = cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
    bench_close();
    return failed;
}
