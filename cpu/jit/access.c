/* The services for a load or store whose window is closed. */
#include "cpu/jit/visit.h"
#include "cpu/memory/plain.h"

/* A region leaves at a transaction, which costs what it gains in about this many cycles. */
enum { REGION_LOSS_CYCLES = 4096 };

/* A teammate would run this code while the core waits, and an update is two transactions. */
static inline bool may_transact(const struct jit *jit, const struct site *site)
{
    return site->has_registers && !jit->cpu->group && site->op.opcode != IR_LOAD_FOR_UPDATE;
}

/* Sends the transaction of a prepared access. The code then loads or stores `transacted`. */
static ALWAYS_INLINE struct service_result transact(struct visit *visit, uint64_t address)
{
    struct jit *jit = visit->jit;
    struct cpu *cpu = jit->cpu;
    const struct ir_op *op = &visit->site->op;
    struct data_place *place = &jit->replay.place;
    bool write = op->opcode == IR_STORE;
    jit->transacted = write ? cpu->slots[op->b] : 0;
    jit->until_sample += REGION_LOSS_CYCLES;
    cpu->pc = (cpu->page + visit->site->offset) & cpu->address_mask;

    bool done = data_transact(cpu, place, &jit->transacted, op->size, write, EVENT_CYCLES_BUS);
    place->host = (uint8_t *)&jit->transacted;
    if (LIKELY(done))
        return go_on(visit, true, (uintptr_t)place->host - address);
    cpu->front_end->raise_fault(cpu, FAULT_ACCESS, write ? ACCESS_WRITE : ACCESS_READ, address);
    return give_up(visit, true, 0);
}

static NEVER_INLINE struct service_result serve_any_access(struct jit *jit, uint64_t address,
                                                           uint32_t site, int64_t budget)
{
    struct visit visit = arrive(jit, site, budget, true);
    const struct ir_op *op = &visit.site->op;
    struct data_place *place = &jit->replay.place;
    bool write = op->opcode != IR_LOAD;
    if (UNLIKELY(page_offset(address) + op->size > PAGE_BYTES ||
                 (op->aligned && (address & (op->size - 1)))))
        return give_up(&visit, false, 0);
    if (!data_recall_device(jit->cpu, address, write, place)) {
        if (UNLIKELY(!data_prepare(jit->cpu, address, op->size, write, place)))
            return give_up(&visit, true, 0);
        if (LIKELY(place->host))
            return go_on(&visit, true, (uintptr_t)place->host - address);
    }
    return may_transact(jit, visit.site) ? transact(&visit, address) : give_up(&visit, true, 0);
}

static ALWAYS_INLINE struct service_result
serve_unaligned(struct jit *jit, uint64_t address, bool write, uint32_t site, int64_t budget)
{
    bool within_line = LIKELY(plain_within_line(address, sizeof(uint64_t))) ||
                       plain_within_line(address, jit->sites[site].op.size);
    uintptr_t to_host;
    uint64_t stall;
    if (!within_line || !plain_access(jit->cpu, address, write, &to_host, &stall))
        return serve_any_access(jit, address, site, budget);
    if (!charge(jit, stall, &budget)) {
        jit->replay.place.host = (uint8_t *)(address + to_host);
        return overrun(jit, true, stall, site, budget);
    }
    return (struct service_result){ to_host, budget };
}

struct service_result serve_load(struct jit *jit, uint64_t address, uint64_t b, uint32_t site,
                                 int64_t budget)
{
    (void)b;
    return serve_unaligned(jit, address, false, site, budget);
}

struct service_result serve_store(struct jit *jit, uint64_t address, uint64_t b, uint32_t site,
                                  int64_t budget)
{
    (void)b;
    return serve_unaligned(jit, address, true, site, budget);
}

struct service_result serve_access(struct jit *jit, uint64_t address, uint64_t b, uint32_t site,
                                   int64_t budget)
{
    const struct ir_op *op = &jit->sites[site].op;
    bool is_aligned = !(address & (op->size - 1));
    /* What the routines for misses have declined, though aligned, is seldom plain. */
    if (is_aligned ? jit->runtime.serves_misses : op->aligned)
        return serve_any_access(jit, address, site, budget);
    if (op->opcode == IR_LOAD)
        return serve_load(jit, address, b, site, budget);
    return serve_store(jit, address, b, site, budget);
}
