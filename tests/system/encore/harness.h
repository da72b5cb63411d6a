/* For guests that check an ARC700's system. Numbers are from its manual and from Linux. */
#include <stdbool.h>
#include <stdint.h>

enum { IDENTITY = 0x04, STATUS32 = 0x0a, STATUS32_L1, STATUS32_L2, VECTOR_BASE = 0x25 };
enum { IC_IVIC = 0x10, IC_CTRL, IC_IVIL = 0x19 };
enum { DC_IVDC = 0x47, DC_CTRL, DC_IVDL = 0x4a, DC_FLSH, DC_PTAG = 0x5c };
enum { MMU_BUILD = 0x6f, DC_BUILD = 0x72, TIMER_BUILD = 0x75, IC_BUILD = 0x77 };
enum { COUNT0 = 0x21, CONTROL0, LIMIT0, COUNT1 = 0x100, CONTROL1, LIMIT1 };
enum { ERET = 0x400, ERBTA, ERSTATUS, ECR, EFA, TLBPD0, TLBPD1, TLBINDEX, TLBCOMMAND, PID };
enum { IRQ_LV12 = 0x43, IRQ_LEV = 0x200, IRQ_HINT, PULSE_CANCEL = 0x415, IRQ_PENDING };
enum { ICAUSE1 = 0x40a, ICAUSE2, IENABLE, ITRIGGER };

enum { E1 = 2, E2 = 4, A1 = 8, A2 = 0x10, AE = 0x20, DE = 0x40, U = 0x80, Z = 0x800, L = 0x1000 };
enum { ZNCV = 0xf00 };

static inline uint32_t lr(uint32_t number)
{
    uint32_t value;
    __asm__ volatile("lr %0, [%1]" : "=r"(value) : "ir"(number) : "memory");
    return value;
}

static inline void sr(uint32_t number, uint32_t value)
{
    __asm__ volatile("sr %0, [%1]" : : "r"(value), "ir"(number) : "memory");
}

static inline void flag(uint32_t value)
{
    __asm__ volatile("flag %0" : : "r"(value) : "memory", "cc");
}

/* What the last exception's handler found. */
extern volatile struct seen {
    uint32_t ecr, eret, efa, erstatus, erbta, status, tlbpd0, pid;
} seen;

/* The interrupts taken, in order: a byte for each, of its level times 0x40 plus its number. */
extern volatile uint32_t taken;

/* If set, an exception's hook returns to where it came from, and an interrupt's clears its source.
 */
extern void (*volatile exception_hook)(void);
extern void (*volatile interrupt_hook)(unsigned number);
extern volatile uint32_t resume, marked;

/*
 * Runs assembly with a value in r1, and gives r0. An exception ends it in kernel mode. Label 8,
 * which it must have, becomes `marked`.
 */
#define ATTEMPT(value, code)                                                                       \
    ({                                                                                             \
        uint32_t given = (uint32_t)(value);                                                        \
        seen.ecr = 0;                                                                              \
        register uint32_t r0 __asm__("r0") = 0, r1 __asm__("r1") = given;                          \
        __asm__ volatile("mov r2, 9f\n st r2, [resume]\n mov r2, 8f\n st r2, [marked]\n" code      \
                         "\n9:"                                                                    \
                         : "+r"(r0), "+r"(r1)                                                      \
                         :                                                                         \
                         : "r2", "r3", "lp_count", "memory", "cc");                                \
        (uint32_t) r0;                                                                             \
    })

/* This trap ends user mode, and is not noted. */
#define LEAVE "trap_s 63"
#define ENTER(address) "sr " address ", [0x400]\n mov r2, 0x80\n sr r2, [0x402]\n rtie\n"
#define AS_USER(value, code) ATTEMPT(value, "mov r2, 7f\n" ENTER("r2") "7:" code "\n" LEAVE)

void expect(uint32_t actual, uint32_t expected, unsigned line);
#define EXPECT(actual, expected) expect((uint32_t)(actual), (uint32_t)(expected), __LINE__)
#define EXPECT_FAULT(cause, address)                                                               \
    (EXPECT(seen.ecr, cause), EXPECT(seen.eret, marked), EXPECT(seen.efa, address))

/* Each program's own. */
void run(void);
