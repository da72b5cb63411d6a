/* The virtio entropy source. Its bytes follow from a seed, so they are no secret. */
#include "peripherals/virtio/virtio.h"

enum { DEVICE_ID = 4, WORDS_AT_ONCE = 512 };

struct entropy {
    struct virtio virtio;
    uint64_t seed;
    uint64_t drawn; /* words; it outlasts a reset, so that a second boot gets other bytes */
};

/* SplitMix64. */
static uint64_t draw(struct entropy *entropy)
{
    uint64_t word = entropy->seed + ++entropy->drawn * UINT64_C(0x9e3779b97f4a7c15);
    word = (word ^ word >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    word = (word ^ word >> 27) * UINT64_C(0x94d049bb133111eb);
    return word ^ word >> 31;
}

static void serve(void *state, unsigned queue, struct virtio_request *request)
{
    uint64_t words[WORDS_AT_ONCE];
    size_t size = min_u64(request->writable.left, sizeof words);
    (void)queue;
    for (size_t i = 0; i * sizeof words[0] < size; i++)
        words[i] = draw(state);
    request->broken = size == 0 || request->readable.count > 0;
    virtio_write(request, words, size);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    static const struct virtio_kind kind = { DEVICE_ID, 1, .serve = serve };
    struct entropy *entropy = state;
    (void)layout, (void)error;
    entropy->virtio.device = device;
    entropy->virtio.kind = &kind;
    return true;
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct entropy *entropy = state;
    virtio_checkpoint(state, saved);
    TACTUS_STATE(saved, "drawn", entropy->drawn);
}

static const struct tactus_parameter parameters[] = {
    { "seed", TACTUS_INTEGER, "the same seed gives the same bytes",
      TACTUS_FIELD(struct entropy, seed), .adjustable = true },
    VIRTIO_PARAMETERS(1, BIT(30)),
};

const struct tactus_device_type virtio_entropy_type = {
    .name = "virtio_entropy",
    .help = "source of seeded random bytes",
    .state_size = sizeof(struct entropy),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    VIRTIO_TRANSPORT,
    .configure = configure,
    .reset = virtio_reset,
    .checkpoint = checkpoint,
};
