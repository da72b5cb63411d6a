/* As in GDB's manual, "Remote Protocol": $body#checksum. */
#include "sim/gdb/packet.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CONTROL_C = 3, ESCAPE = '}', ESCAPE_FLIP = 0x20 };

static int digit_value(char digit)
{
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    int letter = (digit | 0x20) - 'a';
    return letter >= 0 && letter < 6 ? 10 + letter : -1;
}

static enum packet_event conclude(struct packet_reader *reader)
{
    uint8_t sum;
    if (!cursor_hex(&(struct cursor){ reader->checksum, reader->checksum + 2 }, &sum, 1) ||
        sum != reader->sum)
        return PACKET_DAMAGED;
    if (reader->size > PACKET_LIMIT)
        return PACKET_TOO_LONG;
    reader->body[reader->size] = '\0';
    return PACKET_READY;
}

enum packet_event packet_read(struct packet_reader *reader, uint8_t byte)
{
    /* No packet holds a '$', so one that was cut short does not take the next with it. */
    if (byte == '$') {
        reader->part = READING_BODY;
        reader->size = reader->sum = 0;
        return PACKET_NOTHING;
    }
    switch (reader->part) {
    case READING_GAP:
        return byte == CONTROL_C ? PACKET_INTERRUPT : byte == '-' ? PACKET_REFUSED : PACKET_NOTHING;
    case READING_BODY:
        if (byte == '#') {
            reader->part = READING_HIGH_DIGIT;
            break;
        }
        reader->sum += byte;
        if (reader->size <= PACKET_LIMIT)
            reader->body[reader->size++] = (char)byte;
        break;
    case READING_HIGH_DIGIT:
        reader->checksum[0] = (char)byte;
        reader->part = READING_LOW_DIGIT;
        break;
    case READING_LOW_DIGIT:
        reader->checksum[1] = (char)byte;
        reader->part = READING_GAP;
        return conclude(reader);
    }
    return PACKET_NOTHING;
}

bool cursor_text(struct cursor *cursor, const char *text)
{
    size_t length = strlen(text);
    if (length > (size_t)(cursor->end - cursor->at) || memcmp(cursor->at, text, length) != 0)
        return false;
    cursor->at += length;
    return true;
}

bool cursor_number(struct cursor *cursor, uint64_t *value)
{
    const char *at = cursor->at;
    for (*value = 0; at < cursor->end && digit_value(*at) >= 0; at++) {
        if (*value >> 60)
            return false;
        *value = *value << 4 | (unsigned)digit_value(*at);
    }
    bool found = at != cursor->at;
    cursor->at = at;
    return found;
}

bool cursor_hex(struct cursor *cursor, void *bytes, size_t count)
{
    if (count > (size_t)(cursor->end - cursor->at) / 2)
        return false;
    for (size_t i = 0; i < count; i++) {
        int high = digit_value(cursor->at[2 * i]), low = digit_value(cursor->at[2 * i + 1]);
        if (high < 0 || low < 0)
            return false;
        ((uint8_t *)bytes)[i] = (uint8_t)(high << 4 | low);
    }
    cursor->at += 2 * count;
    return true;
}

bool cursor_binary(struct cursor *cursor, void *bytes, size_t count)
{
    const char *at = cursor->at;
    for (size_t i = 0; i < count; i++) {
        bool escaped = at < cursor->end && *at == ESCAPE;
        at += escaped;
        if (at == cursor->end)
            return false;
        ((uint8_t *)bytes)[i] = (uint8_t)(*at++ ^ (escaped ? ESCAPE_FLIP : 0));
    }
    cursor->at = at;
    return true;
}

void packet_begin(struct packet *packet)
{
    packet->text[0] = '$';
    packet->size = 1;
}

static size_t room_in(const struct packet *packet)
{
    return 1 + PACKET_LIMIT - packet->size;
}

void packet_print(struct packet *packet, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(packet->text + packet->size, room_in(packet) + 1, format, arguments);
    va_end(arguments);
    if (length > 0 && (size_t)length <= room_in(packet))
        packet->size += (size_t)length;
}

void packet_put_hex(struct packet *packet, const void *bytes, size_t count)
{
    static const char digits[] = "0123456789abcdef";
    for (const uint8_t *byte = bytes; count-- && room_in(packet) >= 2; byte++) {
        packet->text[packet->size++] = digits[*byte >> 4];
        packet->text[packet->size++] = digits[*byte & 15];
    }
}

void packet_put_binary(struct packet *packet, const void *bytes, size_t count)
{
    for (const char *byte = bytes; count-- && room_in(packet) >= 2; byte++) {
        bool escaped = *byte && strchr("$#}*", *byte);
        if (escaped)
            packet->text[packet->size++] = ESCAPE;
        packet->text[packet->size++] = (char)(*byte ^ (escaped ? ESCAPE_FLIP : 0));
    }
}

void packet_finish(struct packet *packet)
{
    uint8_t sum = 0;
    for (size_t i = 1; i < packet->size; i++)
        sum += (uint8_t)packet->text[i];
    packet->size += (size_t)snprintf(packet->text + packet->size, sizeof "#00", "#%02x", sum);
}
