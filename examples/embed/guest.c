/* Has the squarer square a number, sleeps until its interrupt, and prints the result. */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define FINISHER REGISTER(0x00100000)
#define PLIC_PRIORITY(source) REGISTER(0x0c000000 + 4 * (source))
#define PLIC_ENABLE REGISTER(0x0c002000)
#define PLIC_CLAIM REGISTER(0x0c200004)
#define UART (*(volatile char *)0x10000000)
#define SQUARER REGISTER(0x20000000)

enum { SQUARER_SOURCE = 5, EXTERNAL_INTERRUPT = 1 << 11 };

__asm__(".globl _start; _start: li sp, 0x80008000; j main");

static void print(const char *text)
{
    while (*text)
        UART = *text++;
}

static void print_number(uint32_t number)
{
    if (number >= 10)
        print_number(number / 10);
    UART = (char)('0' + number % 10);
}

int main(void)
{
    PLIC_PRIORITY(SQUARER_SOURCE) = 1;
    PLIC_ENABLE = 1 << SQUARER_SOURCE;
    __asm__ volatile("csrw mie, %0" : : "r"(EXTERNAL_INTERRUPT));

    SQUARER = 12;
    while (PLIC_CLAIM != SQUARER_SOURCE)
        __asm__ volatile("wfi");
    print("12 squared is ");
    print_number(SQUARER);
    print("\n");

    FINISHER = 0x5555;
    for (;;)
        ;
}
