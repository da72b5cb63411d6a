/* What a hart shows a debugger. */
#ifndef TACTUS_CPU_RISCV_DEBUG_H
#define TACTUS_CPU_RISCV_DEBUG_H

#include "cpu/debug.h"

extern const struct debug_front_end rv_debug;

#endif
