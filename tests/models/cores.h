/* Core tables for tests: written in place, shipped, or random. */
#ifndef TACTUS_TESTS_MODELS_CORES_H
#define TACTUS_TESTS_MODELS_CORES_H

#include "models/core_table.h"

/* Loads Lua source from a file. A message starts with the line: the file's name is cut off. */
bool core_try(const char *source, struct core_table *core, struct tactus_error *error);

/* These fail the test if the table is refused. */
struct core_table core_shipped(const char *name);
struct core_table core_random(unsigned seed);

/* `keys` are added to a table with the stages fetch, decode, execute, memory and writeback. */
struct core_table core_with(const char *keys);

/* Ends with NULL. */
extern const char *const shipped_cores[];

#endif
