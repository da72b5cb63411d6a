/* Starts each core on a stack of its own, and keeps the cores in step. */
#include "parallel.h"

#define FINISHER ((volatile uint32_t *)0x100000)
#define UART ((volatile uint8_t *)0x10000000)
#define STACK_BYTES 16384
#define TEXT(number) #number
#define AS_TEXT(macro) TEXT(macro)

enum { UART_STATUS = 5, UART_EMPTY = 0x20, PASS = 0x5555, FAIL = 0x3333, CHILDREN = 4 };

struct flag {
    uint32_t value;
} OWN_LINE;

/* RAM starts out zero. A core past the last that the program was built for only sleeps. */
__attribute__((aligned(4096))) char stacks[CORES][STACK_BYTES];
/* clang-format off */
__asm__(".section .text.start, \"ax\"\n"
        ".globl _start\n"
        "_start: csrr a0, mhartid\n"
        "        li t0, " AS_TEXT(CORES) "\n"
        "        bgeu a0, t0, 1f\n"
        "        li t0, " AS_TEXT(STACK_BYTES) "\n"
        "        addi t1, a0, 1\n"
        "        mul t1, t1, t0\n"
        "        lla sp, stacks\n"
        "        add sp, sp, t1\n"
        "        mv tp, a0\n"
        "        li t0, 1 << 13\n" /* the floating-point unit */
        "        csrs mstatus, t0\n"
        "        call start\n"
        "1:      wfi\n"
        "        j 1b\n"
        ".text\n");
/* clang-format on */

void start(unsigned core)
{
    int status = parallel_main(core);
    if (core == 0)
        *FINISHER = status ? (uint32_t)status << 16 | FAIL : PASS;
}

static void fence(void)
{
    __asm__ volatile("fence" ::: "memory");
}

#ifdef INCOHERENT

#define LOCKS ((volatile uint32_t *)0x3000000)
enum { UNCACHED_OFFSET = 0x40000000, SHORTEST_LINE = 16 };

static volatile uint32_t *word_of(struct flag *flag)
{
    return (volatile uint32_t *)((uintptr_t)flag + UNCACHED_OFFSET);
}

/* A read takes the lock if it is free, and gives 0 then. */
void lock(unsigned number)
{
    while (LOCKS[number])
        continue;
    fence();
}

void unlock(unsigned number)
{
    fence();
    LOCKS[number] = 0;
}

/* A flush writes a line back and drops it, and so serves both ways. */
void publish(const void *start, size_t size)
{
    uintptr_t end = (uintptr_t)start + size;
    for (uintptr_t line = (uintptr_t)start & -SHORTEST_LINE; line < end; line += SHORTEST_LINE)
        __asm__ volatile("cbo.flush (%0)" ::"r"(line) : "memory");
}

void refresh(const void *start, size_t size)
{
    publish(start, size);
}

#else

static struct flag locks[LOCK_COUNT];

static volatile uint32_t *word_of(struct flag *flag)
{
    return &flag->value;
}

/* Waiting only reads, so that the line stays in the waiter's cache. */
void lock(unsigned number)
{
    volatile uint32_t *word = word_of(&locks[number]);
    while (*word || __atomic_exchange_n(word, 1, __ATOMIC_ACQUIRE))
        continue;
}

void unlock(unsigned number)
{
    __atomic_store_n(word_of(&locks[number]), 0, __ATOMIC_RELEASE);
}

void publish(const void *start, size_t size)
{
    (void)start, (void)size;
}

void refresh(const void *start, size_t size)
{
    (void)start, (void)size;
}

#endif

/* Arrivals go up a tree, so that no word has more than one writer; core 0's releases them all. */
void barrier(void)
{
    static struct flag arrivals[CORES];
    uintptr_t core;
    __asm__("mv %0, tp" : "=r"(core));
    uint32_t round = *word_of(&arrivals[core]) + 1;
    for (size_t child = core * CHILDREN + 1; child <= (core + 1) * CHILDREN && child < CORES;
         child++)
        while (*word_of(&arrivals[child]) != round)
            continue;
    fence();
    *word_of(&arrivals[core]) = round;
    while (*word_of(&arrivals[0]) != round)
        continue;
    fence();
}

static void print(const char *text)
{
    for (; *text; text++) {
        while (!(UART[UART_STATUS] & UART_EMPTY))
            continue;
        UART[0] = (uint8_t)*text;
    }
}

static void print_number(const char *label, uint64_t number)
{
    char digits[22], *first = digits + sizeof digits - 1;
    *first = '\0';
    do
        *--first = (char)('0' + number % 10);
    while (number /= 10);
    *--first = ' ';
    print(label);
    print(first);
}

int report(const char *name, uint64_t value, uint64_t expected)
{
    print_number(name, value);
    if (value != expected)
        print_number(", but expected", expected);
    print("\n");
    return value != expected;
}
