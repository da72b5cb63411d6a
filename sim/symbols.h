/* Names for addresses of code, from an ELF file's symbols and DWARF line tables. */
#ifndef TACTUS_SIM_SYMBOLS_H
#define TACTUS_SIM_SYMBOLS_H

#include "tactus/error.h"

#include <stddef.h>
#include <stdint.h>

/* What is not known is NULL or 0. The texts last as long as the symbols that gave them. */
struct code_location {
    uint64_t address;
    const char *object, *function;
    const char *folder, *file; /* the folder of compilation, if the file's path is relative */
    unsigned line;
};

struct symbols;

/* The code runs at the file's addresses plus `bias`. The path must outlast the symbols. */
struct symbols *symbols_open(const char *path, uint64_t bias, struct tactus_error *error);
void symbols_close(struct symbols *symbols);

/* Fills in what the file knows and the locations lack. They are in order of address. */
void symbols_locate(struct symbols *symbols, struct code_location *locations, size_t count);

/* The address at which a function, label or variable is. A global symbol goes before a local one.
 */
bool symbols_find(const struct symbols *symbols, const char *name, uint64_t *address);

/* The variable that holds an address, and the offset in it. NULL if there is none. */
const char *symbols_name_variable(const struct symbols *symbols, uint64_t address,
                                  uint64_t *offset);

#endif
