/*
 * What surrounds every target. With libFuzzer, it puts the seeds in the corpus. Without, it is a
 * program that runs the files that it is given, or else the seeds.
 */
#include "fuzz.h"

#include "base/file.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_SEEDS = 512 };

static struct bytes seeds[MOST_SEEDS];
static size_t seed_count;
static char *scratch;
static bool shows_notes;

void fuzz_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (shows_notes)
        vfprintf(stderr, format, arguments);
    va_end(arguments);
}

void fuzz_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    abort();
}

void fuzz_add_seed(const void *data, size_t size)
{
    REQUIRE(seed_count < MOST_SEEDS);
    seeds[seed_count++] = (struct bytes){ memcpy(malloc(size), data, size), size };
}

void fuzz_add_random_seeds(unsigned kinds, unsigned each, size_t size)
{
    unsigned short state[3] = { 1 };
    uint8_t *seed = malloc(size);
    for (unsigned count = 0; count < kinds * each; count++) {
        seed[0] = (uint8_t)(count % kinds);
        for (size_t i = 1; i < size; i++)
            seed[i] = i < 3 && count < kinds ? 0 : (uint8_t)(nrand48(state) >> 8);
        fuzz_add_seed(seed, size);
    }
    free(seed);
}

struct path fuzz_path(const char *name)
{
    struct path path;
    REQUIRE(snprintf(path.text, sizeof path.text, "%s/%s", scratch, name) < (int)sizeof path.text);
    return path;
}

void fuzz_write_file(const char *path, const void *data, size_t size)
{
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    REQUIRE(file >= 0 && write(file, data, size) == (ssize_t)size && close(file) == 0);
}

/* By descriptors, since a guest can nest folders past the longest path, and take their rights. */
static void remove_entry(int parent, const char *name)
{
    if (unlinkat(parent, name, 0) == 0 || fchmodat(parent, name, S_IRWXU, AT_SYMLINK_NOFOLLOW) != 0)
        return;
    DIR *folder = fdopendir(openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW));
    REQUIRE(folder);
    for (struct dirent *entry; (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            remove_entry(dirfd(folder), entry->d_name);
    closedir(folder);
    REQUIRE(unlinkat(parent, name, AT_REMOVEDIR) == 0);
}

void fuzz_remove_tree(const char *path)
{
    remove_entry(AT_FDCWD, path);
}

static void remove_scratch(void)
{
    fuzz_remove_tree(scratch);
}

/* A guest's console reads nothing, and what it writes is dropped. */
static void prepare(void)
{
    REQUIRE(freopen("/dev/null", "r", stdin) && freopen("/dev/null", "w", stdout));
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/tactus-fuzz.XXXXXX", getenv("TMPDIR") ?: "/tmp");
    REQUIRE(mkdtemp(pattern) && (scratch = realpath(pattern, NULL)));
    atexit(remove_scratch);
    fuzz_prepare();
}

#ifdef WITH_LIBFUZZER

int LLVMFuzzerInitialize(int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
const char *__asan_default_options(void);

/* Lua and LLVM allocate so often that the default costs a third of the time. */
const char *__asan_default_options(void)
{
    return "malloc_context_size=6:quarantine_size_mb=32";
}

/* The corpus is the last word, if that is a folder. */
int LLVMFuzzerInitialize(int *count, char ***words)
{
    const char *corpus = (*words)[*count - 1];
    struct stat status;
    prepare();
    for (size_t i = 0; i < seed_count && stat(corpus, &status) == 0 && S_ISDIR(status.st_mode);
         i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/seed-%zu", corpus, i);
        fuzz_write_file(path, seeds[i].data, seeds[i].size);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_one(&(struct fuzz_input){ data, size });
    return 0;
}

#else

int main(int count, char **words)
{
    prepare();
    REQUIRE(seed_count > 0);
    shows_notes = count > 1;
    for (size_t i = 0; count == 1 && i < seed_count; i++)
        fuzz_one(&(struct fuzz_input){ seeds[i].data, seeds[i].size });
    for (int i = 1; i < count; i++) {
        struct bytes file;
        struct tactus_error error;
        fuzz_must(file_read(words[i], BIT(30), &file, &error), &error);
        fuzz_one(&(struct fuzz_input){ file.data, file.size });
        free(file.data);
    }
    return 0;
}

#endif
