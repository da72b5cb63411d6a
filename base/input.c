/* The rules for each place where a file can be given, and the way from a path to its contents. */
#include "base/input.h"

#include "base/bits.h"
#include "base/text.h"
#include "base/units.h"
#include "base/unpack.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SCRIPT_LIMIT BIT(24)
#define IMAGE_LIMIT BIT(31)
#define UNPACKED_LIMIT BIT(30)

enum treatment { AS_IT_IS, UNPACKED, DECODED };

static const struct rule {
    const char *place; /* "give it ..." */
    enum treatment treatment;
    uint64_t limit; /* 0 if its reader opens it */
} rules[] = {
    [USE_PLATFORM] = { "as the platform", DECODED, SCRIPT_LIMIT },
    [USE_CORE] = { "as a core (--set core=FILE)", DECODED, SCRIPT_LIMIT },
    [USE_RUN_SCRIPT] = { "to --script", DECODED, SCRIPT_LIMIT },
    [USE_SPACE] = { "to a sweep's --space", DECODED, SCRIPT_LIMIT },
    [USE_MODULE] = { "to Lua", DECODED, SCRIPT_LIMIT },
    [USE_ELF] = { "to --elf", UNPACKED, IMAGE_LIMIT },
    [USE_FIRMWARE] = { "to --firmware", UNPACKED, IMAGE_LIMIT },
    [USE_KERNEL] = { "to --kernel", UNPACKED, IMAGE_LIMIT },
    [USE_INITRD] = { "to --initrd", AS_IT_IS, IMAGE_LIMIT },
    [USE_TREE] = { "to --dtb", UNPACKED, BIT(24) },
    [USE_LOAD] = { "to --load", UNPACKED, IMAGE_LIMIT },
    [USE_LOAD_AT] = { "to --load", AS_IT_IS, IMAGE_LIMIT },
    [USE_SYMBOLS] = { "to --symbols", UNPACKED, IMAGE_LIMIT },
    [USE_RESTORE] = { "to --restore" },
    [USE_DISK] = { "as a disk (--set disk=FILE)" },
    [USE_PLUGIN] = { "as a plug-in (t.plugin, or --set extensions=FILE)" },
    [USE_REPORT] = { "to 'tactus report'", DECODED, BIT(30) },
    [USE_EXPORT] = { "to 'tactus export'" },
};

/* `is` says how sure it is. */
static bool redirect(const char *path, const char *is, const struct file_kind *kind,
                     enum file_use use, struct tactus_error *error)
{
    const char *here = rules[use].place, *home = rules[kind->home].place;
    tactus_fail(error, "%s: this %s %s", path, is, kind->description);
    if (kind->first_step && home)
        return tactus_fail(error, "%s; %s, then give it %s", error->message, kind->first_step,
                           home);
    if (kind->first_step)
        return tactus_fail(error, "%s; %s first", error->message, kind->first_step);
    if (!home)
        return tactus_fail(error, "%s, which cannot be given %s", error->message, here);
    bool same_start = strncmp(here, "to ", 3) == 0 && strncmp(home, "to ", 3) == 0;
    return tactus_fail(error, "%s; give it %s, not %s", error->message, home,
                       here + (same_start ? 3 : 0));
}

static bool refuse(const char *path, const struct file_kind *kind, enum file_use use,
                   struct tactus_error *error)
{
    if (use == USE_LOAD && !kind->first_step)
        return tactus_fail(error, "%s: this is %s, which has no address; give --load %s@ADDRESS",
                           path, kind->description, path);
    /* It may as well be a script that has been damaged. */
    bool is_unknown =
        kind->format == FILE_RAW && kind->home == USE_FIRMWARE && file_kind_suits(kind, USE_KERNEL);
    if (rules[use].treatment == DECODED && is_unknown)
        return tactus_fail(error,
                           "%s: not text: it has zero bytes or control characters; a raw binary "
                           "goes to --firmware",
                           path);
    return redirect(path, "is", kind, use, error);
}

bool input_is_doubtful(const struct input *input, enum file_use use, struct tactus_error *doubt)
{
    return !file_kind_suits(input->kind, use) &&
           !redirect(input->path, "looks like", input->kind, use, doubt);
}

/* Of what a packed file holds, or else NULL. The start of the file is enough. */
static const struct file_kind *recognise_inside(const struct bytes *file)
{
    struct bytes start = { 0 };
    if (can_unpack(file))
        unpack(file, FILE_KIND_BYTES, &start);
    const struct file_kind *kind = start.size ? file_recognise(&start) : NULL;
    free(start.data);
    return kind;
}

/*
 * Whether one kind of script is really another shows only when it fails. A run script cannot wait
 * for that, since a table that it returned would pass for success.
 */
static bool is_taken(const struct file_kind *kind, enum file_use use)
{
    bool is_tried = use == USE_PLATFORM || use == USE_CORE || use == USE_SPACE;
    return file_kind_suits(kind, use) || (kind->format == FILE_LUA && is_tried);
}

static bool check(const struct input *input, enum file_use use, struct tactus_error *error)
{
    const struct file_kind *inside = recognise_inside(&input->bytes);
    if (inside && inside->home && !is_taken(inside, use))
        return refuse(input->path, inside, use, error);
    return (rules[use].treatment == UNPACKED && can_unpack(&input->bytes)) ||
           is_taken(input->kind, use) || refuse(input->path, input->kind, use, error);
}

/* Nothing else is opened: that could take a pipe's writer or its first bytes. */
static struct bytes read_start(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return (struct bytes){ 0 };
    size_t wanted = min_u64((uint64_t)status.st_size, FILE_KIND_BYTES);
    uint8_t *data = calloc(1, wanted + 1);
    int descriptor = data ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return (struct bytes){ data };
    ssize_t size = read(descriptor, data, wanted);
    close(descriptor);
    return (struct bytes){ data, size < 0 ? 0 : (size_t)size };
}

bool input_check(const char *path, enum file_use use, const struct file_kind **kind,
                 struct tactus_error *error)
{
    struct input start = { path, read_start(path) };
    start.kind = start.bytes.size ? file_recognise(&start.bytes) : NULL;
    bool ok = !start.kind || check(&start, use, error);
    free(start.bytes.data);
    if (kind)
        *kind = start.kind;
    return ok;
}

static bool unpack_input(struct input *input, uint64_t limit, uint64_t room,
                         struct tactus_error *error)
{
    const struct file_kind *inside = recognise_inside(&input->bytes);
    bool has_parts = inside && (inside->format == FILE_ELF || inside->format == FILE_RECORDS);
    bool goes_whole = room < limit && !has_parts;
    limit = goes_whole ? room : limit;
    struct bytes packed = input->bytes;
    const char *failure = unpack(&packed, limit, &input->bytes);
    free(packed.data);
    if (failure)
        return tactus_fail(error, "%s: %s", input->path, failure);
    return input->bytes.size <= limit ||
           tactus_fail(error, "%s: it unpacks to more than %s of %s", input->path,
                       goes_whole ? "the platform's memory" : "the limit",
                       quantity_format(QUANTITY_SIZE, limit).text);
}

bool input_read_image(struct input *input, const char *path, enum file_use use, uint64_t room,
                      struct tactus_error *error)
{
    const struct rule *rule = &rules[use];
    *input = (struct input){ path };
    /* A file of the wrong kind may be large, so its start is looked at first. */
    if (!input_check(path, use, NULL, error) || !file_read(path, rule->limit, &input->bytes, error))
        return false;
    bool unpacks = rule->treatment == UNPACKED && can_unpack(&input->bytes);
    if (unpacks && !unpack_input(input, min_u64(rule->limit, UNPACKED_LIMIT), room, error))
        return false;
    if (use != USE_MODULE && input->bytes.size == 0)
        return tactus_fail(error, "%s: the file is empty", path);
    input->kind = file_recognise(&input->bytes);
    if (unpacks && can_unpack(&input->bytes))
        return refuse(path, input->kind, use, error);
    return check(input, use, error) &&
           (rule->treatment != DECODED || text_normalise(&input->bytes) ||
            tactus_fail(error, "%s: out of memory", path));
}

bool input_read(struct input *input, const char *path, enum file_use use,
                struct tactus_error *error)
{
    return input_read_image(input, path, use, UINT64_MAX, error);
}
