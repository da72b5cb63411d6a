/* The virtio 9P transport, which shares a folder of the host. */
#include "peripherals/ninep/server.h"
#include "peripherals/virtio/virtio.h"

#include <string.h>

enum { DEVICE_ID = 9, HAS_TAG = 1, LONGEST_TAG = 64 };

struct share {
    struct virtio virtio;
    struct ninep_config config;
    const char *tag;
    uint64_t start_seconds;
    struct ninep *server;
    uint8_t message[NINEP_LARGEST_MESSAGE], reply[NINEP_LARGEST_MESSAGE];
};

static void serve(void *state, unsigned queue, struct virtio_request *request)
{
    struct share *share = state;
    size_t size = request->readable.left;
    (void)queue;
    request->broken = size < NINEP_HEADER || size > sizeof share->message ||
                      request->writable.left < NINEP_HEADER;
    if (!virtio_read(request, share->message, size))
        return;
    uint64_t date_ns =
        share->start_seconds * 1000000000 + tactus_device_now_ps(share->virtio.device) / 1000;
    size = ninep_serve(share->server, share->message, size, share->reply,
                       min_u64(request->writable.left, sizeof share->reply), date_ns);
    request->broken = size == 0;
    virtio_write(request, share->reply, size);
}

static void end_session(void *state)
{
    ninep_end_session(((struct share *)state)->server);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    static const struct virtio_kind kind = { DEVICE_ID, 1, .serve = serve, .reset = end_session };
    struct share *share = state;
    const char *tag = share->tag ? share->tag : "share";
    size_t length = strlen(tag);
    (void)layout;
    share->virtio.device = device;
    share->virtio.kind = &kind;
    share->virtio.features = HAS_TAG;
    share->config.first_date_ns = share->start_seconds * 1000000000;
    if (length == 0 || length > LONGEST_TAG)
        return tactus_fail(error, "'tag' has from 1 to %d characters", LONGEST_TAG);
    share->virtio.config[0] = (uint8_t)length;
    memcpy(share->virtio.config + sizeof(uint16_t), tag, length + 1);
    return true;
}

static bool open_folder(void *state, struct tactus_error *error)
{
    struct share *share = state;
    share->server = ninep_open(&share->config, error);
    return share->server != NULL;
}

static void close_folder(void *state)
{
    ninep_close(((struct share *)state)->server);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    virtio_checkpoint(state, saved);
    ninep_checkpoint(((struct share *)state)->server, saved);
}

static const char *const modes[] = { [false] = "write", [true] = "read_only", NULL };

static const struct tactus_parameter parameters[] = {
    { "folder", TACTUS_PATH, "the host's folder", TACTUS_FIELD(struct share, config.folder),
      .required = true },
    { "tag", TACTUS_STRING, "the name that the guest mounts; by default share",
      TACTUS_FIELD(struct share, tag) },
    { "mode", TACTUS_CHOICE, "whether the guest may change it",
      TACTUS_FIELD(struct share, config.read_only), .adjustable = true, .choices = modes },
    { "start", TACTUS_INTEGER, "the date at time zero, in seconds since 1970, which files show",
      TACTUS_FIELD(struct share, start_seconds), .preset = START_OF_2025,
      .maximum = INT64_MAX / 1000000000 },
    { "host_time", TACTUS_BOOLEAN, "files show the host's dates instead; runs then differ",
      TACTUS_FIELD(struct share, config.host_time), .adjustable = true },
    VIRTIO_PARAMETERS(5, BIT(31)),
};

const struct tactus_device_type virtio_share_type = {
    .name = "virtio_share",
    .help = "folder of the host, served by 9P",
    .state_size = sizeof(struct share),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    VIRTIO_TRANSPORT,
    .configure = configure,
    .open = open_folder,
    .close = close_folder,
    .reset = virtio_reset,
    .checkpoint = checkpoint,
};
