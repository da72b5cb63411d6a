/*
 * What may be typed next, for the scripts in completion/. Each line is a whole word, perhaps with
 * a tab and its meaning; or ":files" or ":folders", which the shell itself completes.
 */
#include "cli/options.h"

#include "lua/script.h"
#include "lua/shipped.h"
#include "sim/processor.h"

#include <stdlib.h>
#include <string.h>

/* The word being typed. Offers replace only its tail, and follow what is before that. */
struct typing {
    const char *word, *tail;
};

static void offer_with(struct typing typing, const char *name, const char *end, const char *help)
{
    if (strncmp(name, typing.tail, strlen(typing.tail)) == 0)
        printf("%.*s%s%s%s%.*s\n", (int)(typing.tail - typing.word), typing.word, name, end,
               *help ? "\t" : "", (int)strcspn(help, "\n"), help);
}

static void offer_words(struct typing typing, const char *const *words)
{
    for (; *words; words++)
        offer_with(typing, *words, "", "");
}

static void offer_shipped(struct typing typing, enum shipped_kind kind)
{
    for (const struct shipped_script *each = shipped_scripts; each->name; each++)
        if (each->kind == kind)
            offer_with(typing, each->name, "", "");
}

static struct typing past_commas(struct typing typing)
{
    const char *comma = strrchr(typing.tail, ',');
    return (struct typing){ typing.word, comma ? comma + 1 : typing.tail };
}

/* The default shows what kind of value it is. */
static void offer_setting(struct typing typing, const char *preset)
{
    static const char *const booleans[] = { "false", "true", NULL };
    struct suggestion ignored;
    if (!preset)
        puts(":files");
    else if (strcmp(preset, "true") == 0 || strcmp(preset, "false") == 0)
        offer_words(typing, booleans);
    else if (shipped_find(SHIPPED_CORE, preset, &ignored))
        offer_shipped(typing, SHIPPED_CORE);
}

/* A script of the user's could do anything, so a key press runs only those that are shipped. */
static void offer_parameters(struct typing typing, const char *name)
{
    struct suggestion ignored;
    struct tactus_error error;
    if (!name || !shipped_find(SHIPPED_PLATFORM, name, &ignored))
        return;
    struct platform *platform = script_load_platform(name, NULL, 0, &error);
    if (!platform)
        return;
    for (const struct platform_parameter *each = platform->parameters; each; each = each->next) {
        size_t length = strlen(each->name);
        offer_with(typing, each->name, "=", each->help);
        if (strncmp(typing.tail, each->name, length) == 0 && typing.tail[length] == '=')
            offer_setting(past_commas((struct typing){ typing.word, typing.tail + length + 1 }),
                          each->preset);
    }
    platform_destroy(platform);
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static void offer_values(struct typing typing, const struct option *option, const char *operand)
{
    if (option->choices)
        offer_words(option->kind == OPTION_CHOICES ? past_commas(typing) : typing, option->choices);
    else if (starts_with(option->value, "FILE"))
        puts(":files");
    else if (starts_with(option->value, "DIR"))
        puts(":folders");
    else if (starts_with(option->value, "NAME="))
        offer_parameters(typing, operand);
}

static void offer_operands(struct typing typing, const struct command *command)
{
    if (command->operands & OPERAND_PLATFORM)
        offer_shipped(typing, SHIPPED_PLATFORM);
    if (command->operands & OPERAND_PART) {
        offer_shipped(typing, SHIPPED_CORE);
        for (size_t i = 0; i < component_type_count(); i++)
            offer_with(typing, component_type_at(i).name, "", component_type_at(i).help);
    }
    if (command->operands & OPERAND_FILE)
        puts(":files");
    if (command->actions)
        offer_words(typing, command->actions);
}

/* Of two options with one name, the command's own is the one that it takes. */
static void offer_options(struct typing typing, const struct command *command)
{
    struct tactus_error ignored;
    for (const struct command *owner = all_commands; owner->name; owner++) {
        if (owner != command && !(command->id == COMMAND_SWEEP && owner->id == COMMAND_RUN))
            continue;
        for (const struct option *each = NULL; (each = option_after(each, owner));)
            if (option_find(command, each->name, &ignored) == each &&
                (owner == command || !(each->commands & 1u << command->id)))
                offer_with(typing, each->name, "", each->help);
    }
}

/* `words` are those between the command and the one being typed. */
static void offer_arguments(struct typing typing, const struct command *command, char **words,
                            int count)
{
    struct tactus_error ignored;
    const struct option *waiting = NULL; /* for its value */
    const char *operand = NULL;
    for (int i = 0; i < count; i++) {
        if (waiting)
            waiting = NULL;
        else if (words[i][0] != '-')
            operand = words[i];
        else if (!strchr(words[i], '='))
            waiting = option_find(command, words[i], &ignored);
        if (waiting && !waiting->value)
            waiting = NULL;
    }
    const char *equals = strchr(typing.word, '=');
    if (waiting) {
        offer_values(typing, waiting, operand);
    } else if (typing.word[0] == '-' && equals) {
        const struct option *option = option_find(command, typing.word, &ignored);
        if (option && option->value)
            offer_values((struct typing){ typing.word, equals + 1 }, option, operand);
    } else if (typing.word[0] == '-' || operand) {
        offer_options(typing, command);
    } else {
        offer_operands(typing, command);
    }
}

void print_completions(char **words, int count)
{
    static const char *const own_options[] = { "--help", "--version", NULL };
    if (count == 0)
        return;
    struct typing typing = { words[count - 1], words[count - 1] };
    bool wants_command = count == 1 || (count == 2 && strcmp(words[0], "help") == 0);
    if (count == 1 && typing.word[0] == '-')
        offer_words(typing, own_options);
    for (const struct command *each = all_commands; each->name; each++) {
        if (wants_command)
            offer_with(typing, each->name, "", each->help);
        else if (strcmp(each->name, words[0]) == 0)
            offer_arguments(typing, each, words + 1, count - 2);
    }
}
