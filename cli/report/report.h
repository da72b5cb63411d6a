/* What a page is made from, and the making of it. */
#ifndef TACTUS_CLI_REPORT_REPORT_H
#define TACTUS_CLI_REPORT_REPORT_H

#include "tactus/error.h"

#include <jansson.h>
#include <stdio.h>

struct report {
    bool of_sweep;
    json_t *data;  /* for the page's scripts, whose JSDoc types describe it */
    char *diagram; /* SVG, from malloc; or NULL */
};

/* Each message starts with the path. Release what the report holds, whatever came. */
bool report_read_run(const char *path, struct report *report, struct tactus_error *error);
bool report_read_sweep(const char *path, struct report *report, struct tactus_error *error);

void report_write_page(const struct report *report, FILE *out);

#endif
