/* tactus report: tells a database from statistics by its contents, and writes the page. */
#include "base/input.h"
#include "cli/cli.h"
#include "cli/report/report.h"

#include <stdlib.h>
#include <sys/stat.h>

static bool check_paths(const char *input, const char *output, struct tactus_error *error)
{
    if (!input || !output)
        return tactus_fail(error, "tactus report: %s; usage: tactus report FILE -o PAGE.html",
                           input ? "say where the page goes"
                                 : "a file of --stats or a sweep's database is needed");
    struct stat a, b;
    if (stat(input, &a) == 0 && stat(output, &b) == 0 && S_ISREG(a.st_mode) &&
        a.st_dev == b.st_dev && a.st_ino == b.st_ino)
        return tactus_fail(error, "%s: the page would replace the file that it is made from",
                           output);
    return true;
}

static bool write_page(const struct report *report, const char *path, struct tactus_error *error)
{
    struct output_file *file = output_file_open(path, error);
    if (!file)
        return false;
    report_write_page(report, output_file_stream(file));
    return output_file_commit(file, error);
}

int report_command(const struct arguments *arguments)
{
    const char *path = arguments->operand;
    struct tactus_error error;
    const struct file_kind *kind;
    if (!check_paths(path, arguments->output, &error) ||
        !input_check(path, USE_REPORT, &kind, &error))
        return report_bad_input(&error);
    struct report report = { .of_sweep = kind && kind->format == FILE_DATABASE };
    bool ok = (report.of_sweep ? report_read_sweep : report_read_run)(path, &report, &error) &&
              write_page(&report, arguments->output, &error);
    json_decref(report.data);
    free(report.diagram);
    return ok ? STATUS_OK : report_bad_input(&error);
}
