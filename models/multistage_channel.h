/*
 * One channel of a multistage network: rows of queues, with stages of switches between them.
 *
 * An omega network is a butterfly whose wires have other names. With the butterfly's, a stage joins
 * the wires whose numbers differ in one bit, and a packet leaves it on the wire where that bit is
 * as in its destination. A row is then a word with a bit for each wire, and a whole stage
 * arbitrates in a few operations on such words. Only a packet that moves is looked at.
 */
#ifndef TACTUS_MODELS_MULTISTAGE_CHANNEL_H
#define TACTUS_MODELS_MULTISTAGE_CHANNEL_H

#include "base/bits.h"
#include "models/multistage.h"

#define EACH_WIRE(wire, wires)                                                                     \
    for (uint64_t rest_ = (wires), wire; rest_ && (wire = __builtin_ctzll(rest_), true);           \
         rest_ &= rest_ - 1)

struct packet {
    struct multistage_transfer *transfer;
    unsigned destination;
    bool last;
};

struct stage {
    unsigned bit;
    uint64_t low; /* the wires in whose numbers that bit is 0 */
    /* By output, its arbiter: */
    uint64_t prefers_other; /* to the input of the same number */
    uint64_t locked;        /* in a burst, it serves only the input that it prefers */
    uint64_t crossed;       /* in this cycle, it chose the other */
};

struct row {
    uint64_t filled, full;
    uint64_t goes_high;  /* where the first packet leaves the next stage */
    struct stage *stage; /* the next */
    unsigned depth;
    struct packet *packets; /* a ring for each wire, of 1 << ring_bits */
    unsigned ring_bits;
    uint8_t first[MULTISTAGE_MAX_WIRES], count[MULTISTAGE_MAX_WIRES];
};

struct channel {
    unsigned packet_count;
    struct row *end; /* the last row */
    struct row rows[MULTISTAGE_MAX_STAGES + 1];
    struct stage stages[MULTISTAGE_MAX_STAGES + 1]; /* one more, for the last row to point to */
};

static inline struct packet *row_place(const struct row *row, unsigned wire, unsigned place)
{
    unsigned ring_mask = (1u << row->ring_bits) - 1;
    return &row->packets[wire << row->ring_bits | ((row->first[wire] + place) & ring_mask)];
}

static inline uint64_t goes_high(const struct stage *stage, const struct packet *packet)
{
    return packet->destination >> stage->bit & 1;
}

static ALWAYS_INLINE void row_push(struct row *row, unsigned wire, struct packet packet)
{
    unsigned count = row->count[wire];
    *row_place(row, wire, count) = packet;
    row->count[wire] = (uint8_t)(count + 1);
    row->goes_high |= (goes_high(row->stage, &packet) & (count == 0)) << wire;
    row->filled |= BIT(wire);
    row->full |= (uint64_t)(count + 1 == row->depth) << wire;
}

static ALWAYS_INLINE struct packet row_pop(struct row *row, unsigned wire)
{
    struct packet packet = *row_place(row, wire, 0);
    uint64_t more = --row->count[wire] != 0, others = ~BIT(wire);
    row->first[wire]++;
    row->goes_high =
        (row->goes_high & others) | (goes_high(row->stage, row_place(row, wire, 0)) & more) << wire;
    row->filled = (row->filled & others) | more << wire;
    row->full &= others;
    return packet;
}

/* Gives each wire the bit of the other wire of its switch. */
static inline uint64_t stage_swap(const struct stage *stage, uint64_t wires)
{
    unsigned distance = 1u << stage->bit;
    return (wires & stage->low) << distance | (wires >> distance & stage->low);
}

/* Returns the outputs that have a packet to offer. */
static inline uint64_t stage_arbitrate(struct stage *stage, uint64_t offered, uint64_t high)
{
    uint64_t own = offered & (high ^ stage->low), other = stage_swap(stage, offered & ~own);
    own &= ~(stage->locked & stage->prefers_other);
    other &= ~(stage->locked & ~stage->prefers_other);
    stage->crossed = other & (~own | stage->prefers_other);
    return own | other;
}

/* The inputs that these outputs chose. */
static inline uint64_t stage_inputs(const struct stage *stage, uint64_t outputs)
{
    return (outputs & ~stage->crossed) | stage_swap(stage, outputs & stage->crossed);
}

/* The wire into `first` that an output of `last` is joined to. */
static inline unsigned stage_source(const struct stage *first, const struct stage *last,
                                    unsigned wire)
{
    for (;; last--) {
        wire ^= (unsigned)(last->crossed >> wire & 1) << last->bit;
        if (last == first)
            return wire;
    }
}

/* Moves what can go from a row to the next, through the stages from its own to `last`. */
static ALWAYS_INLINE bool row_advance(struct row *row, struct stage *last, bool contiguous)
{
    struct stage *first = row->stage;
    uint64_t offered = stage_arbitrate(first, row->filled, row->goes_high);
    for (struct stage *stage = first; stage != last; stage++) {
        uint64_t high = 0;
        EACH_WIRE (wire, offered)
            high |= goes_high(stage + 1, row_place(row, stage_source(first, stage, wire), 0))
                    << wire;
        offered = stage_arbitrate(stage + 1, offered, high);
    }

    uint64_t moved = offered & ~row[1].full, in_burst = 0;
    EACH_WIRE (wire, moved) {
        struct packet packet = row_pop(row, stage_source(first, last, wire));
        in_burst |= (uint64_t)(contiguous & !packet.last) << wire;
        row_push(row + 1, wire, packet);
    }
    for (;; last--) {
        last->prefers_other =
            ((last->prefers_other ^ moved) & ~in_burst) | (last->crossed & in_burst);
        last->locked = (last->locked & ~moved) | in_burst;
        if (last == first)
            return moved;
        moved = stage_inputs(last, moved);
        in_burst = stage_inputs(last, in_burst);
    }
}

/* From the far end, so that a packet moves once and may take a place that another has just left. */
static inline bool channel_advance(struct channel *channel, bool contiguous)
{
    bool moved = false;
    for (struct row *row = channel->end; channel->packet_count && row != channel->rows;) {
        row--;
        if (!row->filled)
            continue;
        struct stage *last = row[1].stage - 1;
        moved |= last == row->stage ? row_advance(row, row->stage, contiguous) /* has no loops */
                                    : row_advance(row, last, contiguous);
    }
    return moved;
}

static inline void channel_put(struct channel *channel, unsigned wire, struct packet packet)
{
    channel->packet_count++;
    row_push(channel->rows, wire, packet);
}

static inline struct packet channel_take(struct channel *channel, unsigned wire)
{
    channel->packet_count--;
    return row_pop(channel->end, wire);
}

#endif
