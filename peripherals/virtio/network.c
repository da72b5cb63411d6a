/* Drives libslirp. Its clock is the simulated one, and only the host's sockets bring live input. */
#include "peripherals/virtio/network.h"

#include "base/bits.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/if_ether.h>
#include <poll.h>
#include <slirp/libslirp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

/* What slirp_pollfds_fill asks for when no timer is running. */
enum { IDLE_TIMEOUT_MS = 1000 };
/* So that a guest cannot use up the host's descriptors. */
enum { MOST_SOCKETS = 256 };

#define PICOSECONDS_PER_MS UINT64_C(1000000000)

struct network {
    struct firewall firewall;
    struct tactus_device *device;
    network_receiver *receive;
    void *context;
    Slirp *slirp;
    uint64_t due_ps;
    bool used;                /* since `slirp` was made */
    bool snapshotted, lively; /* the host has had a part in the run since the first snapshot */
    struct ether_arp guest;   /* as it last gave its addresses */

    int waiter; /* an epoll descriptor of `sockets`, for an idle simulation to wait on */
    unsigned socket_count, held_count;
    struct pollfd sockets[2 * MOST_SOCKETS + MOST_FORWARDS];
    int held[MOST_SOCKETS]; /* the sockets of connections */
};

static ssize_t on_frame(const void *frame, size_t size, void *context)
{
    struct network *network = context;
    firewall_observe(&network->firewall, frame, size);
    network->receive(network->context, frame, size);
    return (ssize_t)size;
}

static void on_guest_error(const char *message, void *context)
{
    (void)message, (void)context;
}

static int64_t on_clock(void *context)
{
    return (int64_t)(tactus_device_now_ps(((struct network *)context)->device) / 1000);
}

static void on_socket_opened(int descriptor, void *context)
{
    struct network *network = context;
    network->lively = true;
    if (network->held_count < MOST_SOCKETS)
        network->held[network->held_count++] = descriptor;
    network->firewall.is_full = network->held_count == MOST_SOCKETS;
}

static void on_socket_closed(int descriptor, void *context)
{
    struct network *network = context;
    for (unsigned i = 0; i < network->held_count; i++)
        if (network->held[i] == descriptor)
            network->held[i] = network->held[--network->held_count];
    network->firewall.is_full = network->held_count == MOST_SOCKETS;
}

static void on_notify(void *context)
{
    (void)context;
}

static struct in_addr address_of(uint32_t number)
{
    return (struct in_addr){ htonl(number) };
}

/* IPv6 is off, and with it libslirp's only timer and its only use of random numbers. */
static bool start_afresh(struct network *network, struct tactus_error *error)
{
    static const SlirpCb callbacks = { .send_packet = on_frame,
                                       .guest_error = on_guest_error,
                                       .clock_get_ns = on_clock,
                                       .register_poll_fd = on_socket_opened,
                                       .unregister_poll_fd = on_socket_closed,
                                       .notify = on_notify };
    const SlirpConfig config = { .version = 1,
                                 .in_enabled = true,
                                 .vnetwork = address_of(NETWORK_ADDRESS),
                                 .vnetmask = address_of(IN_CLASSC_NET),
                                 .vhost = address_of(NETWORK_GATEWAY),
                                 .vdhcp_start = address_of(NETWORK_GUEST),
                                 .vnameserver = address_of(NETWORK_RESOLVER) };
    if (network->slirp)
        slirp_cleanup(network->slirp);
    network->slirp = slirp_new(&config, &callbacks, network);
    network->due_ps = TACTUS_NEVER;
    network->used = false;
    network->guest = (struct ether_arp){ 0 };
    for (unsigned i = 0; i < network->firewall.forward_count; i++) {
        const struct forward *forward = &network->firewall.forwards[i];
        if (slirp_add_hostfwd(network->slirp, forward->udp, address_of(INADDR_LOOPBACK),
                              forward->host_port, config.vdhcp_start, forward->guest_port) != 0)
            return tactus_fail(error, "cannot listen on 127.0.0.1:%u: %s", forward->host_port,
                               strerror(errno));
    }
    return true;
}

struct network *network_open(const struct firewall *firewall, struct tactus_device *device,
                             network_receiver *receive, void *context, struct tactus_error *error)
{
    struct network *network = malloc(sizeof *network);
    if (!network) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    *network = (struct network){ *firewall, device, receive, context, .waiter = -1 };
    if (start_afresh(network, error))
        return network;
    network_close(network);
    return NULL;
}

void network_close(struct network *network)
{
    if (!network)
        return;
    slirp_cleanup(network->slirp);
    if (network->waiter >= 0)
        close(network->waiter);
    free(network);
}

static const struct {
    int slirp;
    short poll;
} event_bits[] = { { SLIRP_POLL_IN, POLLIN },
                   { SLIRP_POLL_OUT, POLLOUT },
                   { SLIRP_POLL_PRI, POLLPRI },
                   { SLIRP_POLL_ERR, POLLERR },
                   { SLIRP_POLL_HUP, POLLHUP } };

static int add_socket(int descriptor, int events, void *context)
{
    struct network *network = context;
    if (network->socket_count == COUNT_OF(network->sockets))
        return -1;
    struct pollfd *socket = &network->sockets[network->socket_count];
    *socket = (struct pollfd){ descriptor };
    for (size_t i = 0; i < COUNT_OF(event_bits); i++)
        if (events & event_bits[i].slirp)
            socket->events |= event_bits[i].poll;
    return (int)network->socket_count++;
}

static int events_of(int index, void *context)
{
    const struct network *network = context;
    int events = 0;
    for (size_t i = 0; i < COUNT_OF(event_bits); i++)
        if (network->sockets[index].revents & event_bits[i].poll)
            events |= event_bits[i].slirp;
    return events;
}

/* Gives the time until a timer needs to run. */
static uint32_t list_sockets(struct network *network)
{
    uint32_t timeout_ms = UINT32_MAX;
    network->socket_count = 0;
    slirp_pollfds_fill(network->slirp, &timeout_ms, add_socket, network);
    return timeout_ms;
}

static bool sockets_are_ready(struct network *network)
{
    list_sockets(network);
    bool ready = network->socket_count > 0 && poll(network->sockets, network->socket_count, 0) > 0;
    network->lively |= ready;
    return ready;
}

/* A new epoll descriptor each time, since libslirp closes sockets and reuses their numbers. */
static void await_sockets(struct network *network)
{
    if (network->waiter >= 0)
        close(network->waiter);
    network->waiter = network->socket_count ? epoll_create1(EPOLL_CLOEXEC) : -1;
    for (unsigned i = 0; i < network->socket_count; i++)
        epoll_ctl(network->waiter, EPOLL_CTL_ADD, network->sockets[i].fd,
                  &(struct epoll_event){ (uint32_t)network->sockets[i].events });
    tactus_device_await(network->device, network->waiter, 1);
}

void network_reset(struct network *network)
{
    struct tactus_error error;
    if (network->used && !start_afresh(network, &error))
        tactus_device_fail(network->device, &error);
    list_sockets(network);
    await_sockets(network);
}

void network_tick(struct network *network)
{
    uint64_t now_ps = tactus_device_now_ps(network->device);
    network->used = true;
    sockets_are_ready(network);
    slirp_pollfds_poll(network->slirp, false, events_of, network);
    uint32_t timeout_ms = list_sockets(network);
    if (network->due_ps <= now_ps)
        network->due_ps = TACTUS_NEVER;
    if (timeout_ms < IDLE_TIMEOUT_MS)
        network->due_ps = min_u64(network->due_ps, now_ps + timeout_ms * PICOSECONDS_PER_MS);
    /* Once anything is awaited, a poll comes before each wait, and brings the list up to date. */
    if (network->waiter < 0)
        await_sockets(network);
}

uint64_t network_due_ps(const struct network *network)
{
    return network->due_ps;
}

void network_send(struct network *network, const uint8_t *frame, size_t size)
{
    uint8_t refusal[LARGEST_FRAME];
    if (!firewall_passes(&network->firewall, frame, size)) {
        size_t refusal_size = firewall_refusal(frame, size, refusal);
        if (refusal_size)
            network->receive(network->context, refusal, refusal_size);
        return;
    }
    if (size >= ETHERNET_HEADER + sizeof network->guest &&
        (frame[ETHERNET_HEADER - 2] << 8 | frame[ETHERNET_HEADER - 1]) == ETHERTYPE_ARP)
        memcpy(&network->guest, frame + ETHERNET_HEADER, sizeof network->guest);
    /* libslirp reads its clock only here, and this call looks at no socket. */
    slirp_pollfds_poll(network->slirp, true, events_of, network);
    slirp_input(network->slirp, frame, (int)size);
    network_tick(network);
}

bool network_poll(struct network *network)
{
    bool ready = sockets_are_ready(network);
    if (ready)
        network_tick(network);
    await_sockets(network);
    return ready;
}

/* Room for what libslirp saves: the leases, and the number of its next packet. */
struct slirp_state {
    uint8_t bytes[4096];
    size_t size, position;
};

static ssize_t on_save(const void *data, size_t size, void *context)
{
    struct slirp_state *state = context;
    if (size > sizeof state->bytes - state->size)
        return -1;
    memcpy(state->bytes + state->size, data, size);
    state->size += size;
    return (ssize_t)size;
}

static ssize_t on_load(void *data, size_t size, void *context)
{
    struct slirp_state *state = context;
    size = min_u64(size, state->size - state->position);
    memcpy(data, state->bytes + state->position, size);
    state->position += size;
    return (ssize_t)size;
}

/* libslirp does not save whom it knows, and learns it without an answer from a gratuitous ARP. */
static void introduce_guest(struct network *network, struct ether_arp guest)
{
    struct {
        struct ether_header header;
        struct ether_arp arp;
    } frame = { .header.ether_type = htons(ETHERTYPE_ARP), .arp = guest };
    network->guest = guest;
    frame.arp.arp_op = htons(ARPOP_REQUEST);
    memcpy(frame.arp.arp_tpa, guest.arp_spa, sizeof guest.arp_spa);
    slirp_input(network->slirp, (const uint8_t *)&frame, sizeof frame);
}

void network_checkpoint(struct network *network, struct tactus_state *saved)
{
    if (tactus_state_purpose(saved) == TACTUS_STATE_SNAPSHOT) {
        if (!network->snapshotted)
            network->lively = network->held_count > 0;
        network->snapshotted = true;
        if (network->lively)
            tactus_state_fail(saved, "traffic with the host cannot be undone");
    }
    struct slirp_state state = { .size = 0 };
    struct ether_arp guest = network->guest;
    uint64_t due_ps = network->due_ps;
    int version = slirp_state_version();
    slirp_state_save(network->slirp, on_save, &state);
    TACTUS_STATE(saved, "network_due_ps", due_ps);
    TACTUS_STATE_UP_TO(saved, "slirp_version", version, INT32_MAX);
    TACTUS_STATE_ARRAY(saved, "guest_mac", guest.arp_sha, sizeof guest.arp_sha);
    TACTUS_STATE_ARRAY(saved, "guest_address", guest.arp_spa, sizeof guest.arp_spa);
    const void *bytes = tactus_state_bytes(saved, "slirp", state.bytes, &state.size);
    tactus_state_require(saved, "slirp", state.size <= sizeof state.bytes);
    if (!tactus_state_restoring(saved))
        return;

    struct tactus_error error;
    memmove(state.bytes, bytes, state.size);
    if (network->used && !start_afresh(network, &error)) {
        tactus_state_fail(saved, "%s", error.message);
        return;
    }
    network->used = true;
    network->due_ps = due_ps;
    tactus_state_require(saved, "slirp",
                         slirp_state_load(network->slirp, version, on_load, &state) == 0);
    introduce_guest(network, guest);
}
