/* Error messages. */
#include "tactus/error.h"

#include <stdarg.h>
#include <stdio.h>

bool tactus_fail(struct tactus_error *error, const char *format, ...)
{
    struct tactus_error fresh;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
    return false;
}
