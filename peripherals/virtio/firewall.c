/* The lists that grant a guest its network, and the check of each frame against them. */
#include "peripherals/virtio/firewall.h"

#include "base/bits.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/ip_icmp.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>

enum { DNS_PORT = 53, DHCP_PORT = 67, TCP_FLAGS = 13, SHORTEST_PAYLOAD = 8 };

/* Each of these takes what it finds off the front of a text. */
static bool take_word(const char **text, const char *word)
{
    size_t length = strlen(word);
    bool found = strncmp(*text, word, length) == 0;
    *text += found ? length : 0;
    return found;
}

static bool take_port(const char **text, uint16_t *port)
{
    if (!isdigit((unsigned char)**text))
        return false;
    unsigned long number = strtoul(*text, (char **)text, 10);
    *port = (uint16_t)number;
    return number >= 1 && number <= UINT16_MAX;
}

static bool take_is_udp(const char **text)
{
    return !take_word(text, "tcp:") && take_word(text, "udp:");
}

static void open_port(struct firewall *firewall, bool udp, uint16_t port)
{
    firewall->host_ports[udp][port / 8] |= 1 << port % 8;
}

static bool take_allowance(struct firewall *firewall, const char **text)
{
    uint16_t port;
    if (take_word(text, "lan"))
        return firewall->lan = true;
    if (take_word(text, "internet"))
        return firewall->internet = true;
    if (take_word(text, "loopback"))
        return memset(firewall->host_ports, 0xff, sizeof firewall->host_ports) != NULL;
    bool udp = take_is_udp(text);
    if (!take_port(text, &port))
        return false;
    open_port(firewall, udp, port);
    return true;
}

static bool take_forward(struct firewall *firewall, const char **text)
{
    struct forward forward = { take_is_udp(text) };
    if (firewall->forward_count == MOST_FORWARDS || !take_port(text, &forward.host_port) ||
        !take_word(text, ":") || !take_port(text, &forward.guest_port))
        return false;
    firewall->forwards[firewall->forward_count++] = forward;
    return true;
}

/* Gives the first item that is wrong, or NULL. */
static const char *take_list(struct firewall *firewall, const char *list,
                             bool (*take)(struct firewall *, const char **))
{
    while (list && *(list += strspn(list, ", "))) {
        const char *item = list;
        if (!take(firewall, &list) || !strchr(", ", *list))
            return item;
    }
    return NULL;
}

bool firewall_allow(struct firewall *firewall, const char *list, struct tactus_error *error)
{
    const char *wrong = take_list(firewall, list, take_allowance);
    return !wrong || tactus_fail(error,
                                 "'allow' cannot have '%.*s'; it lists PORT, udp:PORT, loopback, "
                                 "lan and internet",
                                 (int)strcspn(wrong, ", "), wrong);
}

bool firewall_forward(struct firewall *firewall, const char *list, struct tactus_error *error)
{
    const char *wrong = take_list(firewall, list, take_forward);
    return !wrong || tactus_fail(error,
                                 "'forward' cannot have '%.*s'; it lists up to %d of "
                                 "HOST_PORT:GUEST_PORT and udp:HOST_PORT:GUEST_PORT",
                                 (int)strcspn(wrong, ", "), wrong, MOST_FORWARDS);
}

struct packet {
    struct iphdr header;
    const uint8_t *payload;
    size_t payload_size;
    bool is_first; /* of its fragments: it has the ports, which no later one can overlap */
};

static uint16_t big_endian_16(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static bool has_type(const uint8_t *frame, size_t size, uint16_t type)
{
    return size >= ETHERNET_HEADER && big_endian_16(frame + ETHERNET_HEADER - 2) == type;
}

static bool parse(const uint8_t *frame, size_t size, struct packet *packet)
{
    if (!has_type(frame, size, ETHERTYPE_IP) || size < ETHERNET_HEADER + sizeof packet->header)
        return false;
    memcpy(&packet->header, frame + ETHERNET_HEADER, sizeof packet->header);
    size_t header_size = (size_t)4 * packet->header.ihl, total = ntohs(packet->header.tot_len);
    packet->is_first = (ntohs(packet->header.frag_off) & IP_OFFMASK) == 0;
    if (packet->header.version != 4 || header_size < sizeof packet->header ||
        total < header_size + (packet->is_first ? SHORTEST_PAYLOAD : 1) ||
        total > size - ETHERNET_HEADER)
        return false;
    packet->payload = frame + ETHERNET_HEADER + header_size;
    packet->payload_size = total - header_size;
    return true;
}

static bool is_within(uint32_t address, uint32_t network, unsigned bits)
{
    return (address ^ network) >> (32 - bits) == 0;
}

/* Never "this host", loopback, link-local, multicast, reserved, or the guest's own network. */
static bool reaches_outside(const struct firewall *firewall, uint32_t address)
{
    if (is_within(address, 0x00000000, 8) || is_within(address, 0x7f000000, 8) ||
        is_within(address, 0xa9fe0000, 16) || is_within(address, 0xe0000000, 3) ||
        is_within(address, NETWORK_ADDRESS, 24))
        return false;
    bool is_private = is_within(address, 0x0a000000, 8) || is_within(address, 0xac100000, 12) ||
                      is_within(address, 0xc0a80000, 16) || is_within(address, 0x64400000, 10);
    return is_private ? firewall->lan : firewall->internet;
}

/* Only a SYN opens a socket, and a later fragment could overwrite the flags. */
static bool continues_connection(const struct packet *packet)
{
    return !(ntohs(packet->header.frag_off) & IP_MF) && packet->payload_size > TCP_FLAGS &&
           (packet->payload[TCP_FLAGS] & (TH_SYN | TH_ACK)) != TH_SYN;
}

bool firewall_passes(const struct firewall *firewall, const uint8_t *frame, size_t size)
{
    struct packet packet;
    if (!parse(frame, size, &packet))
        return has_type(frame, size, ETHERTYPE_ARP);
    uint32_t to = ntohl(packet.header.daddr);
    bool udp = packet.header.protocol == IPPROTO_UDP, tcp = packet.header.protocol == IPPROTO_TCP;
    if (firewall->is_full && !(tcp && packet.is_first && continues_connection(&packet)))
        return false;
    if (to != NETWORK_GATEWAY && to != NETWORK_RESOLVER && to != INADDR_BROADCAST)
        return reaches_outside(firewall, to);
    if (!packet.is_first || packet.header.protocol == IPPROTO_ICMP)
        return to != INADDR_BROADCAST; /* libslirp answers a ping itself */
    if (!udp && !tcp)
        return false;

    uint16_t port = big_endian_16(packet.payload + 2);
    if (to == NETWORK_RESOLVER)
        return port == DNS_PORT && (firewall->lan || firewall->internet);
    if (udp && port == DHCP_PORT)
        return true;
    return to == NETWORK_GATEWAY && ((firewall->host_ports[udp][port / 8] >> port % 8 & 1) ||
                                     (tcp && continues_connection(&packet)));
}

void firewall_observe(struct firewall *firewall, const uint8_t *frame, size_t size)
{
    struct packet packet;
    if (!parse(frame, size, &packet) || !packet.is_first || packet.header.protocol != IPPROTO_UDP ||
        ntohl(packet.header.saddr) != NETWORK_GATEWAY)
        return;
    for (unsigned i = 0; i < firewall->forward_count; i++)
        if (firewall->forwards[i].udp &&
            firewall->forwards[i].guest_port == big_endian_16(packet.payload + 2))
            open_port(firewall, true, big_endian_16(packet.payload));
}

/* Of RFC 1071, over an even number of bytes, into its place among them. */
static void set_checksum(uint8_t *bytes, size_t size, size_t place)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < size; i += 2)
        sum += big_endian_16(bytes + i);
    while (sum >> 16)
        sum = (sum & UINT16_MAX) + (sum >> 16);
    bytes[place] = (uint8_t)(~sum >> 8);
    bytes[place + 1] = (uint8_t)~sum;
}

/* ICMP's "port unreachable" (RFC 792), which a guest reports as a refused connection. */
size_t firewall_refusal(const uint8_t *frame, size_t size, uint8_t answer[LARGEST_FRAME])
{
    struct packet packet;
    if (!parse(frame, size, &packet) || !packet.is_first || (frame[0] & 1) /* not unicast */ ||
        (packet.header.protocol == IPPROTO_ICMP && packet.payload[0] != ICMP_ECHO))
        return 0;
    const struct icmphdr message = { ICMP_DEST_UNREACH, ICMP_PORT_UNREACH };
    size_t quoted = (size_t)4 * packet.header.ihl + SHORTEST_PAYLOAD;
    size_t total = sizeof(struct iphdr) + sizeof message + quoted;
    const struct iphdr header = { .version = 4,
                                  .ihl = sizeof header / 4,
                                  .tot_len = htons((uint16_t)total),
                                  .ttl = IPDEFTTL,
                                  .protocol = IPPROTO_ICMP,
                                  .saddr = htonl(NETWORK_GATEWAY),
                                  .daddr = packet.header.saddr };
    uint8_t *ip = answer + ETHERNET_HEADER, *icmp = ip + sizeof header;
    memcpy(answer, frame, ETHERNET_HEADER);
    memcpy(answer, frame + ETH_ALEN, ETH_ALEN);
    memcpy(answer + ETH_ALEN, frame, ETH_ALEN);
    memcpy(ip, &header, sizeof header);
    memcpy(mempcpy(icmp, &message, sizeof message), frame + ETHERNET_HEADER, quoted);
    set_checksum(ip, sizeof header, offsetof(struct iphdr, check));
    set_checksum(icmp, sizeof message + quoted, offsetof(struct icmphdr, checksum));
    return ETHERNET_HEADER + total;
}
