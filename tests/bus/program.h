/* For tests: assembles small RV32 programs, with encodings from the unprivileged specification. */
#ifndef TACTUS_TESTS_PROGRAM_H
#define TACTUS_TESTS_PROGRAM_H

#include <stdbool.h>
#include <stdint.h>

enum { ZERO = 0, T0 = 5, T1 = 6, T2 = 7, S0 = 8, S1 = 9, A0 = 10, A1 = 11, T6 = 31 };
enum { MSTATUS = 0x300, MIE = 0x304, MTVEC = 0x305, MEPC = 0x341, MCAUSE = 0x342, MIP = 0x344 };
enum { MCYCLE = 0xb00, TIME = 0xc01, MHARTID = 0xf14 };
enum { NOP = 0x13, WFI = 0x10500073, MRET = 0x30200073, SPIN = 0x6f };
enum { BYTE = 0, WORD = 2 };

struct program {
    uint32_t words[4096];
    unsigned count;
};

static inline uint32_t here(const struct program *p)
{
    return 4 * p->count;
}

static inline void emit(struct program *p, uint32_t word)
{
    p->words[p->count++] = word;
}

static inline void pad_to(struct program *p, uint32_t offset)
{
    while (here(p) < offset)
        emit(p, NOP);
}

static inline void i_type(struct program *p, unsigned opcode, unsigned function, unsigned rd,
                          unsigned rs1, uint32_t immediate)
{
    emit(p, immediate << 20 | rs1 << 15 | function << 12 | rd << 7 | opcode);
}

static inline void addi(struct program *p, unsigned rd, unsigned rs1, int immediate)
{
    i_type(p, 0x13, 0, rd, rs1, (uint32_t)immediate);
}

static inline void andi(struct program *p, unsigned rd, unsigned rs1, int immediate)
{
    i_type(p, 0x13, 7, rd, rs1, (uint32_t)immediate);
}

static inline void add(struct program *p, unsigned rd, unsigned rs1, unsigned rs2)
{
    i_type(p, 0x33, 0, rd, rs1, rs2);
}

/* Always two instructions. */
static inline void li(struct program *p, unsigned rd, uint32_t value)
{
    emit(p, ((value + 0x800) & 0xfffff000) | rd << 7 | 0x37);
    addi(p, rd, rd, (int)(value & 0xfff));
}

/* These two take the address through t6, so the access is their third instruction. */
static inline void load(struct program *p, unsigned width, unsigned rd, uint32_t address)
{
    li(p, T6, address);
    i_type(p, 0x03, width, rd, T6, 0);
}

static inline void store(struct program *p, unsigned width, unsigned rs2, uint32_t address)
{
    li(p, T6, address);
    i_type(p, 0x23, width, 0, T6, rs2);
}

static inline void poke(struct program *p, unsigned width, uint32_t address, uint32_t value)
{
    li(p, T0, value);
    store(p, width, T0, address);
}

static inline void read_csr(struct program *p, unsigned rd, unsigned csr)
{
    i_type(p, 0x73, 2, rd, ZERO, csr);
}

static inline void write_csr(struct program *p, unsigned csr, uint32_t value)
{
    li(p, T0, value);
    i_type(p, 0x73, 1, ZERO, T0, csr);
}

static inline void branch(struct program *p, bool if_equal, unsigned rs1, unsigned rs2,
                          uint32_t target)
{
    uint32_t d = target - here(p);
    emit(p, (d >> 12 & 1) << 31 | (d >> 5 & 0x3f) << 25 | rs2 << 20 | rs1 << 15 | !if_equal << 12 |
                (d >> 1 & 0xf) << 8 | (d >> 11 & 1) << 7 | 0x63);
}

static inline void jump(struct program *p, uint32_t target)
{
    branch(p, true, ZERO, ZERO, target);
}

#endif
