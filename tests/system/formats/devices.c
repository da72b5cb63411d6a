/*
 * Leaves a mark in each device of virt, sleeps until 2 ms, and looks for the marks. The checkpoint
 * is saved in that sleep. The exit status is 21, or the line of the check that failed.
 */
#include "multicore/harts.h"

#define AT(type, address) (*(volatile type *)(uintptr_t)(address))

enum { RIGHT = 21, WAKE_TICKS = 20000, TIMER_ENABLE = 1 << 7, UART_SCRATCH = UART + 7 };
enum { DISK = 0x10001000, NETWORK = 0x10002000, ENTROPY = 0x10003000, SHARE = 0x10004000 };
enum { RTC = 0x101000, SPI = 0x10040000, GPIO = 0x10060000, WATCHDOG = 0x10070000 };
enum { FLASH = 0x20020000, PROGRAM = 0x40, READY = 0x80, READ_ARRAY = 0xff };

/* Of virtio over MMIO. */
enum { FEATURES = 0x20, FEATURES_SELECT = 0x24, QUEUE_SIZE = 0x38, QUEUE_READY = 0x44 };
enum { NOTIFY = 0x50, STATUS = 0x70, DESCRIPTORS = 0x80, AVAILABLE = 0x90, USED = 0xa0 };
enum { FEATURES_OK = 11, DRIVER_OK = 15, NEXT = 1, WRITE = 2, DISK_IN = 0, DISK_OUT = 1 };

static const struct {
    uint32_t address, value;
} marks[] = {
    { PLIC_PRIORITY + 4 * UART_IRQ, 5 },
    { RTC + 0x10, 1 },
    { SPI, 0x123 },
    { GPIO + 0x0c, 0xa55a },
    { WATCHDOG + 0x18, 0x30 },
    { NETWORK + STATUS, 3 },
    { SHARE + STATUS, 3 },
};

struct queue {
    struct {
        uint64_t address;
        uint32_t size;
        uint16_t flags, next;
    } descriptors[4];
    uint16_t available[8], used[20];
};

static volatile struct queue disk OWN_LINE, entropy OWN_LINE;

static void start_device(uint32_t device, volatile struct queue *queue)
{
    AT(uint32_t, device + FEATURES_SELECT) = 1;
    AT(uint32_t, device + FEATURES) = 1; /* VERSION_1 */
    AT(uint32_t, device + STATUS) = FEATURES_OK;
    AT(uint32_t, device + QUEUE_SIZE) = 4;
    AT(uint32_t, device + DESCRIPTORS) = (uintptr_t)queue->descriptors;
    AT(uint32_t, device + AVAILABLE) = (uintptr_t)queue->available;
    AT(uint32_t, device + USED) = (uintptr_t)queue->used;
    AT(uint32_t, device + QUEUE_READY) = 1;
    AT(uint32_t, device + STATUS) = DRIVER_OK;
}

static void describe(volatile struct queue *queue, unsigned index, volatile void *data,
                     uint32_t size, uint16_t flags)
{
    queue->descriptors[index].address = (uintptr_t)data;
    queue->descriptors[index].size = size;
    queue->descriptors[index].flags = flags;
    queue->descriptors[index].next = index + 1;
}

static void submit(uint32_t device, volatile struct queue *queue)
{
    queue->available[1]++;
    AT(uint32_t, device + NOTIFY) = 0;
    while (queue->used[1] != queue->available[1])
        ;
}

static uint32_t use_disk(uint32_t type, uint32_t word)
{
    static volatile uint32_t header[4], sector[128], status;
    header[0] = type;
    sector[0] = word;
    describe(&disk, 0, header, sizeof header, NEXT);
    describe(&disk, 1, sector, sizeof sector, type == DISK_IN ? NEXT | WRITE : NEXT);
    describe(&disk, 2, &status, 1, WRITE);
    submit(DISK, &disk);
    return sector[0];
}

static uint64_t draw(void)
{
    static volatile uint64_t word;
    describe(&entropy, 0, &word, sizeof word, WRITE);
    submit(ENTROPY, &entropy);
    return word;
}

void test(unsigned hart)
{
    if (hart != 0)
        return;
    for (unsigned i = 0; i < sizeof marks / sizeof *marks; i++)
        AT(uint32_t, marks[i].address) = marks[i].value;
    AT(uint8_t, UART_SCRATCH) = 0x5c;
    AT(uint16_t, FLASH) = PROGRAM;
    AT(uint16_t, FLASH) = 0x1234;
    start_device(DISK, &disk);
    start_device(ENTROPY, &entropy);
    use_disk(DISK_OUT, 0xfeedface);
    uint64_t first = draw();

    AT(uint64_t, CLINT_MTIMECMP) = WAKE_TICKS;
    __asm__ volatile("csrs mie, %0; wfi" ::"r"(TIMER_ENABLE));

    CHECK(AT(uint64_t, CLINT_MTIME) >= WAKE_TICKS);
    for (unsigned i = 0; i < sizeof marks / sizeof *marks; i++)
        CHECK(AT(uint32_t, marks[i].address) == marks[i].value);
    CHECK(AT(uint8_t, UART_SCRATCH) == 0x5c);
    CHECK(AT(uint16_t, FLASH) == READY);
    AT(uint16_t, FLASH) = READ_ARRAY;
    CHECK(AT(uint16_t, FLASH) == 0x1234);
    CHECK(use_disk(DISK_IN, 0) == 0xfeedface);
    CHECK(draw() != first);
    fail(RIGHT);
}
