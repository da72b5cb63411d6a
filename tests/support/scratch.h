/* For tests: a temporary folder of files, and a check on the words of a message. */
#ifndef TACTUS_TESTS_SCRATCH_H
#define TACTUS_TESTS_SCRATCH_H

#include "test.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A function, so that a temporary of C++ lasts until it has been searched. */
static inline void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (!strstr(text, part)) {
        print_error("ERROR: \"%s\" does not contain \"%s\"\n", text, part);
        _fail(file, line);
    }
}

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

/* A group's setup: the tests run in a new, empty working directory. */
static inline int scratch_enter(void **state)
{
    char *folder = strdup("/tmp/tactus test.XXXXXX");
    *state = folder;
    return mkdtemp(folder) ? chdir(folder) : -1;
}

static inline int scratch_remove(const char *path, const struct stat *status, int type,
                                 struct FTW *position)
{
    (void)status, (void)type, (void)position;
    return remove(path);
}

static inline int scratch_leave(void **state)
{
    int result = chdir("/") || nftw((char *)*state, scratch_remove, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return result;
}

static inline void scratch_write(const char *path, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(data, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static inline void scratch_write_text(const char *path, const char *text)
{
    scratch_write(path, text, strlen(text));
}

#endif
