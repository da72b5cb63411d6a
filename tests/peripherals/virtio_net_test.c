/* The virtio network device, against sockets of the test's own on the loopback interface. */
#include "frames.h"
#include "virtio_driver.h"

#include <poll.h>

enum { RECEIVE, TRANSMIT, NET_HEADER = 12, SENT = BUFFERS, RECEIVED = 0x2000 };

static const uint8_t who_has_gateway[] = {
    255, 255,  255,  255, 255,  255,  0x52, 0x54, 0, 0x12, 0x34, 0x56, 8, 6, 0, 1, 8, 0,  6, 4, 0,
    1,   0x52, 0x54, 0,   0x12, 0x34, 0x56, 10,   0, 2,    15,   0,    0, 0, 0, 0, 0, 10, 0, 2, 2,
};

static int bound_socket(struct sockaddr_in *address)
{
    socklen_t size = sizeof *address;
    int host = socket(AF_INET, SOCK_DGRAM, 0);
    *address = (struct sockaddr_in){ AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
    assert_int_equal(bind(host, (struct sockaddr *)address, size), 0);
    assert_int_equal(getsockname(host, (struct sockaddr *)address, &size), 0);
    return host;
}

static bool has_datagram(int host, int timeout_ms)
{
    return poll(&(struct pollfd){ host, POLLIN }, 1, timeout_ms) == 1;
}

static void transmit(const uint8_t *bytes, uint32_t size)
{
    memcpy(bench_memory() + SENT + NET_HEADER, bytes, size);
    driver_submit(TRANSMIT, { SENT, NET_HEADER + size });
    bench_advance(MS);
}

static void send_datagram(const char *address, const struct sockaddr_in *to)
{
    transmit(make_frame(IPPROTO_UDP, address, ntohs(to->sin_port)).bytes, sizeof(struct frame));
}

static const uint8_t *receive(void)
{
    uint16_t before = ring_of(RECEIVE)->used_index;
    driver_submit(RECEIVE, { RECEIVED, 1526, WRITE });
    for (int tries = 0; ring_of(RECEIVE)->used_index == before; tries++) {
        assert_true(tries < 10000);
        usleep(tries ? 1000 : 0);
        bench_poll();
        bench_advance(MS);
    }
    return bench_memory() + RECEIVED + NET_HEADER;
}

static void start(const struct setting *settings)
{
    bench_start("virtio_net", settings);
    driver_start(2, 1 << 5);
    transmit(who_has_gateway, sizeof who_has_gateway);
    assert_memory_equal(receive() + 20, "\0\2", 2);
}

static void only_an_allowed_port_is_reached(void **state)
{
    struct sockaddr_in allowed, other, guest;
    int hosts[] = { bound_socket(&allowed), bound_socket(&other) };
    char text[32];
    (void)state;
    snprintf(text, sizeof text, "udp:%u", ntohs(allowed.sin_port));
    start(SETTINGS(DMA, { "allow", .text = text }));
    assert_false(bench_awaits_input());
    send_datagram("10.0.2.2", &other);
    assert_int_equal(receive()[IP + 9], IPPROTO_ICMP);
    send_datagram("127.0.0.1", &other);
    assert_int_equal(receive()[IP + 9], IPPROTO_ICMP);
    send_datagram("10.0.2.2", &allowed);
    assert_true(has_datagram(hosts[0], 10000) && bench_awaits_input());
    assert_false(has_datagram(hosts[1], 0));

    recvfrom(hosts[0], text, sizeof text, 0, (struct sockaddr *)&guest,
             &(socklen_t){ sizeof guest });
    assert_string_equal(text, "ping");
    sendto(hosts[0], "pong", 4, 0, (struct sockaddr *)&guest, sizeof guest);
    assert_memory_equal(receive() + UDP_DATA, "pong", 4);

    /* libslirp forgets an idle flow after four minutes, which are simulated ones. */
    bench_advance(239000 * MS);
    bench_poll();
    assert_true(bench_awaits_input());
    bench_advance(2000 * MS);
    bench_poll();
    assert_false(bench_awaits_input());
    close(hosts[0]);
    close(hosts[1]);
}

static void a_forwarded_port_is_answered_and_outlasts_a_reboot(void **state)
{
    struct sockaddr_in client, forwarded;
    struct tactus_error error;
    int host = bound_socket(&client), holder = bound_socket(&forwarded);
    char text[32];
    (void)state;
    snprintf(text, sizeof text, "udp:%u:%u", ntohs(forwarded.sin_port), GUEST_PORT);
    assert_false(
        bench_open(make_device("virtio_net", SETTINGS(DMA, { "forward", .text = text })), &error));
    assert_contains(error.message, "cannot listen on 127.0.0.1:");
    close(holder);
    start(SETTINGS(DMA, { "forward", .text = text }));
    bench_reset();
    driver_start(2, 0);
    transmit(who_has_gateway, sizeof who_has_gateway);
    receive();

    struct snapshot *snapshot = snapshot_take(NULL, bench_checkpoint, NULL, &error);
    assert_non_null(snapshot);
    snapshot_destroy(snapshot);
    sendto(host, "knock", 5, 0, (struct sockaddr *)&forwarded, sizeof forwarded);
    assert_memory_equal(receive() + UDP_DATA, "knock", 5);
    send_datagram("10.0.2.2", &client);
    assert_true(has_datagram(host, 10000));
    assert_null(snapshot_take(NULL, bench_checkpoint, NULL, &error));
    assert_contains(error.message, "cannot be undone");
    close(host);
}

static void a_checkpoint_keeps_waiting_frames_and_who_the_guest_is(void **state)
{
    struct frame ping = make_frame(IPPROTO_ICMP, "10.0.2.2", 0);
    (void)state;
    set_16(ping.bytes + PORTS, 8 << 8);
    set_16(ping.bytes + PORTS + 2, ~internet_sum(ping.bytes + PORTS, 20));
    start(SETTINGS(DMA));
    transmit(ping.bytes, sizeof ping.bytes);
    driver_migrate("virtio_net", SETTINGS(DMA));
    transmit(ping.bytes, sizeof ping.bytes);
    for (unsigned identification = 0; identification < 2; identification++) {
        const uint8_t *reply = receive();
        assert_int_equal(reply[IP + 9], IPPROTO_ICMP);
        assert_int_equal(reply[IP + 5], identification);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_an_allowed_port_is_reached),
        cmocka_unit_test(a_forwarded_port_is_answered_and_outlasts_a_reboot),
        cmocka_unit_test(a_checkpoint_keeps_waiting_frames_and_who_the_guest_is),
    };
    int failed = cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
    bench_close();
    return failed;
}
