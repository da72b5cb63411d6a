/*
 * A device tree under construction. Properties go to the selected node. A failure is remembered and
 * reported once, so callers need not check.
 */
#ifndef TACTUS_SIM_TREE_EDITOR_H
#define TACTUS_SIM_TREE_EDITOR_H

#include <stddef.h>
#include <stdint.h>

struct tree {
    void *fdt;
    int node;
    int failure; /* the first of libfdt's error codes, or 0 */
};

/* Takes the result of a call to libfdt. */
void tree_note(struct tree *tree, int result);

/* Selects the node at a path, adding what is missing of it. */
void tree_select(struct tree *tree, const char *path);
void tree_set_string(struct tree *tree, const char *name, const char *value);
void tree_set_empty(struct tree *tree, const char *name);
void tree_append_string(struct tree *tree, const char *name, const char *value);
void tree_append_cell(struct tree *tree, const char *name, uint32_t value);
void tree_append_double_cell(struct tree *tree, const char *name, uint64_t value);

/*
 * libfdt goes through the whole tree at every edit. So nodes with an address are set aside once
 * they are made, and put back last. Names are never dropped from a tree, so their references to
 * those still hold.
 */
struct tree_aside {
    const char *parent;
    size_t room;
    char *bytes;  /* from malloc, once it is needed */
    size_t start; /* it grows downwards, as libfdt puts a new node before its siblings */
};

void tree_set_aside(struct tree *tree, struct tree_aside *aside);

/* They go last among their siblings. */
void tree_put_back(struct tree *tree, struct tree_aside *aside);

#endif
