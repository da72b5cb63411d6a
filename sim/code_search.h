/*
 * Finds a program's code before it runs, and the places in it that no direct branch need lead to.
 * These are guesses: a wrong one wastes a compilation, and a missed one is left to the JIT.
 */
#ifndef TACTUS_SIM_CODE_SEARCH_H
#define TACTUS_SIM_CODE_SEARCH_H

#include "cpu/cpu.h"
#include "sim/boot.h"

/*
 * Gives physical addresses, each entry once. With more than CPU_AHEAD_LIMIT bytes of code, only the
 * entry point is given. Release the code afterwards, whatever came.
 */
bool code_search(const struct boot *boot, const struct boot_program *program, struct cpu_code *code,
                 struct tactus_error *error);
void code_release(struct cpu_code *code);

#endif
