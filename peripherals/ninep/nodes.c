/* A tree of names, in an array with a hash table. Numbers are never used twice. */
#include "peripherals/ninep/nodes.h"

#include "base/pages.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

static uint32_t *bucket_of(struct nodes *nodes, uint32_t parent, const char *name)
{
    return &nodes->buckets[XXH32(name, strlen(name), parent) % NODE_BUCKETS];
}

/* The link that leads to the node, or that ends its bucket. The root is in none, so 0 can end it.
 */
static uint32_t *link_to(struct nodes *nodes, uint32_t parent, const char *name)
{
    uint32_t *link = bucket_of(nodes, parent, name);
    while (*link &&
           (nodes->all[*link].parent != parent || strcmp(nodes->all[*link].name, name) != 0))
        link = &nodes->all[*link].next;
    return link;
}

static void insert(struct nodes *nodes, uint32_t number)
{
    struct node *node = &nodes->all[number];
    uint32_t *bucket = bucket_of(nodes, node->parent, node->name);
    node->next = *bucket;
    *bucket = number;
}

static uint32_t add(struct nodes *nodes, uint32_t parent, const char *name)
{
    char *copy = nodes->count < MOST_NODES ? strdup(name) : NULL;
    uint64_t date_ns = nodes->first_date_ns;
    if (!copy)
        return NO_NODE;
    nodes->all[nodes->count] =
        (struct node){ copy, parent, 0, nodes->count, date_ns, date_ns, date_ns };
    return nodes->count++;
}

bool nodes_init(struct nodes *nodes, uint64_t first_date_ns)
{
    nodes->first_date_ns = first_date_ns;
    nodes->all = pages_reserve(MOST_NODES * sizeof *nodes->all);
    return nodes->all && add(nodes, NO_NODE, ".") == ROOT_NODE;
}

static void keep_only_root(struct nodes *nodes)
{
    while (nodes->count > 1)
        free(nodes->all[--nodes->count].name);
    memset(nodes->buckets, 0, sizeof nodes->buckets);
}

void nodes_free(struct nodes *nodes)
{
    while (nodes->count > 0)
        free(nodes->all[--nodes->count].name);
    pages_release(nodes->all, MOST_NODES * sizeof *nodes->all);
}

uint32_t nodes_child(struct nodes *nodes, uint32_t parent, const char *name)
{
    uint32_t number = *link_to(nodes, parent, name);
    if (!number && (number = add(nodes, parent, name)) != NO_NODE)
        insert(nodes, number);
    return number;
}

void nodes_remove(struct nodes *nodes, uint32_t parent, const char *name)
{
    uint32_t *link = link_to(nodes, parent, name);
    if (*link) {
        nodes->all[*link].parent = NO_NODE;
        *link = nodes->all[*link].next;
    }
}

void nodes_move(struct nodes *nodes, uint32_t node, uint32_t parent, const char *name)
{
    struct node *moved = &nodes->all[node];
    char *copy = strdup(name);
    nodes_remove(nodes, moved->parent, moved->name);
    nodes_remove(nodes, parent, name);
    if (!copy)
        return;
    free(moved->name);
    moved->name = copy;
    moved->parent = parent;
    insert(nodes, node);
}

/* Puts a name before the end of a path that is being built backwards. */
static bool prepend(char *path, size_t *start, const char *name)
{
    size_t length = strlen(name);
    if (length + 1 > *start)
        return false;
    path[*start - 1] = *start == PATH_MAX ? '\0' : '/';
    *start -= length + 1;
    memcpy(path + *start, name, length); /* NOLINT(bugprone-not-null-terminated-result) */
    return true;
}

int nodes_path(const struct nodes *nodes, uint32_t node, const char *name, char path[PATH_MAX])
{
    size_t start = PATH_MAX;
    bool fits = !name || prepend(path, &start, name);
    for (; fits && node != ROOT_NODE; node = nodes->all[node].parent) {
        if (nodes->all[node].parent == NO_NODE)
            return -ENOENT;
        fits = prepend(path, &start, nodes->all[node].name);
    }
    if (!fits || !prepend(path, &start, "."))
        return -ENAMETOOLONG;
    memmove(path, path + start, PATH_MAX - start);
    return 0;
}

/* The names but the root's, each with its terminator, as one field. */
static void visit_names(struct nodes *nodes, struct tactus_state *saved)
{
    size_t size = 0;
    for (uint32_t i = 1; i < nodes->count; i++)
        size += strlen(nodes->all[i].name) + 1;
    char *joined = malloc(size + 1), *end = joined;
    if (!joined) {
        tactus_state_fail(saved, "out of memory");
        return;
    }
    for (uint32_t i = 1; i < nodes->count; i++)
        end = stpcpy(end, nodes->all[i].name) + 1;
    const char *names = tactus_state_bytes(saved, "names", joined, &size);
    tactus_state_require(saved, "names", size == 0 || names[size - 1] == '\0');
    if (tactus_state_restoring(saved)) {
        keep_only_root(nodes);
        for (size_t at = 0; at < size; at += strlen(names + at) + 1)
            tactus_state_require(saved, "names", add(nodes, NO_NODE, names + at) != NO_NODE);
    }
    free(joined);
}

void nodes_checkpoint(struct nodes *nodes, struct tactus_state *saved)
{
    struct node *all = nodes->all;
    tactus_state_enter(saved, "nodes");
    visit_names(nodes, saved);
    TACTUS_STATE_MEMBERS(saved, "parent", all, nodes->count, parent, NO_NODE);
    TACTUS_STATE_MEMBERS(saved, "original", all, nodes->count, original, nodes->count - 1);
    TACTUS_STATE_MEMBERS(saved, "accessed_ns", all, nodes->count, accessed_ns, UINT64_MAX);
    TACTUS_STATE_MEMBERS(saved, "modified_ns", all, nodes->count, modified_ns, UINT64_MAX);
    TACTUS_STATE_MEMBERS(saved, "changed_ns", all, nodes->count, changed_ns, UINT64_MAX);
    all[ROOT_NODE].parent = NO_NODE;
    for (uint32_t i = 1; tactus_state_restoring(saved) && i < nodes->count; i++) {
        tactus_state_require(saved, "parent",
                             all[i].parent < nodes->count || all[i].parent == NO_NODE);
        if (all[i].parent != NO_NODE)
            insert(nodes, i);
    }
    tactus_state_leave(saved);
}
