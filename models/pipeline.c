/* Issue in the timestamp pipeline: registers, units, groups and the store buffer. */
#include "base/bits.h"
#include "models/pipeline_state.h"

#include <string.h>

/* Sixteen times, which age together. */
typedef uint8_t times __attribute__((vector_size(16), aligned(1), may_alias));

_Static_assert(CORE_MAX_UNITS == sizeof(times), "the units are one vector");

static inline int max_int(int a, int b)
{
    return a > b ? a : b;
}

static inline uint8_t saturate(unsigned time)
{
    return time > UINT8_MAX ? UINT8_MAX : (uint8_t)time;
}

/* The soonest that anything can issue. A time that is no later than this holds nothing up. */
static inline unsigned horizon(const struct pipeline *pipeline)
{
    return pipeline->group_size ? 0 : 1u + pipeline->blocked;
}

/* Moves every time by `advance`, drops those that have expired, and sets one register's. */
static inline void age(struct pipeline *pipeline, unsigned advance, unsigned destination,
                       unsigned ready)
{
    const times lanes = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 }, zero = { 0 };
    unsigned soonest = horizon(pipeline);
    times step = zero + saturate(advance), limit = zero + saturate(advance + soonest);
    times fresh = zero + (uint8_t)(destination != NO_REGISTER && ready > soonest ? ready : 0);
    times number = zero + (uint8_t)destination;

    /* A byte store would stall the next call's vector load, so the new time is merged in. */
#pragma GCC unroll 4
    for (unsigned first = 0; first < TIMING_REGISTERS; first += sizeof(times)) {
        times *part = (times *)&pipeline->ready[first];
        times written = (times)(lanes + (uint8_t)first == number);
        *part = ((*part - step) & ~((times)(*part <= limit) | written)) | (fresh & written);
    }
    times *busy = (times *)pipeline->busy;
    *busy = (*busy - step) & ~(times)(*busy <= limit);

    unsigned backlog = pipeline->store_backlog;
    pipeline->store_backlog = (uint16_t)(backlog > advance + soonest ? backlog - advance : 0);
}

static inline void close_group(struct pipeline *pipeline)
{
    pipeline->group_writes = 0;
    pipeline->group_size = pipeline->group_bytes = 0;
    pipeline->group_steered = false;
}

/* At most 0 if the instruction's registers are ready in this cycle. */
static inline int registers_time(const struct core_table *core, const struct pipeline *pipeline,
                                 const struct timing_instruction *instruction,
                                 const struct core_class *class)
{
    const uint8_t *ready = pipeline->ready;
    int time = max_int(max_int(ready[instruction->sources[0]] - class->slack[0],
                               ready[instruction->sources[1]] - class->slack[1]),
                       ready[instruction->sources[2]] - class->slack[2]);
    if (core->interlock == INTERLOCK_SOURCES)
        return time;
    int named = ready[instruction->destination];
    if (core->interlock == INTERLOCK_FIELDS)
        for (unsigned field = 0; field < 3; field++)
            named = max_int(named, ready[instruction->fields[field]]);
    return max_int(time, named - core->issue_slack);
}

/* The registers that registers_time looks at, a bit for each. */
static uint64_t interlocked_registers(const struct core_table *core,
                                      const struct timing_instruction *instruction)
{
    const uint8_t *sources = instruction->sources, *fields = instruction->fields;
    uint64_t registers = BIT(sources[0]) | BIT(sources[1]) | BIT(sources[2]);
    if (core->interlock >= INTERLOCK_DESTINATION)
        registers |= BIT(instruction->destination);
    if (core->interlock == INTERLOCK_FIELDS)
        registers |= BIT(fields[0]) | BIT(fields[1]) | BIT(fields[2]);
    return registers;
}

static inline int unit_time(const struct pipeline *pipeline, struct core_unit unit)
{
    return unit.count ? pipeline->busy[unit.first + unit.count - 1] : 0;
}

static inline void occupy(struct pipeline *pipeline, struct core_unit unit, unsigned cycles)
{
    if (!unit.count || cycles <= horizon(pipeline))
        return;
    uint8_t *copies = &pipeline->busy[unit.first];
    unsigned place = unit.count - 1u;
    for (; place > 0 && copies[place - 1] < cycles; place--)
        copies[place] = copies[place - 1];
    copies[place] = (uint8_t)cycles;
}

static inline int store_time(const struct core_table *core, const struct pipeline *pipeline,
                             const struct core_class *class)
{
    return class->stores ? pipeline->store_backlog - (core->store_depth - 1) * core->store_drain
                         : 0;
}

/* When and where an instruction issues. */
struct slot {
    int time;
    bool in_group; /* it belongs to the open group, even if it issues later than the rest */
    bool steered;
};

/* Whether the open group has a place for the instruction, whenever its operands come. */
static struct slot place_in_group(const struct core_table *core, const struct pipeline *pipeline,
                                  const struct timing_instruction *instruction, unsigned offset)
{
    const struct core_class *class = &core->classes[instruction->timing_class];
    if (class->break_before || pipeline->group_writes & interlocked_registers(core, instruction) ||
        (core->fetch.aligned && fetch_straddles(core, offset, instruction->length)) ||
        (core->counts_group_bytes &&
         pipeline->group_bytes + instruction->length > core->fetch.width))
        return (struct slot){ 0 };
    bool own_is_free = unit_time(pipeline, class->unit) == 0;
    bool steered = class->steering != STEER_NEVER && !pipeline->group_steered &&
                   unit_time(pipeline, class->steer_unit) == 0 &&
                   (class->steering == STEER_WHEN_GROUPED || !own_is_free);
    return (struct slot){ .in_group = own_is_free || steered, .steered = steered };
}

static inline void wait_until(struct slot *slot, int time, enum event cause, uint64_t *events)
{
    if (time > slot->time) {
        events[cause] += (unsigned)(time - slot->time);
        slot->time = time;
    }
}

/* Each cycle of waiting is put down to the first cause here that accounts for it. */
static inline struct slot find_slot(const struct core_table *core, const struct pipeline *pipeline,
                                    const struct timing_instruction *instruction, unsigned offset,
                                    unsigned delay, int operands, uint64_t *events)
{
    const struct core_class *class = &core->classes[instruction->timing_class];
    int stores = store_time(core, pipeline, class);
    struct slot slot = { 0 };
    if (pipeline->group_size && !delay) {
        slot = place_in_group(core, pipeline, instruction, offset);
        if (slot.in_group && operands <= 0 && stores <= 0)
            return slot;
        if (core->regroup)
            slot = (struct slot){ 0 };
    }

    bool delayed = pipeline->delayed >> instruction->timing_class & 1;
    slot.time = 1 + pipeline->blocked + delayed;
    events[EVENT_CYCLES_ISSUE] += 1;
    events[EVENT_CYCLES_UNIT_BUSY] += (unsigned)slot.time - 1;
    wait_until(&slot, 1 + (int)delay, EVENT_CYCLES_FETCH, events);
    wait_until(&slot, operands, EVENT_CYCLES_DATA_HAZARD, events);
    int own = slot.in_group ? 0 : unit_time(pipeline, class->unit);
    if (own > max_int(slot.time, stores) && class->steering == STEER_WHEN_BUSY) {
        int other = unit_time(pipeline, class->steer_unit);
        slot.steered = other < own;
        own = slot.steered ? other : own;
    }
    wait_until(&slot, own, EVENT_CYCLES_UNIT_BUSY, events);
    wait_until(&slot, stores, EVENT_CYCLES_STORE_BUFFER, events);
    return slot;
}

static void add_to_group(const struct core_table *core, struct pipeline *pipeline,
                         const struct timing_instruction *instruction, unsigned offset,
                         struct slot slot)
{
    if (!slot.in_group)
        close_group(pipeline);
    pipeline->group_size++;
    pipeline->group_steered |= slot.steered;
    if (core->counts_group_bytes)
        pipeline->group_bytes += instruction->length;
    if (!core->group_bypass && instruction->destination != NO_REGISTER)
        pipeline->group_writes |= BIT(instruction->destination);
    if (pipeline->group_size == core->width ||
        core->classes[instruction->timing_class].break_after ||
        pipeline->group_bytes >= core->fetch.width ||
        (core->fetch.aligned && fetch_ends_word(core, offset, instruction->length)))
        close_group(pipeline);
}

/* What an instruction that issues `advance` cycles on does to the next cycles' issue. */
static inline void block(const struct core_table *core, struct pipeline *pipeline,
                         const struct core_class *class, unsigned advance)
{
    unsigned blocked = (unsigned)max_int(advance ? 0 : pipeline->blocked, class->cost - 1);
    pipeline->blocked = (uint8_t)blocked;
    pipeline->delayed = blocked ? 0 : (advance ? 0 : pipeline->delayed) | class->delays;
    pipeline->draining = blocked && class->drains && core->has_early_redirects;
}

unsigned pipeline_issue(const struct core_table *core, struct pipeline_state *state,
                        const struct timing_instruction *instruction, unsigned page_offset,
                        unsigned fetch_wait, uint64_t *events)
{
    struct pipeline *pipeline = (struct pipeline *)state;
    const struct core_class *class = &core->classes[instruction->timing_class];
    unsigned length = instruction->length, bus_cycles = 0;
    if (UNLIKELY(fetch_wait)) {
        bus_cycles = fetch_wait * fetch_new_words(core, pipeline, page_offset, length);
        events[EVENT_CYCLES_BUS] += bus_cycles;
    } else {
        pipeline->fetch.holds_word = false;
    }

    unsigned delay = core->has_fetch_rules ? fetch_delay(core, pipeline, page_offset, length) : 0;
    int operands = registers_time(core, pipeline, instruction, class);
    struct slot slot = find_slot(core, pipeline, instruction, page_offset, delay, operands, events);
    unsigned advance = (unsigned)slot.time;
    if (class->redirects_early && instruction->branch && !pipeline->draining)
        pipeline->branch.head_start =
            (uint8_t)max_int(0, slot.time - max_int(1 + (int)delay, operands));

    bool group_was_open = pipeline->group_size;
    times used = *(times *)pipeline->busy;
    if (core->width > 1)
        add_to_group(core, pipeline, instruction, page_offset, slot);
    block(core, pipeline, class, advance);
    if (class->stores)
        pipeline->store_backlog =
            (uint16_t)(max_int(pipeline->store_backlog, slot.time) + core->store_drain);
    age(pipeline, advance, instruction->destination, class->ready);
    if (slot.in_group && advance && pipeline->group_size) {
        /* Without regrouping, the rest of a stalled group goes without the units that it took. */
        times *busy = (times *)pipeline->busy;
        *busy |= (times)(*busy == 0) & (times)(used != 0) & 1;
    }
    occupy(pipeline, slot.steered ? class->steer_unit : class->unit, class->cycles);
    if (core->has_fetch_rules)
        fetch_note_issue(core, pipeline, instruction, page_offset, advance, delay, group_was_open);
    return bus_cycles + advance;
}

unsigned pipeline_resolve(const struct core_table *core, struct pipeline_state *state,
                          const struct timing_instruction *instruction, unsigned page_offset,
                          bool taken, bool mispredicted, uint64_t *events)
{
    struct pipeline *pipeline = (struct pipeline *)state;
    unsigned bubbles = fetch_splits(core, pipeline) ? core->fetch.split_penalty : 0;
    if (taken || mispredicted)
        bubbles += fetch_redirect(core, pipeline, instruction, page_offset, taken, mispredicted);
    bubbles -= instruction->delayed && bubbles; /* its delay slot takes the place of one */
    if (taken || mispredicted || bubbles) {
        events[mispredicted ? EVENT_CYCLES_MISPREDICT : EVENT_CYCLES_FETCH] += bubbles;
        close_group(pipeline);
        pipeline->blocked = (uint8_t)max_int(0, pipeline->blocked - (int)bubbles);
        pipeline->draining &= pipeline->blocked > 0;
        if (bubbles)
            pipeline->delayed = 0;
        age(pipeline, bubbles, NO_REGISTER, 0);
    }
    pipeline->branch = (struct branch_state){ 0 };
    return bubbles;
}

/* Everything in flight finishes first, so that a handler is always entered in one state. */
unsigned pipeline_flush(const struct core_table *core, struct pipeline_state *state,
                        uint64_t *events)
{
    struct pipeline *pipeline = (struct pipeline *)state;
    uint8_t latest = 0; /* in bytes, so that the host compares sixteen at once */
    for (unsigned number = 0; number < TIMING_REGISTERS; number++)
        latest = pipeline->ready[number] > latest ? pipeline->ready[number] : latest;
    for (unsigned copy = 0; copy < CORE_MAX_UNITS; copy++)
        latest = pipeline->busy[copy] > latest ? pipeline->busy[copy] : latest;
    int last = max_int(1 + max_int(core->trap_penalty, pipeline->blocked),
                       max_int(pipeline->store_backlog, latest));
    memset(state->words, 0, sizeof state->words);
    pipeline->fetch = fetch_restart(core);
    events[EVENT_CYCLES_MISPREDICT] += (unsigned)last - 1;
    return (unsigned)last - 1;
}

unsigned pipeline_issue_width(const struct core_table *core)
{
    return core->width;
}

const struct predictor_config *pipeline_predictor(const struct core_table *core)
{
    return &core->predictor;
}
