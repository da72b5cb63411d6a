/* The table of options, and the ways to look one up. */
#include "cli/options.h"

#include "base/bits.h"
#include "base/suggest.h"
#include "sim/statistics.h"

#include <string.h>

enum {
    RUN = 1 << COMMAND_RUN,
    CHECK = 1 << COMMAND_CHECK,
    DTB = 1 << COMMAND_DTB,
    LIST = 1 << COMMAND_LIST,
    CACHE = 1 << COMMAND_CACHE,
    REPORT = 1 << COMMAND_REPORT,
    SWEEP = 1 << COMMAND_SWEEP,
    EXPORT = 1 << COMMAND_EXPORT,
    GUEST = 1 << COMMAND_GUEST,
};

#define FIELD(member) offsetof(struct arguments, member)

static const char *const off_on[] = { "off", "on", NULL };

static const struct option options[] = {
    { "--elf", "FILE", RUN, OPTION_TEXT, FIELD(files.elf),
      "ELF, Intel HEX or S-records; alone, it runs bare from its entry point" },
    { "--firmware", "FILE", RUN, OPTION_TEXT, FIELD(files.firmware),
      "what runs first; with --kernel, the installed OpenSBI by default" },
    { "--kernel", "FILE", RUN, OPTION_TEXT, FIELD(files.kernel),
      "what the firmware starts: Image, compressed Image or vmlinux" },
    { "--initrd", "FILE", RUN, OPTION_TEXT, FIELD(files.initrd), "the kernel's initial RAM disk" },
    { "--dtb", "FILE", RUN, OPTION_TEXT, FIELD(files.tree),
      "a device tree, in place of the generated one" },
    { "--load", "FILE[@ADDRESS]", RUN, OPTION_LIST, FIELD(loads),
      "puts a further file in memory; may be repeated" },
    { "--append", "TEXT", RUN | DTB, OPTION_TEXT, FIELD(files.command_line),
      "the kernel's command line, or a bare program's arguments" },
    { "--host-dir", "DIR", RUN, OPTION_TEXT, FIELD(host_folder),
      "lets a bare program's calls to the host use the files in it" },
    { "--set", "NAME=VALUE", RUN | CHECK | DTB, OPTION_LIST, FIELD(settings),
      "changes a parameter; 'tactus list PLATFORM' shows them" },
    { "--engine", "NAME", RUN, OPTION_CHOICE, FIELD(engine),
      "interp, baseline, jit (the default) or aot; results are the same", engine_names },
    { "--timing", "on|off", RUN, OPTION_CHOICE, FIELD(timing),
      "on by default; off, an instruction takes one cycle", off_on },
    { "--max-instructions", "N", RUN, OPTION_COUNT, FIELD(limits.instructions),
      "stops after so many instructions" },
    { "--max-time", "TIME", RUN, OPTION_TIME, FIELD(limits.time_ps),
      "stops at a simulated time, such as 250ms" },
    { "--stats", "FILE", RUN, OPTION_TEXT, FIELD(statistics), "writes statistics as JSON" },
    { "--script", "FILE", RUN, OPTION_TEXT, FIELD(script),
      "Lua that steers the run and checks it; the run ends with it" },
    { "--save", "FILE", RUN, OPTION_TEXT, FIELD(save), "writes a checkpoint when the run stops" },
    { "--restore", "FILE", RUN, OPTION_TEXT, FIELD(restore),
      "goes on from a checkpoint; limits count from before it" },
    { "--gdb", "PORT", RUN, OPTION_TEXT, FIELD(gdb_port),
      "waits for GDB at 127.0.0.1, before the first instruction; 0 picks a port" },
    { "--cache-dir", "DIR", RUN | CACHE, OPTION_TEXT, FIELD(cache.directory),
      "holds the translation cache; $XDG_CACHE_HOME/tactus or ~/.cache/tactus" },
    { "--cache-limit", "SIZE", RUN | CACHE, OPTION_SIZE, FIELD(cache.limit),
      "past it, what was used longest ago is evicted" },
    { "--no-cache", NULL, RUN, OPTION_FLAG, FIELD(cache.off),
      "neither reads nor writes the translation cache" },
    { "--histograms", "LIST", RUN, OPTION_CHOICES, FIELD(observers.histograms),
      "adds any of mix,registers,latency to the statistics", histogram_names },
    { "--profile", "FILE", RUN, OPTION_TEXT, FIELD(observers.profile),
      "writes cycles and misses by function and line, for callgrind's tools" },
    { "--symbols", "FILE", RUN, OPTION_LIST, FIELD(symbols),
      "a further ELF file that names code, in a profile or a script" },
    { "--trace", "FILE", RUN, OPTION_TEXT, FIELD(observers.trace),
      "writes each instruction, disassembled" },
    { "--pipeline-trace", "FILE", RUN, OPTION_TEXT, FIELD(observers.pipeline_trace),
      "writes a log for the Konata pipeline viewer" },
    { "--observe-from", "N", RUN, OPTION_COUNT, FIELD(observe_from),
      "starts histograms, profile and traces after so many instructions" },
    { "--vcd", "FILE", RUN, OPTION_TEXT, FIELD(recordings[RECORDING_SIGNALS].path),
      "writes interrupt lines and plug-ins' signals as a waveform" },
    { "--vcd-signals", "LIST", RUN, OPTION_TEXT, FIELD(recordings[RECORDING_SIGNALS].choice),
      "only these in the waveform, such as uart.irq,clint,dma.*_valid" },
    { "--transactions", "FILE", RUN, OPTION_TEXT, FIELD(recordings[RECORDING_TRANSACTIONS].path),
      "writes each access to a device, with its register's name" },
    { "--transactions-of", "LIST", RUN, OPTION_TEXT,
      FIELD(recordings[RECORDING_TRANSACTIONS].choice),
      "the devices, memories, routers or caches whose accesses it writes" },
    { "--output", "FILE", DTB, OPTION_TEXT, FIELD(output), "where the tree goes",
      .short_name = "-o" },
    { "--output", "FILE", CHECK, OPTION_TEXT, FIELD(output),
      "also writes the block diagram, as SVG", .short_name = "-o" },
    { "--output", "FILE", REPORT, OPTION_TEXT, FIELD(output), "where the page goes",
      .short_name = "-o" },
    { "--vary", "NAME=A,B,C", SWEEP, OPTION_PASSED, 0,
      "the values of a parameter; several make a grid" },
    { "--space", "FILE", SWEEP, OPTION_PASSED, 0,
      "Lua that gives grids, constraints, samples, workloads and derived values" },
    { "--output", "FILE", SWEEP, OPTION_PASSED, 0, "the SQLite database; what it has is not rerun",
      .short_name = "-o" },
    { "--jobs", "N", SWEEP, OPTION_PASSED, 0, "runs at a time; by default one for each processor",
      .short_name = "-j" },
    { "--timeout", "TIME", SWEEP, OPTION_PASSED, 0, "of the host's, for each point, such as 600s" },
    { "--retry", NULL, SWEEP, OPTION_PASSED, 0, "runs again the points that did not finish" },
    { "--slurm", NULL, SWEEP, OPTION_FLAG, FIELD(slurm), "runs the points in Slurm's job arrays" },
    { "--slurm-partition", "NAME", SWEEP, OPTION_PASSED, 0, "Slurm's partition" },
    { "--slurm-time", "LIMIT", SWEEP, OPTION_PASSED, 0,
      "Slurm's limit for a task, such as 2:00:00" },
    { "--slurm-batch", "N", SWEEP, OPTION_PASSED, 0,
      "points to a task; by default half a minute's worth" },
    { "--sbatch", "OPTION", SWEEP, OPTION_PASSED, 0, "goes to sbatch, as in --sbatch=--mem=2G" },
    { "--cancel", NULL, SWEEP, OPTION_PASSED, 0, "cancels the database's jobs on Slurm" },
    { "--internal-task", "FILE", SWEEP, OPTION_PASSED }, /* of Slurm's job script */
    { "--output", "FILE", EXPORT, OPTION_PASSED, 0, "its name ends in .csv or .json",
      .short_name = "-o" },
    { "--output", "DIR", GUEST, OPTION_TEXT, FIELD(output), "where the guest's files go",
      .short_name = "-o" },
    { "--package", "NAME", GUEST, OPTION_LIST, FIELD(guest.packages),
      "a Debian package for the initrd or the disk; may be repeated" },
    { "--add", "DIR", GUEST, OPTION_LIST, FIELD(guest.folders),
      "copies what it holds into the guest's root; may be repeated" },
    { "--size", "SIZE", GUEST, OPTION_SIZE, FIELD(guest.size), "of the disk; 2GiB by default" },
    { "--annotations", NULL, LIST, OPTION_FLAG, FIELD(annotations),
      "prints the tactus module's types for the Lua language server" },
    { "--help", NULL, ~0u, OPTION_FLAG, FIELD(help), "shows this", .short_name = "-h" },
};

const struct option *option_after(const struct option *previous, const struct command *command)
{
    const struct option *each = previous ? previous + 1 : options;
    for (; each < options + COUNT_OF(options); each++)
        if ((each->commands & BIT(command->id)) && each->help)
            return each;
    return NULL;
}

const char *option_value_name(const char *name)
{
    for (const struct option *each = options; each < options + COUNT_OF(options); each++)
        if ((each->commands & RUN) && strcmp(each->name, name) == 0)
            return each->value ? each->value : "";
    return NULL;
}

bool is_spelled(const char *text, size_t length, const char *name)
{
    return name && strlen(name) == length && strncmp(text, name, length) == 0;
}

const struct option *option_find(const struct command *command, const char *word,
                                 struct tactus_error *error)
{
    size_t length = strcspn(word, "=");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, word);
    struct suggestion suggestion = { .wrong = name };
    unsigned accepted = command->id == COMMAND_SWEEP ? SWEEP | RUN : 1u << command->id;
    for (const struct option *each = options; each < options + COUNT_OF(options); each++) {
        if (!(each->commands & accepted))
            continue;
        if (is_spelled(word, length, each->name) || is_spelled(word, length, each->short_name))
            return each;
        if (each->help)
            suggestion_offer(&suggestion, each->name);
    }
    tactus_fail(error, "there is no option '%s'%s", name, suggestion_text(&suggestion));
    return NULL;
}
