/* Chooses the command, and turns its outcome into an exit status. */
#include "cli/cli.h"

#include "base/bits.h"
#include "base/suggest.h"
#include "cli/program.h"
#include "lua/script.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

static const struct command commands[] = {
    { "run", COMMAND_RUN, "PLATFORM [OPTION]...", "simulate a platform", true, run_command },
    { "check", COMMAND_CHECK, "PLATFORM [--set NAME=VALUE]... [-o FILE.svg]",
      "validate a platform, and print its memory map and interrupts", true, check_command },
    { "dtb", COMMAND_DTB, "PLATFORM [OPTION]... -o FILE", "write a platform's device tree", true,
      dtb_command },
    { "report", COMMAND_REPORT, "FILE -o PAGE.html",
      "make a web page of a run's statistics or a sweep's database", false, report_command },
    { "list", COMMAND_LIST, "[COMPONENT | PLATFORM | CORE | PLUGIN]",
      "show the components and what is shipped, or the details of one", false, list_command },
    { "cache", COMMAND_CACHE, "[clear] [OPTION]...", "show or clear the translation cache", false,
      cache_command },
    { "sweep", COMMAND_SWEEP, "PLATFORM --vary NAME=A,B,C... -o FILE [OPTION | RUN'S OPTION]...",
      "run a platform at many points of its parameters", false, sweep_command },
    { "export", COMMAND_EXPORT, "DATABASE -o FILE.csv|FILE.json", "write a sweep's results", false,
      export_command },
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

static void print_overview(FILE *out)
{
    fputs("tactus simulates a platform, cycle by cycle, inside the SystemC kernel.\n\n"
          "Usage: tactus COMMAND [ARGUMENT]...\n\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-8s%s\n", commands[i].name, commands[i].help);
    fputs("\nPLATFORM is the path of a Lua script, or the name of a shipped one:\n\n"
          "  tactus run virt --kernel Image --initrd initrd.cpio\n"
          "  tactus run mcu --elf program.elf --stats run.json\n\n"
          "'tactus COMMAND --help' lists a command's options; 'tactus --version' gives the "
          "version.\n",
          out);
}

static int print_help(const struct command *command)
{
    printf("tactus %s: %s\n\nUsage: tactus %s %s\n\n", command->name, command->help, command->name,
           command->usage);
    print_options(command);
    return STATUS_OK;
}

static int execute(const struct command *command, char **words)
{
    struct arguments arguments;
    struct tactus_error error;
    int status = STATUS_BAD_INPUT;
    if (arguments_parse(command, words, &arguments, &error))
        status = arguments.help ? print_help(command) : command->run(&arguments);
    else
        fprintf(stderr, "tactus %s: %s\n", command->name, error.message);
    arguments_release(&arguments);
    return status;
}

static int dispatch(int count, char **words)
{
    if (count == 0) {
        print_overview(stderr);
        return STATUS_BAD_INPUT;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("tactus " TACTUS_VERSION);
        return STATUS_OK;
    }
    bool wants_help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                      strcmp(words[0], "help") == 0;
    if (wants_help && count == 1) {
        print_overview(stdout);
        return STATUS_OK;
    }
    struct suggestion suggestion = { .wrong = words[wants_help] };
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i].name, suggestion.wrong) == 0)
            return wants_help ? print_help(&commands[i]) : execute(&commands[i], words + 1);
        suggestion_offer(&suggestion, commands[i].name);
    }
    fprintf(stderr, "tactus has no command '%s'%s\n", suggestion.wrong,
            suggestion_text(&suggestion));
    return STATUS_BAD_INPUT;
}

void tactus_main(int argc, char **argv)
{
    /* A closed pipe, or a file that may grow no more, is then an error of the write. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    int status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 && errno != EPIPE) {
        fprintf(stderr, "standard output: %s\n", strerror(errno));
        status = STATUS_BAD_INPUT;
    }
    /* An abandoned compiler may still be at work, and exit would destroy LLVM's objects under it.
     */
    fflush(NULL);
    _exit(status);
}
