/* A run in a few lines, for people. */
#include "sim/statistics.h"

#include "base/bits.h"

#include <inttypes.h>

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

static void summarise_misses(const struct system *system, FILE *out)
{
    static const struct {
        const char *name, *part;
        enum event misses;
        bool of_data;
    } rates[] = {
        { "I-cache", "icache", EVENT_ICACHE_MISSES, false },
        { "D-cache", "dcache", EVENT_DCACHE_MISSES, true },
        { "I-TLB", "mmu", EVENT_ITLB_MISSES, false },
        { "D-TLB", "mmu", EVENT_DTLB_MISSES, true },
    };
    double count[EVENT_COUNT];
    for (enum event event = 0; event < EVENT_COUNT; event++)
        count[event] = (double)system_event_count(system, event);
    fprintf(out, "misses: branch %.2f%%",
            100 * ratio(count[EVENT_MISPREDICTS], count[EVENT_BRANCHES]));
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        double accesses =
            rates[i].of_data ? count[EVENT_LOADS] + count[EVENT_STORES] : count[EVENT_INSTRUCTIONS];
        if (component_link(system->platform->processors[0], rates[i].part))
            fprintf(out, ", %s %.2f%%", rates[i].name,
                    100 * ratio(count[rates[i].misses], accesses));
    }
    fputc('\n', out);
}

static void summarise_simulated_time(const struct system *system, FILE *out)
{
    static const char *const units[] = { "ns", "us", "ms", "s" };
    double time = (double)bus_kernel_time_ps(system->kernel) / 1000;
    size_t unit = 0;
    for (; time >= 1000 && unit + 1 < COUNT_OF(units); unit++)
        time /= 1000;
    fprintf(out, "%.3f %s", time, units[unit]);
}

void statistics_summarise(const struct system *system, char *text, size_t size)
{
    text[0] = '\0';
    FILE *out = fmemopen(text, size, "w");
    if (!out)
        return;
    uint64_t instructions = system_event_count(system, EVENT_INSTRUCTIONS);
    uint64_t idle = system_event_count(system, EVENT_CYCLES_IDLE), busy = 0;
    for (unsigned hart = 0; hart < system->cpu_count; hart++)
        busy +=
            cpu_cycles(system->cpus[hart]) - cpu_event_count(system->cpus[hart], EVENT_CYCLES_IDLE);
    fprintf(out, "%" PRIu64 " instructions, %" PRIu64 " cycles", instructions,
            system_cycles(system));
    if (system->cpu_count > 1)
        fprintf(out, " on %u cores (%.0f%% idle)", system->cpu_count,
                100 * ratio((double)idle, (double)(idle + busy)));
    else if (idle)
        fprintf(out, " (%" PRIu64 " idle)", idle);
    fprintf(out, ", CPI %.3f\n", ratio((double)busy, (double)instructions));
    if (system->options.timing)
        summarise_misses(system, out);
    summarise_simulated_time(system, out);
    fprintf(out, " simulated in %.3f s, %.1f MIPS\n", system->host_seconds,
            system_host_mips(system));
    fclose(out);
}
