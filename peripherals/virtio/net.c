/* The virtio network device. */
#include "peripherals/virtio/network.h"
#include "peripherals/virtio/virtio.h"

#include <netinet/ether.h>
#include <string.h>

enum { DEVICE_ID = 1, HAS_MAC = 1 << 5 };
enum { RECEIVE, TRANSMIT, QUEUE_COUNT };
enum { BACKLOG = 512, SHORTEST_FRAME = 60 };

struct header {
    uint8_t flags, segmentation;
    uint16_t header_size, segment_size, checksum_start, checksum_offset, buffer_count;
};

struct net {
    struct virtio virtio;
    const char *allow, *forward, *mac;
    struct firewall firewall;
    struct network *network;
    /* A ring of frames that wait for the driver's buffers. */
    uint32_t first, count;
    struct frame {
        uint16_t size;
        uint8_t bytes[LARGEST_FRAME];
    } frames[BACKLOG];
};

static void receive(void *state, const uint8_t *bytes, size_t size)
{
    struct net *net = state;
    if (!virtio_is_running(&net->virtio) || net->count == BACKLOG || size > LARGEST_FRAME)
        return;
    struct frame *frame = &net->frames[(net->first + net->count++) % BACKLOG];
    memset(frame->bytes, 0, SHORTEST_FRAME);
    memcpy(frame->bytes, bytes, size);
    frame->size = (uint16_t)max_u64(size, SHORTEST_FRAME);
}

static void follow_network(struct net *net)
{
    net->virtio.timer_ps = network_due_ps(net->network);
    virtio_attend(&net->virtio);
}

static bool wants(void *state, unsigned queue)
{
    return queue == TRANSMIT || ((struct net *)state)->count > 0;
}

/* A frame that does not fit its buffers, or the network, is dropped. */
static void serve(void *state, unsigned queue, struct virtio_request *request)
{
    struct net *net = state;
    struct header header = { .buffer_count = 1 };
    if (queue == RECEIVE) {
        const struct frame *frame = &net->frames[net->first];
        net->first = (net->first + 1) % BACKLOG;
        net->count--;
        if (request->writable.left >= sizeof header + frame->size &&
            virtio_write(request, &header, sizeof header))
            virtio_write(request, frame->bytes, frame->size);
    } else if (virtio_read(request, &header, sizeof header) &&
               request->readable.left <= LARGEST_FRAME) {
        uint8_t bytes[LARGEST_FRAME];
        size_t size = request->readable.left;
        if (virtio_read(request, bytes, size))
            network_send(net->network, bytes, size);
        follow_network(net);
    }
}

static void drop_backlog(void *state)
{
    ((struct net *)state)->count = 0;
}

static void tick(void *state)
{
    network_tick(((struct net *)state)->network);
    follow_network(state);
}

static void poll_host(void *state)
{
    if (network_poll(((struct net *)state)->network))
        follow_network(state);
}

static void reset(void *state)
{
    virtio_reset(state);
    network_reset(((struct net *)state)->network);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    static const struct virtio_kind kind = { DEVICE_ID, QUEUE_COUNT,  wants,
                                             serve,     drop_backlog, tick };
    struct net *net = state;
    struct ether_addr mac;
    (void)layout;
    net->virtio.device = device;
    net->virtio.kind = &kind;
    net->virtio.features = HAS_MAC;
    if (!ether_aton_r(net->mac ? net->mac : "52:54:00:12:34:56", &mac) ||
        (mac.ether_addr_octet[0] & 1))
        return tactus_fail(error, "'mac' must be a unicast address such as 52:54:00:12:34:56");
    memcpy(net->virtio.config, &mac, sizeof mac);
    return firewall_allow(&net->firewall, net->allow, error) &&
           firewall_forward(&net->firewall, net->forward, error);
}

static bool open_network(void *state, struct tactus_error *error)
{
    struct net *net = state;
    net->network = network_open(&net->firewall, net->virtio.device, receive, net, error);
    return net->network != NULL;
}

static void close_network(void *state)
{
    network_close(((struct net *)state)->network);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct net *net = state;
    virtio_checkpoint(state, saved);
    network_checkpoint(net->network, saved);
    TACTUS_STATE_UP_TO(saved, "frames", net->count, BACKLOG);
    for (unsigned i = 0; i < net->count; i++) {
        struct frame *frame = &net->frames[(net->first + i) % BACKLOG];
        tactus_state_enter(saved, "frame %u", i);
        TACTUS_STATE_UP_TO(saved, "size", frame->size, LARGEST_FRAME);
        TACTUS_STATE_ARRAY(saved, "bytes", frame->bytes, frame->size);
        tactus_state_leave(saved);
    }
}

static const struct tactus_parameter parameters[] = {
    { "allow", TACTUS_STRING,
      "what the guest may reach: a list of PORT, udp:PORT, loopback, lan and internet",
      TACTUS_FIELD(struct net, allow) },
    { "forward", TACTUS_STRING,
      "ports of 127.0.0.1 that lead to the guest: a list of [udp:]HOST_PORT:GUEST_PORT",
      TACTUS_FIELD(struct net, forward) },
    { "mac", TACTUS_STRING, "its Ethernet address; by default 52:54:00:12:34:56",
      TACTUS_FIELD(struct net, mac) },
    VIRTIO_PARAMETERS(1, BIT(27)),
};

const struct tactus_device_type virtio_net_type = {
    .name = "virtio_net",
    .help = "Ethernet interface to a private network, with a gateway to the host",
    .state_size = sizeof(struct net),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    VIRTIO_TRANSPORT,
    .configure = configure,
    .open = open_network,
    .close = close_network,
    .reset = reset,
    .poll = poll_host,
    .checkpoint = checkpoint,
};
