/* For tests: a 16550 on the bench. */
#ifndef TACTUS_TESTS_UART_H
#define TACTUS_TESTS_UART_H

#include "bench.h"
#include "peripherals/console.h"
#include "scratch.h"

enum { RBR = 0, THR = 0, IER = 1, IIR = 2, FCR = 2, LCR = 3, MCR = 4, LSR = 5, MSR = 6, SCR = 7 };

static inline unsigned get(unsigned offset)
{
    return (unsigned)bench_read(offset, 1);
}

static inline void set(unsigned offset, unsigned value)
{
    bench_write(offset, 1, value);
}

static inline void transmit(const char *text)
{
    for (; *text; text++)
        set(THR, (uint8_t)*text);
}

/* Takes all that the receiver holds. */
static inline void assert_received(const char *expected)
{
    char text[32] = "";
    for (size_t size = 0; size < sizeof(text) - 1 && (get(LSR) & 1);)
        text[size++] = (char)get(RBR);
    assert_string_equal(text, expected);
}

#endif
