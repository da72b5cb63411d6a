/* Tries each timer of board.lua: narrow and wide accesses, a bus error, and its interrupt. */
#include <stdint.h>

#define AT(type, address) (*(volatile type *)(uintptr_t)(address))
#define FINISHER AT(uint32_t, 0x100000)
#define UART AT(uint8_t, 0x10000000)
#define PLIC_PRIORITY(source) AT(uint32_t, 0x0c000000 + 4 * (source))
#define PLIC_ENABLE AT(uint32_t, 0x0c002000)
#define PLIC_CLAIM AT(uint32_t, 0x0c200004)
#define TIMER(source) (0x20000000 + 0x1000 * ((source)-1))
#define READ_CSR(name)                                                                             \
    ({                                                                                             \
        uint64_t value;                                                                            \
        __asm__ volatile("csrr %0, " #name : "=r"(value));                                         \
        value;                                                                                     \
    })

enum { COUNT = 0x0, STATUS = 0x4, SCRATCH = 0x8, ABSENT = 0xc };
enum { LOAD_ACCESS_FAULT = 5, MACHINE_EXTERNAL = 1 << 11 };

static volatile uint64_t fault, interrupts, interrupt_cycle;

__asm__(".section .text.start, \"ax\"\n.globl _start\n_start: la sp, stack_top\nj main\n.text");

__attribute__((interrupt, aligned(4))) static void handle_trap(void)
{
    uint64_t cause = READ_CSR(mcause), pc = READ_CSR(mepc);
    if ((int64_t)cause < 0) {
        interrupt_cycle = READ_CSR(mcycle);
        uint32_t source = PLIC_CLAIM;
        AT(uint32_t, TIMER(source) + STATUS) = 1;
        PLIC_CLAIM = source;
        interrupts++;
    } else {
        fault = cause;
        __asm__ volatile("csrw mepc, %0" : : "r"(pc + (AT(uint16_t, pc) % 4 == 3 ? 4 : 2)));
    }
}

static const char *try_timer(unsigned source)
{
    uintptr_t timer = TIMER(source);
    AT(uint32_t, timer + SCRATCH) = 0x11223344;
    AT(uint8_t, timer + SCRATCH + 1) = 0xab;
    if (AT(uint32_t, timer + SCRATCH) != 0x1122ab44 || AT(uint16_t, timer + SCRATCH + 2) != 0x1122)
        return "wrong byte lanes";

    fault = 0;
    (void)AT(uint32_t, timer + ABSENT);
    if (fault != LOAD_ACCESS_FAULT)
        return "no bus error";

    /* 5000 cycles of the timer are 10000 of the core, and the bus and the trap add a few. */
    interrupts = 0;
    PLIC_PRIORITY(source) = 1;
    PLIC_ENABLE = 1u << source;
    uint64_t start = READ_CSR(mcycle);
    AT(uint32_t, timer + COUNT) = 5000;
    __asm__ volatile("wfi");
    if (AT(uint64_t, timer + COUNT) != (uint64_t)1 << 32) /* two transfers: COUNT and STATUS */
        return "woken too soon";
    __asm__ volatile("csrsi mstatus, 8\ncsrci mstatus, 8");
    if (interrupts != 1 || AT(uint32_t, timer + STATUS) != 0)
        return "not one interrupt";
    return interrupt_cycle - start - 10000 < 100 ? "ok" : "late interrupt";
}

static void print(const char *text)
{
    while (*text)
        UART = *text++;
}

int main(void)
{
    __asm__ volatile("csrw mtvec, %0\ncsrw mie, %1" : : "r"(handle_trap), "r"(MACHINE_EXTERNAL));
    print("APB: ");
    print(try_timer(1));
    print("\nAXI4-Lite: ");
    print(try_timer(2));
    print("\n");
    FINISHER = 0x5555;
    for (;;)
        ;
}
