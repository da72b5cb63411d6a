/*
 * What a device's `describe` hook adds its nodes with. Properties go to the node that was last
 * added or selected. A failure is remembered and reported once, so hooks need not check.
 */
#ifndef TACTUS_TREE_H
#define TACTUS_TREE_H

#include "tactus/device.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Adds PARENT/NAME@ADDRESS, with the device's reg, phandle and interrupt connections. */
void tactus_tree_add_device(struct tactus_tree *tree, const char *parent, const char *name);

/* Selects a child of the root, adding it if it is missing. */
void tactus_tree_select(struct tactus_tree *tree, const char *name);

/* Adds a child to the selected node. */
void tactus_tree_add_child(struct tactus_tree *tree, const char *name);

/* A list of strings is one literal with \0 between them, and its sizeof. */
void tactus_tree_set(struct tactus_tree *tree, const char *name, const void *value, size_t size);
void tactus_tree_set_string(struct tactus_tree *tree, const char *name, const char *value);
void tactus_tree_set_cell(struct tactus_tree *tree, const char *name, uint32_t value);

/* Sets `clocks` to a fixed clock, which is added if the tree has none of that rate. */
void tactus_tree_set_clock(struct tactus_tree *tree, uint32_t hz);

/* Of the device being described. */
uint32_t tactus_tree_phandle(const struct tactus_tree *tree);

/* Makes the selected node the stdout-path in /chosen, unless there already is one. */
void tactus_tree_offer_console(struct tactus_tree *tree);

#ifdef __cplusplus
}
#endif

#endif
