/* The places where a region calls on C, or leaves. */
#include "cpu/llvm/writer.h"

#include <stdlib.h>

struct site *site_record(const struct writer *w, unsigned site)
{
    return &w->result->sites[site].site;
}

unsigned add_site(struct writer *w, enum site_kind kind, const struct fold_point *point,
                  int prepaid)
{
    struct region_text *result = w->result;
    if (result->site_count == w->site_capacity) {
        void *grown = reallocarray(result->sites, 2 * w->site_capacity, sizeof *result->sites);
        if (!grown) {
            w->failed = true;
            return 0;
        }
        result->sites = grown;
        w->site_capacity *= 2;
    }
    result->sites[result->site_count] = (struct compiled_site){
        .site = { .kind = kind, .offset = point->offset, .line = NO_LINE, .prepaid = prepaid },
        .state = point->state,
        .counts = translations_counts(point->events),
    };
    return result->site_count++;
}

unsigned add_fetched_site(struct writer *w, const struct ir_op *op)
{
    const struct fold_point *point = &w->step->before;
    unsigned site = add_site(w, SITE_FETCHED, point, prepaid_at(w, point));
    site_describe_step(site_record(w, site), w->step, op);
    return site;
}

void leave(struct writer *w, int site)
{
    put(w, "store i64 %d, ptr %%site", site);
    jump(w, literal("leave"));
}

void leave_unless(struct writer *w, struct name condition, unsigned site)
{
    struct name next = new_label(w), away = new_label(w);
    branch(w, condition, next, SURE, away, 1);
    place(w, away);
    leave(w, (int)site);
    place(w, next);
}

static struct name jit_place(struct writer *w, size_t offset)
{
    struct name jit = load_table(w, "ptr", core_place(w, offsetof(struct cpu, jit)));
    return let(w, "getelementptr i8, ptr %s, i64 %zu", jit.text, offset);
}

void put_counts_away(struct writer *w)
{
    if (!w->region->timed)
        return;
    struct name counted = jit_place(w, offsetof(struct jit, counted));
    struct name before = load_table(w, "%lanes", counted);
    struct name sum =
        let(w, "add %%lanes %s, %s", before.text, let(w, "load %%lanes, ptr %%counts").text);
    store_table(w, "%lanes", sum, counted);
    put(w, "store %%lanes zeroinitializer, ptr %%counts");
}

static struct name call(struct writer *w, struct name function, bool takes_time, unsigned site,
                        struct name a, struct name b)
{
    struct name budget = let(w, "load i64, ptr %%budget");
    struct name result = let(w,
                             "call preserve_mostcc { i64, i64 } %s(ptr %%core, i64 %s, i64 %s, "
                             "i32 %u, i64 %s), " TABLE_MEMORY,
                             function.text, a.text, b.text, site, budget.text);
    if (takes_time) {
        budget = let(w, "extractvalue { i64, i64 } %s, 1", result.text);
        put(w, "store i64 %s, ptr %%budget", budget.text);
        expect(w, let(w, "icmp sge i64 %s, 0", budget.text), SURE, literal("gave_up"));
    }
    return let(w, "extractvalue { i64, i64 } %s, 0", result.text);
}

struct name call_service(struct writer *w, enum service service, unsigned site, struct name a,
                         struct name b)
{
    bool takes_time = service != SERVICE_FLOAT && service != SERVICE_PREDICT;
    if (takes_time && service != SERVICE_OPERANDS) /* a run can end inside its transactions */
        put_counts_away(w);
    return call(w, literal("@service%d", service), takes_time, site, a, b);
}

struct name call_for_access(struct writer *w, const struct ir_op *op, struct name address)
{
    unsigned site = add_fetched_site(w, op);
    enum service service = service_for_access(op);
    if (!windows_are_lines(w->region->window_bits))
        return call_service(w, service, site, address, literal("undef"));
    size_t index = (op->opcode != IR_LOAD) * ACCESS_SIZES + log2_of(op->size);
    struct name routine = load_table(
        w, "ptr",
        jit_place(w, offsetof(struct jit, runtime.region_misses) + index * sizeof(void *)));
    /* The code is the same with no routine, so that the cache serves every engine. */
    struct name function =
        let(w, "select i1 %s, ptr @service%d, ptr %s",
            let(w, "icmp eq ptr %s, null", routine.text).text, service, routine.text);
    put_counts_away(w);
    return call(w, function, true, site, address,
                let(w, "ptrtoint ptr @service%d to i64", service));
}

/* These save the caller's registers, so that a slow path costs the fast one nothing. */
void write_service_functions(struct writer *w)
{
    for (int service = 0; service < SERVICE_COUNT; service++) {
        put(w,
            "define internal preserve_mostcc { i64, i64 } @service%d(ptr %%core, i64 %%a, i64 %%b, "
            "i32 %%site, i64 %%budget) noinline nounwind {",
            service);
        struct name jit = load_table(w, "ptr", core_place(w, offsetof(struct cpu, jit)));
        struct name first = let(w, "getelementptr i8, ptr %s, i64 %zu", jit.text,
                                offsetof(struct jit, region_sites));
        struct name site = let(w, "add i32 %%site, %s", load_table(w, "i32", first).text);
        struct name entry = let(w, "getelementptr i8, ptr %s, i64 %zu", jit.text,
                                offsetof(struct jit, services) + service * sizeof(void *));
        struct name result =
            let(w, "call { i64, i64 } %s(ptr %s, i64 %%a, i64 %%b, i32 %s, i64 %%budget)",
                load_table(w, "ptr", entry).text, jit.text, site.text);
        put(w, "ret { i64, i64 } %s\n}", result.text);
    }
}
