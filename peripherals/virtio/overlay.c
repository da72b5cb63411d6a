/* An overlay's tables are reserved whole, and the host commits only the part that is used. */
#include "peripherals/virtio/overlay.h"

#include "base/bits.h"
#include "base/pages.h"

#include <string.h>

bool overlay_init(struct overlay *overlay, uint64_t disk_blocks, uint64_t memory_limit)
{
    uint64_t capacity = max_u64(min_u64(disk_blocks, memory_limit / OVERLAY_BLOCK), 1);
    *overlay = (struct overlay){
        .disk_blocks = disk_blocks,
        .capacity = (uint32_t)capacity,
        .places = pages_reserve(disk_blocks * sizeof *overlay->places),
        .numbers = pages_reserve(capacity * sizeof *overlay->numbers),
        .blocks = pages_reserve_growing(capacity * OVERLAY_BLOCK),
    };
    if (overlay->places && overlay->numbers && overlay->blocks)
        return true;
    overlay_free(overlay);
    return false;
}

void overlay_free(struct overlay *overlay)
{
    pages_release(overlay->places, overlay->disk_blocks * sizeof *overlay->places);
    pages_release(overlay->numbers, overlay->capacity * sizeof *overlay->numbers);
    pages_release(overlay->blocks, (size_t)overlay->capacity * OVERLAY_BLOCK);
    *overlay = (struct overlay){ 0 };
}

uint8_t *overlay_find(const struct overlay *overlay, uint64_t number)
{
    uint32_t place = overlay->count ? overlay->places[number] : 0;
    return place ? overlay->blocks[place - 1] : NULL;
}

uint8_t *overlay_add(struct overlay *overlay, uint64_t number, const uint8_t *contents)
{
    if (overlay->count == overlay->capacity)
        return NULL;
    overlay->numbers[overlay->count] = number;
    overlay->places[number] = ++overlay->count;
    return memcpy(overlay->blocks[overlay->count - 1], contents, OVERLAY_BLOCK);
}

void overlay_checkpoint(struct overlay *overlay, struct tactus_state *saved)
{
    uint32_t count = overlay->count;
    TACTUS_STATE(saved, "written_blocks", count);
    if (count > overlay->capacity) {
        tactus_state_fail(saved,
                          "the checkpoint holds %u written blocks, which need the mode "
                          "\"discard\" and a 'memory_limit' that has room for them",
                          count);
        return;
    }
    while (tactus_state_restoring(saved) && overlay->count > 0)
        overlay->places[overlay->numbers[--overlay->count]] = 0;
    if (count == 0)
        return;
    tactus_state_numbers(saved, "block_numbers", overlay->numbers, sizeof *overlay->numbers, count,
                         sizeof *overlay->numbers, overlay->disk_blocks - 1);
    tactus_state_memory(saved, "blocks", overlay->blocks, (size_t)count * OVERLAY_BLOCK);
    for (; tactus_state_restoring(saved) && overlay->count < count; overlay->count++)
        overlay->places[overlay->numbers[overlay->count]] = overlay->count + 1;
}
