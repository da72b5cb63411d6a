/*
 * The files that a guest has met, numbered in the order of meeting. A node is a name in a
 * directory, and follows the guest's renames, so its number can serve as an inode's.
 */
#ifndef TACTUS_PERIPHERALS_NINEP_NODES_H
#define TACTUS_PERIPHERALS_NINEP_NODES_H

#include "tactus/state.h"

#include <limits.h>

#define NO_NODE UINT32_MAX

enum { ROOT_NODE = 0, MOST_NODES = 1 << 22, NODE_BUCKETS = 1 << 16 };

struct node {
    char *name;
    uint32_t parent;   /* NO_NODE once it is removed, and for the root */
    uint32_t next;     /* in its bucket */
    uint32_t original; /* itself, or the node that it is a hard link to, which has the dates */
    uint64_t accessed_ns, modified_ns, changed_ns;
};

struct nodes {
    struct node *all;
    uint32_t count;
    uint64_t first_date_ns;
    uint32_t buckets[NODE_BUCKETS];
};

/* On a zeroed structure. */
bool nodes_init(struct nodes *nodes, uint64_t first_date_ns);
void nodes_free(struct nodes *nodes);

/* Adds the node if it is new. NO_NODE if there is no room. */
uint32_t nodes_child(struct nodes *nodes, uint32_t parent, const char *name);

/* The name, if it is known, no longer leads to its node. */
void nodes_remove(struct nodes *nodes, uint32_t parent, const char *name);
void nodes_move(struct nodes *nodes, uint32_t node, uint32_t parent, const char *name);

/* The path from the folder, of a node or of a `name` in it. Gives 0 or a negative errno. */
int nodes_path(const struct nodes *nodes, uint32_t node, const char *name, char path[PATH_MAX]);

void nodes_checkpoint(struct nodes *nodes, struct tactus_state *saved);

#endif
