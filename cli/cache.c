/* Where the translation cache is and how large it may grow, and tactus cache. */
#include "cli/cli.h"

#include "base/store.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_LIMIT (UINT64_C(1) << 30)

struct cache_place {
    char directory[PATH_MAX + 1]; /* room to be too long, which the store then refuses */
    uint64_t limit;
};

static bool choose_limit(const struct arguments *arguments, struct cache_place *place,
                         struct tactus_error *error)
{
    const char *variable = getenv("TACTUS_CACHE_LIMIT");
    place->limit = arguments->cache.limit;
    if (place->limit != UINT64_MAX)
        return true;
    place->limit = DEFAULT_LIMIT;
    return !variable || !*variable ||
           quantity_parse(QUANTITY_SIZE, variable, &place->limit, error) ||
           tactus_fail(error, "TACTUS_CACHE_LIMIT: %s", error->message);
}

/* The XDG Base Directory Specification says to ignore a relative path. */
static bool try_variable(const char *name, const char *below, struct cache_place *place)
{
    const char *base = getenv(name);
    if (!base || base[0] != '/')
        return false;
    snprintf(place->directory, sizeof place->directory, "%s/%s", base, below);
    return true;
}

static struct store *open_store(const struct arguments *arguments, struct cache_place *place,
                                struct tactus_error *error)
{
    if (arguments->cache.directory) {
        snprintf(place->directory, sizeof place->directory, "%s", arguments->cache.directory);
    } else if (!try_variable("XDG_CACHE_HOME", "tactus", place) &&
               !try_variable("HOME", ".cache/tactus", place)) {
        tactus_fail(error, "neither XDG_CACHE_HOME nor HOME names a folder; give --cache-dir");
        return NULL;
    }
    return store_open(place->directory, place->limit, error);
}

bool cache_open_for_run(const struct arguments *arguments, struct store **store,
                        struct tactus_error *error)
{
    struct cache_place place;
    *store = NULL;
    if (arguments->cache.off)
        return true;
    if (!choose_limit(arguments, &place, error))
        return false;
    *store = open_store(arguments, &place, error);
    return !arguments->cache.directory || (*store && store_make_folders(*store, error)) ||
           tactus_fail(error, "--cache-dir: %s", error->message);
}

static void print_size(const char *before, uint64_t size, const char *after)
{
    if (size < 1 << 20)
        printf("%s%" PRIu64 "KiB%s", before, size >> 10, after);
    else
        printf("%s%.1fMiB%s", before, (double)size / (1 << 20), after);
}

static bool show(struct store *store, const struct cache_place *place, struct tactus_error *error)
{
    struct store_usage usage;
    if (!store_measure(store, &usage, error))
        return false;
    printf("folder   %s\nentries  %" PRIu64 "\n", place->directory, usage.entries);
    print_size("size     ", usage.size, "\n");
    printf("limit    %s\n", quantity_format(QUANTITY_SIZE, place->limit).text);
    return true;
}

static bool clear(struct store *store, const struct cache_place *place, struct tactus_error *error)
{
    struct store_usage removed;
    if (!store_clear(store, &removed, error))
        return false;
    printf("removed %" PRIu64 " %s", removed.entries, removed.entries == 1 ? "entry" : "entries");
    print_size(" (", removed.size, ") from ");
    puts(place->directory);
    return true;
}

int cache_command(const struct arguments *arguments)
{
    const char *action = arguments->operand;
    if (action && strcmp(action, "clear") != 0) {
        fprintf(stderr, "tactus cache: there is no '%s'; give 'clear' or nothing\n", action);
        return STATUS_BAD_INPUT;
    }
    struct tactus_error error;
    struct cache_place place;
    struct store *store =
        choose_limit(arguments, &place, &error) ? open_store(arguments, &place, &error) : NULL;
    bool ok = store && (action ? clear : show)(store, &place, &error);
    store_close(store);
    if (ok)
        return STATUS_OK;
    tactus_fail(&error, "tactus cache: %s", error.message);
    return report_bad_input(&error);
}
