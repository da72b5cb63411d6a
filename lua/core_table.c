/* The keys of a core's description, their ranges and their defaults. */
#include "lua/core_table.h"

#include "base/bits.h"
#include "lua/core_reader.h"
#include "lua/key_line.h"
#include "lua/source.h"

#include <lua.h>
#include <stdlib.h>
#include <string.h>

#define NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })

enum { MAX_BUBBLES = 32 };

/* A table being read, with the names that its later parts can refer to. */
struct draft {
    struct core_table *core;
    const char *stages[CORE_MAX_STAGES + 1];
    const char *classes[CLASS_COUNT + 1];
    const char *units[CORE_MAX_UNITS + 1];
    char unit_names[CORE_MAX_UNITS][CORE_NAME_SIZE];
    struct core_unit unit_copies[CORE_MAX_UNITS];
    struct core_class plain; /* a class that says nothing */
};

static uint8_t read_byte(struct core_value table, const char *key, unsigned least, unsigned most,
                         unsigned absent)
{
    return (uint8_t)core_integer(core_member(table, key), least, most, absent);
}

static bool read_flag(struct core_value table, const char *key, bool absent)
{
    return core_boolean(core_member(table, key), absent);
}

static uint8_t read_stage(const struct draft *draft, struct core_value value, unsigned absent)
{
    return (uint8_t)core_choice(value, "stage", draft->stages, absent);
}

static struct core_value require(struct core_value table, const char *key)
{
    struct core_value value = core_member(table, key);
    if (!value.index)
        core_refuse(value, "this key is missing");
    return value;
}

static void forbid(struct core_value table, const char *key, const char *reason)
{
    struct core_value value = core_member(table, key);
    if (value.index)
        core_refuse(value, "%s", reason);
}

static void read_stages(struct draft *draft, struct core_value root)
{
    struct core_table *core = draft->core;
    struct core_value list = require(root, "stages");
    unsigned execute = 0;
    core->stage_count = core_length(list, CORE_MIN_STAGES, CORE_MAX_STAGES);
    for (unsigned stage = 0; stage < core->stage_count; stage++) {
        struct core_value element = core_element(list, stage + 1);
        const char *name = strcpy(core->stage_names[stage], core_name(element));
        for (unsigned earlier = 0; earlier < stage; earlier++)
            if (!strcmp(draft->stages[earlier], name))
                core_refuse(element, "there are two stages called '%s'", name);
        draft->stages[stage] = name;
        execute = strcmp(name, "execute") ? execute : stage;
    }
    struct core_value issue = core_member(root, "issue");
    core->issue_stage = read_stage(draft, issue, execute);
    if (core->issue_stage == 0 && issue.index)
        core_refuse(issue, "the first stage fetches, so instructions issue to a later one");
    if (core->issue_stage == 0)
        core_refuse(list, "call a stage after the first 'execute', or name the stage that "
                          "instructions issue to with 'issue'");
}

static void read_units(struct draft *draft, struct core_value table)
{
    static const char *const usual[] = { "divider", "float", "memory", "multiplier" };
    unsigned count =
        table.index ? core_names(table, draft->unit_names, CORE_MAX_UNITS) : COUNT_OF(usual);
    for (unsigned unit = 0, first = 0; unit < count; unit++) {
        draft->units[unit] = table.index ? draft->unit_names[unit] : usual[unit];
        uint8_t copies = read_byte(table, draft->units[unit], 1, CORE_MAX_WIDTH, 1);
        draft->unit_copies[unit] = (struct core_unit){ (uint8_t)first, copies };
        first += copies;
        if (first > CORE_MAX_UNITS)
            core_refuse(table, "there can be %d units in all", CORE_MAX_UNITS);
    }
}

static void read_fetch(struct core_table *core, struct core_value table)
{
    core_expect_keys(table, "key",
                     NAMES("width", "aligned", "buffer", "straddling", "straddling_target",
                           "leftover_penalty", "full_queue_penalty", "split_penalty",
                           "wrong_path"));
    struct core_fetch *fetch = &core->fetch;
    unsigned usual_width = core->width == 3 ? 16 : 4u * core->width;
    fetch->width = (uint8_t)core_power_of_two(core_member(table, "width"), 2, 64, usual_width);
    fetch->aligned = read_flag(table, "aligned", false);
    fetch->buffer = read_byte(table, "buffer", 0, 128, 0);
    fetch->straddling = read_byte(table, "straddling", 0, MAX_BUBBLES, fetch->width < 4);
    fetch->straddling_target = read_byte(table, "straddling_target", 0, MAX_BUBBLES, 0);
    fetch->leftover_penalty = read_byte(table, "leftover_penalty", 0, MAX_BUBBLES, 0);
    fetch->full_queue_penalty = read_byte(table, "full_queue_penalty", 0, MAX_BUBBLES, 0);
    fetch->split_penalty = read_byte(table, "split_penalty", 0, MAX_BUBBLES, 0);
    fetch->wrong_path = read_byte(table, "wrong_path", 0, 16, 0);
}

static void read_counters(struct predictor_config *config, struct core_value table)
{
    if (config->kind != PREDICTOR_GSHARE)
        forbid(table, "history", "only gshare keeps a history");
    if (config->kind < PREDICTOR_LAST_OUTCOME) {
        for (const char *const *key = NAMES("entries", "initial", "per_word"); *key; key++)
            forbid(table, *key, "this needs counters: last_outcome, bimodal or gshare");
        return;
    }
    config->counters = core_power_of_two(require(table, "entries"), 2, PREDICTOR_MAX_COUNTERS, 2);
    unsigned limit = config->kind == PREDICTOR_LAST_OUTCOME ? 1 : 3;
    config->initial = read_byte(table, "initial", 0, limit, limit / 2);
    unsigned index_bits = log2_of(config->counters);
    if (config->kind == PREDICTOR_GSHARE)
        config->history_bits = read_byte(table, "history", 1, index_bits, index_bits);
}

static void read_target_buffer(struct predictor_config *config, struct core_value table)
{
    if (config->kind == PREDICTOR_LOOP) {
        config->targets = config->target_ways = 1;
        if (table.index)
            core_refuse(table, "a loop predictor is its own target buffer");
    } else if (table.index) {
        core_expect_keys(table, "key", NAMES("entries", "ways", "replacement"));
        config->targets = core_power_of_two(require(table, "entries"), 1, PREDICTOR_MAX_TARGETS, 1);
        config->target_ways =
            core_power_of_two(core_member(table, "ways"), 1, config->targets, config->targets);
        config->random_targets =
            core_choice(core_member(table, "replacement"), "policy", NAMES("fifo", "random"), 0);
    }
}

/* A misprediction that is found in a stage wastes the fetches of all stages before it. */
static void read_penalty(const struct draft *draft, struct core_value table,
                         struct core_class *class)
{
    struct core_value resolves = core_member(table, "resolves");
    struct core_value penalty = core_member(table, "penalty");
    if (resolves.index) {
        class->penalty = read_stage(draft, resolves, 0);
        class->redirects_early = class->penalty < draft->core->issue_stage;
    }
    class->penalty = (uint8_t)core_integer(penalty, 0, MAX_BUBBLES, class->penalty);
}

static void read_predictor(struct draft *draft, struct core_value table)
{
    struct core_table *core = draft->core;
    struct predictor_config *config = &core->predictor;
    core_expect_keys(table, "key",
                     NAMES("kind", "entries", "history", "initial", "index_shift", "returns", "btb",
                           "predicts", "resolves", "penalty", "per_word", "wrong_path_lookups"));
    if (table.index)
        config->kind =
            core_choice(require(table, "kind"), "predictor",
                        NAMES("none", "static", "loop", "last_outcome", "bimodal", "gshare"), 0);
    config->index_shift = read_byte(table, "index_shift", 1, 6, 1);
    config->returns = core_power_of_two(core_member(table, "returns"), 0, PREDICTOR_MAX_RETURNS, 0);
    read_counters(config, table);
    read_target_buffer(config, core_member(table, "btb"));
    if (read_flag(table, "per_word", false)) {
        config->word_size = core->fetch.width;
        config->wrong_path_lookups = read_byte(table, "wrong_path_lookups", 0, 16, 0);
        if (!config->targets || !core->fetch.aligned)
            core_refuse(core_member(table, "per_word"), "this needs a btb and aligned fetch");
    } else {
        forbid(table, "wrong_path_lookups", "this needs 'per_word = true'");
    }

    read_penalty(draft, table, &draft->plain);
    struct core_value predicts = core_member(table, "predicts");
    core->taken_bubbles = read_stage(draft, predicts, !config->targets && draft->plain.penalty);
    if (core->taken_bubbles > draft->plain.penalty)
        core_refuse(predicts, "a branch cannot be predicted later than it resolves");
}

static void read_operands(const struct draft *draft, struct core_value value,
                          struct core_class *class)
{
    if (!core_is_table(value)) {
        memset(class->operands, read_stage(draft, value, draft->core->issue_stage), 3);
        return;
    }
    for (unsigned source = 0, count = core_length(value, 1, 3); source < count; source++)
        class->operands[source] = read_stage(draft, core_element(value, source + 1), 0);
}

static struct core_unit read_unit(const struct draft *draft, struct core_value value)
{
    if (value.index && !draft->units[0])
        core_refuse(value, "'units' is empty");
    return value.index ? draft->unit_copies[core_choice(value, "unit", draft->units, 0)]
                       : (struct core_unit){ 0 };
}

static void read_steering(const struct draft *draft, struct core_value table,
                          struct core_class *class)
{
    if (!table.index)
        return;
    core_expect_keys(table, "key", NAMES("to", "when"));
    class->steer_unit = read_unit(draft, require(table, "to"));
    bool grouped =
        core_choice(core_member(table, "when"), "condition", NAMES("busy", "grouped"), 0);
    class->steering = grouped ? STEER_WHEN_GROUPED : STEER_WHEN_BUSY;
}

static void read_extra_cycles(struct core_extra_cycles *extra, struct core_value table)
{
    core_expect_keys(
        table, "key",
        NAMES("per_divisor_zero", "per_quotient_bit", "negative_dividend", "unless_repeated"));
    extra->per_divisor_zero = read_byte(table, "per_divisor_zero", 0, CORE_MAX_CYCLES, 0);
    extra->per_quotient_bit = read_byte(table, "per_quotient_bit", 0, CORE_MAX_CYCLES, 0);
    extra->negative_dividend = read_byte(table, "negative_dividend", 0, CORE_MAX_CYCLES, 0);
    extra->unless_repeated = read_byte(table, "unless_repeated", 0, CORE_MAX_CYCLES, 0);
}

static void read_class(const struct draft *draft, struct core_value table,
                       enum timing_class timing_class)
{
    struct core_class *class = &draft->core->classes[timing_class];
    core_expect_keys(table, "key",
                     NAMES("operands", "result", "latency", "unit", "cycles", "cost", "extra",
                           "drains", "break_before", "break_after", "not_after", "steer",
                           "resolves", "penalty"));
    *class = draft->plain;
    read_operands(draft, core_member(table, "operands"), class);
    for (unsigned source = 0; source < 3; source++)
        class->result = (uint8_t)max_u64(class->result, class->operands[source]);
    class->result = read_stage(draft, core_member(table, "result"), class->result);
    class->latency = read_byte(table, "latency", 1, CORE_MAX_CYCLES, 0);
    if (class->latency)
        forbid(table, "result", "give 'result' or 'latency', not both");

    class->unit = read_unit(draft, core_member(table, "unit"));
    if (!class->unit.count)
        forbid(table, "cycles", "this needs a 'unit' to hold; 'cost' holds the whole pipeline");
    class->cycles = read_byte(table, "cycles", 1, CORE_MAX_CYCLES, 1);
    class->cost = read_byte(table, "cost", 1, CORE_MAX_CYCLES, 1);
    class->drains = read_flag(table, "drains", false);
    class->break_before = read_flag(table, "break_before", false);
    class->break_after = read_flag(table, "break_after", false);
    read_steering(draft, core_member(table, "steer"), class);

    struct core_value not_after = core_member(table, "not_after");
    for (unsigned position = core_length(not_after, 0, CLASS_COUNT); position > 0; position--)
        class->not_after |=
            1u << core_choice(core_element(not_after, position), "class", draft->classes, 0);

    if (timing_class == CLASS_DIV)
        read_extra_cycles(&draft->core->division, core_member(table, "extra"));
    else
        forbid(table, "extra", "only the time of 'div' can depend on its operands");
    if (timing_class < CLASS_BRANCH || timing_class > CLASS_JUMP_REGISTER)
        for (const char *const *key = NAMES("resolves", "penalty"); *key; key++)
            forbid(table, *key, "only branches and jumps resolve");
    read_penalty(draft, table, class);
}

static void read_classes(const struct draft *draft, struct core_value table)
{
    /* What a class is like when a table leaves it out. A model comes before those that use it. */
    static const enum timing_class models[][2] = {
        { CLASS_SHIFT, CLASS_ALU },
        { CLASS_SELECT, CLASS_ALU },
        { CLASS_MUL, CLASS_ALU },
        { CLASS_MUL_HIGH, CLASS_MUL },
        { CLASS_DIV, CLASS_MUL },
        { CLASS_LOAD, CLASS_ALU },
        { CLASS_STORE, CLASS_LOAD },
        { CLASS_ATOMIC, CLASS_LOAD },
        { CLASS_BRANCH, CLASS_ALU },
        { CLASS_COMPARE_BRANCH, CLASS_BRANCH },
        { CLASS_JUMP, CLASS_BRANCH },
        { CLASS_JUMP_REGISTER, CLASS_JUMP },
        { CLASS_CSR, CLASS_ALU },
        { CLASS_CSR_STATUS, CLASS_CSR },
        { CLASS_FENCE, CLASS_CSR },
        { CLASS_SYSTEM, CLASS_CSR },
        { CLASS_FLOAT_LOAD, CLASS_LOAD },
        { CLASS_FLOAT_STORE, CLASS_STORE },
        { CLASS_FLOAT_MOVE, CLASS_ALU },
        { CLASS_FLOAT_ADD, CLASS_MUL },
        { CLASS_FLOAT_CONVERT, CLASS_FLOAT_ADD },
        { CLASS_FLOAT_MUL, CLASS_FLOAT_ADD },
        { CLASS_FLOAT_FMA, CLASS_FLOAT_MUL },
        { CLASS_FLOAT_DIV, CLASS_DIV },
    };
    _Static_assert(COUNT_OF(models) == CLASS_COUNT - 1, "every class but the ALU's has a model");

    core_expect_keys(table, "class", draft->classes);
    read_class(draft, core_member(table, draft->classes[CLASS_ALU]), CLASS_ALU);
    for (size_t row = 0; row < COUNT_OF(models); row++) {
        enum timing_class timing_class = models[row][0];
        struct core_value value = core_member(table, draft->classes[timing_class]);
        if (value.index)
            read_class(draft, value, timing_class);
        else
            draft->core->classes[timing_class] = draft->core->classes[models[row][1]];
    }
}

static void read_core(struct core_table *core, struct core_value root)
{
    struct draft draft = { .core = core };
    for (unsigned index = 0; index < CLASS_COUNT; index++)
        draft.classes[index] = timing_class_name(index);
    core_expect_keys(root, "key",
                     NAMES("stages", "issue", "width", "units", "classes", "interlock",
                           "forwarding", "group_bypass", "regroup", "fetch", "predictor",
                           "store_buffer", "trap_penalty"));
    read_stages(&draft, root);
    core->width = read_byte(root, "width", 1, CORE_MAX_WIDTH, 1);
    core->interlock = (uint8_t)core_choice(core_member(root, "interlock"), "interlock",
                                           NAMES("sources", "destination", "fields"), 0);
    core->forwarding = read_flag(root, "forwarding", true);
    core->group_bypass = read_flag(root, "group_bypass", false);
    core->regroup = read_flag(root, "regroup", true);
    core->trap_penalty = read_byte(root, "trap_penalty", 0, CORE_MAX_CYCLES, core->stage_count - 1);

    struct core_value buffer = core_member(root, "store_buffer");
    if (buffer.index) {
        core_expect_keys(buffer, "key", NAMES("depth", "drain"));
        core->store_depth = (uint8_t)core_integer(require(buffer, "depth"), 1, 64, 1);
        core->store_drain = (uint8_t)core_integer(require(buffer, "drain"), 1, CORE_MAX_CYCLES, 1);
    }

    uint8_t issue = (uint8_t)core->issue_stage;
    draft.plain = (struct core_class){
        .operands = { issue, issue, issue },
        .result = issue,
        .penalty = issue,
    };
    read_units(&draft, core_member(root, "units"));
    read_fetch(core, core_member(root, "fetch"));
    read_predictor(&draft, core_member(root, "predictor"));
    read_classes(&draft, core_member(root, "classes"));
}

static bool report(lua_State *lua, const char *file, const struct core_fault *fault,
                   struct tactus_error *error)
{
    const char *key = *fault->key ? fault->key : "the core", *source = source_text(lua, file);
    if (!source)
        return tactus_fail(error, "%s: %s: %s", file, key, fault->error.message);
    return tactus_fail(error, "%s:%u: %s: %s", file, key_line(source, fault->key), key,
                       fault->error.message);
}

bool core_table_from_lua(lua_State *lua, int index, const char *file, struct core_table *core,
                         struct tactus_error *error)
{
    struct core_reader reader = { .lua = lua };
    int top = lua_gettop(lua);
    memset(core, 0, sizeof *core);
    read_core(core, (struct core_value){ .reader = &reader, .index = lua_absindex(lua, index) });
    lua_settop(lua, top);
    if (!reader.failed && core_table_finish(core, &reader.fault))
        return true;
    return report(lua, file, &reader.fault, error);
}
