/*
 * A service brings the core's clock up to date, does its work, and charges the stalls to the
 * budget. If the rest of the block no longer fits, or there is more to do than a load or a store,
 * it gives up: the interpreter then finishes the instruction without repeating that work.
 */
#include "cpu/jit/services.h"

#include "cpu/jit/translations.h"
#include "cpu/memory/plain.h"
#include "cpu/timing.h"

/* A region leaves at a transaction, which costs what it gains in about this many cycles. */
enum { REGION_LOSS_CYCLES = 4096 };

/* One call of a service. */
struct visit {
    struct jit *jit;
    const struct site *site;
    int64_t budget;
    unsigned issued; /* the cycles of the instruction's issue that are on the clock */
    uint64_t cycles;
};

static inline struct visit arrive(struct jit *jit, uint32_t number, int64_t budget, bool issued)
{
    const struct site *site = &jit->sites[number];
    struct visit visit = { jit, site, budget, issued ? site->issue_cycles : 0 };
    jit->cpu->cycles = visit.cycles = jit->limit - 1 - budget - site->prepaid + visit.issued;
    return visit;
}

static inline struct service_result give_up(const struct visit *visit, bool done, uint64_t value)
{
    struct jit *jit = visit->jit;
    jit->cpu->cycles -= visit->issued;
    jit->gave_up_at = visit->site;
    jit->replay.done = done;
    jit->replay.value = value;
    return (struct service_result){ .budget = -1 };
}

/*
 * Takes a stall from the budget, or returns false. It puts off a limit that is only the end of a
 * slice, since it fills no lane of the counts.
 */
static inline bool charge(struct jit *jit, uint64_t stall, int64_t *budget)
{
    uint64_t limit = min_u64(jit->limit + stall, jit->cpu->stop_cycle);
    int64_t left = *budget - (int64_t)(jit->limit + stall - limit);
    if (UNLIKELY(left < 0))
        return false;
    jit->limit = limit;
    *budget = left;
    return true;
}

static inline struct service_result go_on(struct visit *visit, bool done, uint64_t value)
{
    if (!charge(visit->jit, visit->jit->cpu->cycles - visit->cycles, &visit->budget))
        return give_up(visit, done, value);
    return (struct service_result){ value, visit->budget };
}

/* For a stall that does not fit, and that the clock lacks. All but a fetch follow the issue. */
static NEVER_INLINE struct service_result overrun(struct jit *jit, bool issued, uint64_t stall,
                                                  uint32_t site, int64_t budget)
{
    struct visit visit = arrive(jit, site, budget, issued);
    jit->cpu->cycles += stall;
    return give_up(&visit, issued, 0);
}

static NEVER_INLINE struct service_result serve_any_fetch(struct jit *jit, uint32_t site,
                                                          int64_t budget)
{
    struct visit visit = arrive(jit, site, budget, false);
    fetch_translated(jit->cpu, site_page(jit, visit.site), visit.site->offset, visit.site->length);
    return jit->cpu->held ? give_up(&visit, false, 0) : go_on(&visit, false, 0);
}

static struct service_result serve_line(struct jit *jit, uint64_t physical, uint64_t resident_bit,
                                        uint32_t site, int64_t budget)
{
    uint64_t stall;
    if (!plain_fetch(jit->cpu, physical, resident_bit, &stall))
        return serve_any_fetch(jit, site, budget);
    if (!charge(jit, stall, &budget))
        return overrun(jit, false, stall, site, budget);
    return (struct service_result){ 0, budget };
}

static struct service_result serve_fetch(struct jit *jit, uint64_t a, uint64_t b, uint32_t number,
                                         int64_t budget)
{
    (void)a, (void)b;
    const struct site *site = &jit->sites[number];
    const struct code_page *page = site_page(jit, site);
    if (!plain_within_line(site->offset, site->length))
        return serve_any_fetch(jit, number, budget);
    return serve_line(jit, page->physical + site->offset,
                      code_page_resident_bit(page, site->offset >> jit->cpu->icache.line_bits),
                      number, budget);
}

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

    jit->transacting_at = visit->site;
    bool done = data_transact(cpu, place, &jit->transacted, op->size, write, EVENT_CYCLES_BUS);
    jit->transacting_at = NULL;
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

static struct service_result serve_load(struct jit *jit, uint64_t address, uint64_t b,
                                        uint32_t site, int64_t budget)
{
    (void)b;
    return serve_unaligned(jit, address, false, site, budget);
}

static struct service_result serve_store(struct jit *jit, uint64_t address, uint64_t b,
                                         uint32_t site, int64_t budget)
{
    (void)b;
    return serve_unaligned(jit, address, true, site, budget);
}

static struct service_result serve_access(struct jit *jit, uint64_t address, uint64_t b,
                                          uint32_t site, int64_t budget)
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

static struct service_result serve_call(struct jit *jit, uint64_t a, uint64_t b, uint32_t site,
                                        int64_t budget)
{
    struct visit visit = arrive(jit, site, budget, true);
    const struct ir_op *op = &visit.site->op;
    uint64_t value = jit->cpu->front_end->helpers[op->detail](jit->cpu, a, b, op->immediate);
    return jit->cpu->exception ? give_up(&visit, true, 0) : go_on(&visit, true, value);
}

static struct service_result serve_operands(struct jit *jit, uint64_t a, uint64_t b, uint32_t site,
                                            int64_t budget)
{
    const struct site *record = &jit->sites[site];
    unsigned stall = timing_operands(jit->cpu, record->timing_class, &record->op, a, b);
    if (!charge(jit, stall, &budget))
        return overrun(jit, true, stall, site, budget);
    return (struct service_result){ 0, budget };
}

static struct service_result serve_float(struct jit *jit, uint64_t a, uint64_t b, uint32_t site,
                                         int64_t budget)
{
    const struct ir_op *op = &jit->sites[site].op;
    struct float_request request = { op->detail, op->size, op->immediate };
    return (struct service_result){
        float_compute(&jit->cpu->float_environment, request, a, b, jit->cpu->slots[op->c]), budget
    };
}

static struct service_result serve_predict(struct jit *jit, uint64_t a, uint64_t target,
                                           uint32_t number, int64_t budget)
{
    (void)a;
    struct cpu *cpu = jit->cpu;
    const struct site *site = &jit->sites[number];
    uint64_t pc = cpu->page + site->offset;
    if (site->branch.kind < BRANCH_INDIRECT_JUMP)
        target = (pc + site->displacement) & cpu->address_mask;
    int wrong_offset;
    bool mispredicted = timing_predict(cpu, site->branch, pc, target, &wrong_offset);
    if (wrong_offset >= 0) {
        const struct code_page *page = site_page(jit, site);
        if (page->cached)
            fetch_wrong_path(cpu, page->physical, page, wrong_offset);
    }
    return (struct service_result){ mispredicted, budget };
}

service_function *const jit_services[SERVICE_COUNT] = {
    [SERVICE_FETCH] = serve_fetch, [SERVICE_ACCESS] = serve_access,
    [SERVICE_CALL] = serve_call,   [SERVICE_OPERANDS] = serve_operands,
    [SERVICE_FLOAT] = serve_float, [SERVICE_PREDICT] = serve_predict,
    [SERVICE_LINE] = serve_line,   [SERVICE_LOAD] = serve_load,
    [SERVICE_STORE] = serve_store,
};
