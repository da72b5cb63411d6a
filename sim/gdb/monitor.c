/* GDB's `monitor` commands. */
#include "sim/gdb/session.h"

#include "base/bits.h"
#include "base/suggest.h"
#include "sim/statistics.h"

#include <inttypes.h>
#include <string.h>

/* One use of a command. It fails with a message in `error`. */
struct call {
    struct session *session;
    const char *argument; /* NULL if there is none */
    FILE *out;
    struct tactus_error error;
};

static bool show_help(struct call *call);

static bool show_cycles(struct call *call)
{
    const struct system *system = call->session->system;
    for (unsigned core = 0; core < system->cpu_count; core++)
        fprintf(call->out, "%s: %" PRIu64 " cycles, %" PRIu64 " instructions\n",
                system->platform->processors[core]->name, cpu_cycles(system->cpus[core]),
                cpu_event_count(system->cpus[core], EVENT_INSTRUCTIONS));
    return true;
}

static bool show_statistics(struct call *call)
{
    /* These are known only when a run stops. */
    static const char *const left_out[] = { "stop_reason", "exit_code", "sim_time_ns",
                                            "host_seconds", "host_mips" };
    json_t *statistics = statistics_collect(call->session->system, 0);
    if (!statistics)
        return tactus_fail(&call->error, "out of memory");
    for (size_t i = 0; i < COUNT_OF(left_out); i++)
        json_object_del(statistics, left_out[i]);
    json_dumpf(statistics, call->out, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
    fputc('\n', call->out);
    json_decref(statistics);
    return true;
}

static bool reset(struct call *call)
{
    struct motion *motion = call->session->motion;
    motion_intervene(motion);
    motion->ending = motion->ending && motion->system->stop.reason != BUS_STOP_EXIT;
    fprintf(call->out, "GDB reads the new registers after 'maintenance flush register-cache'\n");
    return system_reboot(motion->system, &call->error);
}

static bool choose_space(struct call *call)
{
    enum address_space *space = &call->session->client.space;
    if (call->argument && strcmp(call->argument, "on") != 0 && strcmp(call->argument, "off") != 0)
        return tactus_fail(&call->error, "there is no '%s'; choose from on, off", call->argument);
    if (call->argument)
        *space = strcmp(call->argument, "on") == 0 ? SPACE_PHYSICAL : SPACE_VIRTUAL;
    fprintf(call->out, "memory is read and written by %s address\n",
            *space == SPACE_PHYSICAL ? "physical" : "virtual");
    return true;
}

static bool translate(struct call *call)
{
    uint64_t address, physical;
    if (!call->argument)
        return tactus_fail(&call->error, "an address is needed");
    if (!quantity_parse(QUANTITY_COUNT, call->argument, &address, &call->error))
        return false;
    if (!system_translate(call->session->system, call->session->client.core, address, &physical))
        return tactus_fail(&call->error, "0x%" PRIx64 " is not mapped", address);
    fprintf(call->out, "0x%" PRIx64 "\n", physical);
    return true;
}

static bool limit_history(struct call *call)
{
    struct motion *motion = call->session->motion;
    struct history *history = &motion->history;
    uint64_t limit = 0;
    if (call->argument) {
        if (strcmp(call->argument, "off") != 0 &&
            !quantity_parse(QUANTITY_SIZE, call->argument, &limit, &call->error))
            return false;
        if (!history->count || !limit)
            motion_leave(motion);
        history_set_limit(history, limit);
    }
    if (history->count)
        fprintf(call->out,
                "%zu snapshots take %" PRIu64 " MiB of %s, and reach %" PRIu64 " steps back\n",
                history->count, history->bytes >> 20,
                quantity_format(QUANTITY_SIZE, history->limit_bytes).text,
                total_steps(motion->system) - history->waypoints->total);
    else
        fprintf(call->out, "%s\n", history->refusal.message);
    return true;
}

static const struct monitor_command {
    const char *name, *argument, *help;
    bool (*run)(struct call *call);
} monitor_commands[] = {
    { "help", NULL, "shows this", show_help },
    { "cycles", NULL, "each core's cycles and instructions", show_cycles },
    { "statistics", NULL, "what --stats writes, as of now", show_statistics },
    { "stats", NULL, "the same", show_statistics },
    { "reset", NULL, "resets every device and core, and loads the images again", reset },
    { "physical", "[on|off]", "reads and writes memory by physical address", choose_space },
    { "translate", "ADDRESS", "the physical address of a virtual one", translate },
    { "history", "[SIZE|off]", "shows or limits the memory that running backwards takes",
      limit_history },
};

static bool show_help(struct call *call)
{
    for (size_t i = 0; i < COUNT_OF(monitor_commands); i++) {
        const struct monitor_command *each = &monitor_commands[i];
        int width = fprintf(call->out, "%s %s", each->name, each->argument ? each->argument : "");
        fprintf(call->out, "%*s%s\n", 21 - width, "", each->help);
    }
    return true;
}

static bool run_line(struct call *call, char *line)
{
    char *position;
    const char *name = strtok_r(line, " \t", &position);
    if (!name)
        return show_help(call);
    call->argument = strtok_r(NULL, " \t", &position);
    struct suggestion suggestion = { .wrong = name };
    for (size_t i = 0; i < COUNT_OF(monitor_commands); i++) {
        const struct monitor_command *each = &monitor_commands[i];
        suggestion_offer(&suggestion, each->name);
        if (strcmp(name, each->name) != 0)
            continue;
        if (call->argument && (!each->argument || strtok_r(NULL, " \t", &position)))
            return tactus_fail(&call->error, "usage: monitor %s %s", name,
                               each->argument ? each->argument : "");
        return each->run(call) || tactus_fail(&call->error, "%s: %s", name, call->error.message);
    }
    return tactus_fail(&call->error, "there is no monitor command '%s'%s", name,
                       suggestion_text(&suggestion));
}

bool answer_monitor(struct session *session, struct cursor *rest)
{
    char line[256] = "";
    size_t length = (size_t)(rest->end - rest->at) / 2, size;
    struct call call = { session };
    if (length >= sizeof line || !cursor_hex(rest, line, length) || !cursor_ended(rest) ||
        !(call.out = open_memstream(&session->remark, &size)))
        return false;
    bool ok = run_line(&call, line);
    if (!ok)
        fprintf(call.out, "%s\n", call.error.message);
    fclose(call.out);
    return ok && reply_ok(session);
}
