/* Prints rows in columns that are as wide as their contents. */
#ifndef TACTUS_CLI_COLUMNS_H
#define TACTUS_CLI_COLUMNS_H

#include <stdbool.h>

/*
 * The rows are given twice, to be measured and then printed:
 *
 *     for (struct columns table = { 0 }; columns_next_pass(&table);)
 *         ROW(table, name, help);
 */
struct columns {
    unsigned pass;
    int widths[5];
};

bool columns_next_pass(struct columns *table);

/* The cells end with NULL. An empty one is a dash, so that two spaces always divide columns. */
void columns_print_row(struct columns *table, const char *const *cells);

#define ROW(table, ...) columns_print_row(&(table), (const char *const[]){ __VA_ARGS__, NULL })

struct cell {
    char text[1024];
};

/* What does not fit is left out. */
void cell_append(struct cell *cell, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
