/*
 * Stands in for libslirp, so that no input can reach a socket. Each frame that passes the firewall
 * comes back to the guest.
 */
#include <slirp/libslirp.h>
#include <stdlib.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the names are ours. */

struct Slirp {
    const SlirpCb *callbacks;
    void *context;
    uint8_t timers;
};

Slirp *slirp_new(const SlirpConfig *config, const SlirpCb *callbacks, void *context)
{
    Slirp *slirp = malloc(sizeof *slirp);
    (void)config;
    *slirp = (Slirp){ callbacks, context };
    return slirp;
}

void slirp_cleanup(Slirp *slirp)
{
    free(slirp);
}

int slirp_add_hostfwd(Slirp *slirp, int is_udp, struct in_addr host_address, int host_port,
                      struct in_addr guest_address, int guest_port)
{
    (void)slirp, (void)is_udp, (void)host_address, (void)host_port;
    (void)guest_address, (void)guest_port;
    return -1;
}

void slirp_input(Slirp *slirp, const uint8_t *frame, int size)
{
    slirp->timers |= 2;
    slirp->callbacks->send_packet(frame, (size_t)size, slirp->context);
}

void slirp_pollfds_fill(Slirp *slirp, uint32_t *timeout_ms, SlirpAddPollCb add, void *context)
{
    (void)add, (void)context;
    if (slirp->timers)
        *timeout_ms = 2;
}

void slirp_pollfds_poll(Slirp *slirp, int failed, SlirpGetREventsCb events, void *context)
{
    (void)events, (void)context;
    if (!failed)
        slirp->timers /= 2;
}

int slirp_state_version(void)
{
    return 1;
}

#if SLIRP_CHECK_VERSION(4, 8, 0)
int slirp_state_save(Slirp *slirp, SlirpWriteCb write, void *context)
{
    return write(&slirp->timers, 1, context) == 1 ? 0 : -1;
}
#else
void slirp_state_save(Slirp *slirp, SlirpWriteCb write, void *context)
{
    write(&slirp->timers, 1, context);
}
#endif

int slirp_state_load(Slirp *slirp, int version, SlirpReadCb read, void *context)
{
    return version == 1 && read(&slirp->timers, 1, context) == 1 ? 0 : -1;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
