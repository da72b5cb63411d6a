/* What ARCompact's instructions and its system share: the state in slots, and the calls each way.
 */
#ifndef TACTUS_CPU_ARC_ISA_H
#define TACTUS_CPU_ARC_ISA_H

#include "cpu/core.h"

enum arc_mode { ARC_USER, ARC_KERNEL };

enum arc_register {
    ARC_GP = 26,
    ARC_FP,
    ARC_SP,
    ARC_ILINK1,
    ARC_ILINK2,
    ARC_BLINK,
    ARC_LP_COUNT = 60,
    ARC_LIMM = 62, /* as a source, a long immediate follows; as a destination, there is none */
    ARC_PCL,
};

/* Of r0 to r31 or LP_COUNT. It is also the number for cpu_register and the timing models. */
static inline unsigned arc_slot(unsigned number)
{
    return number == ARC_LP_COUNT ? IR_LOOP_COUNT : number + 1;
}

/* The slot of AUX_MACMODE's sticky flags. */
enum { ARC_SATURATED = IR_FIRST_OWN_STATE, ARC_S1 = 1 << 9, ARC_S2 = 1 << 4 };

/* The bits of STATUS32 that instructions compute with. */
enum {
    ARC_STATUS_DE = 1 << 6,
    ARC_STATUS_V_SHIFT = 8, /* then C, N and Z, as in enum ir_flag */
    ARC_STATUS_ZNCV = 15 << ARC_STATUS_V_SHIFT,
    ARC_STATUS_L = 1 << 12,
};

static inline uint32_t arc_status_bits(const struct cpu *cpu)
{
    return ir_flags_pack(cpu->slots[IR_FLAGS]) << ARC_STATUS_V_SHIFT |
           (cpu->pipeline.delay.way != DELAY_NONE ? ARC_STATUS_DE : 0) |
           (cpu->slots[IR_LOOP_END] & IR_LOOP_OFF ? ARC_STATUS_L : 0);
}

static inline void arc_set_zncv(struct cpu *cpu, uint32_t status)
{
    cpu->slots[IR_FLAGS] = ir_flags_unpack(status >> ARC_STATUS_V_SHIFT);
}

/* ZNCV, L and DE, with the BTA that goes with them. */
static inline void arc_set_status_bits(struct cpu *cpu, uint32_t status, uint32_t bta)
{
    arc_set_zncv(cpu, status);
    cpu->slots[IR_LOOP_END] = (cpu->slots[IR_LOOP_END] & ~1u) | !!(status & ARC_STATUS_L);
    cpu->slots[IR_TARGET] = bta & ~1u;
    cpu->pipeline.delay = (struct delay){ 0 };
    if (status & ARC_STATUS_DE)
        cpu->pipeline.delay.way = bta & 1 ? DELAY_INDIRECT : DELAY_UNTAKEN;
}

/* `length` is that of the instruction at pc, or 0 if it has not been fetched. */
static inline uint32_t arc_bta(const struct cpu *cpu, unsigned length)
{
    if (cpu->pipeline.delay.way == DELAY_NONE)
        return cpu->slots[IR_TARGET];
    return cpu->pipeline.delay.way == DELAY_UNTAKEN ? cpu->pc + length
                                                    : cpu_delayed_target(cpu) | 1;
}

/* LP_START is the slot IR_LOOP_START, and is even. */
static inline uint32_t arc_loop_end(const struct cpu *cpu)
{
    return cpu->slots[IR_LOOP_END] & ~1u;
}

static inline void arc_set_loop_end(struct cpu *cpu, uint32_t address)
{
    cpu->slots[IR_LOOP_END] = (address & ~1u) | (cpu->slots[IR_LOOP_END] & IR_LOOP_OFF);
}

/* The members of the front end that the instructions give. They read the core's `big_endian`. */
unsigned arc_length_little(uint64_t encoding);
unsigned arc_length_big(uint64_t encoding);
void arc_lift(const struct cpu *cpu, uint64_t encoding, struct ir_instruction *instruction);
void arc_disassemble(const struct cpu *cpu, uint64_t encoding, uint64_t pc, char *text,
                     size_t size);
const char *arc_register_name(unsigned slot);
extern cpu_helper *const arc_helpers[];
extern const uint8_t arc_hot_registers[];

/*
 * What the system gives. Each checks the mode itself.
 *
 * Translated code calls the first three. There the clock, the flags, the loop's bounds and
 * ARC_SATURATED are exact, but pc, the registers and the events are not; and after a change to the
 * mapping, the I-cache or an interrupt they must call cpu_attend. The interpreter makes every
 * access to STATUS, PC, LP_START and LP_END, every one by a number in a register, and all in a
 * delay slot. `next_pc` is the value of PC.
 */
uint32_t arc_read_aux(struct cpu *cpu, uint32_t number, uint32_t next_pc);
void arc_write_aux(struct cpu *cpu, uint32_t number, uint32_t value);
void arc_flag(struct cpu *cpu, uint32_t value);

void arc_sleep(struct cpu *cpu, uint32_t value);
void arc_break(struct cpu *cpu);
/* It raises its exception with the core's `traps_after` in place of `exception`. */
void arc_trap(struct cpu *cpu, unsigned parameter);
/* By the core's `redirected`. Level 0 is rtie; 1 and 2 are jumps through ILINK1 and ILINK2. */
void arc_return(struct cpu *cpu, unsigned level);
void arc_raise_illegal(struct cpu *cpu);
void arc_raise_privileged(struct cpu *cpu);

#endif
