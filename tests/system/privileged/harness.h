/* For directed guest tests: run a piece of code in some mode, and see how it ends. */
#ifndef TACTUS_TESTS_SYSTEM_HARNESS_H
#define TACTUS_TESTS_SYSTEM_HARNESS_H

#include "support/guest.h"

#include <stdbool.h>
#include <stdint.h>

typedef unsigned long word;

enum mode { USER = 0, SUPERVISOR = 1, MACHINE = 3 };

#define BIT(n) ((word)1 << (n))
#define TOP_BIT BIT(__riscv_xlen - 1)
#define INTERRUPT(number) (TOP_BIT | (number))

enum cause {
    FETCH_MISALIGNED,
    FETCH_ACCESS_FAULT,
    ILLEGAL_INSTRUCTION,
    BREAKPOINT,
    LOAD_MISALIGNED,
    LOAD_ACCESS_FAULT,
    STORE_MISALIGNED,
    STORE_ACCESS_FAULT,
    ENVIRONMENT_CALL, /* plus the mode */
    FETCH_PAGE_FAULT = 12,
    LOAD_PAGE_FAULT,
    STORE_PAGE_FAULT = 15,
    RETURNED = 99, /* not a trap: the code reached its end */
};

enum interrupt { SSI = 1, MSI = 3, STI = 5, MTI = 7, SEI = 9, MEI = 11 };

enum status {
    SIE = 1 << 1,
    MIE = 1 << 3,
    SPIE = 1 << 5,
    MPIE = 1 << 7,
    SPP = 1 << 8,
    MPP_SHIFT = 11,
    MPP = 3 << MPP_SHIFT,
    FS_INITIAL = 1 << 13,
    FS = 3 << 13,
    MPRV = 1 << 17,
    SUM = 1 << 18,
    MXR = 1 << 19,
    TVM = 1 << 20,
    TW = 1 << 21,
    TSR = 1 << 22,
};

/* Above the RAM that the tests ask for. */
#define NOWHERE ((word)0xb0000000)

/* entry.S knows this layout. The registers are those of the mode that took the trap. */
struct outcome {
    word cause, epc, tval, status;
    word handler; /* enum mode */
    word result;  /* a0 */
    word cycle;   /* as the first instruction of machine mode's handler read it */
};

/* Enters `code` in `mode` with a0 and a1 set, and with interrupts enabled if MPIE is. */
struct outcome attempt(enum mode mode, word code, word a0, word a1);

/* The same for an instruction word; a compressed one is followed by c.nop. */
struct outcome attempt_instruction(enum mode mode, uint32_t instruction, word a0, word a1);

/* Where user mode sees the program, less where it is: for tests that turn paging on. */
extern word user_offset;

extern char machine_vector[], supervisor_vector[];

/* The address of a function made of these instructions, each four bytes unless it says "c.". */
#define CODE(text)                                                                                 \
    ({                                                                                             \
        word address_;                                                                             \
        __asm__(".pushsection .text.pieces, \"ax\"; .option push; .option norvc; .balign 4\n"      \
                "99: " text "\nret; .option pop; .popsection; lla %0, 99b"                         \
                : "=r"(address_));                                                                 \
        address_;                                                                                  \
    })

#define CSR_READ(name)                                                                             \
    ({                                                                                             \
        word value_;                                                                               \
        __asm__ volatile("csrr %0, " #name : "=r"(value_)::"memory");                              \
        value_;                                                                                    \
    })
#define CSR_CHANGE(how, name, value)                                                               \
    __asm__ volatile(how " " #name ", %0" ::"r"((word)(value)) : "memory")
#define CSR_WRITE(name, value) CSR_CHANGE("csrw", name, value)
#define CSR_SET(name, value) CSR_CHANGE("csrs", name, value)
#define CSR_CLEAR(name, value) CSR_CHANGE("csrc", name, value)
#define CSR_AFTER_WRITING(name, value)                                                             \
    ({                                                                                             \
        CSR_WRITE(name, value);                                                                    \
        CSR_READ(name);                                                                            \
    })

#define DEVICE(type, address) (*(volatile type *)(word)(address))

void expect(word actual, word expected, const char *text, int line);
#define EXPECT(actual, expected) expect(actual, expected, #actual, __LINE__)
#define EXPECT_TRUE(condition) expect(!!(condition), true, #condition, __LINE__)

/* How a piece of code ends that is given `a0`. */
#define EXPECT_CAUSE(mode, text, a0, expected)                                                     \
    expect(attempt(mode, CODE(text), a0, 0).cause, expected, text, __LINE__)

void expect_fault(struct outcome outcome, word cause, word tval, int line);
#define EXPECT_FAULT(outcome, cause, tval) expect_fault(outcome, cause, tval, __LINE__)

/* Each starts with the hart as at reset, but for PMP entry 15, which allows everything. */
void run_test(void (*test)(void), const char *name);
#define RUN(test) run_test(test, #test)

/* The program's own. */
void run_tests(void);

void set_timer(uint64_t time);

#endif
