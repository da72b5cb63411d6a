/*
 * Runs from flash. It patches a function there, disturbs every device, and lets the watchdog bite.
 * After the reboot each register must read as it did at first. The status is 40, or a line's
 * number.
 */
#include "support/guest.h"

#include <stdint.h>

#define AT(address) (*(volatile uint32_t *)(uintptr_t)(address))
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define EXPECT(condition) ((condition) ? 0 : (AT(FINISHER) = __LINE__ << 16 | FINISHER_FAIL))

enum { FLASH = 0x20000000, SPARE = FLASH + 0x40000, SPI = 0x10040000, GPIO = 0x10060000 };
enum { WATCHDOG = 0x10070000, RTC = 0x101000, VIRTIO = 0x10003000 };
#define KEPT 0x80100000u /* RAM outlasts a reboot */

static const uint32_t disturbed[] = {
    CLINT_MSIP, CLINT_MTIMECMP + 4, PLIC_PRIORITY + 4, PLIC_MACHINE_ENABLE + 4,
    UART + 4,   RTC + 0x10,         VIRTIO + 0x70,     SPI,
    SPI + 0x70, GPIO + 8,           WATCHDOG,          WATCHDOG + 0x18,
};

/* The flash shows only its status meanwhile, so this is copied to RAM. */
__asm__(".section .text.start\n.globl _start\n_start: li sp, 0x80200000\nj main\n"
        ".balign 4\n.option norvc\n"
        "program: li t0, 0x400040\nsw t0, (a0)\nsw a1, (a0)\n"
        "1: lw t0, (a0)\nbeqz t0, 1b\nli t0, -1\nsw t0, (a0)\nret\n.text");
extern const uint32_t program[];

static void program_word(uintptr_t address, uint32_t value)
{
    for (int i = 0; i < 9; i++)
        AT(KEPT + 0x1000 + 4 * i) = program[i];
    ((void (*)(uintptr_t, uint32_t))(uintptr_t)(KEPT + 0x1000))(address, value);
}

static int call_often(void)
{
    int sum = 0;
    for (int i = 0; i < 1000; i++)
        sum += ((int (*)(void))SPARE)();
    return sum;
}

int main(void)
{
    enum { LI_A0 = 0x513, RET = 0x8067 };
    if (AT(KEPT)) {
        for (unsigned i = 0; i < COUNT(disturbed); i++)
            EXPECT(AT(disturbed[i]) == AT(KEPT + 4 + 4 * i));
        EXPECT(call_often() == 5000);
        AT(FINISHER) = 40 << 16 | FINISHER_FAIL;
    }
    program_word(SPARE, 7 << 20 | LI_A0);
    program_word(SPARE + 4, RET);
    EXPECT(call_often() == 7000);
    program_word(SPARE, 5 << 20 | LI_A0);
    EXPECT(call_often() == 5000);

    AT(SPI + 0x18) = 2;
    for (int i = 0; i < 4; i++) {
        uint32_t answer;
        AT(SPI + 0x48) = 0x9f;
        while ((answer = AT(SPI + 0x4c)) >> 31)
            continue;
        EXPECT(answer == (0x1840efffu >> 8 * i & 0xff));
    }
    AT(KEPT) = 1;
    for (unsigned i = 0; i < COUNT(disturbed); i++) {
        AT(KEPT + 4 + 4 * i) = AT(disturbed[i]);
        AT(disturbed[i]) = 1;
        EXPECT(AT(disturbed[i]) != AT(KEPT + 4 + 4 * i));
    }
    for (;;)
        __asm__("wfi");
}
