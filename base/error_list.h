/* Several failures in one message, a line for each. */
#ifndef TACTUS_BASE_ERROR_LIST_H
#define TACTUS_BASE_ERROR_LIST_H

#include "tactus/error.h"

/* `list` starts empty. Returns false. */
static inline bool error_list_add(struct tactus_error *list, const struct tactus_error *another)
{
    return tactus_fail(list, "%s%s%s", list->message, list->message[0] ? "\n" : "",
                       another->message);
}

#endif
