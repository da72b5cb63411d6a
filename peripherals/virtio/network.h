/* The far end of a guest's Ethernet: libslirp behind a firewall, on simulated time. */
#ifndef TACTUS_PERIPHERALS_VIRTIO_NETWORK_H
#define TACTUS_PERIPHERALS_VIRTIO_NETWORK_H

#include "peripherals/virtio/firewall.h"
#include "tactus/device.h"
#include "tactus/state.h"

struct network;

typedef void network_receiver(void *context, const uint8_t *frame, size_t size);

/* Listens on the forwarded ports. Any later call may give frames to the receiver. */
struct network *network_open(const struct firewall *firewall, struct tactus_device *device,
                             network_receiver *receive, void *context, struct tactus_error *error);
void network_close(struct network *network);

/* Drops every connection and lease. */
void network_reset(struct network *network);

void network_send(struct network *network, const uint8_t *frame, size_t size);

/* Runs the protocols' timers. Call it at network_due_ps, which any call may change. */
void network_tick(struct network *network);
uint64_t network_due_ps(const struct network *network);

/* From a device's `poll`. It does nothing simulated, and is false, unless there is live input. */
bool network_poll(struct network *network);

void network_checkpoint(struct network *network, struct tactus_state *saved);

#endif
