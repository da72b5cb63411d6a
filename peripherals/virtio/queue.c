/* Split virtqueues. Everything here comes from the guest, and is checked as it is read. */
#include "peripherals/virtio/virtio.h"

enum { NEXT = 1, WRITE = 2, INDIRECT = 4 };
enum { NO_INTERRUPT = 1 };
enum { RING_FLAGS = 0, RING_INDEX = 2, RING_ELEMENTS = 4 };

struct descriptor {
    uint64_t address;
    uint32_t size;
    uint16_t flags, next;
};

static bool fetch(struct virtio_request *request, uint64_t address, void *data, size_t size)
{
    return tactus_initiator_read(request->dma, address, data, size, &request->delay_ps);
}

static bool add_buffer(struct virtio_request *request, const struct descriptor *descriptor)
{
    bool writable = descriptor->flags & WRITE;
    struct virtio_stream *stream = writable ? &request->writable : &request->readable;
    if (!writable && request->writable.count > 0)
        return false;
    stream->buffers[stream->count++] =
        (struct virtio_buffer){ descriptor->address, descriptor->size };
    stream->left += descriptor->size;
    return request->readable.left + request->writable.left <= UINT32_MAX;
}

/* No chain has more buffers than a queue has descriptors, which also ends one that loops. */
static bool follow_chain(const struct virtio_queue *queue, struct virtio_request *request)
{
    uint64_t table = queue->descriptors, count = queue->size, index = request->head;
    bool indirect = false;
    while (request->readable.count + request->writable.count < VIRTIO_QUEUE_SIZE) {
        struct descriptor descriptor;
        if (index >= count ||
            !fetch(request, table + index * sizeof descriptor, &descriptor, sizeof descriptor))
            return false;
        if (descriptor.flags & INDIRECT) {
            if (indirect || (descriptor.flags & NEXT) || descriptor.size % sizeof descriptor)
                return false;
            indirect = true;
            table = descriptor.address;
            count = descriptor.size / sizeof descriptor;
            index = 0;
        } else if (!add_buffer(request, &descriptor)) {
            return false;
        } else if (descriptor.flags & NEXT) {
            index = descriptor.next;
        } else {
            return true;
        }
    }
    return false;
}

static bool has_valid_size(const struct virtio_queue *queue)
{
    return is_power_of_two(queue->size) && queue->size <= VIRTIO_QUEUE_SIZE;
}

bool virtio_queue_take(const struct virtio_queue *queue, struct virtio_request *request)
{
    uint16_t index;
    request->broken = true;
    if (!has_valid_size(queue) ||
        !fetch(request, queue->available + RING_INDEX, &index, sizeof index))
        return true;
    uint16_t waiting = index - queue->next;
    uint64_t element = queue->available + RING_ELEMENTS + queue->next % queue->size * sizeof index;
    request->broken = waiting > queue->size ||
                      (waiting > 0 && !(fetch(request, element, &request->head, sizeof index) &&
                                        follow_chain(queue, request)));
    return waiting > 0;
}

bool virtio_queue_complete(struct virtio_queue *queue, struct tactus_initiator *dma, uint16_t head,
                           uint32_t written, bool *interrupts)
{
    if (!has_valid_size(queue))
        return false;
    const uint32_t element[] = { head, written };
    uint64_t place = queue->used + RING_ELEMENTS + queue->next++ % queue->size * sizeof element;
    uint16_t flags = 0;
    bool done =
        tactus_initiator_write(dma, place, element, sizeof element, NULL) &&
        tactus_initiator_write(dma, queue->used + RING_INDEX, &queue->next, sizeof flags, NULL) &&
        tactus_initiator_read(dma, queue->available + RING_FLAGS, &flags, sizeof flags, NULL);
    *interrupts = !(flags & NO_INTERRUPT);
    return done;
}

/* Takes up to `size` bytes, of one buffer, off a stream that has some left. */
static struct virtio_buffer take_part(struct virtio_stream *stream, uint64_t size)
{
    while (stream->buffers[stream->next].size == 0)
        stream->next++;
    struct virtio_buffer *buffer = &stream->buffers[stream->next];
    struct virtio_buffer part = { buffer->address, (uint32_t)min_u64(buffer->size, size) };
    buffer->address += part.size;
    buffer->size -= part.size;
    stream->left -= part.size;
    return part;
}

bool virtio_read(struct virtio_request *request, void *data, size_t size)
{
    request->broken |= size > request->readable.left;
    for (size_t done = 0; done < size && !request->broken;) {
        struct virtio_buffer part = take_part(&request->readable, size - done);
        request->broken = !fetch(request, part.address, (char *)data + done, part.size);
        done += part.size;
    }
    request->moved += size;
    return !request->broken;
}

bool virtio_write(struct virtio_request *request, const void *data, size_t size)
{
    request->broken |= size > request->writable.left;
    for (size_t done = 0; done < size && !request->broken;) {
        struct virtio_buffer part = take_part(&request->writable, size - done);
        request->broken = !tactus_initiator_write(
            request->dma, part.address, (const char *)data + done, part.size, &request->delay_ps);
        done += part.size;
    }
    request->moved += size;
    request->written += request->skipped ? 0 : (uint32_t)size;
    return !request->broken;
}

void virtio_skip_writable(struct virtio_request *request, uint64_t size)
{
    request->skipped |= size > 0;
    while (size > 0 && request->writable.left > 0)
        size -= take_part(&request->writable, size).size;
}
