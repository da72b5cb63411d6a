/* The 9P server, spoken to as no kernel would. The folder "shared" lies beside a file "secret". */
#include "base/snapshot.h"
#include "base/state_file.h"
#include "peripherals/ninep/server.h"
#include "scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

enum { RLERROR = 7, LOPEN = 12, LCREATE = 14, SYMLINK = 16, MKNOD = 18, RENAME = 20, GETATTR = 24 };
enum { SETATTR = 26, READDIR = 40, LINK = 70, MKDIR = 72, RENAMEAT = 74, UNLINKAT = 76 };
enum {
    VERSION = 100,
    ATTACH = 104,
    WALK = 110,
    READ = 116,
    WRITE = 118,
    CLUNK = 120,
    REMOVE = 122
};
enum { ROOT, FIRST_DATE = 1000, NOW = 2000, QID_PATH = 5, GETATTR_MTIME = 89 };

static struct ninep *server;
static uint8_t reply[NINEP_LARGEST_MESSAGE], *const body = reply + NINEP_HEADER;

/* Each letter of the format is a field: a digit for a number of that size, or s. Gives the errno.
 */
static int ask(int type, const char *format, ...)
{
    uint8_t message[1024] = { [4] = (uint8_t)type }, *end = message + NINEP_HEADER;
    va_list fields;
    va_start(fields, format);
    for (; *format; format++) {
        const char *text = *format == 's' ? va_arg(fields, const char *) : NULL;
        uint64_t number = text ? strlen(text) : va_arg(fields, unsigned);
        end = mempcpy(end, &number, text ? 2 : (size_t)(*format - '0'));
        end = text ? mempcpy(end, text, number) : end;
    }
    va_end(fields);
    uint32_t size = (uint32_t)(end - message);
    memcpy(message, &size, sizeof size);
    assert_true(
        ninep_serve(server, message, size, reply, sizeof reply, NOW * UINT64_C(1000000000)));
    return reply[4] == RLERROR ? body[0] : 0;
}

static unsigned number_at(size_t offset)
{
    uint32_t number;
    memcpy(&number, body + offset, sizeof number);
    return number;
}

static void connect_to_folder(bool read_only)
{
    struct tactus_error error;
    ninep_close(server);
    server = ninep_open(
        &(struct ninep_config){ "shared", read_only, false, FIRST_DATE * UINT64_C(1000000000) },
        &error);
    assert_int_equal(ask(VERSION, "4s", 8192, "9P2000.L"), 0);
    assert_int_equal(ask(ATTACH, "44ss4", ROOT, ~0u, "", "", 0), 0);
}

static int walk(unsigned from, unsigned to, const char *name)
{
    return name ? ask(WALK, "442s", from, to, 1, name) : ask(WALK, "442", from, to, 0);
}

static int lay_out(void **state)
{
    if (scratch_enter(state) || mkdir("shared", 0700) || mkdir("shared/inner", 0700))
        return -1;
    scratch_write_text("secret", "S");
    scratch_write_text("shared/inner/secret", "I");
    scratch_write_text("shared/file", "F");
    connect_to_folder(false);
    return chmod("secret", 0600) || symlink("..", "shared/up") ||
           symlink("../secret", "shared/link") || mkfifo("shared/pipe", 0600);
}

static void expect_nothing_outside_changed(void)
{
    struct stat status;
    assert_int_equal(stat("secret", &status), 0);
    assert_true(status.st_size == 1 && status.st_mode == (S_IFREG | 0600) && status.st_nlink == 1);
    assert_int_equal(access("made", F_OK), -1);
}

static void dots_and_slashes_do_not_lead_out(void **state)
{
    (void)state;
    assert_int_equal(walk(ROOT, 1, ".."), 0);
    assert_int_equal(number_at(2 + QID_PATH), 1);
    assert_int_equal(walk(1, 2, "secret"), ENOENT);
    const char *names[] = { "../made", "..", ".", "", "inner/../../made" };
    for (size_t i = 0; i < 5; i++) {
        assert_int_equal(ask(LCREATE, "4s444", 1, names[i], O_RDWR, 0600, 0), EINVAL);
        assert_int_equal(ask(MKDIR, "4s44", 1, names[i], 0700, 0), EINVAL);
        assert_int_equal(ask(RENAMEAT, "4s4s", 1, "file", 1, names[i]), EINVAL);
        assert_int_equal(ask(UNLINKAT, "4s4", 1, names[i], 0), EINVAL);
    }
    assert_int_equal(walk(ROOT, 2, "../secret"), EINVAL);
    assert_int_equal(ask(REMOVE, "4", 1), ENOENT);
    expect_nothing_outside_changed();
}

static void links_do_not_lead_out(void **state)
{
    (void)state;
    assert_int_equal(walk(ROOT, 1, "link") | walk(ROOT, 2, "up") | walk(ROOT, 3, NULL), 0);
    assert_int_equal(ask(LOPEN, "44", 1, O_RDWR | O_TRUNC), ELOOP);
    assert_int_equal(ask(LCREATE, "4s444", 3, "link", O_RDWR | O_TRUNC, 0600, 0), ELOOP);
    for (unsigned what = 1; what <= 8; what *= 8) /* the mode, then the size */
        assert_int_not_equal(ask(SETATTR, "4444488888", 1, what, 0666, 0, 0, 0, 0, 0, 0, 0), 0);
    assert_int_equal(ask(LINK, "44s", ROOT, 1, "hard"), 0);
    assert_int_equal(walk(2, 4, "secret"), EXDEV);
    assert_int_equal(ask(READDIR, "484", 2, 0, 4096), EXDEV);
    assert_int_equal(ask(MKDIR, "4s44", 2, "made", 0700, 0), EXDEV);
    assert_int_equal(ask(RENAMEAT, "4s4s", 2, "secret", ROOT, "taken"), EXDEV);

    /* A directory that becomes a link after the walk. */
    assert_int_equal(walk(ROOT, 4, "inner") | walk(4, 5, "secret"), 0);
    assert_int_equal(rename("shared/inner", "shared/old") | symlink("..", "shared/inner"), 0);
    assert_int_equal(ask(LOPEN, "44", 5, O_RDONLY), EXDEV);
    assert_int_equal(ask(REMOVE, "4", 5), EXDEV);
    expect_nothing_outside_changed();
}

static void the_host_gets_no_device_and_no_set_user_id(void **state)
{
    struct stat status;
    (void)state;
    assert_int_equal(ask(MKNOD, "4s4444", ROOT, "null", S_IFCHR | 0666, 1, 3, 0), EPERM);
    assert_int_equal(walk(ROOT, 1, "pipe") | walk(ROOT, 2, NULL), 0);
    assert_int_equal(ask(LOPEN, "44", 1, O_RDONLY), EACCES);
    assert_int_equal(ask(LCREATE, "4s444", 2, "program", O_RDWR, 06755, 0), 0);
    assert_int_equal(stat("shared/program", &status), 0);
    assert_int_equal(status.st_mode, S_IFREG | 0755);
}

static void a_read_only_folder_refuses_every_change(void **state)
{
    (void)state;
    connect_to_folder(true);
    assert_int_equal(walk(ROOT, 1, "file"), 0);
    assert_int_equal(ask(LOPEN, "44", 1, O_WRONLY), EROFS);
    assert_int_equal(ask(LOPEN, "44", 1, O_RDONLY | O_TRUNC), EROFS);
    assert_int_equal(ask(LCREATE, "4s444", ROOT, "new", O_RDONLY, 0600, 0), EROFS);
    assert_int_equal(ask(MKDIR, "4s44", ROOT, "new", 0700, 0), EROFS);
    assert_int_equal(ask(MKNOD, "4s4444", ROOT, "new", S_IFIFO, 0, 0, 0), EROFS);
    assert_int_equal(ask(SYMLINK, "4ss4", ROOT, "new", "file", 0), EROFS);
    assert_int_equal(ask(LINK, "44s", ROOT, 1, "new"), EROFS);
    assert_int_equal(ask(RENAME, "44s", 1, ROOT, "new"), EROFS);
    assert_int_equal(ask(UNLINKAT, "4s4", ROOT, "file", 0), EROFS);
    assert_int_equal(ask(SETATTR, "4444488888", 1, 8, 0, 0, 0, 0, 0, 0, 0, 0), EROFS);
    assert_int_equal(ask(LOPEN, "44", 1, O_RDONLY) | ask(READ, "484", 1, 0, 100), 0);
    assert_memory_equal(body, "\1\0\0\0F", 5);
    assert_int_equal(ask(REMOVE, "4", 1), EROFS);
}

/* The names of one READDIR, with a space after each. */
static const char *read_names(unsigned fid, unsigned offset, unsigned room)
{
    static char names[256];
    char *end = names;
    assert_int_equal(ask(READDIR, "484", fid, offset, room), 0);
    for (size_t at = 4; at < 4 + number_at(0); at += 24 + body[at + 22])
        end += sprintf(end, "%.*s ", body[at + 22], body + at + 24);
    *end = '\0';
    return names;
}

static void numbers_dates_and_order_are_not_the_hosts(void **state)
{
    (void)state;
    assert_string_equal(read_names(ROOT, 0, 4096), ". .. file inner link pipe up ");
    assert_int_equal(walk(ROOT, 1, "file") | ask(GETATTR, "48", 1, 0x7ff), 0);
    assert_int_equal(number_at(8 + QID_PATH), 2);
    assert_int_equal(number_at(GETATTR_MTIME), FIRST_DATE);
    assert_int_equal(ask(LOPEN, "44", 1, O_RDWR) | ask(WRITE, "4841", 1, 0, 1, 'G'), 0);
    assert_int_equal(ask(RENAMEAT, "4s4s", ROOT, "file", ROOT, "link") | walk(ROOT, 2, "link"), 0);
    assert_int_equal(ask(UNLINKAT, "4s4", ROOT, "link", 0) | ask(GETATTR, "48", 2, 0x7ff), 0);
    assert_int_equal(number_at(8 + QID_PATH), 2);
    assert_int_equal(number_at(GETATTR_MTIME), NOW);
}

static void describe(void *context, struct tactus_state *state)
{
    (void)context;
    ninep_checkpoint(server, state);
}

static void a_checkpoint_keeps_open_files_and_listings(void **state)
{
    struct tactus_error error;
    (void)state;
    assert_string_equal(read_names(ROOT, 0, 80), ". .. file ");
    assert_int_equal(walk(ROOT, 1, NULL), 0);
    assert_int_equal(ask(LCREATE, "4s444", 1, "another", O_RDWR | O_TRUNC, 0600, 0), 0);
    assert_int_equal(ask(WRITE, "4841", 1, 0, 1, 'A'), 0);
    assert_true(state_file_save("saved", describe, NULL, &error));

    connect_to_folder(false);
    struct state_file *file = state_file_open("saved", &error);
    assert_true(state_file_restore(file, describe, NULL, &error));
    state_file_close(file);
    assert_string_equal(read_names(ROOT, 3, 4096), "inner link pipe up ");
    assert_int_equal(ask(READ, "484", 1, 0, 100), 0);
    assert_memory_equal(body, "\1\0\0\0A", 5);
}

static void snapshots_serve_until_the_guest_changes_the_folder(void **state)
{
    struct tactus_error error;
    (void)state;
    assert_int_equal(walk(ROOT, 1, "file") | ask(LOPEN, "44", 1, O_RDWR), 0);
    struct snapshot *snapshot = snapshot_take(NULL, describe, NULL, &error);
    assert_int_equal(ask(CLUNK, "4", 1), 0);
    assert_true(snapshot_restore(snapshot, describe, NULL, &error));
    assert_int_equal(ask(WRITE, "4841", 1, 0, 1, 'G'), 0);
    assert_false(snapshot_restore(snapshot, describe, NULL, &error));
    assert_contains(error.message, "shared: the guest's changes");
    snapshot_destroy(snapshot);
}

static void random_messages_get_replies_and_harm_nothing(void **state)
{
    static const char *const names[] = { "..", ".", "up", "link", "inner", "secret", "made", "" };
    uint64_t seed = 1;
    (void)state;
    for (int i = 0; i < 60000; i++) {
        uint8_t message[128] = { 0 }, *end = message + NINEP_HEADER;
        for (uint64_t fields = random_below(&seed, 12); fields > 0; fields--) {
            const char *name = names[random_below(&seed, 8)];
            uint64_t kind = random_below(&seed, 4),
                     number = kind ? random_below(&seed, 4) : strlen(name);
            end = mempcpy(end, &number, kind < 2 ? 2 : 4);
            end = kind ? end : mempcpy(end, name, number);
        }
        message[0] = (uint8_t)(end - message);
        message[4] = (uint8_t)(2 * random_below(&seed, 62));
        size_t room = 11 + random_below(&seed, 200);
        assert_in_range(ninep_serve(server, message, message[0], reply, room, 0), NINEP_HEADER,
                        room);
        walk((unsigned)random_below(&seed, 4), (unsigned)random_below(&seed, 4),
             names[random_below(&seed, 8)]);
        ask(ATTACH, "44ss4", ROOT, ~0u, "", "", 0);
        chmod("shared", 0700);
    }
    expect_nothing_outside_changed();
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, lay_out, scratch_leave)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(dots_and_slashes_do_not_lead_out),
        TEST(links_do_not_lead_out),
        TEST(the_host_gets_no_device_and_no_set_user_id),
        TEST(a_read_only_folder_refuses_every_change),
        TEST(numbers_dates_and_order_are_not_the_hosts),
        TEST(a_checkpoint_keeps_open_files_and_listings),
        TEST(snapshots_serve_until_the_guest_changes_the_folder),
        TEST(random_messages_get_replies_and_harm_nothing),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    ninep_close(server);
    return failed;
}
