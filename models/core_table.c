/* The checks that involve several parts of a core's description, and what is derived from it. */
#include "models/core_table.h"

#include <stdio.h>

const char *timing_class_name(enum timing_class timing_class)
{
    static const char *const names[CLASS_COUNT] = {
        [CLASS_ALU] = "alu",
        [CLASS_SHIFT] = "shift",
        [CLASS_SELECT] = "select",
        [CLASS_MUL] = "mul",
        [CLASS_MUL_HIGH] = "mul_high",
        [CLASS_DIV] = "div",
        [CLASS_LOAD] = "load",
        [CLASS_STORE] = "store",
        [CLASS_ATOMIC] = "atomic",
        [CLASS_BRANCH] = "branch",
        [CLASS_COMPARE_BRANCH] = "compare_branch",
        [CLASS_JUMP] = "jump",
        [CLASS_JUMP_REGISTER] = "jump_register",
        [CLASS_CSR] = "csr",
        [CLASS_CSR_STATUS] = "csr_status",
        [CLASS_FENCE] = "fence",
        [CLASS_SYSTEM] = "system",
        [CLASS_FLOAT_LOAD] = "float_load",
        [CLASS_FLOAT_STORE] = "float_store",
        [CLASS_FLOAT_MOVE] = "float_move",
        [CLASS_FLOAT_CONVERT] = "float_convert",
        [CLASS_FLOAT_ADD] = "float_add",
        [CLASS_FLOAT_MUL] = "float_mul",
        [CLASS_FLOAT_FMA] = "float_fma",
        [CLASS_FLOAT_DIV] = "float_div",
    };
    return names[timing_class];
}

static struct tactus_error *blame(struct core_fault *fault, const char *key)
{
    snprintf(fault->key, sizeof fault->key, "%s", key);
    return &fault->error;
}

static struct tactus_error *blame_class(struct core_fault *fault, enum timing_class timing_class,
                                        const char *key)
{
    snprintf(fault->key, sizeof fault->key, "classes.%s.%s", timing_class_name(timing_class), key);
    return &fault->error;
}

/* Without forwarding, operands come from the register file, before the issue stage. */
static unsigned operand_stage(const struct core_table *core, unsigned stage)
{
    return !core->forwarding && stage > core->issue_stage ? core->issue_stage : stage;
}

static bool finish_class(struct core_table *core, enum timing_class timing_class, unsigned soonest,
                         struct core_fault *fault)
{
    struct core_class *class = &core->classes[timing_class];
    for (unsigned source = 0; source < 3; source++) {
        unsigned stage = class->operands[source];
        if (class->result < stage)
            return tactus_fail(blame_class(fault, timing_class, "result"),
                               "the result comes in '%s', earlier than an operand in '%s'",
                               core->stage_names[class->result], core->stage_names[stage]);
        class->slack[source] = (uint8_t)(operand_stage(core, stage) - soonest);
    }

    /* When a consumer that needs the result in the issue stage can follow. */
    int latency = class->result + 1 - (int)core->issue_stage + class->cycles - 1 + class->cost - 1;
    if (class->latency)
        latency = class->latency;
    if (!core->forwarding)
        latency += (int)core->stage_count - 1 - class->result;
    if (latency + core->issue_slack > UINT8_MAX)
        return tactus_fail(blame_class(fault, timing_class, "cycles"),
                           "'cycles' and 'cost' add up to a latency of %d; the most is %d", latency,
                           UINT8_MAX - core->issue_slack);
    class->ready = (uint8_t)(latency + core->issue_slack);

    if (class->steering != STEER_NEVER && !class->unit.count)
        return tactus_fail(blame_class(fault, timing_class, "steer"),
                           "the class has no unit to be steered from");
    if (class->steering != STEER_NEVER && class->steer_unit.first == class->unit.first)
        return tactus_fail(blame_class(fault, timing_class, "steer"),
                           "the class is steered to its own unit");

    class->stores =
        core->store_depth && (timing_class == CLASS_STORE || timing_class == CLASS_FLOAT_STORE ||
                              timing_class == CLASS_ATOMIC);
    class->delays = 0;
    for (unsigned other = 0; other < CLASS_COUNT; other++)
        class->delays |= (core->classes[other].not_after >> timing_class & 1) << other;
    core->has_early_redirects |= class->redirects_early;
    return true;
}

static bool finish_fetch(struct core_table *core, struct core_fault *fault)
{
    const struct core_fetch *fetch = &core->fetch;
    if (fetch->buffer && core->width > 1)
        return tactus_fail(blame(fault, "fetch.buffer"), "a buffer needs an issue width of 1");
    if (fetch->buffer && !fetch->straddling_target)
        return tactus_fail(blame(fault, "fetch.buffer"),
                           "a buffer changes nothing without 'straddling_target'");
    if (fetch->buffer && fetch->buffer < fetch->width)
        return tactus_fail(blame(fault, "fetch.buffer"), "%u bytes cannot hold a word of %u",
                           fetch->buffer, fetch->width);
    if (!fetch->aligned && (fetch->leftover_penalty || fetch->full_queue_penalty))
        return tactus_fail(blame(fault, fetch->leftover_penalty ? "fetch.leftover_penalty"
                                                                : "fetch.full_queue_penalty"),
                           "this penalty needs 'aligned = true'");
    if (fetch->split_penalty && !fetch->full_queue_penalty)
        return tactus_fail(blame(fault, "fetch.split_penalty"),
                           "this penalty needs a 'full_queue_penalty'");
    core->has_fetch_rules = fetch->straddling || fetch->straddling_target ||
                            fetch->full_queue_penalty || core->predictor.word_size ||
                            core->predictor.kind == PREDICTOR_LOOP;

    /* Where a group of the longest usual instructions fits a word, its bytes are never short. */
    core->counts_group_bytes = !fetch->aligned && core->width > 1 && 4 * core->width > fetch->width;
    return true;
}

bool core_table_finish(struct core_table *core, struct core_fault *fault)
{
    unsigned soonest = core->issue_stage;
    for (unsigned index = 0; index < CLASS_COUNT; index++)
        for (unsigned source = 0; source < 3; source++)
            if (core->classes[index].operands[source] < soonest)
                soonest = core->classes[index].operands[source];
    core->issue_slack = (uint8_t)(core->issue_stage - soonest);
    core->has_early_redirects = false;
    for (unsigned index = 0; index < CLASS_COUNT; index++)
        if (!finish_class(core, index, soonest, fault))
            return false;
    return finish_fetch(core, fault);
}
