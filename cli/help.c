/* The tables of commands and options as text: --help, and the man page. */
#include "cli/options.h"

#include "base/bits.h"

#include <string.h>

#define PURPOSE "simulates a platform, cycle by cycle, inside the SystemC kernel"
#define PLATFORM "PLATFORM is the path of a Lua script, or the name of a shipped one"

static const char *const examples[] = {
    "tactus guest linux -o guest",
    "tactus run virt --kernel guest/Image --initrd guest/initrd.cpio",
    "tactus run mcu --elf program.elf --stats run.json",
};

struct spelling {
    char text[64];
};

static struct spelling spell(const struct option *option)
{
    struct spelling result;
    snprintf(result.text, sizeof result.text, "%s%s%s%s%s",
             option->short_name ? option->short_name : "", option->short_name ? ", " : "",
             option->name, option->value ? " " : "", option->value ? option->value : "");
    return result;
}

void print_overview(FILE *out)
{
    fputs("tactus " PURPOSE ".\n\nUsage: tactus COMMAND [ARGUMENT]...\n\n", out);
    for (const struct command *each = all_commands; each->name; each++)
        fprintf(out, "  %-8s%s\n", each->name, each->help);
    fputs("\n" PLATFORM ":\n\n", out);
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        fprintf(out, "  %s\n", examples[i]);
    fputs("\n'tactus COMMAND --help' lists a command's options; 'tactus --version' gives the "
          "version.\n",
          out);
}

void print_help(const struct command *command)
{
    printf("tactus %s: %s\n\nUsage: tactus %s %s\n\n", command->name, command->help, command->name,
           command->usage);
    for (const struct option *each = NULL; (each = option_after(each, command));)
        printf("  %-23s %s\n", spell(each).text, each->help);
}

/* Puts plain text between two pieces of markup. What is typed must come out as ASCII. */
static void print_roff(const char *before, const char *text, const char *after)
{
    printf("%s\\&", before);
    for (; *text; text++) {
        switch (*text) {
        case '-': fputs("\\-", stdout); break;
        case '\\': fputs("\\e", stdout); break;
        case '\'': fputs("\\(aq", stdout); break;
        case '~': fputs("\\(ti", stdout); break;
        default: putchar(*text);
        }
    }
    fputs(after, stdout);
}

static void print_entry(const char *term, const char *meaning)
{
    print_roff(".TP\n\\fB", term, "\\fR\n");
    print_roff("", meaning, "\n");
}

void print_man_page(void)
{
    puts(".TH TACTUS 1 \"\" \"tactus " TACTUS_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
         ".SH NAME\ntactus \\- " PURPOSE "\n.SH SYNOPSIS");
    for (const struct command *each = all_commands; each->name; each++) {
        printf(".B tactus %s\n", each->name);
        print_roff("", each->usage, "\n.br\n");
    }
    puts(".B tactus \\-\\-version\n.SH DESCRIPTION\n" PLATFORM ".\n"
         "During a run, standard input and output are the guest's console, and tactus speaks only\n"
         "on standard error.\nOn a terminal, Ctrl-A x quits.\n.SH COMMANDS");
    for (const struct command *command = all_commands; command->name; command++) {
        printf(".SS %s\n", command->name);
        print_roff("", command->help, "\n");
        for (const struct option *each = NULL; (each = option_after(each, command));)
            print_entry(spell(each).text, each->help);
    }
    puts(".SH EXIT STATUS\nThe guest's own, or:");
    print_entry("0", "a limit was reached, or the user quit");
    print_entry("1", "a run's script failed");
    print_entry("2", "bad usage or input, or an output could not be written");
    print_entry("3", "the simulation cannot go on");
    print_entry("128 + N", "signal N stopped the run");
    puts(".SH ENVIRONMENT");
    print_entry("TACTUS_CACHE_LIMIT", "the default of --cache-limit");
    print_entry("TACTUS_PLUGIN_PATH", "folders of plug-ins, divided by colons");
    puts(".SH EXAMPLES\n.EX");
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        print_roff("", examples[i], "\n");
    puts(".EE\n.SH SEE ALSO\nThe manual, which starts at\n.I share/doc/tactus/README.md\n"
         "under the prefix of the installation.");
}
