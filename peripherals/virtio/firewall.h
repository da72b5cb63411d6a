/*
 * Decides which of a guest's Ethernet frames may reach libslirp, which would otherwise connect the
 * guest to anything that the host can reach.
 */
#ifndef TACTUS_PERIPHERALS_VIRTIO_FIREWALL_H
#define TACTUS_PERIPHERALS_VIRTIO_FIREWALL_H

#include "tactus/error.h"

#include <stddef.h>
#include <stdint.h>

/* The guest's network, 10.0.2.0/24, as under QEMU. The gateway stands for the host's loopback. */
enum {
    NETWORK_ADDRESS = 0x0a000200,
    NETWORK_GATEWAY = NETWORK_ADDRESS + 2,
    NETWORK_RESOLVER = NETWORK_ADDRESS + 3,
    NETWORK_GUEST = NETWORK_ADDRESS + 15,
};

enum { ETHERNET_HEADER = 14, LARGEST_FRAME = ETHERNET_HEADER + 1500, MOST_FORWARDS = 64 };

/* A zeroed one allows nothing. */
struct firewall {
    bool lan, internet;
    bool is_full;                     /* nothing passes that could open another socket */
    uint8_t host_ports[2][65536 / 8]; /* a bit for each, of TCP and then of UDP */
    struct forward {
        bool udp;
        uint16_t host_port, guest_port;
    } forwards[MOST_FORWARDS];
    unsigned forward_count;
};

/* Each takes a list with commas, or NULL. docs/virtio.md has the words. */
bool firewall_allow(struct firewall *firewall, const char *list, struct tactus_error *error);
bool firewall_forward(struct firewall *firewall, const char *list, struct tactus_error *error);

bool firewall_passes(const struct firewall *firewall, const uint8_t *frame, size_t size);

/* Sees a frame on its way to the guest, who may then answer a forwarded datagram. */
void firewall_observe(struct firewall *firewall, const uint8_t *frame, size_t size);

/* The answer to a frame that did not pass, so that the guest need not wait. Gives its size, or 0.
 */
size_t firewall_refusal(const uint8_t *frame, size_t size, uint8_t answer[LARGEST_FRAME]);

#endif
