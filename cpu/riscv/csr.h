/* Control and status registers. */
#ifndef TACTUS_CPU_RISCV_CSR_H
#define TACTUS_CPU_RISCV_CSR_H

#include "cpu/riscv/hart.h"

enum rv_csr_operation { CSR_READ, CSR_WRITE, CSR_SET, CSR_CLEAR };

/* What can be settled about an access when it is decoded. */
struct rv_csr_plan {
    bool legal;
    bool interpret_only;
    bool status;       /* is timed as CLASS_CSR_STATUS */
    uint64_t argument; /* for rv_csr_access */
};

/* Whether the rights that a number itself spells allow it in the present mode. */
bool rv_csr_permits(const struct hart *hart, unsigned number, enum rv_csr_operation operation);

struct rv_csr_plan rv_csr_plan(const struct hart *hart, unsigned number,
                               enum rv_csr_operation operation);

/* A cpu_helper. Gives the old value. */
uint64_t rv_csr_access(struct cpu *cpu, uint64_t operand, uint64_t unused, uint64_t argument);

/* For a debugger, which has every privilege. Only a register that exists may be given to these. */
bool rv_csr_exists(const struct hart *hart, unsigned number);
uint64_t rv_csr_peek(const struct hart *hart, unsigned number);
bool rv_csr_poke(struct hart *hart, unsigned number, uint64_t value); /* false if read-only */

void rv_csr_name(unsigned number, char *text, size_t size);

#endif
