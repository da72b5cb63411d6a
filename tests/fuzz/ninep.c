/*
 * The 9P server, on a folder that holds links to a secret beside it. No reply may show the secret,
 * nothing outside may be opened or changed, and no descriptor may be left open.
 *
 * Names and the targets of links come from lists, so that even a faulty server stays within the
 * temporary folder.
 */
#include "records.h"

#include "peripherals/ninep/server.h"

#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_MESSAGES = 48, FIDS = 6, ROOM = 8192, VERSION = 100, ATTACH = 104, WALK = 110 };

static const char secret_text[] = "not for the guest";
static struct path outside, secret, share;

/* By type: f is a fid, n a name, l the target of a link, d data, and a digit so many bytes. */
static const struct {
    uint8_t type;
    const char *fields;
} messages[] = {
    { WALK, "ffw" },  { WALK, "ffw" },      { WALK, "ffw" },   { 8, "f" },     { 12, "f4" },
    { 14, "fn444" },  { 16, "fnl4" },       { 18, "fn4444" },  { 20, "ffn" },  { 22, "f" },
    { 24, "f8" },     { 26, "f444488888" }, { 40, "f84" },     { 50, "f4" },   { 52, "f14884n" },
    { 54, "f1884n" }, { 70, "ffn" },        { 72, "fn44" },    { 74, "fnfn" }, { 76, "fn4" },
    { 108, "2" },     { 116, "f84" },       { 118, "f8d" },    { 120, "f" },   { 122, "f" },
    { 30, "ffn" },    { ATTACH, "ffnn4" },  { VERSION, "4v" },
};

static const char *const names[] = {
    "file", "folder", "new", "other",  "up",        "out",       "absolute", "loop",
    "..",   ".",      "",    "secret", "../secret", "up/secret", "share",
};

struct message {
    uint8_t bytes[ROOM];
    size_t size;
};

static void put(struct message *message, size_t size, uint64_t value)
{
    memcpy(message->bytes + message->size, &value, size);
    message->size += size;
}

static void put_string(struct message *message, const char *text)
{
    put(message, 2, strlen(text));
    message->size =
        (uint8_t *)stpcpy((char *)message->bytes + message->size, text) - message->bytes;
}

static void put_name(struct message *message, struct fuzz_input *input)
{
    char name[NAME_MAX + 2] = "";
    unsigned choice = input_below(input, COUNT_OF(names) + 1);
    put_string(message, choice < COUNT_OF(names)
                            ? names[choice]
                            : memset(name, 'n', NAME_MAX + input_below(input, 2)));
}

static void put_field(struct message *message, char field, struct fuzz_input *input)
{
    const char *const links[] = { "file",      "folder", "loop",      "..",
                                  "../secret", "",       secret.text, outside.text };
    unsigned count = field == 'w' || field == 'd' ? input_byte(input) : 0;
    switch (field) {
    case 'f': put(message, 4, input_below(input, FIDS)); break;
    case 'n': put_name(message, input); break;
    case 'l': put_string(message, INPUT_CHOICE(input, links)); break;
    case 'v': put_string(message, input_byte(input) ? "9P2000.L" : "9P2000"); break;
    case 'w':
        count %= count < 0xe0 ? 3 : 18;
        put(message, 2, count);
        while (count--)
            put_name(message, input);
        break;
    case 'd':
        put(message, 4, count);
        for (count &= ~1u; count--;)
            put(message, 1, 'd');
        break;
    default: put(message, (size_t)(field - '0'), input_value(input));
    }
}

/* Both buffers are on the heap, and no longer than is said. */
static void exchange(struct ninep *server, const struct message *message, size_t room)
{
    uint8_t *request = memcpy(malloc(message->size), message->bytes, message->size);
    uint8_t *reply = malloc(room);
    size_t size = ninep_serve(server, request, message->size, reply, room, 1);
    REQUIRE(size <= room && (size == 0 || memcmp(reply, &size, 4) == 0));
    REQUIRE(!memmem(reply, size, secret_text, strlen(secret_text)));
    free(request);
    free(reply);
}

static void send_message(struct ninep *server, struct fuzz_input *input)
{
    enum { CUT = 0xfc, WRONG_SIZE, LITTLE_ROOM };
    uint8_t manner = input_byte(input);
    unsigned kind = input_below(input, COUNT_OF(messages));
    struct message message;
    message.size = 4;
    put(&message, 1, messages[kind].type);
    put(&message, 2, 1);
    for (const char *field = messages[kind].fields; *field; field++)
        put_field(&message, *field, input);
    if (manner == CUT)
        message.size = NINEP_HEADER + input_below(input, message.size - NINEP_HEADER);
    memcpy(message.bytes, &(uint64_t){ manner == WRONG_SIZE ? input_value(input) : message.size },
           4);
    exchange(server, &message, manner == LITTLE_ROOM ? NINEP_HEADER + input_byte(input) : ROOM);
}

int __real_openat(int folder, const char *name, int flags, ...);
int __wrap_openat(int folder, const char *name, int flags, ...);

/* The server reaches every entry through this, so an escape ends before it has changed anything. */
int __wrap_openat(int folder, const char *name, int flags, ...)
{
    va_list more;
    va_start(more, flags);
    int file = __real_openat(folder, name, flags, flags & O_CREAT ? va_arg(more, int) : 0);
    va_end(more);
    char link[32], path[sizeof share.text] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (file >= 0 && share.text[0] && readlink(link, path, sizeof path - 1) > 0 &&
        strncmp(path, share.text, strlen(share.text)) != 0)
        fuzz_fail("the server has opened %s", path);
    return file;
}

static void make_share(void)
{
    const char *const links[][2] = {
        { "..", "up" },
        { "../secret", "out" },
        { secret.text, "absolute" },
        { "loop", "loop" },
    };
    int root = mkdir(share.text, 0700) == 0 ? open(share.text, O_PATH) : -1;
    REQUIRE(mkdirat(root, "folder", 0700) == 0 && symlinkat("..", root, "folder/up") == 0);
    for (size_t i = 0; i < COUNT_OF(links); i++)
        REQUIRE(symlinkat(links[i][0], root, links[i][1]) == 0);
    close(root);
    fuzz_write_file(fuzz_path("outside/share/file").text, "contents", 8);
}

/* Every kind of change to a file, or to a folder's entries, shows in its time of change. */
static void require_unchanged(const char *path, const struct stat *before)
{
    struct stat now;
    REQUIRE(lstat(path, &now) == 0 && now.st_mode == before->st_mode &&
            now.st_size == before->st_size && now.st_nlink == before->st_nlink &&
            memcmp(&now.st_mtim, &before->st_mtim, sizeof now.st_mtim) == 0 &&
            memcmp(&now.st_ctim, &before->st_ctim, sizeof now.st_ctim) == 0);
}

/* Dates it long ago, since the host's clock for files is too coarse to show a change at once. */
static struct stat settle(const char *path)
{
    struct stat status;
    REQUIRE(utimensat(AT_FDCWD, path, (struct timespec[2]){ 0 }, 0) == 0 && !stat(path, &status));
    return status;
}

static void describe(void *server, struct tactus_state *state)
{
    ninep_checkpoint(server, state);
}

static bool restore_spoiled(struct ninep *server, struct fuzz_input *input)
{
    struct bytes records = records_save(describe, server);
    for (unsigned changes = input_below(input, 4); changes--;)
        records_spoil(&records, input);
    bool restored = records_restore(records, describe, server);
    free(records.data);
    return restored;
}

static unsigned count_descriptors(void)
{
    unsigned count = 0;
    for (int descriptor = 0; descriptor < 32; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

void fuzz_one(struct fuzz_input *input)
{
    enum { READ_ONLY = 3, HOST_TIMES = 4, RESTORE = 0xff };
    uint8_t manner = input_byte(input);
    const struct ninep_config config = { share.text, (manner & READ_ONLY) == READ_ONLY,
                                         manner & HOST_TIMES };
    struct tactus_error error;
    make_share();
    const struct path watched[] = { outside, secret, share, fuzz_path("outside/share/file") };
    struct stat before[COUNT_OF(watched)];
    size_t watched_count = config.read_only ? COUNT_OF(watched) : 2;
    for (size_t i = 0; i < watched_count; i++)
        before[i] = settle(watched[i].text);

    unsigned descriptors = count_descriptors();
    struct ninep *server = ninep_open(&config, &error);
    fuzz_must(server, &error);
    for (unsigned fid = 0; fid < FIDS / 2; fid++)
        exchange(server, &(struct message){ { 11, [4] = ATTACH, [7] = fid }, 11 }, ROOM);
    for (unsigned count = 0; input->size && count < MOST_MESSAGES; count++) {
        if (input->data[0] != RESTORE)
            send_message(server, input);
        else if (input_byte(input), !restore_spoiled(server, input))
            break;
    }
    ninep_close(server);

    REQUIRE(count_descriptors() == descriptors);
    for (size_t i = 0; i < watched_count; i++)
        require_unchanged(watched[i].text, &before[i]);
    fuzz_remove_tree(share.text);
}

static void stop_watching(void)
{
    share.text[0] = '\0';
}

void fuzz_prepare(void)
{
    outside = fuzz_path("outside");
    secret = fuzz_path("outside/secret");
    share = fuzz_path("outside/share");
    atexit(stop_watching);
    REQUIRE(mkdir(outside.text, 0700) == 0);
    fuzz_write_file(secret.text, secret_text, sizeof secret_text);
    fuzz_add_random_seeds(8, 4, 128);
}
