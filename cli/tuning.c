/* TACTUS_JIT: settings of the engines that only tests and profiling need. */
#include "cli/cli.h"

#include "base/bits.h"
#include "base/suggest.h"

#include <stdlib.h>
#include <string.h>

#define SMALLEST_BUFFER (UINT64_C(128) << 10)
#define LARGEST_BUFFER (UINT64_C(1) << 30)

static bool read_buffer_size(const char *text, size_t *size, struct tactus_error *error)
{
    uint64_t value;
    if (!text)
        return tactus_fail(error, "buffer needs a size, as in buffer=1MiB");
    if (!quantity_parse(QUANTITY_SIZE, text, &value, error))
        return tactus_fail(error, "buffer: %s", error->message);
    if (value < SMALLEST_BUFFER || value > LARGEST_BUFFER)
        return tactus_fail(error, "buffer must be from %s to %s",
                           quantity_format(QUANTITY_SIZE, SMALLEST_BUFFER).text,
                           quantity_format(QUANTITY_SIZE, LARGEST_BUFFER).text);
    *size = value;
    return true;
}

static bool read_word(char *word, struct cpu_tuning *tuning, struct tactus_error *error)
{
    const struct {
        const char *name;
        bool *field;
    } flags[] = {
        { "optimise-everything", &tuning->optimise_everything },
        { "without-baseline", &tuning->without_baseline },
        { "perf-map", &tuning->perf_map },
    };
    const char *name = strsep(&word, "="), *value = word;
    if (strcmp(name, "buffer") == 0)
        return read_buffer_size(value, &tuning->code_buffer_size, error);
    struct suggestion suggestion = { .wrong = name };
    suggestion_offer(&suggestion, "buffer");
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (strcmp(name, flags[i].name) == 0) {
            *flags[i].field = true;
            return !value || tactus_fail(error, "%s takes no value", name);
        }
        suggestion_offer(&suggestion, flags[i].name);
    }
    return tactus_fail(error, "there is no '%s'%s", name, suggestion_text(&suggestion));
}

bool tuning_read(struct cpu_tuning *tuning, struct tactus_error *error)
{
    const char *variable = getenv("TACTUS_JIT");
    char *words = strdup(variable ? variable : ""), *rest = words;
    bool ok = words || tactus_fail(error, "out of memory");
    for (char *word; ok && (word = strsep(&rest, ","));)
        ok = !*word || read_word(word, tuning, error);
    free(words);
    return ok || tactus_fail(error, "TACTUS_JIT: %s", error->message);
}
