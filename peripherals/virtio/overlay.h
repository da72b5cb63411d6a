/* Blocks of a disk that are kept in memory, in the order of their arrival. */
#ifndef TACTUS_PERIPHERALS_VIRTIO_OVERLAY_H
#define TACTUS_PERIPHERALS_VIRTIO_OVERLAY_H

#include "tactus/state.h"

enum { OVERLAY_BLOCK = 4096 };

struct overlay {
    uint64_t disk_blocks;
    uint32_t count, capacity;
    uint32_t *places;  /* for each block of the disk, one more than its place here, or 0 */
    uint64_t *numbers; /* for each place, its block */
    uint8_t (*blocks)[OVERLAY_BLOCK];
};

/* A zeroed overlay is empty, has no room, and may be freed. */
bool overlay_init(struct overlay *overlay, uint64_t disk_blocks, uint64_t memory_limit);
void overlay_free(struct overlay *overlay);

/* NULL if it is not kept. */
uint8_t *overlay_find(const struct overlay *overlay, uint64_t number);

/* Adds a block that is not kept yet. NULL if there is no room. */
uint8_t *overlay_add(struct overlay *overlay, uint64_t number, const uint8_t *contents);

void overlay_checkpoint(struct overlay *overlay, struct tactus_state *saved);

#endif
