/* A bare program's table of descriptors. */
#include "sim/host_files.h"

#include "base/bits.h"
#include "base/folder.h"
#include "base/state.h"
#include "peripherals/console.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CONSOLE_DESCRIPTORS = 3, KEPT_FLAGS = O_ACCMODE | O_APPEND };

struct file {
    char *path; /* NULL while the descriptor is free */
    int host, flags;
    uint64_t offset;
};

struct host_files {
    const struct platform *platform;
    const struct boot_files *images;
    int folder;       /* -1 if none was granted */
    uint64_t changes; /* to the folder, by this process */
    bool has_snapshots;
    char *saved_line; /* the command line of a checkpoint, or NULL */
    struct host_notes notes;
    struct file open[HOST_DESCRIPTORS];
};

struct host_files *host_files_create(const struct platform *platform,
                                     const struct system_options *options,
                                     struct tactus_error *error)
{
    struct host_files *files = calloc(1, sizeof *files);
    if (!files) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    *files = (struct host_files){ platform, &options->files, .folder = -1 };
    if (!options->host_folder ||
        (files->folder = folder_open_root(options->host_folder, error)) >= 0)
        return files;
    free(files);
    return NULL;
}

void host_files_reset(struct host_files *files)
{
    files->notes = (struct host_notes){ 0 };
    for (unsigned descriptor = CONSOLE_DESCRIPTORS; descriptor < HOST_DESCRIPTORS; descriptor++)
        host_close(files, descriptor);
}

void host_files_destroy(struct host_files *files)
{
    if (!files)
        return;
    host_files_reset(files);
    if (files->folder >= 0)
        close(files->folder);
    free(files->saved_line);
    free(files);
}

struct host_notes *host_notes(struct host_files *files)
{
    return &files->notes;
}

const char *host_command_line(const struct host_files *files)
{
    return files->images->command_line ?: files->saved_line ?: "";
}

size_t host_argument(const struct host_files *files, unsigned index, const char **text)
{
    static const char spaces[] = " \t\n";
    if (index == 0) {
        *text = files->images->elf ? basename(files->images->elf) : "program";
        return strlen(*text);
    }
    *text = host_command_line(files);
    for (*text += strspn(*text, spaces); --index && **text; *text += strspn(*text, spaces))
        *text += strcspn(*text, spaces);
    return strcspn(*text, spaces);
}

static struct file *find(struct host_files *files, unsigned descriptor)
{
    bool is_open = descriptor < HOST_DESCRIPTORS && files->open[descriptor].path;
    return is_open ? &files->open[descriptor] : NULL;
}

static struct console *find_console(const struct host_files *files)
{
    for (const struct component *each = files->platform->components; each; each = each->next)
        if (each->device && device_console(each->device))
            return device_console(each->device);
    return NULL;
}

static int open_as(struct host_files *files, struct file *file, const char *path, int flags)
{
    int host = files->folder < 0 ? -EACCES : folder_open(files->folder, path, flags, 0666);
    if (host < 0)
        return host == -EXDEV ? -EACCES : host;
    files->changes += (flags & (O_CREAT | O_TRUNC)) != 0;
    *file = (struct file){ strdup(path), host, flags & KEPT_FLAGS };
    if (file->path)
        return (int)(file - files->open);
    close(host);
    return -ENOMEM;
}

int host_open(struct host_files *files, const char *path, int flags)
{
    for (unsigned descriptor = CONSOLE_DESCRIPTORS; descriptor < HOST_DESCRIPTORS; descriptor++)
        if (!find(files, descriptor))
            return open_as(files, &files->open[descriptor], path,
                           flags & (KEPT_FLAGS | O_CREAT | O_EXCL | O_TRUNC));
    return -EMFILE;
}

int host_close(struct host_files *files, unsigned descriptor)
{
    struct file *file = find(files, descriptor);
    if (!file)
        return descriptor < CONSOLE_DESCRIPTORS ? 0 : -EBADF;
    free(file->path);
    file->path = NULL;
    return close(file->host) == 0 ? 0 : -errno;
}

static int locate(const struct host_files *files, const char *path, struct folder_entry *entry)
{
    int result = files->folder < 0 ? -EACCES : folder_locate(files->folder, path, false, entry);
    return result == -EXDEV ? -EACCES : result;
}

int host_unlink(struct host_files *files, const char *path)
{
    struct folder_entry entry;
    int result = locate(files, path, &entry);
    if (result < 0)
        return result;
    result = unlinkat(entry.directory, entry.name, 0) == 0 ? 0 : -errno;
    files->changes += result == 0;
    close(entry.directory);
    return result;
}

int host_rename(struct host_files *files, const char *path, const char *new_path)
{
    struct folder_entry from, to;
    int result = locate(files, path, &from);
    if (result < 0)
        return result;
    if ((result = locate(files, new_path, &to)) >= 0) {
        result = renameat(from.directory, from.name, to.directory, to.name) == 0 ? 0 : -errno;
        files->changes += result == 0;
        close(to.directory);
    }
    close(from.directory);
    return result;
}

static ssize_t read_console(struct console *console, uint8_t *data, size_t size)
{
    if (!console || !size || (!console_ready(console) && !console_wait(console)))
        return 0;
    size_t done = 0;
    while (done < size && (done == 0 || data[done - 1] != '\n') && console_ready(console))
        data[done++] = console_get(console);
    return done ? (ssize_t)done : -EAGAIN;
}

static ssize_t advance(struct file *file, ssize_t moved)
{
    if (moved < 0)
        return -errno;
    file->offset += (size_t)moved;
    return moved;
}

ssize_t host_read(struct host_files *files, unsigned descriptor, void *data, size_t size)
{
    struct file *file = find(files, descriptor);
    if (descriptor < CONSOLE_DESCRIPTORS)
        return read_console(find_console(files), data, size);
    return file ? advance(file, pread(file->host, data, size, (off_t)file->offset)) : -EBADF;
}

ssize_t host_write(struct host_files *files, unsigned descriptor, const void *data, size_t size)
{
    struct file *file = find(files, descriptor);
    if (descriptor < CONSOLE_DESCRIPTORS) {
        struct console *console = find_console(files);
        for (size_t i = 0; console && i < size; i++)
            console_put(console, ((const uint8_t *)data)[i]);
        return (ssize_t)size;
    }
    if (!file)
        return -EBADF;
    if (file->flags & O_APPEND)
        host_seek(files, descriptor, 0, SEEK_END);
    files->changes++;
    return advance(file, pwrite(file->host, data, size, (off_t)file->offset));
}

int host_status(struct host_files *files, unsigned descriptor, struct host_status *status)
{
    struct file *file = find(files, descriptor);
    struct stat facts = { .st_mode = S_IFCHR };
    if (!file && descriptor >= CONSOLE_DESCRIPTORS)
        return -EBADF;
    if (file && fstat(file->host, &facts) != 0)
        return -errno;
    *status = (struct host_status){ facts.st_mode & S_IFMT,
                                    S_ISREG(facts.st_mode) ? (uint64_t)facts.st_size : 0 };
    return 0;
}

int64_t host_seek(struct host_files *files, unsigned descriptor, int64_t offset, int whence)
{
    struct file *file = find(files, descriptor);
    struct host_status status = { 0 };
    int failure = host_status(files, descriptor, &status);
    if (failure || !file)
        return failure ? failure : -ESPIPE;
    uint64_t from = whence == SEEK_CUR ? file->offset : whence == SEEK_END ? status.size : 0;
    if ((whence != SEEK_SET && whence != SEEK_CUR && whence != SEEK_END) ||
        from + (uint64_t)offset > INT64_MAX)
        return -EINVAL;
    return (int64_t)(file->offset = from + (uint64_t)offset);
}

static void visit_file(struct host_files *files, struct file *file, struct tactus_state *state)
{
    struct file saved = *file;
    const char *path = tactus_state_text(state, "path", file->path ? file->path : "");
    TACTUS_STATE(state, "flags", saved.flags);
    TACTUS_STATE_UP_TO(state, "offset", saved.offset, INT64_MAX);
    if (file->path && tactus_state_purpose(state) == TACTUS_STATE_FILE) {
        int named = folder_open(files->folder, file->path, O_PATH, 0);
        if (named < 0)
            tactus_state_fail(state, "the program has '%s' open, which no longer has that name",
                              file->path);
        else
            close(named);
    }
    if (!tactus_state_restoring(state))
        return;
    int result = open_as(files, file, path, saved.flags & KEPT_FLAGS);
    file->offset = saved.offset;
    if (result < 0)
        tactus_state_fail(state, "the program has '%s' open, which --host-dir must hold: %s", path,
                          strerror(-result));
}

void host_files_checkpoint(struct host_files *files, struct tactus_state *state)
{
    if (tactus_state_purpose(state) == TACTUS_STATE_SNAPSHOT) {
        if (!files->has_snapshots) /* nothing goes back past the first */
            files->changes = 0;
        files->has_snapshots = true;
        if (files->changes)
            tactus_state_fail(state, "the program's changes to the host's files cannot be undone");
    }
    const char *line = tactus_state_text(state, "command_line", host_command_line(files));
    if (tactus_state_restoring(state)) {
        host_files_reset(files);
        if (!files->saved_line && line && !(files->saved_line = strdup(line)))
            tactus_state_fail(state, "out of memory");
    }
    TACTUS_STATE(state, "host_error", files->notes.error);
    TACTUS_STATE(state, "host_position", files->notes.position);
    for (unsigned descriptor = CONSOLE_DESCRIPTORS; descriptor < HOST_DESCRIPTORS; descriptor++) {
        char name[32];
        snprintf(name, sizeof name, "descriptor %u", descriptor);
        if (tactus_state_restoring(state) ? !state_has(state, name) : !find(files, descriptor))
            continue;
        tactus_state_enter(state, "%s", name);
        visit_file(files, &files->open[descriptor], state);
        tactus_state_leave(state);
    }
}
