/* The virtio block device. */
#include "peripherals/virtio/disk.h"
#include "peripherals/virtio/virtio.h"

#include <string.h>

enum { DEVICE_ID = 2, SERIAL_SIZE = 20, PART_SIZE = 64 << 10 };
enum { SEGMENT_LIMIT = 1 << 2, READ_ONLY = 1 << 5, CAN_FLUSH = 1 << 9 };
enum { TYPE_IN = 0, TYPE_OUT = 1, TYPE_FLUSH = 4, TYPE_GET_ID = 8 };
enum status { STATUS_OK, STATUS_IO_ERROR, STATUS_UNSUPPORTED };

struct header {
    uint32_t type, reserved;
    uint64_t sector;
};

struct config {
    uint64_t sectors;
    uint32_t largest_segment, most_segments;
};

struct block {
    struct virtio virtio;
    const char *image, *serial;
    unsigned mode;
    uint64_t memory_limit;
    struct disk *disk;
    uint8_t part[PART_SIZE];
};

static bool transfer(struct block *block, struct virtio_request *request, uint64_t sector,
                     bool write)
{
    uint64_t size = write ? request->readable.left : request->writable.left - 1;
    uint64_t sectors = disk_sectors(block->disk);
    if (size % DISK_SECTOR || sector > sectors || size / DISK_SECTOR > sectors - sector)
        return false;
    for (uint64_t offset = sector * DISK_SECTOR, part; size > 0; offset += part, size -= part) {
        part = min_u64(size, PART_SIZE);
        if (write ? !virtio_read(request, block->part, part) ||
                        !disk_write(block->disk, offset, block->part, part)
                  : !disk_read(block->disk, offset, block->part, part) ||
                        !virtio_write(request, block->part, part))
            return false;
    }
    /* A driver that cannot flush counts on every write being stable. */
    return !write || (block->virtio.accepted & CAN_FLUSH) || disk_flush(block->disk);
}

static enum status carry_out(struct block *block, struct virtio_request *request,
                             const struct header *header)
{
    char serial[SERIAL_SIZE + 1] = "";
    switch (header->type) {
    case TYPE_IN:
    case TYPE_OUT:
        return transfer(block, request, header->sector, header->type == TYPE_OUT) ? STATUS_OK
                                                                                  : STATUS_IO_ERROR;
    case TYPE_FLUSH: return disk_flush(block->disk) ? STATUS_OK : STATUS_IO_ERROR;
    case TYPE_GET_ID:
        strncpy(serial, block->serial ? block->serial : "", SERIAL_SIZE);
        virtio_write(request, serial, min_u64(SERIAL_SIZE, request->writable.left - 1));
        return STATUS_OK;
    default: return STATUS_UNSUPPORTED;
    }
}

static void serve(void *state, unsigned queue, struct virtio_request *request)
{
    struct header header;
    (void)queue;
    request->broken = request->writable.left == 0;
    if (!virtio_read(request, &header, sizeof header))
        return;
    uint8_t status = carry_out(state, request, &header);
    virtio_skip_writable(request, request->writable.left - 1);
    virtio_write(request, &status, sizeof status);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    static const struct virtio_kind kind = { DEVICE_ID, 1, .serve = serve };
    struct block *block = state;
    (void)layout;
    block->virtio.device = device;
    block->virtio.kind = &kind;
    block->virtio.features =
        SEGMENT_LIMIT | CAN_FLUSH | (block->mode == DISK_READ_ONLY ? READ_ONLY : 0);
    return !block->serial || strlen(block->serial) <= SERIAL_SIZE ||
           tactus_fail(error, "'serial' has at most %d characters", SERIAL_SIZE);
}

static bool open_image(void *state, struct tactus_error *error)
{
    struct block *block = state;
    block->disk = disk_open(block->image, block->mode, block->memory_limit, error);
    if (!block->disk)
        return false;
    /* The header and the status take a descriptor each. */
    struct config config = { disk_sectors(block->disk), .most_segments = VIRTIO_QUEUE_SIZE - 2 };
    memcpy(block->virtio.config, &config, sizeof config);
    return true;
}

static void close_image(void *state)
{
    disk_close(((struct block *)state)->disk);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    virtio_checkpoint(state, saved);
    disk_checkpoint(((struct block *)state)->disk, saved);
}

static const struct tactus_parameter parameters[] = {
    { "image", TACTUS_PATH, "a raw disk image", TACTUS_FIELD(struct block, image),
      .required = true },
    { "mode", TACTUS_CHOICE, "what becomes of writes", TACTUS_FIELD(struct block, mode),
      .choices = disk_mode_names, .adjustable = true },
    { "memory_limit", TACTUS_SIZE, "the most written data that it keeps in memory",
      TACTUS_FIELD(struct block, memory_limit), .preset = BIT(32), .maximum = BIT(40),
      .adjustable = true },
    { "serial", TACTUS_STRING, "the name that it gives the driver",
      TACTUS_FIELD(struct block, serial) },
    VIRTIO_PARAMETERS(20, BIT(31)),
};

const struct tactus_device_type virtio_block_type = {
    .name = "virtio_block",
    .help = "disk held in a file",
    .state_size = sizeof(struct block),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    VIRTIO_TRANSPORT,
    .configure = configure,
    .open = open_image,
    .close = close_image,
    .reset = virtio_reset,
    .checkpoint = checkpoint,
};
