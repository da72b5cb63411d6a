/* Every hart goes to sleep for good, the last one at another place. */
#include "harts.h"

void test(unsigned hart)
{
    if (hart == HARTS - 1)
        __asm__ volatile("wfi; nop; nop");
    if (hart == 0)
        __asm__ volatile("wfi");
}
