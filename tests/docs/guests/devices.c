/* A few accesses to registers, for the manual's transaction log. */
#include "support/guest.h"

int main(void)
{
    *(volatile unsigned *)CLINT_MSIP = 1;
    (void)*(volatile unsigned short *)(CLINT_MTIMECMP + 6);
    *(volatile char *)UART = '\n';
    return 0;
}
