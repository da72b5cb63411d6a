/* Harts take turns to rewrite a function that all of them run hot, with data beside it. */
#include "harts.h"

enum { VERSIONS = 12, CALLS = 300, ADDI_A0_A0 = 0x00050513, RETURN = 0x00008067 };

static volatile struct {
    uint32_t code[2];
    unsigned calls[HARTS];
} page OWN_PAGE;

void test(unsigned hart)
{
    unsigned (*add)(unsigned) = (unsigned (*)(unsigned))(uintptr_t)page.code;
    for (unsigned version = 1; version <= VERSIONS; version++) {
        if (hart == (version + SEED) % HARTS) {
            page.code[0] = ADDI_A0_A0 | version << 20;
            page.code[1] = RETURN;
        }
        barrier();
        __asm__ volatile("fence.i" ::: "memory");
        unsigned sum = 0;
        for (unsigned call = 0; call < CALLS; call++) {
            sum = add(sum);
            page.calls[hart] += version % 2;
        }
        CHECK(sum == CALLS * version);
        barrier();
    }
    CHECK(page.calls[hart] == CALLS * VERSIONS / 2);
}
