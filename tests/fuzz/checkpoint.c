/*
 * Spoils the checkpoint of a running system, and packs it again with a right checksum. A system
 * that takes it must then run, give its statistics, be saved and reboot.
 */
#include "records.h"
#include "systems.h"

#include "sim/checkpoint.h"
#include "sim/statistics.h"

#include <stdlib.h>
#include <zstd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { INSTRUCTIONS = 600, MOST_CHANGES = 6 };

struct trailer {
    uint64_t records_position, checksum, magic;
};

static struct original {
    struct bytes file, records;
    struct trailer trailer;
} originals[SYSTEM_KINDS];

static void make_original(struct original *original, unsigned kind)
{
    struct tactus_error error;
    struct path path = fuzz_path("original");
    struct system *system = systems_start(kind, (struct system_options){ .timing = true }, &error);
    fuzz_must(system, &error);
    struct run_limits limits = systems_limits(system, INSTRUCTIONS);
    system_run(system, &limits);
    REQUIRE(system->stop.reason == BUS_STOP_INSTRUCTION_LIMIT ||
            system->stop.reason == BUS_STOP_TIME_LIMIT);
    REQUIRE(statistics_reset(system));
    fuzz_must(system_save(system, path.text, &error) &&
                  file_read(path.text, BIT(30), &original->file, &error),
              &error);
    systems_destroy(system);

    const uint8_t *end = original->file.data + original->file.size - sizeof(struct trailer);
    memcpy(&original->trailer, end, sizeof(struct trailer));
    const uint8_t *frame = original->file.data + original->trailer.records_position;
    size_t size = ZSTD_getFrameContentSize(frame, end - frame);
    original->records = (struct bytes){ malloc(size), size };
    REQUIRE(ZSTD_decompress(original->records.data, size, frame, end - frame) == size);
}

static void write_spoiled(const struct original *original, struct fuzz_input *input,
                          const char *path)
{
    enum { DAMAGE = 0xf8, CUT = 0xff };
    struct bytes records = original->records;
    records.data = memcpy(malloc(records.size), records.data, records.size);
    uint8_t manner = input_byte(input);
    for (unsigned count = 0; manner < DAMAGE && input->size && count < MOST_CHANGES; count++)
        records_spoil(&records, input);

    struct trailer trailer = original->trailer;
    size_t size = trailer.records_position, room = ZSTD_compressBound(records.size);
    uint8_t *file = memcpy(malloc(size + room + sizeof trailer), original->file.data, size);
    size += ZSTD_compress(file + size, room, records.data, records.size, 1);
    memcpy(file + size, &trailer, sizeof trailer);
    size += offsetof(struct trailer, checksum);
    while (manner >= DAMAGE && input->size) {
        size_t place = input_value(input);
        file[(int64_t)place < 0 ? size - 1 - ~place % size : place % size] ^= input_byte(input);
    }
    trailer.checksum = XXH3_64bits(file, size);
    memcpy(file + size, &trailer.checksum, sizeof trailer - offsetof(struct trailer, checksum));
    size += sizeof trailer - offsetof(struct trailer, checksum);
    fuzz_write_file(path, file, manner == CUT ? trailer.checksum % size : size);
    free(file);
    free(records.data);
}

/* Limits wait for the end of a round, which may then be millions of cycles away. */
static bool has_laggard(const struct system *system)
{
    const uint64_t far_ps = 100000000;
    uint64_t now_ps = bus_kernel_time_ps(system->kernel);
    for (unsigned core = 0; system->group && core < system->cpu_count; core++) {
        const struct cpu *cpu = system->cpus[core];
        uint64_t hz = component_number(system->platform->processors[core], "clock");
        if (now_ps - epoch_time_ps(cpu_epoch(cpu), cpu_cycles(cpu), hz) > far_ps)
            return true;
    }
    return false;
}

static void run_on(struct system *system)
{
    char summary[512];
    struct run_limits limits = systems_limits(system, INSTRUCTIONS);
    if (!has_laggard(system))
        system_run(system, &limits);
    statistics_summarise(system, summary, sizeof summary);
}

static void use(struct system *system, bool reports)
{
    struct tactus_error error;
    run_on(system);
    if (reports) {
        json_t *statistics = statistics_collect(system, 0);
        if (statistics)
            statistics_write(system, statistics, stdout);
        json_decref(statistics);
        system_save(system, fuzz_path("again").text, &error);
    }
    if (system_reboot(system, &error))
        run_on(system);
}

void fuzz_one(struct fuzz_input *input)
{
    enum { TRANSLATES = 1, IS_UNTIMED = 6, REPORTS = 8 };
    unsigned kind = input_below(input, SYSTEM_KINDS);
    uint8_t manner = input_byte(input);
    bool is_whole = input->size == 0;
    struct path path = fuzz_path("spoiled");
    write_spoiled(&originals[kind], input, path.text);

    struct tactus_error error = { "" };
    struct system_options options = {
        .engine = manner & TRANSLATES ? CPU_ENGINE_JIT : CPU_ENGINE_INTERP,
        .timing = (manner & IS_UNTIMED) != IS_UNTIMED,
        .restore = path.text,
    };
    struct system *system = systems_start(kind, options, &error);
    fuzz_must(system || !is_whole, &error);
    if (system)
        use(system, manner & REPORTS);
    else
        REQUIRE(error.message[0]);
    systems_destroy(system);
}

void fuzz_prepare(void)
{
    systems_prepare();
    for (unsigned kind = 0; kind < SYSTEM_KINDS; kind++) {
        make_original(&originals[kind], kind);
        fuzz_add_seed((uint8_t[]){ kind, 0x09 }, 2);
    }
    fuzz_add_random_seeds(SYSTEM_KINDS, 4, 12);
}
