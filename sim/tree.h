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

/*
 * For a processor's `describe`. Properties go to the selected node. A failure is remembered and
 * reported once, so callers need not check.
 */
struct tree;

/* Selects the node at a path, adding what is missing of it. */
void tree_select(struct tree *tree, const char *path);
void tree_set_string(struct tree *tree, const char *name, const char *value);
void tree_set_empty(struct tree *tree, const char *name);
void tree_append_string(struct tree *tree, const char *name, const char *value);
void tree_append_cell(struct tree *tree, const char *name, uint32_t value);
void tree_append_double_cell(struct tree *tree, const char *name, uint64_t value);

#endif
