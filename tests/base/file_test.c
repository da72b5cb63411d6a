/* Reading whole files, and replacing files safely. */
#include "base/file.h"
#include "scratch.h"

#include <sys/stat.h>

static void expect_text(const char *path, const char *expected)
{
    struct tactus_error error;
    struct bytes text;
    assert_true(file_read(path, 100, &text, &error));
    assert_string_equal(text.data, expected);
    assert_int_equal(text.size, strlen(expected));
    free(text.data);
}

static void unreadable_files_are_named_with_the_cause(void **state)
{
    (void)state;
    struct tactus_error error;
    struct bytes contents;
    assert_false(file_read("absent", 100, &contents, &error));
    assert_string_equal(error.message, "absent: No such file or directory");
    assert_false(file_read(".", 100, &contents, &error));
    assert_string_equal(error.message, ".: Is a directory");
    assert_false(file_read("/dev/zero", 1 << 20, &contents, &error));
    assert_string_equal(error.message, "/dev/zero: larger than the limit of 1MiB");
}

static void the_earlier_file_stays_until_the_commit(void **state)
{
    (void)state;
    struct tactus_error error;
    scratch_write_text("out", "old");
    struct output_file *abandoned = output_file_open("out", &error);
    struct output_file *committed = output_file_open("out", &error);
    fputs("lost", output_file_stream(abandoned));
    fputs("new", output_file_stream(committed));
    fflush(NULL);
    output_file_abandon(abandoned);
    expect_text("out", "old");
    assert_true(output_file_commit(committed, &error));
    expect_text("out", "new");
    assert_int_not_equal(access("out.0.tmp", F_OK), 0);
}

static void a_link_is_written_through(void **state)
{
    (void)state;
    struct tactus_error error;
    scratch_write_text("real", "old");
    assert_int_equal(symlink("real", "link"), 0);
    assert_true(file_write("link", "new", 3, &error));
    expect_text("real", "new");
}

static void failed_writes_are_reported(void **state)
{
    (void)state;
    struct tactus_error error;
    assert_false(file_write("/dev/full", "x", 1, &error));
    assert_contains(error.message, "No space left");
    assert_false(file_write("absent/out", "x", 1, &error));
    assert_contains(error.message, "absent/out: cannot write");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unreadable_files_are_named_with_the_cause),
        cmocka_unit_test(the_earlier_file_stays_until_the_commit),
        cmocka_unit_test(a_link_is_written_through),
        cmocka_unit_test(failed_writes_are_reported),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
