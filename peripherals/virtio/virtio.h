/*
 * What the virtio devices share: the MMIO transport, version 2, and split virtqueues.
 *
 * A device serves one request at a time. It moves the data when it takes the request, and tells the
 * driver once the request's time has passed. So all that is ever in flight is one used element.
 */
#ifndef TACTUS_PERIPHERALS_VIRTIO_VIRTIO_H
#define TACTUS_PERIPHERALS_VIRTIO_VIRTIO_H

#include "base/bits.h"
#include "base/clock.h"
#include "tactus/device.h"
#include "tactus/state.h"

enum {
    VIRTIO_QUEUES = 2,
    VIRTIO_QUEUE_SIZE = 256,
    VIRTIO_CONFIG_SIZE = 256,
    VIRTIO_REGISTER_COUNT = 23,
};

struct virtio_queue {
    uint64_t descriptors, available, used; /* the addresses of its three areas */
    uint32_t size;
    uint16_t next; /* the index of the next request, in both rings */
    bool ready;
};

/* The buffers of a request that go one way, as a stream of bytes. */
struct virtio_stream {
    struct virtio_buffer {
        uint64_t address;
        uint32_t size;
    } buffers[VIRTIO_QUEUE_SIZE];
    unsigned count, next;
    uint64_t left;
};

struct virtio_request {
    struct tactus_initiator *dma;
    struct virtio_stream readable, writable;
    uint64_t moved;    /* bytes, either way */
    uint64_t delay_ps; /* of the transfers so far */
    uint32_t written;  /* from the start of the writable buffers, with no gap */
    uint16_t head;
    bool skipped;
    bool broken; /* it breaks the specification, and the device fails */
};

struct virtio_kind {
    uint32_t device_id;
    unsigned queue_count;
    /* Optional: whether it has a use for a request of that queue now. */
    bool (*wants)(void *state, unsigned queue);
    void (*serve)(void *state, unsigned queue, struct virtio_request *request);
    /* Optional: the driver has reset the device. */
    void (*reset)(void *state);
    /* Optional: the time in `timer_ps` has come. */
    void (*timer)(void *state);
};

/* The first member of a device's state. */
struct virtio {
    struct tactus_signal *irq;
    struct tactus_initiator *dma;
    uint64_t latency_ps, bytes_per_second;

    /* Set by the device. */
    struct tactus_device *device;
    const struct virtio_kind *kind;
    uint64_t features; /* its own; the transport's are added */
    uint8_t config[VIRTIO_CONFIG_SIZE];
    uint64_t timer_ps;

    uint32_t magic, version, vendor, status, interrupts;
    uint32_t features_select, accepted_select, queue_select;
    uint64_t accepted;
    struct virtio_queue queues[VIRTIO_QUEUES];

    uint64_t due_ps; /* when it next looks at its queues */
    bool serving;    /* and first completes this request */
    uint8_t last_queue;
    uint16_t head;
    uint32_t written;
};

/* queue.c */

/* False if there is none. A request may be `broken` from the start. */
bool virtio_queue_take(const struct virtio_queue *queue, struct virtio_request *request);

/* False if the rings cannot be reached. `interrupts` is whether the driver wants to be told. */
bool virtio_queue_complete(struct virtio_queue *queue, struct tactus_initiator *dma, uint16_t head,
                           uint32_t written, bool *interrupts);

/* The next bytes of a request. If it has too few, or they cannot be reached, it is broken. */
bool virtio_read(struct virtio_request *request, void *data, size_t size);
bool virtio_write(struct virtio_request *request, const void *data, size_t size);
void virtio_skip_writable(struct virtio_request *request, uint64_t size);

/* mmio.c */

/* After `timer_ps` has changed, or what the device wants. */
void virtio_attend(struct virtio *virtio);

bool virtio_is_running(const struct virtio *virtio);

/* The hooks of a tactus_device_type. */
void virtio_describe(const void *state, struct tactus_tree *tree);
void virtio_reset(void *state);
void virtio_wake(void *state);
void virtio_checkpoint(void *state, struct tactus_state *saved);

extern const struct tactus_register virtio_registers[VIRTIO_REGISTER_COUNT];

/* clang-format off */
#define VIRTIO_PARAMETERS(microseconds, rate)                                                      \
    { "dma", TACTUS_INITIATOR, "where it finds the driver's buffers",                              \
      TACTUS_FIELD(struct virtio, dma), .required = true },                                        \
    { "irq", TACTUS_INTERRUPT, "where its interrupt goes", TACTUS_FIELD(struct virtio, irq) },     \
    { "latency", TACTUS_TIME, "time of a request, beside that of its bytes",                        \
      TACTUS_FIELD(struct virtio, latency_ps), .preset = (microseconds) * UINT64_C(1000000),       \
      .minimum = 1000, .maximum = 60 * PICOSECONDS_PER_SECOND },                                   \
    { "bandwidth", TACTUS_SIZE, "bytes in a second",                                               \
      TACTUS_FIELD(struct virtio, bytes_per_second), .preset = (rate), .minimum = BIT(12),         \
      .maximum = BIT(39), .adjustable = true }

#define VIRTIO_TRANSPORT                                                                           \
    .registers = virtio_registers, .register_count = VIRTIO_REGISTER_COUNT, .register_size = 4,    \
    .layout = { .size = 0x1000 }, .describe = virtio_describe, .wake = virtio_wake
/* clang-format on */

#endif
