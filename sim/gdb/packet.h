/* The framing and encodings of GDB's remote protocol. It knows no socket and no system. */
#ifndef TACTUS_SIM_GDB_PACKET_H
#define TACTUS_SIM_GDB_PACKET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PACKET_LIMIT = 0x4000 }; /* bytes between '$' and '#', in either direction */

enum packet_event {
    PACKET_NOTHING,
    PACKET_READY,
    PACKET_TOO_LONG,  /* though its checksum is right */
    PACKET_DAMAGED,   /* its checksum is wrong */
    PACKET_REFUSED,   /* the client wants the last one again */
    PACKET_INTERRUPT, /* Ctrl-C */
};

/* All zero is the state between packets. */
struct packet_reader {
    enum { READING_GAP, READING_BODY, READING_HIGH_DIGIT, READING_LOW_DIGIT } part;
    uint8_t sum;
    char checksum[2];
    size_t size;
    char body[PACKET_LIMIT + 1]; /* when it is ready, a zero follows */
};

enum packet_event packet_read(struct packet_reader *reader, uint8_t byte);

/* What is left of a packet's body. Each function below takes from it only if it succeeds. */
struct cursor {
    const char *at, *end;
};

static inline bool cursor_ended(const struct cursor *cursor)
{
    return cursor->at == cursor->end;
}

bool cursor_text(struct cursor *cursor, const char *text);
bool cursor_number(struct cursor *cursor, uint64_t *value);
bool cursor_hex(struct cursor *cursor, void *bytes, size_t count);
bool cursor_binary(struct cursor *cursor, void *bytes, size_t count);

/* A packet being made. What does not fit is left out. */
struct packet {
    size_t size;
    char text[1 + PACKET_LIMIT + sizeof "#00"];
};

void packet_begin(struct packet *packet);
void packet_print(struct packet *packet, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void packet_put_hex(struct packet *packet, const void *bytes, size_t count);
void packet_put_binary(struct packet *packet, const void *bytes, size_t count);
void packet_finish(struct packet *packet);

#endif
