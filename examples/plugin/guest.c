/* Has the copier move a text, sleeps until its interrupt, and has the checksum unit check the copy.
 */
#include <stdint.h>

#define WORD(address) (*(volatile uint32_t *)(address))
#define BYTE(address) (*(volatile uint8_t *)(address))

#define FINISHER WORD(0x00100000)
#define PLIC_PRIORITY(line) WORD(0x0c000000 + 4 * (line))
#define PLIC_ENABLE WORD(0x0c002000)
#define PLIC_CLAIM WORD(0x0c200004)
#define UART_DATA BYTE(0x10000000)
#define COPIER_SOURCE WORD(0x20000000)
#define COPIER_DESTINATION WORD(0x20000004)
#define COPIER_LENGTH WORD(0x20000008)
#define COPIER_STATUS WORD(0x2000000c)
#define CHECKSUM_DATA BYTE(0x20001000)
#define CHECKSUM_VALUE WORD(0x20001004)

enum { COPIER_LINE = 5, MACHINE_EXTERNAL = 1 << 11 };

/* Every catalogue of CRCs gives the sum of these nine digits. */
static const char digits[9] = "123456789";
static const uint32_t expected = 0xcbf43926;
static volatile char copy[sizeof digits];

__asm__(".globl _start; _start: li sp, 0x80010000; j main");

static void finish(const char *text, uint32_t status)
{
    while (*text)
        UART_DATA = *text++;
    FINISHER = status << 16 | (status ? 0x3333 : 0x5555);
}

int main(void)
{
    PLIC_PRIORITY(COPIER_LINE) = 1;
    PLIC_ENABLE = 1 << COPIER_LINE;
    __asm__ volatile("csrs mie, %0" : : "r"(MACHINE_EXTERNAL));

    COPIER_SOURCE = (uintptr_t)digits;
    COPIER_DESTINATION = (uintptr_t)copy;
    COPIER_LENGTH = sizeof digits;
    __asm__ volatile("wfi");
    if (PLIC_CLAIM != COPIER_LINE || COPIER_STATUS != 1)
        finish("the copier did not interrupt\n", 1);
    COPIER_STATUS = 0;
    PLIC_CLAIM = COPIER_LINE;

    for (unsigned i = 0; i < sizeof digits; i++)
        CHECKSUM_DATA = copy[i];
    if (~CHECKSUM_VALUE != expected)
        finish("the copy is wrong\n", 2);
    finish("copied and checked\n", 0);
}
