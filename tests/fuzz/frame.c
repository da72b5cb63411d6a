/*
 * The filter of the guest's network, as a pure function: a list of grants, a zero, and a frame.
 * Nothing is sent. What passes is held against the rules of docs/virtio.md.
 */
#include "fuzz.h"

#include "../peripherals/frames.h"
#include "peripherals/virtio/firewall.h"

#include <stdlib.h>

static uint32_t number_at(const uint8_t *bytes, size_t size)
{
    uint32_t value = 0;
    while (size--)
        value = value << 8 | *bytes++;
    return value;
}

static void check_passed(const struct firewall *firewall, const uint8_t *frame, size_t size)
{
    enum { TYPE_IP = 0x0800, TYPE_ARP = 0x0806, DNS = 53, DHCP = 67 };
    if (number_at(frame + IP - 2, 2) == TYPE_ARP)
        return;
    REQUIRE(number_at(frame + IP - 2, 2) == TYPE_IP && size > PORTS);
    uint32_t to = number_at(frame + IP + 16, 4), first = to >> 24;
    if (to != NETWORK_GATEWAY && to != NETWORK_RESOLVER && to != UINT32_MAX) {
        bool is_private =
            first == 10 || to >> 20 == 0xac1 || to >> 16 == 0xc0a8 || to >> 22 == 0x191;
        REQUIRE(first != 0 && first != 127 && first < 224 && to >> 16 != 0xa9fe);
        REQUIRE(is_private ? firewall->lan : firewall->internet);
        return;
    }
    uint8_t protocol = frame[IP + 9];
    if ((number_at(frame + FRAGMENT, 2) & 0x1fff) || protocol == IPPROTO_ICMP)
        return;
    const uint8_t *payload = frame + IP + 4 * (frame[IP] & 15);
    uint32_t port = number_at(payload + 2, 2);
    bool udp = protocol == IPPROTO_UDP;
    if (to == NETWORK_RESOLVER)
        REQUIRE(port == DNS && (firewall->lan || firewall->internet));
    else if (!(firewall->host_ports[udp][port / 8] >> port % 8 & 1))
        REQUIRE(udp ? port == DHCP : (payload[TCP_FLAGS - PORTS] & (SYN | ACK)) != SYN);
}

static void check_refusal(const uint8_t *frame, size_t size)
{
    uint8_t answer[LARGEST_FRAME];
    size_t length = firewall_refusal(frame, size, answer);
    if (length == 0)
        return;
    REQUIRE(number_at(answer + IP + 2, 2) == length - IP);
    REQUIRE(internet_sum(answer + IP, PORTS - IP) == 0xffff);
    REQUIRE(internet_sum(answer + PORTS, length - PORTS) == 0xffff);
}

void fuzz_one(struct fuzz_input *input)
{
    struct firewall firewall = { .is_full = input_byte(input) & 1 };
    struct tactus_error error;
    char *list = strndup((const char *)input->data, input->size);
    input_part(input, strlen(list) + 1);
    if (!firewall_allow(&firewall, list, &error))
        firewall_forward(&firewall, list, &error);
    free(list);

    firewall_observe(&firewall, input->data, input->size);
    if (firewall_passes(&firewall, input->data, input->size))
        check_passed(&firewall, input->data, input->size);
    else
        check_refusal(input->data, input->size);
}

void fuzz_prepare(void)
{
    static const char *const lists[] = { "", "80, udp:80", "lan,internet", "udp:5000:80,tcp:1:2",
                                         "loopback" };
    static const char *const addresses[] = { "10.0.2.2", "10.0.2.3", "192.0.2.1" };
    for (size_t i = 0; i < 2 * COUNT_OF(lists) * COUNT_OF(addresses); i++) {
        struct frame frame =
            make_frame(i % 2 ? IPPROTO_UDP : IPPROTO_TCP, addresses[i % COUNT_OF(addresses)], 80);
        char seed[128] = "";
        char *end = stpcpy(seed + 1, lists[i % COUNT_OF(lists)]) + 1;
        fuzz_add_seed(seed, (char *)mempcpy(end, &frame, sizeof frame) - seed);
    }
}
