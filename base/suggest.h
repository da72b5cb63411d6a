/* The way out of a misspelt name: the nearest valid one, or the list of them. */
#ifndef TACTUS_BASE_SUGGEST_H
#define TACTUS_BASE_SUGGEST_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Start from { .wrong = name }, offer it every valid name, then ask for the text. */
struct suggestion {
    const char *wrong;
    size_t offered;
    unsigned distance;
    char nearest[64]; /* empty while nothing is near */
    char names[400];
    char text[448];
};

void suggestion_offer(struct suggestion *suggestion, const char *valid);

/*
 * The end of a message: "; did you mean 'irq'?", or "; choose from a, b, c" if no name is near, or
 * "" if none was offered. It lives in `suggestion`.
 */
const char *suggestion_text(struct suggestion *suggestion);

/* Offers an array of names, which ends after `count` or at a NULL, and returns the text. */
const char *suggest_among(struct suggestion *suggestion, const char *const *valid, size_t count);

#ifdef __cplusplus
}
#endif

#endif
