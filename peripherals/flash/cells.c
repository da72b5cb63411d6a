/* Each change goes to the file at once and in place, so a run that is killed loses none. */
#include "peripherals/flash/cells.h"

#include "base/bits.h"
#include "base/pages.h"
#include "peripherals/contents.h"

#include <errno.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ERASED = 0xff, COMPARED_BYTES = 4096 };

const char *const cells_mode_names[] = { "write", "read_only", "discard", NULL };

/* Says what is wrong, or gives NULL. */
static const char *take_file(struct cells *cells)
{
    struct stat status;
    cells->file = fopen(cells->image, "r+be");
    if (!cells->file && (errno == EACCES || errno == EROFS))
        return "it cannot be written; use the mode read_only or discard";
    if (!cells->file || fstat(fileno(cells->file), &status) != 0)
        return strerror(errno);
    if (!S_ISREG(status.st_mode) || !contents_are_raw(fileno(cells->file), cells->size))
        return "only a regular file of raw bytes can be written back; use the mode read_only or "
               "discard";
    if (flock(fileno(cells->file), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return "it is in use; only one flash at a time can write to an image";
    cells->file_size = (uint64_t)status.st_size;
    return NULL;
}

bool cells_open(struct cells *cells, bool is_mapped, struct tactus_error *error)
{
    if (cells->mode == CELLS_WRITE && !cells->image)
        return tactus_fail(error, "the mode write needs an 'image' to write to");
    const char *cause = cells->mode == CELLS_WRITE ? take_file(cells) : NULL;
    if (cause)
        return tactus_fail(error, "%s: %s", cells->image, cause);
    if (!(cells->bytes = pages_reserve(cells->size)))
        return tactus_fail(error, "out of memory");
    pages_prefer_huge(cells->bytes, cells->size);
    memset(cells->bytes, ERASED, cells->size);
    if (is_mapped)
        tactus_device_set_memory(cells->device, cells->bytes);
    return !cells->image || contents_load(cells->image, is_mapped ? cells->device : NULL,
                                          cells->bytes, cells->size, error);
}

void cells_close(struct cells *cells)
{
    if (cells->file)
        fclose(cells->file);
    if (cells->bytes)
        pages_release(cells->bytes, cells->size);
    cells->file = NULL;
    cells->bytes = NULL;
}

static bool write_range(const struct cells *cells, uint64_t offset, uint64_t end)
{
    for (ssize_t count; offset < end; offset += (size_t)count)
        while ((count = pwrite(fileno(cells->file), cells->bytes + offset, end - offset,
                               (off_t)offset)) <= 0)
            if (count == 0 || errno != EINTR)
                return false;
    return true;
}

/* A short file grows to the flash's size first: a hole would not read as erased. */
static bool write_back(struct cells *cells, uint64_t offset, size_t size)
{
    if (!write_range(cells, cells->file_size, cells->size))
        return false;
    cells->file_size = cells->size;
    return write_range(cells, offset, offset + size);
}

void cells_keep(struct cells *cells, uint64_t offset, size_t size)
{
    cells->version = ++cells->last_version;
    if (!cells->file || write_back(cells, offset, size))
        return;
    struct tactus_error error;
    tactus_fail(&error, "%s: %s", cells->image, strerror(errno));
    tactus_device_fail(cells->device, &error);
}

void cells_program(struct cells *cells, uint64_t offset, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        cells->bytes[offset + i] &= data[i];
    cells_keep(cells, offset, size);
}

void cells_erase(struct cells *cells, uint64_t offset, size_t size)
{
    memset(cells->bytes + offset, ERASED, size);
    cells_keep(cells, offset, size);
}

static bool file_agrees(const struct cells *cells, uint64_t offset)
{
    uint8_t kept[COMPARED_BYTES];
    memset(kept, ERASED, sizeof kept);
    return pread(fileno(cells->file), kept, sizeof kept, (off_t)offset) >= 0 &&
           memcmp(kept, cells->bytes + offset, sizeof kept) == 0;
}

void cells_checkpoint(struct cells *cells, struct tactus_state *saved)
{
    bool goes_back = tactus_state_purpose(saved) == TACTUS_STATE_SNAPSHOT;
    uint64_t version = cells->version;
    if (goes_back)
        TACTUS_STATE(saved, "version", cells->version);
    if (!cells->file || (goes_back && version == cells->version))
        return;
    for (uint64_t at = 0; tactus_state_restoring(saved) && at < cells->size; at += COMPARED_BYTES) {
        if (file_agrees(cells, at))
            continue;
        if (!goes_back)
            tactus_state_fail(saved,
                              "%s: the image differs from the flash in the checkpoint; the mode "
                              "discard restores the flash and leaves the image as it is",
                              cells->image);
        else if (!write_back(cells, at, COMPARED_BYTES))
            tactus_state_fail(saved, "%s: %s", cells->image, strerror(errno));
    }
}
