/* The table of services, and those that are not for a load or a store. */
#include "cpu/jit/services.h"

#include "cpu/jit/visit.h"
#include "cpu/memory/plain.h"
#include "cpu/timing.h"

NEVER_INLINE struct service_result overrun(struct jit *jit, bool issued, uint64_t stall,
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
