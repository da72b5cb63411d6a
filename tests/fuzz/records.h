/* Spoils and compares the records of a checkpoint, as docs/checkpoints.md lays them out. */
#ifndef TACTUS_TESTS_FUZZ_RECORDS_H
#define TACTUS_TESTS_FUZZ_RECORDS_H

#include "base/state.h"
#include "fuzz.h"

/* Without the contents of memories. The caller frees them. */
struct bytes records_save(state_description *describe, void *context);
bool records_restore(struct bytes records, state_description *describe, void *context);

/* Makes one change to one field. */
void records_spoil(struct bytes *records, struct fuzz_input *input);

/* Cuts long arrays of registers short. The rest of each keeps the value that a reset gives it. */
void records_shorten(struct bytes *records);

/* Fails with the name of the first field that differs. */
void records_compare(struct bytes a, struct bytes b);

#endif
