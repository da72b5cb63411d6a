/* For tests: a driver of the virtio device on the bench, with the numbers of the specification. */
#ifndef TACTUS_TESTS_VIRTIO_DRIVER_H
#define TACTUS_TESTS_VIRTIO_DRIVER_H

#include "base/snapshot.h"
#include "base/state_file.h"
#include "bench.h"
#include "scratch.h"

enum { DEVICE_ID = 0x08, FEATURES = 0x10, FEATURES_SEL = 0x14, ACCEPTED = 0x20 };
enum { ACCEPTED_SEL = 0x24, QUEUE_SEL = 0x30, QUEUE_SIZE_MAX = 0x34, QUEUE_SIZE = 0x38 };
enum { QUEUE_READY = 0x44, NOTIFY = 0x50, INTERRUPTS = 0x60, ACKNOWLEDGE = 0x64, STATUS = 0x70 };
enum { QUEUE_DESC = 0x80, QUEUE_DRIVER = 0x90, QUEUE_DEVICE = 0xa0, CONFIG = 0x100 };
enum { FOUND = 3, DRIVER_OK = 4, FEATURES_OK = 8, NEEDS_RESET = 64 };
enum { NEXT = 1, WRITE = 2, INDIRECT = 4 };
enum { RING_SIZE = 8, BUFFERS = 0x1000 /* the rings lie below */ };

struct descriptor {
    uint64_t address;
    uint32_t size;
    uint16_t flags, next;
};

struct ring {
    struct descriptor descriptors[RING_SIZE];
    uint16_t available_flags, available_index, available[RING_SIZE];
    uint16_t used_flags, used_index;
    struct {
        uint32_t head, written;
    } used[RING_SIZE];
};

static inline struct ring *ring_of(unsigned queue)
{
    return (struct ring *)bench_memory() + queue;
}

#define DMA                                                                                        \
    {                                                                                              \
        "dma"                                                                                      \
    }

static inline void driver_start(unsigned queues, uint32_t features)
{
    bench_write(STATUS, 4, 0);
    bench_write(STATUS, 4, FOUND);
    bench_write(ACCEPTED, 4, features);
    bench_write(ACCEPTED_SEL, 4, 1);
    bench_write(ACCEPTED, 4, 1); /* VIRTIO_F_VERSION_1 */
    bench_write(STATUS, 4, FOUND | FEATURES_OK);
    for (unsigned queue = 0; queue < queues; queue++) {
        size_t base = queue * sizeof(struct ring);
        *ring_of(queue) = (struct ring){ 0 };
        bench_write(QUEUE_SEL, 4, queue);
        bench_write(QUEUE_SIZE, 4, RING_SIZE);
        bench_write(QUEUE_DESC, 4, base);
        bench_write(QUEUE_DRIVER, 4, base + offsetof(struct ring, available_flags));
        bench_write(QUEUE_DEVICE, 4, base + offsetof(struct ring, used_flags));
        bench_write(QUEUE_READY, 4, 1);
    }
    bench_write(STATUS, 4, FOUND | FEATURES_OK | DRIVER_OK);
}

static inline void driver_offer(unsigned queue, uint16_t head)
{
    struct ring *ring = ring_of(queue);
    ring->available[ring->available_index++ % RING_SIZE] = head;
    bench_write(NOTIFY, 4, queue);
}

/* Offers a chain that starts at descriptor 0. */
#define driver_submit(queue, ...)                                                                  \
    do {                                                                                           \
        const struct descriptor chain_[] = { __VA_ARGS__ };                                        \
        memcpy(ring_of(queue)->descriptors, chain_, sizeof chain_);                                \
        driver_offer(queue, 0);                                                                    \
    } while (0)

static inline uint32_t driver_last_written(unsigned queue)
{
    return ring_of(queue)->used[(ring_of(queue)->used_index + RING_SIZE - 1) % RING_SIZE].written;
}

static inline void driver_save(const char *path)
{
    struct tactus_error error;
    if (!state_file_save(path, bench_checkpoint, NULL, &error))
        fail_msg("%s", error.message);
}

static inline bool driver_restore(const char *path, struct tactus_error *error)
{
    struct state_file *file = state_file_open(path, error);
    bool restored = file && state_file_restore(file, bench_checkpoint, NULL, error);
    state_file_close(file);
    return restored;
}

/* Saves the device, and restores it and its rings into a new one. */
static inline void driver_migrate(const char *type, const struct setting *settings)
{
    struct tactus_error error;
    const struct ring rings[] = { *ring_of(0), *ring_of(1) };
    uint64_t now_ps = bench_now();
    driver_save("saved");
    bench_start(type, settings);
    bench_advance(now_ps);
    memcpy(bench_memory(), rings, sizeof rings);
    if (!driver_restore("saved", &error))
        fail_msg("%s", error.message);
}

#endif
