/* What a guest's frames may reach. These are only judged, and never sent anywhere. */
#include "peripherals/virtio/firewall.h"

#include "frames.h"
#include "scratch.h"

static struct firewall firewall;

static void allow(const char *list)
{
    struct tactus_error error;
    memset(&firewall, 0, sizeof firewall);
    assert_true(firewall_allow(&firewall, list, &error));
}

static bool passes(struct frame frame)
{
    return firewall_passes(&firewall, frame.bytes, sizeof frame.bytes);
}

static void each_word_grants_its_own_addresses_and_no_others(void **state)
{
    static const char *const words[] = { "", "8000", "udp:8000", "loopback", "lan", "internet" };
    static const struct {
        int protocol;
        const char *address;
        unsigned port;
        const char *passing; /* for each word */
    } cases[] = {
        { IPPROTO_UDP, "255.255.255.255", 67, "yyyyyy" },
        { IPPROTO_ICMP, "10.0.2.2", 0, "yyyyyy" },
        { IPPROTO_TCP, "10.0.2.2", 8000, "-y-y--" },
        { IPPROTO_UDP, "10.0.2.2", 8000, "--yy--" },
        { IPPROTO_TCP, "10.0.2.2", 8001, "---y--" },
        { IPPROTO_UDP, "10.0.2.3", 53, "----yy" },
        { IPPROTO_TCP, "192.168.0.1", 80, "----y-" },
        { IPPROTO_UDP, "172.31.0.1", 80, "----y-" },
        { IPPROTO_TCP, "192.0.2.1", 80, "-----y" },
        { IPPROTO_TCP, "10.0.2.3", 80, "------" },
        { IPPROTO_TCP, "127.0.0.1", 8000, "------" },
        { IPPROTO_TCP, "0.0.0.0", 8000, "------" },
        { IPPROTO_TCP, "169.254.1.1", 80, "------" },
        { IPPROTO_TCP, "10.0.2.4", 80, "------" },
        { IPPROTO_UDP, "255.255.255.255", 8000, "------" },
        { IPPROTO_UDP, "224.0.0.1", 80, "------" },
    };
    (void)state;
    for (size_t word = 0; word < sizeof words / sizeof words[0]; word++) {
        allow(words[word]);
        for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++)
            if (passes(make_frame(cases[i].protocol, cases[i].address, cases[i].port)) !=
                (cases[i].passing[word] == 'y'))
                fail_msg("'%s' is wrong about %s:%u", words[word], cases[i].address, cases[i].port);
    }
}

static void a_connection_goes_on_but_none_can_be_smuggled_in(void **state)
{
    (void)state;
    allow("8000");
    struct frame frame = make_frame(IPPROTO_TCP, "10.0.2.2", 8001);
    frame.bytes[TCP_FLAGS] = SYN | ACK;
    assert_true(passes(frame));
    for (size_t size = 0; size < sizeof frame.bytes; size++)
        assert_false(firewall_passes(&firewall, frame.bytes, size));
    frame.bytes[FRAGMENT] = 0x20; /* more fragments follow */
    assert_false(passes(frame));

    frame = make_frame(IPPROTO_TCP, "10.0.2.2", 8000);
    firewall.is_full = true;
    assert_false(passes(frame));
    firewall.is_full = false;
    frame.bytes[IP] = 0x46; /* what looks like the ports is now an option */
    assert_false(firewall_passes(&firewall, frame.bytes, sizeof frame.bytes - 1));
    frame.bytes[TCP_FLAGS + 4] = SYN;
    assert_false(passes(frame));
}

static void a_refusal_is_a_sound_icmp_message(void **state)
{
    uint8_t answer[LARGEST_FRAME];
    struct frame frame = make_frame(IPPROTO_TCP, "10.0.2.2", 1);
    (void)state;
    assert_int_equal(firewall_refusal(frame.bytes, sizeof frame.bytes, answer), PORTS + 8 + 28);
    assert_int_equal(internet_sum(answer + IP, 20), 0xffff);
    assert_int_equal(internet_sum(answer + PORTS, 8 + 28), 0xffff);
    assert_memory_equal(answer + PORTS, "\3\3", 2);
    assert_memory_equal(answer + PORTS + 8, frame.bytes + IP, 28);
}

static void a_wrong_item_is_named(void **state)
{
    struct tactus_error error;
    (void)state;
    assert_false(firewall_allow(&firewall, "80, lane", &error));
    assert_contains(error.message, "'lane'");
    assert_false(firewall_allow(&firewall, "65536", &error));
    assert_false(firewall_forward(&firewall, "udp:53:53,2222", &error));
    assert_contains(error.message, "'2222'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_word_grants_its_own_addresses_and_no_others),
        cmocka_unit_test(a_connection_goes_on_but_none_can_be_smuggled_in),
        cmocka_unit_test(a_refusal_is_a_sound_icmp_message),
        cmocka_unit_test(a_wrong_item_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
