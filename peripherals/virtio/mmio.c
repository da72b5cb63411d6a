/* The registers of virtio over MMIO, and the turn in which a device serves its queues. */
#include "peripherals/virtio/virtio.h"

#include "tactus/tree.h"

#include <string.h>

enum { MAGIC = 0x74726976, VERSION = 2 };
enum { VENDOR = 0x554d4551 }; /* QEMU's, without which some small kernels refuse the device */
enum { DRIVER_OK = 4, FEATURES_OK = 8, NEEDS_RESET = 64 };
enum { USED_BUFFER = 1, CONFIG_CHANGE = 2 };

#define INDIRECT_DESCRIPTORS BIT(28)
#define VERSION_1 BIT(32)

static uint64_t offered(const struct virtio *virtio)
{
    return virtio->features | INDIRECT_DESCRIPTORS | VERSION_1;
}

static void set_interrupts(struct virtio *virtio, uint32_t interrupts)
{
    virtio->interrupts = interrupts;
    tactus_signal_set(virtio->irq, interrupts != 0);
}

bool virtio_is_running(const struct virtio *virtio)
{
    return (virtio->status & (DRIVER_OK | NEEDS_RESET)) == DRIVER_OK;
}

static void fail(struct virtio *virtio)
{
    virtio->status |= NEEDS_RESET;
    set_interrupts(virtio, virtio->interrupts | CONFIG_CHANGE);
}

static void schedule(struct virtio *virtio)
{
    tactus_device_wake_at(virtio->device, min_u64(virtio->due_ps, virtio->timer_ps));
}

void virtio_attend(struct virtio *virtio)
{
    if (!virtio->serving && virtio_is_running(virtio))
        virtio->due_ps = min_u64(virtio->due_ps, tactus_device_now_ps(virtio->device));
    schedule(virtio);
}

static void complete(struct virtio *virtio)
{
    struct virtio_queue *queue = &virtio->queues[virtio->last_queue];
    bool interrupts;
    virtio->serving = false;
    if (!virtio_queue_complete(queue, virtio->dma, virtio->head, virtio->written, &interrupts))
        fail(virtio);
    else if (interrupts)
        set_interrupts(virtio, virtio->interrupts | USED_BUFFER);
}

/* False if the queue has nothing for it. */
static bool serve(struct virtio *virtio, unsigned index)
{
    const struct virtio_kind *kind = virtio->kind;
    if (!virtio->queues[index].ready || (kind->wants && !kind->wants(virtio, index)))
        return false;
    struct virtio_request request = { .dma = virtio->dma };
    if (!virtio_queue_take(&virtio->queues[index], &request))
        return false;
    virtio->serving = true;
    if (!request.broken)
        kind->serve(virtio, index, &request);
    if (request.broken) {
        virtio->serving = false;
        fail(virtio);
        return true;
    }
    virtio->last_queue = (uint8_t)index;
    virtio->head = request.head;
    virtio->written = request.written;
    /* The bus and the medium work side by side, so the slower counts. */
    uint64_t medium_ps = clock_time_ps(request.moved, virtio->bytes_per_second);
    virtio->due_ps = tactus_device_now_ps(virtio->device) + virtio->latency_ps +
                     max_u64(request.delay_ps, medium_ps);
    return true;
}

void virtio_wake(void *state)
{
    struct virtio *virtio = state;
    uint64_t now_ps = tactus_device_now_ps(virtio->device);
    if (virtio->timer_ps <= now_ps) {
        virtio->timer_ps = TACTUS_NEVER;
        if (virtio->kind->timer)
            virtio->kind->timer(virtio);
    }
    if (virtio->due_ps <= now_ps) {
        unsigned count = virtio->kind->queue_count;
        virtio->due_ps = TACTUS_NEVER;
        if (virtio->serving)
            complete(virtio);
        for (unsigned turn = 1; turn <= count && virtio_is_running(virtio); turn++)
            if (serve(virtio, (virtio->last_queue + turn) % count))
                break;
    }
    schedule(virtio);
}

static void reset_by_driver(struct virtio *virtio)
{
    virtio->status = virtio->features_select = virtio->accepted_select = virtio->queue_select = 0;
    virtio->accepted = 0;
    memset(virtio->queues, 0, sizeof virtio->queues);
    virtio->due_ps = TACTUS_NEVER;
    virtio->serving = false;
    virtio->last_queue = 0;
    set_interrupts(virtio, 0);
    if (virtio->kind->reset)
        virtio->kind->reset(virtio);
    schedule(virtio);
}

void virtio_reset(void *state)
{
    struct virtio *virtio = state;
    virtio->timer_ps = TACTUS_NEVER;
    reset_by_driver(virtio);
}

static uint64_t peek_device_id(void *state, unsigned index)
{
    (void)index;
    return ((const struct virtio *)state)->kind->device_id;
}

static uint64_t peek_features(void *state, unsigned index)
{
    const struct virtio *virtio = state;
    (void)index;
    return virtio->features_select < 2 ? (uint32_t)(offered(virtio) >> 32 * virtio->features_select)
                                       : 0;
}

static void set_half(uint64_t *whole, unsigned half, uint64_t value)
{
    *whole = (*whole & ~(low_mask(32) << 32 * half)) | value << 32 * half;
}

static void write_features(void *state, unsigned index, uint64_t value)
{
    struct virtio *virtio = state;
    (void)index;
    if (virtio->accepted_select < 2 && !(virtio->status & FEATURES_OK))
        set_half(&virtio->accepted, virtio->accepted_select, value);
}

static struct virtio_queue *selected(struct virtio *virtio)
{
    bool exists = virtio->queue_select < virtio->kind->queue_count;
    return exists ? &virtio->queues[virtio->queue_select] : NULL;
}

/* A queue cannot be changed while it is in use. */
static struct virtio_queue *selected_and_idle(struct virtio *virtio)
{
    struct virtio_queue *queue = selected(virtio);
    return queue && !queue->ready ? queue : NULL;
}

static uint64_t peek_largest_size(void *state, unsigned index)
{
    (void)index;
    return selected(state) ? VIRTIO_QUEUE_SIZE : 0;
}

static void write_size(void *state, unsigned index, uint64_t value)
{
    (void)index;
    if (selected_and_idle(state))
        selected(state)->size = (uint32_t)value;
}

static uint64_t peek_ready(void *state, unsigned index)
{
    (void)index;
    return selected(state) && selected(state)->ready;
}

static void write_ready(void *state, unsigned index, uint64_t value)
{
    struct virtio *virtio = state;
    struct virtio_queue *queue = selected(virtio);
    (void)index;
    if (!queue || queue->ready == value)
        return;
    queue->ready = value;
    queue->next = 0;
    if (virtio->last_queue == virtio->queue_select)
        virtio->serving = false;
}

static void write_descriptors(void *state, unsigned half, uint64_t value)
{
    if (selected_and_idle(state))
        set_half(&selected(state)->descriptors, half, value);
}

static void write_available(void *state, unsigned half, uint64_t value)
{
    if (selected_and_idle(state))
        set_half(&selected(state)->available, half, value);
}

static void write_used(void *state, unsigned half, uint64_t value)
{
    if (selected_and_idle(state))
        set_half(&selected(state)->used, half, value);
}

static void notify(void *state, unsigned index, uint64_t value)
{
    (void)index, (void)value;
    virtio_attend(state);
}

static void acknowledge(void *state, unsigned index, uint64_t value)
{
    struct virtio *virtio = state;
    (void)index;
    set_interrupts(virtio, virtio->interrupts & ~(uint32_t)value);
}

static uint64_t peek_status(void *state, unsigned index)
{
    (void)index;
    return ((const struct virtio *)state)->status;
}

static void write_status(void *state, unsigned index, uint64_t value)
{
    struct virtio *virtio = state;
    (void)index;
    if (value == 0) {
        reset_by_driver(virtio);
        return;
    }
    if (virtio->accepted & ~offered(virtio))
        value &= ~(uint64_t)FEATURES_OK;
    virtio->status = ((uint32_t)value & 0xff & ~NEEDS_RESET) | (virtio->status & NEEDS_RESET);
    virtio_attend(virtio); /* a driver may have filled a queue already */
}

static uint64_t peek_no_region(void *state, unsigned index)
{
    (void)state, (void)index;
    return UINT32_MAX;
}

static uint64_t peek_config(void *state, unsigned index)
{
    uint32_t word;
    memcpy(&word, ((const struct virtio *)state)->config + index * sizeof word, sizeof word);
    return word;
}

const struct tactus_register virtio_registers[] = {
    { "MagicValue", 0x000, TACTUS_RO, TACTUS_FIELD(struct virtio, magic), .reset = MAGIC },
    { "Version", 0x004, TACTUS_RO, TACTUS_FIELD(struct virtio, version), .reset = VERSION },
    { "DeviceID", 0x008, TACTUS_RO, .peek = peek_device_id },
    { "VendorID", 0x00c, TACTUS_RO, TACTUS_FIELD(struct virtio, vendor), .reset = VENDOR },
    { "DeviceFeatures", 0x010, TACTUS_RO, .peek = peek_features },
    { "DeviceFeaturesSel", 0x014, TACTUS_WO, TACTUS_FIELD(struct virtio, features_select) },
    { "DriverFeatures", 0x020, TACTUS_WO, .write = write_features },
    { "DriverFeaturesSel", 0x024, TACTUS_WO, TACTUS_FIELD(struct virtio, accepted_select) },
    { "QueueSel", 0x030, TACTUS_WO, TACTUS_FIELD(struct virtio, queue_select) },
    { "QueueSizeMax", 0x034, TACTUS_RO, .peek = peek_largest_size },
    { "QueueSize", 0x038, TACTUS_WO, .write = write_size },
    { "QueueReady", 0x044, TACTUS_RW, .mask = 1, .peek = peek_ready, .write = write_ready },
    { "QueueNotify", 0x050, TACTUS_WO, .write = notify, .sync = true },
    { "InterruptStatus", 0x060, TACTUS_RO, TACTUS_FIELD(struct virtio, interrupts) },
    { "InterruptACK", 0x064, TACTUS_WO, .write = acknowledge },
    { "Status", 0x070, TACTUS_RW, .peek = peek_status, .write = write_status, .sync = true },
    { "QueueDesc", 0x080, TACTUS_WO, .count = 2, .write = write_descriptors },
    { "QueueDriver", 0x090, TACTUS_WO, .count = 2, .write = write_available },
    { "QueueDevice", 0x0a0, TACTUS_WO, .count = 2, .write = write_used },
    { "SHMLen", 0x0b0, TACTUS_RO, .count = 2, .peek = peek_no_region },
    { "SHMBase", 0x0b8, TACTUS_RO, .count = 2, .peek = peek_no_region },
    { "ConfigGeneration", 0x0fc, TACTUS_RO },
    { "Config", 0x100, TACTUS_RO, .count = VIRTIO_CONFIG_SIZE / 4, .peek = peek_config },
};

void virtio_describe(const void *state, struct tactus_tree *tree)
{
    (void)state;
    tactus_tree_add_device(tree, "/soc", "virtio_mmio");
    tactus_tree_set_string(tree, "compatible", "virtio,mmio");
    tactus_tree_set(tree, "dma-coherent", "", 0);
}

void virtio_checkpoint(void *state, struct tactus_state *saved)
{
    struct virtio *virtio = state;
    unsigned count = virtio->kind->queue_count;
    TACTUS_STATE(saved, "status", virtio->status);
    TACTUS_STATE(saved, "accepted", virtio->accepted);
    TACTUS_STATE(saved, "timer_ps", virtio->timer_ps);
    TACTUS_STATE(saved, "due_ps", virtio->due_ps);
    TACTUS_STATE(saved, "serving", virtio->serving);
    TACTUS_STATE_UP_TO(saved, "last_queue", virtio->last_queue, count - 1);
    TACTUS_STATE(saved, "head", virtio->head);
    TACTUS_STATE(saved, "written", virtio->written);
    tactus_state_enter(saved, "queues");
    TACTUS_STATE_MEMBERS(saved, "descriptors", virtio->queues, count, descriptors, UINT64_MAX);
    TACTUS_STATE_MEMBERS(saved, "available", virtio->queues, count, available, UINT64_MAX);
    TACTUS_STATE_MEMBERS(saved, "used", virtio->queues, count, used, UINT64_MAX);
    TACTUS_STATE_MEMBERS(saved, "size", virtio->queues, count, size, UINT32_MAX);
    TACTUS_STATE_MEMBERS(saved, "next", virtio->queues, count, next, UINT16_MAX);
    TACTUS_STATE_MEMBERS(saved, "ready", virtio->queues, count, ready, true);
    tactus_state_leave(saved);
}
