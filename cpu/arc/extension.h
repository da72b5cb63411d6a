/* Where the instructions and the auxiliary registers reach those of extensions. */
#ifndef TACTUS_CPU_ARC_EXTENSION_H
#define TACTUS_CPU_ARC_EXTENSION_H

#include "cpu/arc/decode.h"

/* For what arc_decode has not known. The insn's row is then `row`. */
bool arc_decode_extension(const struct cpu *cpu, struct arc_row *row, struct arc_insn *insn);
cpu_helper arc_call_extension;

/* An lr or sr, which may raise an exception. False if no extension has that register. */
bool arc_access_extension(struct cpu *cpu, uint32_t number, bool writes, uint32_t *value);

/* Of a built-in auxiliary register in any configuration, or NULL. */
const char *arc_built_in_aux_name(uint32_t number);

#endif
