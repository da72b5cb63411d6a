/* The framing of GDB's packets. Checksums are the sums of the bodies' ASCII codes, modulo 256. */
#include "sim/gdb/packet.h"

#include "test.h"

#include <string.h>

/* Gives the last event. */
static enum packet_event feed(struct packet_reader *reader, const char *bytes, size_t size)
{
    enum packet_event last = PACKET_NOTHING;
    for (size_t i = 0; i < size; i++) {
        enum packet_event event = packet_read(reader, (uint8_t)bytes[i]);
        last = event == PACKET_NOTHING ? last : event;
    }
    return last;
}

static enum packet_event event_of(const char *text)
{
    return feed(&(struct packet_reader){ 0 }, text, strlen(text));
}

static void packets_are_told_from_what_lies_between(void **state)
{
    (void)state;
    assert_int_equal(event_of("+$g#67"), PACKET_READY);
    assert_int_equal(event_of("$OK#9A"), PACKET_READY);
    assert_int_equal(event_of("$#00"), PACKET_READY);
    assert_int_equal(event_of("$g#68"), PACKET_DAMAGED);
    assert_int_equal(event_of("$g#6x"), PACKET_DAMAGED);
    assert_int_equal(event_of("$m80$g#67"), PACKET_READY);
    assert_int_equal(event_of("junk#00+"), PACKET_NOTHING);
    assert_int_equal(event_of("-"), PACKET_REFUSED);
    assert_int_equal(event_of("\003"), PACKET_INTERRUPT);
    assert_int_equal(event_of("$\003-#30"), PACKET_READY);
}

static void the_limit_is_exact(void **state)
{
    (void)state;
    struct packet_reader reader = { 0 };
    for (unsigned beyond = 0; beyond < 3; beyond++) {
        feed(&reader, "$", 1);
        for (unsigned i = 0; i < PACKET_LIMIT + beyond; i++)
            packet_read(&reader, 0);
        assert_int_equal(feed(&reader, "#00", 3), beyond ? PACKET_TOO_LONG : PACKET_READY);
    }
}

static void every_byte_survives_both_encodings(void **state)
{
    (void)state;
    uint8_t bytes[256], hex[256], binary[256];
    for (unsigned i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)i;
    struct packet packet;
    packet_begin(&packet);
    packet_put_hex(&packet, bytes, sizeof bytes);
    packet_put_binary(&packet, bytes, sizeof bytes);
    packet_finish(&packet);
    assert_int_equal(packet.size, 1 + 2 * 256 + 256 + 4 /* escapes */ + 3);

    struct packet_reader reader = { 0 };
    assert_int_equal(feed(&reader, packet.text, packet.size), PACKET_READY);
    struct cursor cursor = { reader.body, reader.body + reader.size };
    assert_true(cursor_hex(&cursor, hex, sizeof hex) &&
                cursor_binary(&cursor, binary, sizeof binary));
    assert_true(cursor_ended(&cursor));
    assert_memory_equal(hex, bytes, sizeof bytes);
    assert_memory_equal(binary, bytes, sizeof bytes);
}

#define CURSOR(text) (&(struct cursor){ text, &(text)[sizeof(text) - 1] })

static void values_that_are_cut_short_or_too_large_are_refused(void **state)
{
    (void)state;
    uint64_t value;
    assert_true(cursor_number(CURSOR("0ffffffffffffffFF"), &value));
    assert_int_equal(value, UINT64_MAX);
    assert_false(cursor_number(CURSOR("10000000000000000"), &value));
    assert_false(cursor_number(CURSOR(",1"), &value));
    assert_false(cursor_hex(CURSOR("123"), &value, 2));
    assert_false(cursor_hex(CURSOR("12g4"), &value, 2));
    assert_false(cursor_binary(CURSOR("a}"), &value, 2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packets_are_told_from_what_lies_between),
        cmocka_unit_test(the_limit_is_exact),
        cmocka_unit_test(every_byte_survives_both_encodings),
        cmocka_unit_test(values_that_are_cut_short_or_too_large_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
