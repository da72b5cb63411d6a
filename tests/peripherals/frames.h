/* For tests: the Ethernet frames of a guest at 10.0.2.15, laid out as in RFC 791, 768 and 793. */
#ifndef TACTUS_TESTS_FRAMES_H
#define TACTUS_TESTS_FRAMES_H

#include <arpa/inet.h>
#include <string.h>

enum { IP = 14, PORTS = IP + 20, FRAGMENT = IP + 6, TCP_FLAGS = PORTS + 13, UDP_DATA = PORTS + 8 };
enum { GUEST_PORT = 7000, SYN = 0x02, ACK = 0x10 };

struct frame {
    uint8_t bytes[PORTS + 20];
};

static inline void set_16(uint8_t *place, unsigned value)
{
    place[0] = (uint8_t)(value >> 8);
    place[1] = (uint8_t)value;
}

/* A sound header or message adds up to 0xffff. */
static inline unsigned internet_sum(const uint8_t *bytes, size_t size)
{
    unsigned sum = 0;
    for (size_t i = 0; i < size; i += 2)
        sum += (unsigned)bytes[i] << 8 | bytes[i + 1];
    return (sum - 1) % 0xffff + 1;
}

/* A SYN without its checksum, or a datagram of 12 bytes that starts with "ping". */
static inline struct frame make_frame(int protocol, const char *address, unsigned port)
{
    struct frame frame = { { 0x52,
                             0x55,
                             10,
                             0,
                             2,
                             2,
                             0x52,
                             0x54,
                             0,
                             0x12,
                             0x34,
                             0x56,
                             0x08,
                             0x00,
                             0x45,
                             0,
                             0,
                             40,
                             [IP + 8] = 64,
                             (uint8_t)protocol,
                             0,
                             0,
                             10,
                             0,
                             2,
                             15 } };
    inet_pton(AF_INET, address, frame.bytes + IP + 16);
    set_16(frame.bytes + IP + 10, ~internet_sum(frame.bytes + IP, 20));
    set_16(frame.bytes + PORTS, GUEST_PORT);
    set_16(frame.bytes + PORTS + 2, port);
    if (protocol == IPPROTO_UDP) {
        set_16(frame.bytes + PORTS + 4, 20);
        memcpy(frame.bytes + UDP_DATA, "ping", 5);
    } else {
        frame.bytes[TCP_FLAGS] = SYN;
    }
    return frame;
}

#endif
