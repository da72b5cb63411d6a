/* Has the meter time each way of reaching a register, in the order of plugins.lua's WAYS. */
#include <stdint.h>

#define WORD(address) (*(volatile uint32_t *)(address))

enum { METER_BARE = 0x20000000, METER_BUS = 0x20000004, METER_LAP = 0x20000008, COUNT = 4000000 };

__asm__(".globl _start; _start: j main");

static inline __attribute__((always_inline)) void lap(uintptr_t address)
{
    for (unsigned i = 0; i < COUNT / 2; i++)
        WORD(address) = WORD(address);
    WORD(METER_LAP) = COUNT;
}

int main(void)
{
    WORD(METER_LAP) = 0;
    WORD(METER_BARE) = 10 * COUNT;
    WORD(METER_BUS) = 10 * COUNT;
    lap(0x20001000);
    lap(0x20002000);
    lap(0x0c000004); /* a priority of the PLIC */
    WORD(0x100000) = 0x5555;
}
