/*
 * Reads and writes an image. Discarded writes stay in an overlay. An image that is written in place
 * has one too from the first snapshot on, beside the blocks as they were then, so that going back
 * in time can put the file back as well.
 */
#include "peripherals/virtio/disk.h"

#include "base/bits.h"
#include "peripherals/virtio/overlay.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { DIGEST_PART = 64 << 10 };

const char *const disk_mode_names[] = { "write", "read_only", "discard", NULL };

struct disk {
    const char *path;
    int file;
    enum disk_mode mode;
    uint64_t size, memory_limit;
    struct overlay written, originals;
    bool history_lost; /* the overlays had no room for a block that was written in place */
    bool has_digest;
    uint64_t digest;
    uint8_t part[DIGEST_PART];
};

static bool read_file(const struct disk *disk, uint64_t offset, uint8_t *data, size_t size)
{
    for (ssize_t count; size > 0; offset += (size_t)count, data += count, size -= (size_t)count) {
        while ((count = pread(disk->file, data, size, (off_t)offset)) < 0)
            if (errno != EINTR)
                return false;
        if (count == 0)
            break;
    }
    memset(data, 0, size);
    return true;
}

static bool write_file(struct disk *disk, uint64_t offset, const uint8_t *data, size_t size)
{
    disk->has_digest = false;
    for (ssize_t count; size > 0; offset += (size_t)count, data += count, size -= (size_t)count)
        while ((count = pwrite(disk->file, data, size, (off_t)offset)) <= 0)
            if (count == 0 || errno != EINTR)
                return false;
    return true;
}

static bool init_overlay(const struct disk *disk, struct overlay *overlay)
{
    return overlay_init(overlay, (disk->size + OVERLAY_BLOCK - 1) / OVERLAY_BLOCK,
                        disk->memory_limit);
}

/* Says what is wrong, or gives NULL. */
static const char *take_file(struct disk *disk)
{
    bool writes = disk->mode == DISK_WRITE;
    struct stat status;
    uint8_t magic[4];
    /* Without O_NONBLOCK, opening a named pipe would wait for its writer. */
    disk->file = open(disk->path, (writes ? O_RDWR : O_RDONLY) | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (disk->file < 0 && writes && (errno == EACCES || errno == EROFS) &&
        access(disk->path, R_OK) == 0)
        return "it cannot be written; use the mode read_only or discard";
    if (disk->file < 0 || fstat(disk->file, &status) != 0)
        return strerror(errno);
    if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
        return "a disk must be a regular file or a block device";
    if (flock(disk->file, (writes ? LOCK_EX : LOCK_SH) | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return "it is in use; a disk can be shared only if nobody writes it, as in the modes "
               "read_only and discard";
    off_t size = lseek(disk->file, 0, SEEK_END);
    if (size < 0 || !read_file(disk, 0, magic, sizeof magic))
        return strerror(errno);
    if (size == 0)
        return "it is empty; give it a size, as with 'truncate -s 1G'";
    if (memcmp(magic, "QFI\xfb", sizeof magic) == 0)
        return "this is a qcow2 image; make a raw one with 'qemu-img convert -O raw'";
    disk->size = ((uint64_t)size + DISK_SECTOR - 1) / DISK_SECTOR * DISK_SECTOR;
    return disk->mode != DISK_DISCARD || init_overlay(disk, &disk->written) ? NULL
                                                                            : "out of memory";
}

struct disk *disk_open(const char *path, enum disk_mode mode, uint64_t memory_limit,
                       struct tactus_error *error)
{
    struct disk *disk = calloc(1, sizeof *disk);
    if (!disk) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    disk->path = path;
    disk->mode = mode;
    disk->memory_limit = memory_limit;
    const char *cause = take_file(disk);
    if (!cause)
        return disk;
    tactus_fail(error, "%s: %s", path, cause);
    disk_close(disk);
    return NULL;
}

void disk_close(struct disk *disk)
{
    if (!disk)
        return;
    if (disk->file >= 0)
        close(disk->file);
    overlay_free(&disk->written);
    overlay_free(&disk->originals);
    free(disk);
}

uint64_t disk_sectors(const struct disk *disk)
{
    return disk->size / DISK_SECTOR;
}

/* How many of `size` bytes lie in the block of the first. */
static size_t part_in_block(uint64_t offset, size_t size)
{
    return min_u64(size, OVERLAY_BLOCK - offset % OVERLAY_BLOCK);
}

bool disk_read(struct disk *disk, uint64_t offset, uint8_t *data, size_t size)
{
    if (!read_file(disk, offset, data, size))
        return false;
    for (size_t done = 0, part; disk->mode == DISK_DISCARD && done < size; done += part) {
        const uint8_t *block = overlay_find(&disk->written, (offset + done) / OVERLAY_BLOCK);
        part = part_in_block(offset + done, size - done);
        if (block)
            memcpy(data + done, block + (offset + done) % OVERLAY_BLOCK, part);
    }
    return true;
}

/* The block in an overlay, which gets it from the file if need be. */
static uint8_t *keep_block(struct disk *disk, struct overlay *overlay, uint64_t number)
{
    uint8_t *block = overlay_find(overlay, number);
    if (block || !read_file(disk, number * OVERLAY_BLOCK, disk->part, OVERLAY_BLOCK))
        return block;
    return overlay_add(overlay, number, disk->part);
}

static bool write_overlay(struct disk *disk, uint64_t offset, const uint8_t *data, size_t size)
{
    for (size_t done = 0, part; done < size; done += part) {
        uint64_t number = (offset + done) / OVERLAY_BLOCK;
        uint8_t *block = keep_block(disk, &disk->written, number);
        if (!block || (disk->mode == DISK_WRITE && !keep_block(disk, &disk->originals, number)))
            return false;
        part = part_in_block(offset + done, size - done);
        memcpy(block + (offset + done) % OVERLAY_BLOCK, data + done, part);
    }
    return true;
}

bool disk_write(struct disk *disk, uint64_t offset, const uint8_t *data, size_t size)
{
    if (disk->mode != DISK_WRITE)
        return disk->mode == DISK_DISCARD && write_overlay(disk, offset, data, size);
    bool keeps_history = disk->originals.capacity > 0 && !disk->history_lost;
    bool kept = !keeps_history || write_overlay(disk, offset, data, size);
    bool done = write_file(disk, offset, data, size);
    disk->history_lost |= keeps_history && !(kept && done);
    return done;
}

bool disk_flush(struct disk *disk)
{
    return disk->mode != DISK_WRITE || fdatasync(disk->file) == 0;
}

/* Parts that are all zeros add nothing, so holes need not be read, and copies may differ in them.
 */
static bool find_digest(struct disk *disk)
{
    if (disk->has_digest)
        return true;
    disk->digest = 0;
    for (uint64_t offset = 0; offset < disk->size; offset += DIGEST_PART) {
        off_t data = lseek(disk->file, (off_t)offset, SEEK_DATA);
        if (data < 0 && errno == ENXIO)
            break;
        offset = data < 0 ? offset : (uint64_t)data / DIGEST_PART * DIGEST_PART;
        if (!read_file(disk, offset, disk->part, DIGEST_PART))
            return false;
        if (disk->part[0] || memcmp(disk->part, disk->part + 1, DIGEST_PART - 1) != 0)
            disk->digest += XXH3_64bits_withSeed(disk->part, DIGEST_PART, offset);
    }
    return disk->has_digest = true;
}

static void visit_identity(struct disk *disk, struct tactus_state *saved)
{
    uint64_t size = disk->size;
    bool read_only = disk->mode == DISK_READ_ONLY;
    TACTUS_STATE(saved, "disk_size", size);
    TACTUS_STATE(saved, "read_only", read_only);
    if (read_only != (disk->mode == DISK_READ_ONLY))
        tactus_state_fail(saved, "%s: the disk was %s when the checkpoint was saved", disk->path,
                          read_only ? "read-only" : "writable");
    else if (size != disk->size)
        tactus_state_fail(saved, "%s: the disk has changed: it has %zu bytes, and had %zu",
                          disk->path, (size_t)disk->size, (size_t)size);
    else if (!find_digest(disk))
        tactus_state_fail(saved, "%s: %s", disk->path, strerror(errno));

    uint64_t digest = disk->digest;
    TACTUS_STATE(saved, "disk_digest", digest);
    if (digest != disk->digest)
        tactus_state_fail(saved,
                          "%s: the disk has changed since the checkpoint was saved; the mode "
                          "discard keeps a disk as it is",
                          disk->path);
}

/* Brings each block that was ever written to what the overlay has, or else to its original. */
static bool put_file_back(struct disk *disk)
{
    for (uint32_t place = 0; place < disk->originals.count; place++) {
        uint64_t number = disk->originals.numbers[place], offset = number * OVERLAY_BLOCK;
        const uint8_t *block = overlay_find(&disk->written, number);
        size_t size = min_u64(OVERLAY_BLOCK, disk->size - offset);
        block = block ? block : disk->originals.blocks[place];
        if (!read_file(disk, offset, disk->part, size) ||
            (memcmp(disk->part, block, size) != 0 && !write_file(disk, offset, block, size)))
            return false;
    }
    return true;
}

static void visit_history(struct disk *disk, struct tactus_state *saved)
{
    if (disk->written.capacity == 0)
        disk->history_lost =
            !init_overlay(disk, &disk->written) || !init_overlay(disk, &disk->originals);
    if (disk->history_lost)
        tactus_state_fail(saved, "%s: not all that was written to it could be kept to undo",
                          disk->path);
    overlay_checkpoint(&disk->written, saved);
    if (tactus_state_restoring(saved) && !put_file_back(disk))
        tactus_state_fail(saved, "%s: %s", disk->path, strerror(errno));
}

void disk_checkpoint(struct disk *disk, struct tactus_state *saved)
{
    enum tactus_state_purpose purpose = tactus_state_purpose(saved);
    if (purpose == TACTUS_STATE_FILE)
        visit_identity(disk, saved);
    if (disk->mode != DISK_WRITE)
        overlay_checkpoint(&disk->written, saved);
    else if (purpose == TACTUS_STATE_SNAPSHOT)
        visit_history(disk, saved);
    else
        overlay_checkpoint(&(struct overlay){ 0 }, saved); /* all is in the file */
}
