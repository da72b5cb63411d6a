/* Runs tactus as a user would, in the scratch folder, on programs assembled on the spot. */
#ifndef TACTUS_TESTS_CLI_INVOKE_H
#define TACTUS_TESTS_CLI_INVOKE_H

#include "scratch.h"

#include <jansson.h>

/* Each ends a line of assembly. They use t5 and t6. */
#define EXIT_WITH(status) "li t5, 0x100000; li t6, (" #status " << 16) | 0x3333; sw t6, (t5); j .\n"
#define POWER_OFF "li t5, 0x100000; li t6, 0x5555; sw t6, (t5); j .\n"
#define PRINT(register) "li t5, 0x10000000; sb " #register ", (t5)\n"

struct outcome {
    int status;
    char out[16384], err[4096];
};

/* A shell command, in which `tactus` is the program under test. It reads no input. */
struct outcome shell(const char *command);

/* Fails unless the command has this status and says this on standard error. */
struct outcome expect(const char *command, int status, const char *message);

/* Makes a.elf from a.s, whose lines are those of `text`: RV32, uncompressed, at 0x80000000. */
void assemble(const char *text);

json_t *read_statistics(const char *path);

/* The integer at a path of keys, such as "cores.0.cycles". */
uint64_t number_at(json_t *root, const char *path);

#endif
