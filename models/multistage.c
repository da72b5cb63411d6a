/* The two ends of a multistage network's channels: the clusters' arbiter trees, and the outlets. */
#include "base/state.h"
#include "models/multistage_channel.h"

#include <stdlib.h>
#include <string.h>

enum { OUTWARD_CHANNELS = AXI_W + 1 };

/* For one outward channel, each cluster's tree. */
struct trees {
    uint64_t asking;                     /* by cluster */
    uint8_t ports[MULTISTAGE_MAX_WIRES]; /* those that ask, in each */
    uint8_t
        prefers[MULTISTAGE_MAX_WIRES]; /* bit n: arbiter n prefers 2n + 1 to 2n; 1 is the root */
};

struct multistage {
    struct multistage_config config;
    struct multistage_counts counts;
    struct channel channels[AXI_CHANNELS];
    struct trees trees[OUTWARD_CHANNELS];
    uint64_t answering, prefers_write; /* by outlet */
    struct multistage_list answers[MULTISTAGE_MAX_WIRES];
    struct multistage_list ports[MULTISTAGE_MAX_WIRES * MULTISTAGE_MAX_CORES];
    uint8_t cluster_of[MULTISTAGE_MAX_WIRES * MULTISTAGE_MAX_CORES];
};

/* True if the list was empty. */
static bool append(struct multistage_list *list, struct multistage_transfer *transfer)
{
    bool was_empty = !list->first;
    *(was_empty ? &list->first : &list->last->next) = transfer;
    list->last = transfer;
    transfer->next = NULL;
    return was_empty;
}

unsigned multistage_least_stages(unsigned clusters, unsigned outlets)
{
    return log2_of(max_u64(max_u64(clusters, outlets), 2) - 1) + 1;
}

static bool add_row(struct channel *channel, unsigned next_stage, unsigned depth, unsigned wires)
{
    struct row *row = channel->end = channel->end ? channel->end + 1 : channel->rows;
    row->stage = &channel->stages[next_stage];
    row->depth = depth;
    row->ring_bits = log2_of(2 * depth - 1);
    row->packets = calloc((size_t)wires << row->ring_bits, sizeof *row->packets);
    return row->packets;
}

/* An answer goes back through the same switches. A channel starts and ends in a register. */
static bool build_channel(struct channel *channel, const struct multistage_config *config,
                          bool outward)
{
    unsigned count = config->stages, wires = 1u << count;
    bool built = add_row(channel, 0, 1, wires);
    for (unsigned i = 0; i < count; i++) {
        unsigned place = outward ? i : count - 1 - i;
        struct stage *stage = &channel->stages[i];
        stage->bit = count - 1 - place;
        stage->low = UINT64_MAX / (BIT(1u << stage->bit) + 1);
        bool registered = config->registered >> place & 1;
        if (registered || i == count - 1)
            built &= add_row(channel, i + 1, registered ? config->depth : 1, wires);
    }
    return built;
}

struct multistage *multistage_create(const struct multistage_config *config)
{
    struct multistage *network = calloc(1, sizeof *network);
    if (!network)
        return NULL;
    network->config = *config;
    for (unsigned port = 0; port < config->clusters * config->cores; port++)
        network->cluster_of[port] = (uint8_t)(port / config->cores);
    for (unsigned i = 0; i < AXI_CHANNELS; i++) {
        if (!build_channel(&network->channels[i], config, i < OUTWARD_CHANNELS)) {
            multistage_destroy(network);
            return NULL;
        }
    }
    multistage_reset(network);
    return network;
}

void multistage_destroy(struct multistage *network)
{
    for (unsigned i = 0; network && i < AXI_CHANNELS; i++)
        for (unsigned row = 0; row <= MULTISTAGE_MAX_STAGES; row++)
            free(network->channels[i].rows[row].packets);
    free(network);
}

/* Every arbiter prefers its input of the lower number. */
void multistage_reset(struct multistage *network)
{
    memset(network->trees, 0, sizeof network->trees);
    network->prefers_write = 0;
    for (unsigned i = 0; i < AXI_CHANNELS; i++) {
        struct stage *stages = network->channels[i].stages;
        for (struct stage *stage = stages; stage < stages + network->config.stages; stage++)
            stage->prefers_other = ~stage->low;
    }
}

static void ask(struct multistage *network, enum axi_channel channel, unsigned port)
{
    unsigned cluster = network->cluster_of[port];
    network->trees[channel].asking |= BIT(cluster);
    network->trees[channel].ports[cluster] |= 1u << (port - cluster * network->config.cores);
}

void multistage_send(struct multistage *network, struct multistage_transfer *transfer)
{
    transfer->written = false;
    transfer->beats_sent = 0;
    if (append(&network->ports[transfer->port], transfer))
        ask(network, transfer->write ? AXI_AW : AXI_AR, transfer->port);
}

void multistage_answer(struct multistage *network, struct multistage_transfer *transfer,
                       uint64_t cycle)
{
    transfer->answer_cycle = cycle;
    transfer->beats_sent = 0;
    append(&network->answers[transfer->outlet], transfer);
    network->answering |= BIT(transfer->outlet);
}

/* Returns the port of a cluster that its tree chooses. */
static inline unsigned choose(unsigned ports, unsigned prefers)
{
    unsigned node = 1;
#pragma GCC unroll 3
    for (unsigned half = MULTISTAGE_MAX_CORES / 2; half; half /= 2) {
        unsigned low = ports & low_mask(half), high = ports >> half;
        unsigned side = (high != 0) & ((low == 0) | prefers >> node);
        ports = side ? high : low;
        node = 2 * node + side;
    }
    return node - MULTISTAGE_MAX_CORES;
}

/* The arbiters on a port's way change their minds; but within a burst they settle on it. */
static inline unsigned toggle(unsigned prefers, unsigned port, bool in_burst)
{
    unsigned node = MULTISTAGE_MAX_CORES + port, way = 0, sides = 0;
#pragma GCC unroll 3
    for (unsigned half = MULTISTAGE_MAX_CORES / 2; half; half /= 2, node /= 2) {
        way |= 1u << node / 2;
        sides |= node % 2 << node / 2;
    }
    return in_burst ? (prefers & ~way) | sides : prefers ^ way;
}

/* What ports will ask for from the next cycle on. */
struct asking {
    unsigned count;
    struct {
        enum axi_channel channel;
        unsigned port;
    } each[OUTWARD_CHANNELS * MULTISTAGE_MAX_WIRES];
};

/* Advances an outward channel, and lets each cluster's tree fill its register. */
static ALWAYS_INLINE bool issue(struct multistage *network, enum axi_channel which,
                                struct asking *next)
{
    struct channel *channel = &network->channels[which];
    struct trees *trees = &network->trees[which];
    bool contiguous = network->config.contiguous;
    bool moved = channel->packet_count && channel_advance(channel, contiguous);
    uint64_t served = trees->asking & ~channel->rows[0].full;
    EACH_WIRE (cluster, served) {
        unsigned chosen = choose(trees->ports[cluster], trees->prefers[cluster]);
        unsigned port = cluster * network->config.cores + chosen;
        struct multistage_transfer *transfer = network->ports[port].first;
        bool last = which != AXI_W || ++transfer->beats_sent == transfer->beats;
        channel_put(channel, cluster, (struct packet){ transfer, transfer->outlet, last });
        trees->prefers[cluster] = toggle(trees->prefers[cluster], chosen, contiguous && !last);
        if (!last)
            continue;
        trees->ports[cluster] &= ~(1u << chosen);
        trees->asking &= ~((uint64_t)!trees->ports[cluster] << cluster);
        if (which != AXI_AW && !(transfer = network->ports[port].first = transfer->next))
            continue;
        next->each[next->count].port = port;
        next->each[next->count++].channel = which == AXI_AW   ? AXI_W
                                            : transfer->write ? AXI_AW
                                                              : AXI_AR;
    }
    return moved || served;
}

/* The clusters are always ready for answers. */
static ALWAYS_INLINE bool receive(struct multistage *network, enum axi_channel which,
                                  struct multistage_events *events)
{
    struct channel *channel = &network->channels[which];
    if (!channel->packet_count)
        return false;
    uint64_t come = channel->end->filled;
    EACH_WIRE (cluster, come) {
        struct packet packet = channel_take(channel, cluster);
        network->counts.packets[which]++;
        events->finished[events->finished_count] = packet.transfer;
        events->finished_count += packet.last;
    }
    return channel_advance(channel, network->config.contiguous) || come;
}

/* A free outlet takes a read, or a write whose data has come. It always takes data. */
static bool accept(struct multistage *network, struct multistage_events *events)
{
    struct channel *channels = network->channels;
    uint64_t reads = channels[AXI_AR].end->filled & ~network->answering, writes = 0;
    EACH_WIRE (outlet, channels[AXI_AW].end->filled & ~network->answering)
        writes |= (uint64_t)row_place(channels[AXI_AW].end, outlet, 0)->transfer->written << outlet;
    uint64_t taken = reads | writes, data = channels[AXI_W].end->filled;
    writes &= ~reads | network->prefers_write;
    network->prefers_write ^= taken;
    EACH_WIRE (outlet, taken) {
        enum axi_channel which = writes >> outlet & 1 ? AXI_AW : AXI_AR;
        events->arrived[events->arrived_count++] = channel_take(&channels[which], outlet).transfer;
        network->counts.packets[which]++;
    }
    EACH_WIRE (outlet, data) {
        struct packet packet = channel_take(&channels[AXI_W], outlet);
        packet.transfer->written = packet.last;
        network->counts.packets[AXI_W]++;
    }
    return taken | data;
}

/* Sends a beat of each answer that is due. `due` is lowered to the first that is not yet. */
static bool respond(struct multistage *network, uint64_t cycle, uint64_t *due)
{
    bool moved = false;
    EACH_WIRE (outlet, network->answering) {
        struct multistage_transfer *transfer = network->answers[outlet].first;
        struct channel *channel = &network->channels[transfer->write ? AXI_B : AXI_R];
        if (transfer->answer_cycle > cycle) {
            *due = min_u64(*due, transfer->answer_cycle);
        } else if (!(channel->rows[0].full >> outlet & 1)) {
            bool last = transfer->write || ++transfer->beats_sent == transfer->beats;
            channel_put(channel, outlet,
                        (struct packet){ transfer, network->cluster_of[transfer->port], last });
            if (last && !(network->answers[outlet].first = transfer->next))
                network->answering &= ~BIT(outlet);
            moved = true;
        }
    }
    return moved;
}

uint64_t multistage_step(struct multistage *network, uint64_t cycle,
                         struct multistage_events *events)
{
    uint64_t due = UINT64_MAX;
    struct asking next;
    next.count = events->arrived_count = events->finished_count = 0;
    bool moved = receive(network, AXI_R, events);
    moved |= receive(network, AXI_B, events);
    moved |= accept(network, events);
    moved |= respond(network, cycle, &due);
    moved |= issue(network, AXI_AR, &next);
    moved |= issue(network, AXI_AW, &next);
    moved |= issue(network, AXI_W, &next);
    for (unsigned i = 0; i < next.count; i++)
        ask(network, next.each[i].channel, next.each[i].port);
    network->counts.active_cycles += moved;
    return moved ? cycle + 1 : due;
}

const struct multistage_counts *multistage_counted(const struct multistage *network)
{
    return &network->counts;
}

void multistage_checkpoint(struct multistage *network, struct tactus_state *state)
{
    TACTUS_STATE(state, "active_cycles", network->counts.active_cycles);
    TACTUS_STATE_ARRAY(state, "packets", network->counts.packets, AXI_CHANNELS);
    if (tactus_state_restoring(state))
        multistage_reset(network);
    if (state_is_cold(state))
        return;
    TACTUS_STATE(state, "prefers_write", network->prefers_write);
    for (unsigned i = 0; i < AXI_CHANNELS; i++) {
        tactus_state_enter(state, "channel %u", i);
        TACTUS_STATE_MEMBERS(state, "switches", network->channels[i].stages, network->config.stages,
                             prefers_other, UINT64_MAX);
        if (i < OUTWARD_CHANNELS)
            TACTUS_STATE_ARRAY(state, "trees", network->trees[i].prefers, network->config.clusters);
        tactus_state_leave(state);
    }
}
