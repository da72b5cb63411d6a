/* A store's entries: one file each, checked when read, and written through a rename. */
#include "base/store.h"

#include "base/store_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { FORMAT_VERSION = 1 };

/* The folder is opened anew for each operation, so it may be removed or replaced at any time. */
struct store {
    atomic_uint references;
    atomic_bool tidied;
    uint64_t size_limit;
    char folder[PATH_MAX];
};

struct header {
    char magic[6];
    uint16_t version;
    struct store_key key;
    uint64_t size, checksum;
};

static struct header header_of(struct store_key key, const void *data, size_t size)
{
    return (struct header){
        { 't', 'a', 'c', 't', 'u', 's' }, FORMAT_VERSION, key, size, XXH3_64bits(data, size)
    };
}

static bool fail_with(int code, const char *path, struct tactus_error *error)
{
    return tactus_fail(error, "%s: %s", path, strerror(code));
}

/* Whether the store's folder is private, or else the nearest one above would let it be made. */
static bool check_folder(const struct store *store, struct tactus_error *error)
{
    struct stat status;
    if (lstat(store->folder, &status) == 0)
        return (S_ISDIR(status.st_mode) && store_is_private(&status)) ||
               tactus_fail(error, "%s: not a folder that is yours alone to write", store->folder);
    char path[PATH_MAX];
    memcpy(path, store->folder, sizeof path);
    do {
        char *slash = strrchr(path, '/');
        if (slash)
            slash[slash == path] = 0;
        else
            memcpy(path, ".", 2);
        if (stat(path, &status) == 0) {
            if (!S_ISDIR(status.st_mode))
                return fail_with(ENOTDIR, path, error);
            return access(path, W_OK | X_OK) == 0 || fail_with(errno, path, error);
        }
    } while (strcmp(path, ".") != 0 && strcmp(path, "/") != 0);
    return fail_with(errno, path, error);
}

struct store *store_open(const char *directory, uint64_t size_limit, struct tactus_error *error)
{
    struct store *store = calloc(1, sizeof *store);
    if (!store) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    atomic_init(&store->references, 1);
    store->size_limit = size_limit;
    int length = snprintf(store->folder, PATH_MAX, "%s/translations-%u", directory, geteuid());
    if (!*directory)
        tactus_fail(error, "the folder's name is empty");
    else if (length >= PATH_MAX)
        tactus_fail(error, "%.64s...: %s", directory, strerror(ENAMETOOLONG));
    else if (check_folder(store, error))
        return store;
    free(store);
    return NULL;
}

struct store *store_share(struct store *store)
{
    if (store)
        atomic_fetch_add(&store->references, 1);
    return store;
}

void store_close(struct store *store)
{
    if (store && atomic_fetch_sub(&store->references, 1) == 1)
        free(store);
}

bool store_make_folders(struct store *store, struct tactus_error *error)
{
    char path[PATH_MAX];
    for (size_t end = 1; end <= strlen(store->folder); end++) {
        if (store->folder[end] && store->folder[end] != '/')
            continue;
        snprintf(path, sizeof path, "%.*s", (int)end, store->folder);
        if (access(path, F_OK) != 0 && mkdir(path, 0700) != 0 && errno != EEXIST)
            return tactus_fail(error, "%s: cannot be made: %s", path, strerror(errno));
    }
    return check_folder(store, error);
}

/* File times are coarse unless they are given, and the order of use would be lost. */
static void mark_used(int file)
{
    struct timespec times[2] = { { .tv_nsec = UTIME_OMIT } };
    clock_gettime(CLOCK_REALTIME, &times[1]);
    futimens(file, times);
}

enum reading { READ_WHOLE, READ_DAMAGED, READ_FAILED };

static enum reading read_entry(int file, struct store_key key, struct bytes *out)
{
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) || status.st_uid != geteuid())
        return READ_FAILED;
    struct header header;
    if (!store_is_private(&status) || read(file, &header, sizeof header) != sizeof header ||
        header.size != (uint64_t)status.st_size - sizeof header)
        return READ_DAMAGED;
    uint8_t *data = malloc(header.size + 1);
    if (!data)
        return READ_FAILED;
    if (read(file, data, header.size) == (ssize_t)header.size) {
        struct header expected = header_of(key, data, header.size);
        if (memcmp(&header, &expected, sizeof header) == 0) {
            data[header.size] = 0;
            *out = (struct bytes){ data, header.size };
            return READ_WHOLE;
        }
    }
    free(data);
    return READ_DAMAGED;
}

bool store_get(struct store *store, struct store_key key, struct bytes *out)
{
    *out = (struct bytes){ 0 };
    int folder = store_folder_open(AT_FDCWD, store->folder, false);
    if (folder < 0)
        return false;
    struct store_name name = store_name(key);
    int file = openat(folder, name.text, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    enum reading reading = file < 0 ? READ_FAILED : read_entry(file, key, out);
    if (reading == READ_WHOLE)
        mark_used(file);
    else if (reading == READ_DAMAGED)
        unlinkat(folder, name.text, 0);
    if (file >= 0)
        close(file);
    close(folder);
    return reading == READ_WHOLE;
}

/* Nothing is synchronised to the disk: what a power cut leaves fails its checksum. */
static bool write_entry(int folder, int incoming, struct header *header, const void *data)
{
    struct store_key chance;
    if (getrandom(&chance, sizeof chance, 0) != sizeof chance)
        return false;
    struct store_name temporary = store_name(chance);
    int file = openat(incoming, temporary.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return false;
    struct iovec parts[] = { { header, sizeof *header }, { (void *)data, header->size } };
    bool written = writev(file, parts, 2) == (ssize_t)(sizeof *header + header->size);
    mark_used(file);
    if (close(file) == 0 && written &&
        renameat(incoming, temporary.text, folder, store_name(header->key).text) == 0)
        return true;
    unlinkat(incoming, temporary.text, 0);
    return false;
}

void store_put(struct store *store, struct store_key key, const void *data, size_t size)
{
    uint64_t file_size = sizeof(struct header) + size;
    if (file_size > store->size_limit / STORE_PAGE_SIZE * STORE_PAGE_SIZE)
        return;
    struct tactus_error ignored;
    int folder = store_folder_open(AT_FDCWD, store->folder, false);
    if (folder < 0 && errno == ENOENT && store_make_folders(store, &ignored))
        folder = store_folder_open(AT_FDCWD, store->folder, false);
    if (folder < 0)
        return;
    if (!atomic_exchange(&store->tidied, true))
        store_folder_tidy(folder);
    int incoming = store_folder_open_incoming(folder);
    if (incoming >= 0) {
        struct header header = header_of(key, data, size);
        if (write_entry(folder, incoming, &header, data))
            store_folder_charge(folder, file_size, store->size_limit);
        close(incoming);
    }
    close(folder);
}

static bool survey(const struct store *store, int (*action)(int folder, struct store_usage *usage),
                   struct store_usage *usage, struct tactus_error *error)
{
    *usage = (struct store_usage){ 0 };
    int folder = store_folder_open(AT_FDCWD, store->folder, false);
    if (folder < 0)
        return errno == ENOENT || fail_with(errno, store->folder, error);
    int code = action(folder, usage);
    close(folder);
    return code == 0 || fail_with(code, store->folder, error);
}

bool store_measure(struct store *store, struct store_usage *usage, struct tactus_error *error)
{
    return survey(store, store_folder_measure, usage, error);
}

bool store_clear(struct store *store, struct store_usage *removed, struct tactus_error *error)
{
    bool cleared = survey(store, store_folder_clear, removed, error);
    rmdir(store->folder);
    return cleared;
}
