/* Finds the valid name nearest to a wrong one, by edit distance. */
#include "base/suggest.h"

#include "base/bits.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = sizeof((struct suggestion *)0)->nearest - 1 };

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, substitutions and swaps of neighbours cost 1. Case is ignored. */
static unsigned edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    uint8_t cost[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = (uint8_t)(i + j);
                continue;
            }
            uint64_t best = min_u64(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = min_u64(best, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                best = min_u64(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a_length][b_length];
}

static void add_to_list(struct suggestion *suggestion, const char *valid)
{
    static const char more[] = ", ...";
    size_t used = strlen(suggestion->names);
    size_t room = sizeof suggestion->names - used;
    if (strstr(suggestion->names, more))
        return;
    if (strlen(valid) + 2 + sizeof more <= room)
        snprintf(suggestion->names + used, room, "%s%s", used ? ", " : "", valid);
    else
        snprintf(suggestion->names + used, room, "%s", more);
}

void suggestion_offer(struct suggestion *suggestion, const char *valid)
{
    suggestion->offered++;
    add_to_list(suggestion, valid);

    const char *wrong = suggestion->wrong;
    size_t wrong_length = strlen(wrong), valid_length = strlen(valid);
    if (wrong_length > LONGEST || valid_length > LONGEST)
        return;
    unsigned distance = edit_distance(wrong, wrong_length, valid, valid_length);
    size_t shorter = min_u64(wrong_length, valid_length);
    bool is_typo = distance <= (wrong_length + 1) / 3 && distance < shorter;
    bool is_part = shorter >= 3 && (strcasestr(valid, wrong) || strcasestr(wrong, valid));
    if ((is_typo || is_part) && (!suggestion->nearest[0] || distance < suggestion->distance)) {
        suggestion->distance = distance;
        memcpy(suggestion->nearest, valid, valid_length + 1);
    }
}

const char *suggestion_text(struct suggestion *suggestion)
{
    char *text = suggestion->text;
    if (suggestion->nearest[0])
        snprintf(text, sizeof suggestion->text, "; did you mean '%s'?", suggestion->nearest);
    else if (suggestion->offered)
        snprintf(text, sizeof suggestion->text, "; choose from %s", suggestion->names);
    else
        text[0] = '\0';
    return text;
}

const char *suggest_among(struct suggestion *suggestion, const char *const *valid, size_t count)
{
    for (size_t i = 0; i < count && valid[i]; i++)
        suggestion_offer(suggestion, valid[i]);
    return suggestion_text(suggestion);
}
