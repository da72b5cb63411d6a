/* Parses a command's arguments by the table of options. */
#include "cli/options.h"

#include "base/suggest.h"

#include <stdlib.h>
#include <string.h>

static bool read_choice(const struct option *option, const char *text, size_t length,
                        unsigned *index, struct tactus_error *error)
{
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, text);
    struct suggestion suggestion = { .wrong = name };
    for (*index = 0; option->choices[*index]; ++*index) {
        if (is_spelled(text, length, option->choices[*index]))
            return true;
        suggestion_offer(&suggestion, option->choices[*index]);
    }
    return tactus_fail(error, "there is no '%s'; choose from %s", name, suggestion.names);
}

static bool read_choices(const struct option *option, const char *text, unsigned *bits,
                         struct tactus_error *error)
{
    for (size_t length;; text += length + 1) {
        length = strcspn(text, ",");
        unsigned index;
        if (!read_choice(option, text, length, &index, error))
            return false;
        *bits |= 1u << index;
        if (!text[length])
            return true;
    }
}

static bool append_word(struct word_list *list, const char *word, struct tactus_error *error)
{
    const char **grown = reallocarray(list->words, list->count + 1, sizeof *grown);
    if (!grown)
        return tactus_fail(error, "out of memory");
    list->words = grown;
    list->words[list->count++] = word;
    return true;
}

static bool store(const struct option *option, const char *text, void *field,
                  struct tactus_error *error)
{
    switch (option->kind) {
    case OPTION_PASSED: break;
    case OPTION_FLAG: *(bool *)field = true; break;
    case OPTION_TEXT: *(const char **)field = text; break;
    case OPTION_LIST: return append_word(field, text, error);
    case OPTION_COUNT: return quantity_parse(QUANTITY_COUNT, text, field, error);
    case OPTION_SIZE: return quantity_parse(QUANTITY_SIZE, text, field, error);
    case OPTION_TIME: return quantity_parse(QUANTITY_TIME, text, field, error);
    case OPTION_CHOICE: return read_choice(option, text, strlen(text), field, error);
    case OPTION_CHOICES: return read_choices(option, text, field, error);
    }
    return true;
}

/* Takes one option, and its value, from the front of `words`, which ends with NULL. */
static bool take_option(const struct command *command, char ***words, struct arguments *arguments,
                        struct tactus_error *error)
{
    const char *word = *(*words)++;
    size_t length = strcspn(word, "=");
    const struct option *option = option_find(command, word, error);
    if (!option)
        return false;
    const char *text = word[length] ? word + length + 1 : NULL;
    if (!option->value && text)
        return tactus_fail(error, "%s takes no value", option->name);
    /* A following option is no value, but a kernel's command line may start with "-- ". */
    const char *next = **words;
    if (option->value && !text && next && (strncmp(next, "--", 2) != 0 || next[2] == ' '))
        text = *(*words)++;
    if (option->value && (!text || (!*text && strcmp(option->value, "TEXT") != 0)))
        return tactus_fail(error, "%s needs a value: %s %s", option->name, option->name,
                           option->value);
    if (!append_word(&arguments->given, option->name, error) ||
        !append_word(&arguments->given, text ? text : "", error))
        return false;
    return store(option, text, (char *)arguments + option->field, error) ||
           tactus_fail(error, "%s: %s", option->name, error->message);
}

bool arguments_parse(const struct command *command, char **words, struct arguments *arguments,
                     struct tactus_error *error)
{
    *arguments = (struct arguments){
        .engine = CPU_ENGINE_JIT,
        .timing = true,
        .limits = { UINT64_MAX, UINT64_MAX },
        .cache.limit = UINT64_MAX,
    };
    while (*words) {
        if ((*words)[0] == '-') {
            if (!take_option(command, &words, arguments, error))
                return false;
        } else if (arguments->operand) {
            return tactus_fail(error, "'%s' belongs to no option; see 'tactus %s --help'", *words,
                               command->name);
        } else {
            arguments->operand = *words++;
        }
    }
    arguments->files.loads = arguments->loads.words;
    arguments->files.load_count = arguments->loads.count;
    arguments->observers.symbols = arguments->symbols.words;
    arguments->observers.symbol_count = arguments->symbols.count;
    return arguments->operand || !command->needs_operand || arguments->help ||
           tactus_fail(error, "a platform is needed; usage: tactus %s %s", command->name,
                       command->usage);
}

void arguments_release(struct arguments *arguments)
{
    free(arguments->settings.words);
    free(arguments->loads.words);
    free(arguments->symbols.words);
    free(arguments->guest.packages.words);
    free(arguments->guest.folders.words);
    free(arguments->given.words);
}
