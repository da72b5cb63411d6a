/* Confinement to a folder. The tests lay out "granted" beside a file "secret". */
#include "base/folder.h"

#include "scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/stat.h>

static int root;

static int lay_out(void **state)
{
    struct tactus_error error;
    if (scratch_enter(state) || mkdir("granted", 0700) || mkdir("granted/inner", 0700))
        return -1;
    scratch_write_text("secret", "S");
    scratch_write_text("granted/inner/secret", "I");
    scratch_write_text("granted/file", "F");
    root = folder_open_root("granted", &error);
    return root < 0 || symlink("..", "granted/up") || symlink(*state, "granted/absolute") ||
           symlink("../file", "granted/inner/link") || symlink("inner", "granted/alias") ||
           symlink("loop", "granted/loop") || symlink("../made", "granted/dangling") ||
           mkfifo("granted/pipe", 0600);
}

/* The file's first byte, or the failure. */
static int peek(const char *path, int flags)
{
    char byte = 0;
    int file = folder_open(root, path, flags, 0600);
    if (file < 0)
        return file;
    assert_int_equal(read(file, &byte, 1), 1);
    close(file);
    return byte;
}

static void paths_and_links_that_stay_inside_are_followed(void **state)
{
    (void)state;
    const char *paths[] = { "file", "./inner//../file", "inner/link", "alias/link",
                            "alias/../file" };
    for (size_t i = 0; i < 5; i++)
        assert_int_equal(peek(paths[i], O_RDONLY), 'F');
    assert_int_equal(peek("inner/link", O_RDONLY | O_NOFOLLOW), -ELOOP);
    assert_int_equal(peek("file/", O_RDONLY), -ENOTDIR);
    assert_int_equal(peek("loop", O_RDONLY), -ELOOP);
    assert_int_equal(peek("pipe", O_RDONLY), -EACCES);
}

static void no_path_leads_out(void **state)
{
    (void)state;
    const char *paths[] = { "..",        "../secret",       "inner/../../secret",
                            "up/secret", "absolute/secret", "../granted/file" };
    for (size_t i = 0; i < 6; i++)
        assert_int_equal(peek(paths[i], O_RDONLY), -EXDEV);
    assert_int_equal(peek(*state, O_RDONLY), -EXDEV);
    assert_int_equal(peek("dangling", O_RDWR | O_CREAT), -EXDEV);
    assert_int_equal(access("made", F_OK), -1);
}

static void *keep_swapping(void *done)
{
    while (!*(atomic_bool *)done)
        renameat2(root, "inner", root, "up", RENAME_EXCHANGE);
    return NULL;
}

static void a_directory_swapped_for_a_link_does_not_lead_out(void **state)
{
    (void)state;
    atomic_bool done = false;
    pthread_t swapper;
    unsigned escapes = 0;
    assert_int_equal(pthread_create(&swapper, NULL, keep_swapping, &done), 0);
    for (int i = 0; i < 20000; i++)
        escapes += peek("inner/secret", O_RDONLY) == 'S';
    done = true;
    pthread_join(swapper, NULL);
    assert_int_equal(escapes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(paths_and_links_that_stay_inside_are_followed),
        cmocka_unit_test(no_path_leads_out),
        cmocka_unit_test(a_directory_swapped_for_a_link_does_not_lead_out),
    };
    return cmocka_run_group_tests(tests, lay_out, scratch_leave);
}
