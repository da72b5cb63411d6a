/* The flattened device tree of a platform. */
#ifndef TACTUS_SIM_TREE_H
#define TACTUS_SIM_TREE_H

#include "base/file.h"
#include "sim/platform.h"

/* What goes into /chosen. */
struct tree_choices {
    const char *command_line;          /* or NULL */
    uint64_t initrd_start, initrd_end; /* equal if there is none */
    const char *own;                   /* a file to take in place of the platform's tree, or NULL */
};

bool tree_generate(const struct platform *platform, const struct tree_choices *choices,
                   struct bytes *blob, struct tactus_error *error);

#endif
