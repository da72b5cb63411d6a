/* tactus guest: finds the recipes that were installed with the program, and hands over to them. */
#include "cli/cli.h"

#include "base/bits.h"
#include "base/suggest.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *const guest_names[] = { "linux", "disk", "arc", NULL };

static bool check_arguments(const char *guest, const struct arguments *arguments,
                            struct tactus_error *error)
{
    struct suggestion suggestion = { .wrong = guest };
    const char *const *name = guest_names;
    for (; *name && strcmp(*name, guest) != 0; name++)
        suggestion_offer(&suggestion, *name);
    if (!*name)
        return tactus_fail(error, "there is no guest '%s'%s", guest, suggestion_text(&suggestion));
    if (!arguments->output)
        return tactus_fail(error, "say where the guest goes, with -o DIR");
    if (arguments->guest.size && strcmp(guest, "disk") != 0)
        return tactus_fail(error, "--size is for 'tactus guest disk'");
    if ((arguments->guest.folders.count || arguments->guest.packages.count) &&
        strcmp(guest, "arc") == 0)
        return tactus_fail(error, "--add and --package are for 'linux' and 'disk'");
    return true;
}

/* `script` has room for PATH_MAX bytes. */
static bool find_script(const char *program, char *script, struct tactus_error *error)
{
    /* From the program's folder: in a build tree, and once it is installed. */
    static const char *const places[] = { TACTUS_BUILT_RECIPES, TACTUS_INSTALLED_RECIPES };
    int folder_length = (int)(strrchr(program, '/') - program);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        snprintf(script, PATH_MAX, "%.*s/%s/prepare", folder_length, program, places[i]);
        if (access(script, F_OK) == 0)
            return true;
    }
    return tactus_fail(error, "%s is missing; install tactus again", script);
}

static const char **add_options(const char **words, const char *name, const struct word_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        *words++ = name;
        *words++ = list->words[i];
    }
    return words;
}

/* It returns only if it fails. */
static void hand_over(const char *script, const char *program, const char *guest,
                      const struct arguments *arguments, struct tactus_error *error)
{
    char size[24];
    snprintf(size, sizeof size, "%" PRIu64, arguments->guest.size);
    const char *first[] = { script, program, guest, arguments->output, "--size", size };
    const char **words =
        (const char **)calloc(COUNT_OF(first) + arguments->given.count + 1, sizeof *words);
    if (words) {
        size_t count = COUNT_OF(first) - (arguments->guest.size ? 0 : 2);
        memcpy((void *)words, first, count * sizeof *words);
        const char **next = add_options(words + count, "--add", &arguments->guest.folders);
        add_options(next, "--package", &arguments->guest.packages);
        /* What is ignored would stay so in the recipes, whose pipes rely on the default. */
        signal(SIGPIPE, SIG_DFL);
        signal(SIGXFSZ, SIG_DFL);
        execv(script, (char *const *)words);
    }
    tactus_fail(error, "%s: %s", script, strerror(errno));
    free((void *)words);
}

int guest_command(const struct arguments *arguments)
{
    const char *guest = arguments->operand ? arguments->operand : guest_names[0];
    char program[PATH_MAX], script[PATH_MAX];
    struct tactus_error error;
    if (!realpath("/proc/self/exe", program))
        tactus_fail(&error, "/proc/self/exe: %s", strerror(errno));
    else if (check_arguments(guest, arguments, &error) && find_script(program, script, &error))
        hand_over(script, program, guest, arguments, &error);
    tactus_fail(&error, "tactus guest: %s", error.message);
    return report_bad_input(&error);
}
