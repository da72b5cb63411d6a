/* A raw disk image, and what becomes of the guest's writes to it. */
#ifndef TACTUS_PERIPHERALS_VIRTIO_DISK_H
#define TACTUS_PERIPHERALS_VIRTIO_DISK_H

#include "tactus/state.h"

enum { DISK_SECTOR = 512 };
enum disk_mode { DISK_WRITE, DISK_READ_ONLY, DISK_DISCARD };

extern const char *const disk_mode_names[];

struct disk;

/* `path` outlives the disk. `memory_limit` is of the written blocks that it may keep. */
struct disk *disk_open(const char *path, enum disk_mode mode, uint64_t memory_limit,
                       struct tactus_error *error);
void disk_close(struct disk *disk);

/* A file that ends within a sector reads as if zeros followed. */
uint64_t disk_sectors(const struct disk *disk);

/* The bytes lie within the disk. False is the guest's I/O error. */
bool disk_read(struct disk *disk, uint64_t offset, uint8_t *data, size_t size);
bool disk_write(struct disk *disk, uint64_t offset, const uint8_t *data, size_t size);
bool disk_flush(struct disk *disk);

void disk_checkpoint(struct disk *disk, struct tactus_state *saved);

#endif
