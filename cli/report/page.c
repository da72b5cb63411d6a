/* Puts a page together from the files in page/, the chart library and the data. */
#include "cli/report/report.h"

/* The assembler takes each file in. CMakeLists.txt gives the paths. */
#define EMBED(name, path)                                                                          \
    __asm__(".pushsection .rodata\n" #name ": .incbin \"" path "\"\n.byte 0\n.popsection");        \
    extern const char(name)[] __attribute__((visibility("hidden")))

EMBED(report_library, CHART_LIBRARY);
EMBED(report_licence, CHART_LICENCE);
EMBED(report_style, PAGE "/style.css");
EMBED(report_common_js, PAGE "/common.js");
EMBED(report_run_html, PAGE "/run.html");
EMBED(report_links_js, PAGE "/links.js");
EMBED(report_run_js, PAGE "/run.js");
EMBED(report_sweep_html, PAGE "/sweep.html");
EMBED(report_columns_js, PAGE "/columns.js");
EMBED(report_plots_js, PAGE "/plots.js");
EMBED(report_sweep_js, PAGE "/sweep.js");

/* The policy keeps the page off the network, whatever is in it. */
static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<title>tactus report</title>\n";

/* Only '<' can end a script element, and in JSON it occurs only within strings. */
static int write_data(const char *text, size_t size, void *out)
{
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '<')
            fputs("\\u003c", out);
        else
            fputc_unlocked(text[i], out);
    }
    return 0;
}

void report_write_page(const struct report *report, FILE *out)
{
    fprintf(out, "%s<style>\n%s</style>\n%s", head, report_style,
            report->of_sweep ? report_sweep_html : report_run_html);
    fputs("<footer>Made by tactus. Drawn with Chart.js, under the MIT License.</footer>\n", out);
    if (report->diagram)
        fprintf(out, "<template id=\"drawing\">%s</template>\n", report->diagram);
    fputs("<script type=\"application/json\" id=\"data\">", out);
    json_dump_callback(report->data, write_data, out, JSON_COMPACT);
    fprintf(out, "</script>\n<script type=\"text/plain\" id=\"licence\">\n%s</script>\n",
            report_licence);
    fprintf(out, "<script>\n%s\n</script>\n<script>\n%s", report_library, report_common_js);
    if (report->of_sweep)
        fprintf(out, "%s%s%s", report_columns_js, report_plots_js, report_sweep_js);
    else
        fprintf(out, "%s%s", report_links_js, report_run_js);
    fputs("</script>\n</html>\n", out);
}
