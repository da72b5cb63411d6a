/* Shared by the files of the command line. */
#ifndef TACTUS_CLI_CLI_H
#define TACTUS_CLI_CLI_H

#include "sim/gdb/server.h"
#include "sim/observer.h"
#include "sim/recordings.h"

enum status { STATUS_OK = 0, STATUS_BAD_INPUT = 2, STATUS_CANNOT_GO_ON = 3, STATUS_SIGNAL = 128 };

enum command_id {
    COMMAND_RUN,
    COMMAND_CHECK,
    COMMAND_DTB,
    COMMAND_LIST,
    COMMAND_CACHE,
    COMMAND_REPORT,
    COMMAND_SWEEP,
    COMMAND_EXPORT,
    COMMAND_GUEST
};

/* The values of an option that may be repeated. They point into argv. */
struct word_list {
    const char **words;
    size_t count;
};

struct arguments {
    const char *operand;
    bool help;
    struct word_list settings, symbols, loads;
    struct boot_files files;
    unsigned engine, timing;
    struct run_limits limits;
    struct {
        const char *directory;
        uint64_t limit; /* UINT64_MAX if none is given */
        bool off;
    } cache;
    const char *statistics;
    const char *save, *restore;
    const char *host_folder;
    const char *script;
    struct observer_options observers;
    uint64_t observe_from;
    struct recording_options recordings[RECORDING_KINDS];
    const char *gdb_port;
    const char *output;
    bool annotations;
    bool slurm;
    struct {
        struct word_list packages, folders;
        uint64_t size; /* 0 if none is given */
    } guest;
    struct word_list given; /* each option's name, then its value or "" */
};

/* What an operand may name, for completion. A part is a component or a core. */
enum { OPERAND_FILE = 1, OPERAND_PLATFORM = 2, OPERAND_PART = 4 };

struct command {
    const char *name;
    enum command_id id;
    const char *usage; /* what follows the name */
    const char *help;
    bool needs_operand;
    /* Returns the exit status. */
    int (*run)(const struct arguments *arguments);
    unsigned operands;
    const char *const *actions; /* or the words that it may be, up to a NULL */
};

extern const struct command all_commands[]; /* up to one with no name */
extern const char *const guest_names[];

/* `words` ends with NULL. Release the arguments afterwards, whatever came. */
bool arguments_parse(const struct command *command, char **words, struct arguments *arguments,
                     struct tactus_error *error);
void arguments_release(struct arguments *arguments);

void print_overview(FILE *out);
void print_help(const struct command *command);
void print_man_page(void);
/* The last of the words, which follow the program's name, is the one being typed. */
void print_completions(char **words, int count);

/* Of one of run's options: "FILE", "" for a flag, or NULL if there is no such option. */
const char *option_value_name(const char *name);

/* Whether run's options fit together. */
bool run_check_arguments(const struct arguments *arguments, struct tactus_error *error);

int run_command(const struct arguments *arguments);
int check_command(const struct arguments *arguments);
int dtb_command(const struct arguments *arguments);
int list_command(const struct arguments *arguments);
int cache_command(const struct arguments *arguments);
int report_command(const struct arguments *arguments);
int sweep_command(const struct arguments *arguments);
int export_command(const struct arguments *arguments);
int guest_command(const struct arguments *arguments);

/* The cache of a run. It is NULL, with success, if none is wanted or the default is unusable. */
bool cache_open_for_run(const struct arguments *arguments, struct store **store,
                        struct tactus_error *error);

struct progress_line {
    char text[160];
};

/* A bar, and the time left. Drawing puts it over the last line of the terminal. */
struct progress_line progress_describe(const char *label, size_t done, size_t total,
                                       double elapsed_seconds);
void progress_draw(const struct progress_line *line);
void progress_erase(void);

/* Being cancelled is no failure: the signal that did it stops the run before it begins. */
bool compile_ahead_with_progress(struct system *system, struct tactus_error *error);

/* Takes the port of --gdb and says which it is. `server` stays NULL without the option. */
bool debugger_listen(const struct arguments *arguments, struct gdb_server **server,
                     struct tactus_error *error);

/* Sets the fields that TACTUS_JIT names. */
bool tuning_read(struct cpu_tuning *tuning, struct tactus_error *error);

/* Of the built-in types, and of those of a list of plug-ins. */
void print_annotations(const struct tactus_plugin *plugins);

void print_component(const struct component_type *type);
/* What a platform's plug-ins add. `after_more` asks for an empty line before the first. */
void print_plugins(const struct platform *platform, bool after_more);

/* A parameter's default as a script would write it, or "" if it has none. */
struct quantity_text parameter_preset(const struct tactus_parameter *parameter);

/* Prints the message, and returns STATUS_BAD_INPUT. */
int report_bad_input(const struct tactus_error *error);

/* Reports its own failure. */
struct platform *load_platform(const struct arguments *arguments);

/*
 * From now on SIGINT, SIGTERM, SIGHUP and SIGQUIT are noted in base/interruption.h, and stop the
 * run of the system that is watched, if any. Only a second request ends the process.
 */
void signals_catch(void);
void signals_watch(struct system *system);

#endif
