/*
 * A multistage network with AXI's five channels, cycle by cycle. Each cluster's ports meet in a
 * tree of two-way arbiters, and an omega network of 2x2 switches joins the clusters to the outlets.
 * It carries no data. docs/clusters.md gives the rules.
 */
#ifndef TACTUS_MODELS_MULTISTAGE_H
#define TACTUS_MODELS_MULTISTAGE_H

#include "tactus/state.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    MULTISTAGE_MAX_STAGES = 6,
    MULTISTAGE_MAX_WIRES =
        1 << MULTISTAGE_MAX_STAGES, /* so at most this many clusters, or outlets */
    MULTISTAGE_MAX_CORES = 8,
    MULTISTAGE_MAX_DEPTH = 64,
};

enum axi_channel { AXI_AR, AXI_AW, AXI_W, AXI_R, AXI_B, AXI_CHANNELS };

struct multistage_config {
    unsigned clusters, cores; /* port n is in cluster n / cores */
    unsigned outlets;
    unsigned stages;     /* at least multistage_least_stages */
    unsigned registered; /* a bit for each stage that has FIFOs, from the clusters' side */
    unsigned depth;      /* of those */
    bool contiguous;     /* an arbiter stays with a burst until its last beat */
};

/* A read or a write. It belongs to the caller, and must stay in place until it has finished. */
struct multistage_transfer {
    unsigned port, outlet, beats;
    bool write;

    /* The network's. */
    bool written; /* its outlet has all its data */
    unsigned beats_sent;
    uint64_t answer_cycle;
    struct multistage_transfer *next;
};

struct multistage_list {
    struct multistage_transfer *first, *last;
};

/* What happened in a cycle. The lists are good until the network is next called. */
struct multistage_events {
    struct multistage_transfer *arrived[MULTISTAGE_MAX_WIRES]; /* each needs multistage_answer */
    struct multistage_transfer *finished[2 * MULTISTAGE_MAX_WIRES];
    unsigned arrived_count, finished_count;
};

struct multistage_counts {
    uint64_t active_cycles;         /* in which a packet moved */
    uint64_t packets[AXI_CHANNELS]; /* that crossed */
};

struct multistage;

unsigned multistage_least_stages(unsigned clusters, unsigned outlets);

/* The numbers are from 1 to their limits. NULL if there is no memory. */
struct multistage *multistage_create(const struct multistage_config *config);
void multistage_destroy(struct multistage *network);

/* Its port offers it from the next step on, after those that were sent there before. */
void multistage_send(struct multistage *network, struct multistage_transfer *transfer);

/* Its outlet starts to answer in that cycle at the soonest, and takes nothing more until it has. */
void multistage_answer(struct multistage *network, struct multistage_transfer *transfer,
                       uint64_t cycle);

/*
 * Runs one cycle. Returns the next in which anything could move, or UINT64_MAX: those between may
 * be skipped, unless something is sent or answered.
 */
uint64_t multistage_step(struct multistage *network, uint64_t cycle,
                         struct multistage_events *events);

const struct multistage_counts *multistage_counted(const struct multistage *network);

/* These two are for a network that is empty, whose only state is in its arbiters and counts. */
void multistage_reset(struct multistage *network);
void multistage_checkpoint(struct multistage *network, struct tactus_state *state);

#ifdef __cplusplus
}
#endif

#endif
