/* Scattered memory and a heap: Dijkstra's shortest paths in a random graph. */
#include "kernel.h"

enum { VERTICES = 30000, DEGREE = 6 };

const unsigned kernel_rounds = 180;

static struct edge {
    uint32_t to, length;
} edges[VERTICES][DEGREE];

static struct entry {
    uint32_t distance, vertex;
} heap[VERTICES * DEGREE + 1];

static uint32_t distances[VERTICES];
static size_t heap_size;

static void push(struct entry entry)
{
    size_t place = heap_size++;
    for (; place > 0 && heap[(place - 1) / 2].distance > entry.distance; place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = entry;
}

static struct entry pop(void)
{
    struct entry nearest = heap[0], last = heap[--heap_size];
    size_t place = 0;
    for (size_t child = 1; child < heap_size; place = child, child = 2 * child + 1) {
        if (child + 1 < heap_size && heap[child + 1].distance < heap[child].distance)
            child++;
        if (heap[child].distance >= last.distance)
            break;
        heap[place] = heap[child];
    }
    heap[place] = last;
    return nearest;
}

void kernel_prepare(void)
{
    for (int vertex = 0; vertex < VERTICES; vertex++) {
        for (int i = 0; i < DEGREE; i++) {
            edges[vertex][i].to = random_below(VERTICES);
            edges[vertex][i].length = 1 + random_below(1000);
        }
    }
}

uint64_t kernel_round(void)
{
    for (int vertex = 0; vertex < VERTICES; vertex++)
        distances[vertex] = UINT32_MAX;
    uint32_t source = random_below(VERTICES);
    distances[source] = 0;
    push((struct entry){ 0, source });

    uint64_t sum = 0;
    while (heap_size > 0) {
        struct entry at = pop();
        if (at.distance > distances[at.vertex])
            continue;
        sum += at.distance;
        for (const struct edge *edge = edges[at.vertex]; edge < edges[at.vertex] + DEGREE; edge++) {
            if (at.distance + edge->length < distances[edge->to]) {
                distances[edge->to] = at.distance + edge->length;
                push((struct entry){ distances[edge->to], edge->to });
            }
        }
    }
    return sum;
}
