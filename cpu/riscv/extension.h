/* Where the decoder and the CSR instructions reach those of extensions. */
#ifndef TACTUS_CPU_RISCV_EXTENSION_H
#define TACTUS_CPU_RISCV_EXTENSION_H

#include "cpu/riscv/csr.h"

/* False if no extension has the encoding. */
bool rv_extension_row(const struct hart *hart, uint32_t bits, struct rv_row *row);
cpu_helper rv_call_extension, rv_access_extension;

/* As rv_csr_plan, but its argument is for rv_access_extension. */
struct rv_csr_plan rv_extension_csr_plan(const struct hart *hart, unsigned number,
                                         enum rv_csr_operation operation);

/* As rv_csr_name, with the names that the hart's extensions give. */
void rv_extended_csr_name(const struct hart *hart, unsigned number, char *text, size_t size);

#endif
