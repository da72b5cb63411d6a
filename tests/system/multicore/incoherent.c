/* Hart 1 sends a word to hart 0 through incoherent caches, perhaps with a MISTAKE. */
#include "harts.h"

enum { NONE, NO_CLEAN, NO_INVALIDATION, SHARED_LINE };
enum { TO_UNCACHED = 0x40000000 };

#define NAMED __attribute__((noinline))
#define MAINTAIN(operation, place) __asm__ volatile(operation " (%0)" ::"r"(place) : "memory")

volatile struct {
    unsigned word, beside, apart OWN_LINE;
} message OWN_PAGE;

static unsigned step OWN_PAGE;

static volatile unsigned *const note = MISTAKE == SHARED_LINE ? &message.beside : &message.apart;

NAMED void send(void)
{
    message.word = 42;
}

NAMED unsigned receive(void)
{
    return message.word;
}

NAMED void annotate(void)
{
    *note = 7;
}

void test(unsigned hart)
{
    volatile unsigned *bypass = (volatile unsigned *)((uintptr_t)&step - TO_UNCACHED);
    if (hart == 1) {
        while (*bypass != 1)
            ;
        send();
        if (MISTAKE != NO_CLEAN)
            MAINTAIN("cbo.clean", &message);
        *bypass = 2;
        return;
    }
    CHECK(receive() == 0);
    annotate();
    for (*bypass = 1; *bypass != 2;)
        ;
    MAINTAIN("cbo.flush", note);
    if (MISTAKE != NO_INVALIDATION)
        MAINTAIN("cbo.inval", &message);
    print_number(receive());
    print_number(*note);
}
