/* Pointer chasing that misses the caches: look-ups and updates in an 8 MiB search tree. */
#include "kernel.h"

enum { NODES = 1 << 18, KEYS = NODES };

const unsigned kernel_rounds = 350;

struct node {
    struct node *child[2];
    uint64_t key, visits;
};

static struct node nodes[NODES], *root;
static size_t node_count;

static struct node *find_or_insert(uint64_t key)
{
    struct node **link = &root;
    while (*link && (*link)->key != key)
        link = &(*link)->child[key > (*link)->key];
    if (!*link) {
        *link = &nodes[node_count++];
        (*link)->key = key;
    }
    return *link;
}

void kernel_prepare(void)
{
    for (int i = 0; i < KEYS / 2; i++)
        find_or_insert(random_below(KEYS));
}

uint64_t kernel_round(void)
{
    uint64_t sum = 0;
    for (int i = 0; i < 10000; i++)
        sum += ++find_or_insert(random_below(KEYS))->visits;
    return sum;
}
