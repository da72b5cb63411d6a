/* Prints rows in columns that are as wide as their contents. */
#include "cli/columns.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MEASURING = 1, PRINTING };

bool columns_next_pass(struct columns *table)
{
    return ++table->pass <= PRINTING;
}

void columns_print_row(struct columns *table, const char *const *cells)
{
    for (size_t i = 0; cells[i]; i++) {
        const char *text = cells[i][0] ? cells[i] : "-";
        int width = (int)strlen(text);
        if (table->pass == MEASURING)
            table->widths[i] = width > table->widths[i] ? width : table->widths[i];
        else if (cells[i + 1])
            printf("  %-*s", table->widths[i], text);
        else
            printf("  %s\n", text);
    }
}

void cell_append(struct cell *cell, const char *format, ...)
{
    size_t length = strlen(cell->text);
    va_list values;
    va_start(values, format);
    vsnprintf(cell->text + length, sizeof cell->text - length, format, values);
    va_end(values);
}
