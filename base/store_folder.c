/* Opens a store's folder with care, lists it, and evicts from it. */
#include "base/store_folder.h"

#include "base/bits.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#define INCOMING "incoming"
#define LEDGER "ledger"
#define DIGITS "0123456789abcdef"

enum { ABANDONED_AFTER_SECONDS = 600 };

struct store_name store_name(struct store_key key)
{
    struct store_name name = { 0 };
    for (size_t i = 0; i < sizeof key.bytes; i++) {
        name.text[2 * i] = DIGITS[key.bytes[i] >> 4];
        name.text[2 * i + 1] = DIGITS[key.bytes[i] & 15];
    }
    return name;
}

bool store_is_private(const struct stat *status)
{
    return status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

int store_folder_open(int parent, const char *path, bool create)
{
    if (create && mkdirat(parent, path, 0700) != 0 && errno != EEXIST)
        return -1;
    int folder = openat(parent, path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    struct stat status;
    if (folder < 0 || (fstat(folder, &status) == 0 && store_is_private(&status)))
        return folder;
    close(folder);
    errno = EPERM;
    return -1;
}

int store_folder_open_incoming(int folder)
{
    return store_folder_open(folder, INCOMING, true);
}

static uint64_t pages_of(uint64_t size)
{
    return max_u64(1, (size + STORE_PAGE_SIZE - 1) / STORE_PAGE_SIZE);
}

struct listing {
    struct listed {
        struct store_name name;
        struct timespec used;
        uint64_t pages;
    } * files;
    size_t count, capacity;
    uint64_t pages;
};

static bool is_ours(int folder, const char *name, struct stat *status)
{
    size_t length = sizeof(struct store_name) - 1;
    return strspn(name, DIGITS) == length && !name[length] &&
           fstatat(folder, name, status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISREG(status->st_mode) &&
           status->st_uid == geteuid();
}

static int add_to_listing(struct listing *listing, const char *name, const struct stat *status)
{
    if (listing->count == listing->capacity) {
        listing->capacity = 2 * listing->capacity + 64;
        struct listed *grown = reallocarray(listing->files, listing->capacity, sizeof *grown);
        if (!grown)
            return ENOMEM;
        listing->files = grown;
    }
    struct listed *file = &listing->files[listing->count++];
    memcpy(file->name.text, name, sizeof file->name.text);
    file->used = status->st_mtim;
    file->pages = pages_of((uint64_t)status->st_size);
    listing->pages += file->pages;
    return 0;
}

/* The files that a store made. Free them whatever is returned: 0 or an errno value. */
static int list(int folder, struct listing *listing)
{
    *listing = (struct listing){ 0 };
    int descriptor = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    DIR *stream = fdopendir(descriptor);
    if (!stream) {
        close(descriptor);
        return ENOMEM;
    }
    int code = 0;
    struct stat status;
    for (const struct dirent *each; code == 0 && (each = readdir(stream));)
        if (is_ours(folder, each->d_name, &status))
            code = add_to_listing(listing, each->d_name, &status);
    closedir(stream);
    return code;
}

static int compare_last_use(const void *a, const void *b)
{
    struct timespec x = ((const struct listed *)a)->used, y = ((const struct listed *)b)->used;
    if (x.tv_sec != y.tv_sec)
        return x.tv_sec < y.tv_sec ? -1 : 1;
    return (x.tv_nsec > y.tv_nsec) - (x.tv_nsec < y.tv_nsec);
}

/* Past the limit, frees a quarter of it, so that scans are rare. Returns the pages that remain. */
static uint64_t evict(int folder, uint64_t limit_pages)
{
    struct listing listing;
    uint64_t target = limit_pages - limit_pages / 4;
    if (list(folder, &listing) == 0 && listing.count && listing.pages > target) {
        qsort(listing.files, listing.count, sizeof *listing.files, compare_last_use);
        for (size_t i = 0; i < listing.count && listing.pages > target; i++) {
            unlinkat(folder, listing.files[i].name.text, 0);
            listing.pages -= listing.files[i].pages;
        }
    }
    free(listing.files);
    return listing.pages;
}

static uint64_t ledger_pages(int ledger)
{
    struct stat status;
    return fstat(ledger, &status) == 0 ? (uint64_t)status.st_size : 0;
}

static bool add_to_ledger(int ledger, uint64_t pages)
{
    static const char marks[256];
    for (ssize_t count; pages > 0; pages -= (uint64_t)count)
        if ((count = write(ledger, marks, min_u64(pages, sizeof marks))) <= 0)
            return false;
    return true;
}

/* The ledger counts a replaced or removed entry until the next scan puts it right. */
void store_folder_charge(int folder, uint64_t size, uint64_t limit)
{
    int flags = O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;
    int ledger = openat(folder, LEDGER, flags, 0600);
    uint64_t limit_pages = limit / STORE_PAGE_SIZE;
    if (ledger < 0) {
        evict(folder, limit_pages);
        return;
    }
    bool known = ledger_pages(ledger) > 0;
    known &= add_to_ledger(ledger, pages_of(size));
    uint64_t before = ledger_pages(ledger);
    /* One evicts at a time. Where there are no locks, each does. */
    while ((!known || before > limit_pages) &&
           (flock(ledger, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)) {
        before = ledger_pages(ledger);
        uint64_t kept = evict(folder, limit_pages);
        uint64_t added_meanwhile = max_u64(ledger_pages(ledger), before) - before;
        before = kept + added_meanwhile;
        if (ftruncate(ledger, (off_t)before) != 0 || added_meanwhile == 0)
            break;
        known = true;
    }
    close(ledger);
}

static void remove_incoming(int folder, double least_age_seconds)
{
    int incoming = store_folder_open(folder, INCOMING, false);
    if (incoming < 0)
        return;
    struct listing listing;
    list(incoming, &listing);
    for (size_t i = 0; i < listing.count; i++) {
        double age = difftime(time(NULL), listing.files[i].used.tv_sec);
        if (age >= least_age_seconds || -age >= least_age_seconds) /* clocks can be set back */
            unlinkat(incoming, listing.files[i].name.text, 0);
    }
    free(listing.files);
    close(incoming);
}

void store_folder_tidy(int folder)
{
    remove_incoming(folder, ABANDONED_AFTER_SECONDS);
}

int store_folder_measure(int folder, struct store_usage *usage)
{
    struct listing listing;
    int code = list(folder, &listing);
    *usage = (struct store_usage){ listing.count, listing.pages * STORE_PAGE_SIZE };
    free(listing.files);
    return code;
}

int store_folder_clear(int folder, struct store_usage *removed)
{
    struct listing listing;
    int code = list(folder, &listing);
    for (size_t i = 0; i < listing.count; i++)
        if (unlinkat(folder, listing.files[i].name.text, 0) != 0 && errno != ENOENT)
            code = errno;
    *removed = (struct store_usage){ listing.count, listing.pages * STORE_PAGE_SIZE };
    free(listing.files);
    remove_incoming(folder, 0);
    unlinkat(folder, INCOMING, AT_REMOVEDIR);
    unlinkat(folder, LEDGER, 0);
    return code;
}
