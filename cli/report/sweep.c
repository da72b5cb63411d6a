/* Reads a sweep's database into columns, with a value for each finished point. */
#include "cli/report/report.h"

#include "sim/json_text.h"

#include <ctype.h>
#include <sqlite3.h>
#include <stdint.h>
#include <string.h>

enum { APPLICATION_ID = 0x74616374 /* "tact" */, SCHEMA_VERSION = 1 };
enum { MOST_COUNTERS = 128, BUSY_TIMEOUT_MS = 10000 };

/* What comes before the columns of `results`. Texts are cut, since there may be 20,000 of each. */
enum { COMMAND, CONSOLE, CORES, COMPONENTS, FIRST_RESULT };
static const char points_query[] =
    "SELECT runs.command, substr(CAST(runs.console AS BLOB), -400),"
    " json_extract(runs.statistics, '$.cores'), json_extract(runs.statistics, '$.components'),"
    " results.*"
    " FROM results JOIN tactus_runs AS runs USING (run) ORDER BY runs.position";

static const char failures_query[] =
    "SELECT parameters, status, cause, command FROM tactus_runs"
    " WHERE status <> 'finished' AND position IS NOT NULL ORDER BY position";

struct reader {
    sqlite3 *database;
    json_t *rows;                /* of the last plain query */
    json_t *kinds;               /* of the sweep's own columns, by name */
    json_t *columns;             /* of `results` */
    json_t *counters;            /* lists of values, by name */
    json_t *commands, *consoles; /* as many as there are points so far */
    struct tactus_error *error;
};

static json_t *value_at(sqlite3_stmt *row, int column)
{
    json_t *value = NULL;
    int type = sqlite3_column_type(row, column);
    if (type == SQLITE_INTEGER) {
        value = json_integer(sqlite3_column_int64(row, column));
    } else if (type == SQLITE_FLOAT) {
        value = json_real(sqlite3_column_double(row, column));
    } else if (type != SQLITE_NULL) {
        const char *text = (const char *)sqlite3_column_text(row, column);
        value = json_text(text ? text : "", (size_t)sqlite3_column_bytes(row, column));
    }
    return value ? value : json_null();
}

static bool query(struct reader *reader, const char *sql,
                  void (*take)(struct reader *reader, sqlite3_stmt *row))
{
    sqlite3_stmt *row;
    int result = sqlite3_prepare_v2(reader->database, sql, -1, &row, NULL);
    json_decref(reader->rows);
    reader->rows = json_array();
    if (result == SQLITE_OK)
        while ((result = sqlite3_step(row)) == SQLITE_ROW)
            take(reader, row);
    if (result != SQLITE_DONE)
        tactus_fail(reader->error, "the database cannot be read: %s",
                    sqlite3_errmsg(reader->database));
    sqlite3_finalize(row);
    return result == SQLITE_DONE;
}

static void take_row(struct reader *reader, sqlite3_stmt *row)
{
    json_t *object = json_object();
    for (int i = 0; i < sqlite3_column_count(row); i++)
        json_object_set_new(object, sqlite3_column_name(row, i), value_at(row, i));
    json_array_append_new(reader->rows, object);
}

static void take_kind(struct reader *reader, sqlite3_stmt *row)
{
    json_object_set_new(reader->kinds, (const char *)sqlite3_column_text(row, 0), value_at(row, 1));
}

/* Counters that differ only in their digits, such as those of a network's links, are summed. */
static void add_counter(struct reader *reader, const char *group, const char *key, json_int_t value)
{
    char name[128];
    size_t length = (size_t)snprintf(name, sizeof name, "%.60s%s", group, *group ? "." : "");
    for (const char *start = key; *key && length < sizeof name - 1; key++) {
        bool is_level = key > start && key[-1] == 'l' && (key == start + 1 || key[-2] == '_');
        if ((is_level || !isdigit((unsigned char)*key)) &&
            !(*key == '_' && length && name[length - 1] == '_'))
            name[length++] = *key;
    }
    name[length] = '\0';
    if (!json_object_get(reader->counters, name) &&
        json_object_size(reader->counters) < MOST_COUNTERS)
        json_object_set_new(reader->counters, name, json_array());
    json_t *values = json_object_get(reader->counters, name);
    size_t point = json_array_size(reader->commands);
    while (values && json_array_size(values) <= point)
        if (json_array_append_new(values,
                                  json_array_size(values) < point ? json_null() : json_integer(0)))
            return;
    json_t *sum = json_array_get(values, point);
    json_integer_set(sum, (json_int_t)((uint64_t)json_integer_value(sum) + (uint64_t)value));
}

static void add_counters(struct reader *reader, const char *group, json_t *object)
{
    for (void *each = json_object_iter(object); each; each = json_object_iter_next(object, each))
        if (json_is_integer(json_object_iter_value(each)))
            add_counter(reader, group, json_object_iter_key(each),
                        json_integer_value(json_object_iter_value(each)));
}

static void take_statistics(struct reader *reader, sqlite3_stmt *row)
{
    json_t *cores = json_loads((const char *)sqlite3_column_text(row, CORES), 0, NULL), *core;
    for (size_t i = 0; (core = json_array_get(cores, i)); i++) {
        json_object_del(core, "clock_hz");
        add_counters(reader, "", core);
        add_counters(reader, "cycles_by_cause", json_object_get(core, "cycles_by_cause"));
    }
    json_decref(cores);
    json_t *all = json_loads((const char *)sqlite3_column_text(row, COMPONENTS), 0, NULL);
    for (void *each = json_object_iter(all); each; each = json_object_iter_next(all, each))
        add_counters(reader, json_object_iter_key(each), json_object_iter_value(each));
    json_decref(all);
}

static void take_point(struct reader *reader, sqlite3_stmt *row)
{
    for (int i = FIRST_RESULT; i < sqlite3_column_count(row); i++) {
        const char *name = sqlite3_column_name(row, i);
        if (json_array_size(reader->commands) == 0)
            json_array_append_new(
                reader->columns, json_pack("{so sO? s[]}", "name", json_text(name, strlen(name)),
                                           "kind", json_object_get(reader->kinds, name), "values"));
        json_t *column = json_array_get(reader->columns, (size_t)(i - FIRST_RESULT));
        json_array_append_new(json_object_get(column, "values"), value_at(row, i));
    }
    take_statistics(reader, row);
    json_array_append_new(reader->consoles, value_at(row, CONSOLE));
    json_array_append_new(reader->commands, value_at(row, COMMAND));
}

static bool check_version(struct reader *reader)
{
    if (!query(reader, "SELECT * FROM pragma_application_id, pragma_user_version", take_row))
        return false;
    const json_t *row = json_array_get(reader->rows, 0);
    json_int_t version = json_integer_value(json_object_get(row, "user_version"));
    if (json_integer_value(json_object_get(row, "application_id")) != APPLICATION_ID || version < 1)
        return tactus_fail(reader->error, "this SQLite database is not a sweep's");
    return version == SCHEMA_VERSION ||
           tactus_fail(reader->error,
                       "its schema is version %lld, from a newer tactus; this one reads %d",
                       version, SCHEMA_VERSION);
}

/* In one transaction, since the sweep may still be running. */
static bool read_all(struct reader *reader, json_t *data)
{
    sqlite3_busy_timeout(reader->database, BUSY_TIMEOUT_MS);
    if (!query(reader, "BEGIN", take_row) || !check_version(reader) ||
        !query(reader, "SELECT platform, directory FROM tactus_sweep", take_row))
        return false;
    json_object_update(data, json_array_get(reader->rows, 0));
    if (!query(reader, failures_query, take_row))
        return false;
    json_object_set(data, "failures", reader->rows);
    return query(reader, "SELECT name, kind FROM tactus_columns", take_kind) &&
           query(reader, points_query, take_point);
}

bool report_read_sweep(const char *path, struct report *report, struct tactus_error *error)
{
    struct reader reader = { .kinds = json_object(), .error = error };
    report->data =
        json_pack("{so so so so}", "columns", reader.columns = json_array(), "counters",
                  reader.counters = json_object(), "commands", reader.commands = json_array(),
                  "consoles", reader.consoles = json_array());
    char *no_uri = sqlite3_mprintf("%s%s", *path == '/' ? "" : "./", path);
    int opened = sqlite3_open_v2(no_uri, &reader.database, SQLITE_OPEN_READONLY, NULL);
    sqlite3_free(no_uri);
    bool ok = opened == SQLITE_OK || tactus_fail(error, "%s", sqlite3_errmsg(reader.database));
    ok = ok &&
         (report->data ? read_all(&reader, report->data) : tactus_fail(error, "out of memory"));
    sqlite3_close(reader.database);
    json_decref(reader.rows);
    json_decref(reader.kinds);
    return ok || tactus_fail(error, "%s: %s", path, error->message);
}
