/* Chooses the command, and turns its outcome into an exit status. */
#include "cli/cli.h"

#include "base/suggest.h"
#include "cli/program.h"
#include "lua/script.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { SCRIPT = OPERAND_PLATFORM | OPERAND_FILE };

static const char *const cache_actions[] = { "clear", NULL };

const struct command all_commands[] = {
    { "run", COMMAND_RUN, "PLATFORM [OPTION]...", "simulate a platform", true, run_command,
      SCRIPT },
    { "check", COMMAND_CHECK, "PLATFORM [--set NAME=VALUE]... [-o FILE.svg]",
      "validate a platform, and print its memory map and interrupts", true, check_command, SCRIPT },
    { "dtb", COMMAND_DTB, "PLATFORM [OPTION]... -o FILE", "write a platform's device tree", true,
      dtb_command, SCRIPT },
    { "report", COMMAND_REPORT, "FILE -o PAGE.html",
      "make a web page of a run's statistics or a sweep's database", false, report_command,
      OPERAND_FILE },
    { "list", COMMAND_LIST, "[COMPONENT | PLATFORM | CORE | PLUGIN]",
      "show the components and what is shipped, or the details of one", false, list_command,
      SCRIPT | OPERAND_PART },
    { "cache", COMMAND_CACHE, "[clear] [OPTION]...", "show or clear the translation cache", false,
      cache_command, .actions = cache_actions },
    { "sweep", COMMAND_SWEEP, "PLATFORM --vary NAME=A,B,C... -o FILE [OPTION | RUN'S OPTION]...",
      "run a platform at many points of its parameters", false, sweep_command, SCRIPT },
    { "export", COMMAND_EXPORT, "DATABASE -o FILE.csv|FILE.json", "write a sweep's results", false,
      export_command, OPERAND_FILE },
    { "guest", COMMAND_GUEST, "[linux | disk | arc] -o DIR [OPTION]...",
      "prepare Linux or a Debian disk for virt, or Linux for encore", false, guest_command,
      .actions = guest_names },
    { 0 },
};

int report_bad_input(const struct tactus_error *error)
{
    fprintf(stderr, "%s\n", error->message);
    return STATUS_BAD_INPUT;
}

struct platform *load_platform(const struct arguments *arguments)
{
    struct tactus_error error;
    struct platform *platform = script_load_platform(arguments->operand, arguments->settings.words,
                                                     arguments->settings.count, &error);
    if (!platform)
        report_bad_input(&error);
    return platform;
}

static int execute(const struct command *command, char **words)
{
    struct arguments arguments;
    struct tactus_error error;
    int status = STATUS_OK;
    if (!arguments_parse(command, words, &arguments, &error)) {
        tactus_fail(&error, "tactus %s: %s", command->name, error.message);
        status = report_bad_input(&error);
    } else if (arguments.help) {
        print_help(command);
    } else {
        status = command->run(&arguments);
    }
    arguments_release(&arguments);
    return status;
}

/* Whether the words ask for something that needs no command. */
static bool answer(int count, char **words, bool wants_help)
{
    if (wants_help && count == 1)
        print_overview(stdout);
    else if (strcmp(words[0], "--version") == 0)
        puts("tactus " TACTUS_VERSION);
    else if (strcmp(words[0], "--internal-man-page") == 0)
        print_man_page();
    else if (strcmp(words[0], "--internal-complete") == 0)
        print_completions(words + 1, count - 1);
    else
        return false;
    return true;
}

static int dispatch(int count, char **words)
{
    if (count == 0) {
        print_overview(stderr);
        return STATUS_BAD_INPUT;
    }
    bool wants_help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                      strcmp(words[0], "help") == 0;
    if (answer(count, words, wants_help))
        return STATUS_OK;
    struct suggestion suggestion = { .wrong = words[wants_help] };
    const struct command *command = all_commands;
    for (; command->name && strcmp(command->name, suggestion.wrong) != 0; command++)
        suggestion_offer(&suggestion, command->name);
    if (!command->name) {
        fprintf(stderr, "tactus has no command '%s'%s\n", suggestion.wrong,
                suggestion_text(&suggestion));
        return STATUS_BAD_INPUT;
    }
    if (!wants_help)
        return execute(command, words + 1);
    print_help(command);
    return STATUS_OK;
}

void tactus_main(int argc, char **argv)
{
    /* A closed pipe, or a file that may grow no more, is then an error of the write. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    int status = dispatch(argc - 1, argv + 1);
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
        fprintf(stderr, "standard output: %s\n", strerror(errno));
        status = STATUS_BAD_INPUT;
    }
    /* An abandoned compiler may still be at work, and exit would destroy LLVM's objects under it.
     */
    fflush(NULL);
    _exit(status);
}
