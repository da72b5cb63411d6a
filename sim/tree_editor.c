/* Edits through libfdt, except that whole nodes are moved as bytes. */
#include "sim/tree_editor.h"

#include <libfdt.h>
#include <stdlib.h>
#include <string.h>

void tree_note(struct tree *tree, int result)
{
    if (result < 0 && !tree->failure)
        tree->failure = result;
}

void tree_select(struct tree *tree, const char *path)
{
    tree->node = 0;
    for (path += strspn(path, "/"); *path && tree->node >= 0; path += strspn(path, "/")) {
        int length = (int)strcspn(path, "/");
        int child = fdt_subnode_offset_namelen(tree->fdt, tree->node, path, length);
        tree->node =
            child >= 0 ? child : fdt_add_subnode_namelen(tree->fdt, tree->node, path, length);
        path += length;
    }
    tree_note(tree, tree->node);
}

void tree_set_string(struct tree *tree, const char *name, const char *value)
{
    tree_note(tree, fdt_setprop_string(tree->fdt, tree->node, name, value));
}

void tree_set_empty(struct tree *tree, const char *name)
{
    tree_note(tree, fdt_setprop_empty(tree->fdt, tree->node, name));
}

void tree_append_string(struct tree *tree, const char *name, const char *value)
{
    tree_note(tree, fdt_appendprop_string(tree->fdt, tree->node, name, value));
}

void tree_append_cell(struct tree *tree, const char *name, uint32_t value)
{
    tree_note(tree, fdt_appendprop_u32(tree->fdt, tree->node, name, value));
}

void tree_append_double_cell(struct tree *tree, const char *name, uint64_t value)
{
    tree_note(tree, fdt_appendprop_u64(tree->fdt, tree->node, name, value));
}

static char *place_of(const struct tree *tree, int offset)
{
    return (char *)tree->fdt + fdt_off_dt_struct(tree->fdt) + offset;
}

static size_t size_of_node(struct tree *tree, int node)
{
    int end = node;
    for (int depth = 0; !tree->failure && (depth > 0 || end == node); tree_note(tree, end)) {
        uint32_t tag = fdt_next_tag(tree->fdt, end, &end);
        depth += (tag == FDT_BEGIN_NODE) - (tag == FDT_END_NODE);
    }
    return tree->failure ? 0 : (size_t)(end - node);
}

/* Negative if the selected node has none. */
static int last_with_address(const struct tree *tree)
{
    int last = -1;
    for (int node = fdt_first_subnode(tree->fdt, tree->node); node >= 0;
         node = fdt_next_subnode(tree->fdt, node))
        if (strchr(fdt_get_name(tree->fdt, node, NULL), '@'))
            last = node;
    return last;
}

void tree_set_aside(struct tree *tree, struct tree_aside *aside)
{
    if (!aside->bytes) {
        aside->bytes = malloc(aside->room);
        aside->start = aside->room;
    }
    tree_select(tree, aside->parent);
    for (int node; aside->bytes && !tree->failure && (node = last_with_address(tree)) >= 0;) {
        size_t size = size_of_node(tree, node);
        if (size > aside->start)
            return;
        aside->start -= size;
        memcpy(aside->bytes + aside->start, place_of(tree, node), size);
        tree_note(tree, fdt_del_node(tree->fdt, node));
    }
}

void tree_put_back(struct tree *tree, struct tree_aside *aside)
{
    if (!aside->bytes)
        return;
    void *fdt = tree->fdt;
    size_t added = aside->room - aside->start;
    size_t used = (size_t)fdt_off_dt_strings(fdt) + fdt_size_dt_strings(fdt);
    if (used + added > fdt_totalsize(fdt))
        tree_note(tree, -FDT_ERR_NOSPACE);
    tree_select(tree, aside->parent);
    size_t size = size_of_node(tree, tree->node);
    if (!tree->failure) {
        char *place = place_of(tree, tree->node) + size - FDT_TAGSIZE;
        memmove(place + added, place, (size_t)((char *)fdt + used - place));
        memcpy(place, aside->bytes + aside->start, added);
        fdt_set_size_dt_struct(fdt, fdt_size_dt_struct(fdt) + (uint32_t)added);
        fdt_set_off_dt_strings(fdt, fdt_off_dt_strings(fdt) + (uint32_t)added);
    }
    free(aside->bytes);
}
