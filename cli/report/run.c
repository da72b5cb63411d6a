/* Reads a file of --stats, and checks all that the page will rely on. */
#include "cli/report/report.h"

#include "base/input.h"
#include "sim/layout.h"
#include "sim/statistics.h"

static bool fits(json_t *value, const char *place, struct tactus_error *error, const char *format,
                 ...)
{
    json_error_t cause;
    va_list keys;
    va_start(keys, format);
    int failed = json_vunpack_ex(value, &cause, JSON_VALIDATE_ONLY, format, keys);
    va_end(keys);
    return !failed || tactus_fail(error, "%s: %s", place, cause.text);
}

static bool holds_only_integers(json_t *value)
{
    for (void *each = json_object_iter(value); each; each = json_object_iter_next(value, each))
        if (!json_is_integer(json_object_iter_value(each)))
            return false;
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!json_is_integer(json_array_get(value, i)))
            return false;
    return true;
}

static bool check_cores(json_t *cores, struct tactus_error *error)
{
    json_t *core;
    for (size_t i = 0; (core = json_array_get(cores, i)); i++) {
        if (!fits(core, "cores", error, "{ss sI sI sI s{}}", "name", "clock_hz", "instructions",
                  "cycles", "cycles_by_cause"))
            return false;
        if (!holds_only_integers(json_object_get(core, "cycles_by_cause")))
            return tactus_fail(error, "cores: a cause's cycles are not an integer");
    }
    return json_array_size(cores) > 0 || tactus_fail(error, "cores: there are none");
}

static bool check_components(json_t *components, struct tactus_error *error)
{
    for (void *each = json_object_iter(components); each;
         each = json_object_iter_next(components, each))
        if (!fits(json_object_iter_value(each), "components", error, "{}"))
            return false;
    return true;
}

static bool check_timeline(json_t *timeline, struct tactus_error *error)
{
    if (!fits(timeline, "timeline", error, "{sI sI sI s{s[]}}", "start_ns", "end_ns", "interval_ns",
              "counters", "instructions"))
        return false;
    json_t *counters = json_object_get(timeline, "counters");
    size_t length = json_array_size(json_object_get(counters, "instructions"));
    for (void *each = json_object_iter(counters); each;
         each = json_object_iter_next(counters, each)) {
        json_t *list = json_object_iter_value(each);
        if (!json_is_array(list) || json_array_size(list) != length || !holds_only_integers(list))
            return tactus_fail(error, "timeline: %s is not a list of %zu integers",
                               json_object_iter_key(each), length);
    }
    return true;
}

static bool check_functions(json_t *functions, struct tactus_error *error)
{
    bool ok = fits(functions, "host_functions", error, "{sI s[]}", "cycles", "hottest");
    json_t *each;
    for (size_t i = 0; ok && (each = json_array_get(json_object_get(functions, "hottest"), i)); i++)
        ok = fits(each, "host_functions", error, "{ss sI sI}", "name", "cycles", "instructions");
    return ok;
}

static bool draw(struct report *report, json_t *layout, struct tactus_error *error)
{
    size_t size;
    FILE *out = open_memstream(&report->diagram, &size);
    if (!out)
        return tactus_fail(error, "out of memory");
    bool ok = layout_draw(layout, out, error) || tactus_fail(error, "layout: %s", error->message);
    return fclose(out) == 0 ? ok : tactus_fail(error, "out of memory");
}

/* A file may lack the keys that only a report reads. */
static bool check_and_draw(struct report *report, struct tactus_error *error)
{
    json_t *all = report->data, *part;
    return fits(all, "at the top", error, "{ss ss si sI sI sI s[] s{}}", "platform", "stop_reason",
                "exit_code", "instructions", "cycles", "sim_time_ns", "cores", "components") &&
           check_cores(json_object_get(all, "cores"), error) &&
           check_components(json_object_get(all, "components"), error) &&
           (!(part = json_object_get(all, "timeline")) || check_timeline(part, error)) &&
           (!(part = json_object_get(all, "host_functions")) || check_functions(part, error)) &&
           (!(part = json_object_get(all, "layout")) || draw(report, part, error));
}

bool report_read_run(const char *path, struct report *report, struct tactus_error *error)
{
    struct input file;
    json_error_t cause;
    bool ok = input_read(&file, path, USE_REPORT, error);
    if (ok)
        report->data = json_loadb((const char *)file.bytes.data, file.bytes.size, 0, &cause);
    free(file.bytes.data);
    if (!ok)
        return false;
    if (!report->data)
        return tactus_fail(error, "%s:%d: neither a sweep's database nor whole JSON: %s", path,
                           cause.line, cause.text);
    json_int_t format = json_integer_value(json_object_get(report->data, "format"));
    if (format < 1)
        return tactus_fail(error, "%s: this JSON is not from --stats: it has no 'format'", path);
    if (format > STATISTICS_FORMAT)
        return tactus_fail(error, "%s: its format is %lld, from a newer tactus; this one reads %d",
                           path, format, STATISTICS_FORMAT);
    return check_and_draw(report, error) ||
           tactus_fail(error, "%s: the statistics are damaged: %s", path, error->message);
}
