/* How tactus's functions report a failure: they return false or NULL and fill in a message. */
#ifndef TACTUS_ERROR_H
#define TACTUS_ERROR_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

struct tactus_error {
    char message[1024];
};

/* Sets the message and returns false. An argument may be the error's own earlier message. */
bool tactus_fail(struct tactus_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#ifdef __cplusplus
}
#endif

#endif
