/* Checkpoints from the outside, read and written here as docs/checkpoints.md describes them. */
#include "invoke.h"

#include "base/bits.h"
#include "base/file.h"

#include <glob.h>
#include <zstd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#define RUN "tactus run \"$OLD/small.lua\" "
#define OLD_FILE "\"$OLD/small.checkpoint\""

enum { TRAILER = 24, MOST_RECORDS = 4096 };

struct record {
    char path[160];
    unsigned width;
    uint8_t *contents;
    uint32_t length;
};

struct checkpoint {
    struct bytes file;
    uint64_t position;
    uint8_t bytes[1 << 20];
    size_t size, count;
    struct record records[MOST_RECORDS]; /* without the groups */
};

static void list_records(struct checkpoint *checkpoint, const char *group, uint8_t *at,
                         const uint8_t *end)
{
    while (at < end) {
        struct record record;
        snprintf(record.path, sizeof record.path, "%.100s/%.50s", group, (char *)at);
        at += strlen((char *)at) + 1;
        record.width = *at;
        memcpy(&record.length, at + 1, 4);
        record.contents = at + 5;
        at = record.contents + record.length;
        assert_true(checkpoint->count < MOST_RECORDS);
        if (record.width)
            checkpoint->records[checkpoint->count++] = record;
        else
            list_records(checkpoint, record.path, record.contents, at);
    }
}

static struct checkpoint *read_checkpoint(const char *path)
{
    struct checkpoint *checkpoint = calloc(1, sizeof *checkpoint);
    struct bytes *file = &checkpoint->file;
    assert_true(file_read(path, 1 << 20, file, &(struct tactus_error){ 0 }));
    assert_memory_equal(file->data, "\x89TACT\r\n\x1a\1\0\0\0\0\0\0\0", 16);
    memcpy(&checkpoint->position, file->data + file->size - TRAILER, 8);
    checkpoint->size = ZSTD_decompress(checkpoint->bytes, sizeof checkpoint->bytes,
                                       file->data + checkpoint->position,
                                       file->size - TRAILER - checkpoint->position);
    assert_false(ZSTD_isError(checkpoint->size));
    list_records(checkpoint, "", checkpoint->bytes, checkpoint->bytes + checkpoint->size);
    return checkpoint;
}

static void write_checkpoint(const struct checkpoint *checkpoint, const char *path)
{
    static uint8_t out[1 << 20];
    size_t size = checkpoint->position;
    memcpy(out, checkpoint->file.data, size);
    size += ZSTD_compress(out + size, sizeof out / 2, checkpoint->bytes, checkpoint->size, 1);
    memcpy(out + size, &checkpoint->position, 8);
    uint64_t checksum = XXH3_64bits(out, size + 8);
    memcpy(out + size + 8, &checksum, 8);
    memcpy(out + size + 16, out, 8);
    scratch_write(path, out, size + TRAILER);
}

static void release(struct checkpoint *checkpoint)
{
    free(checkpoint->file.data);
    free(checkpoint);
}

static uint64_t number_of(const struct record *record, size_t index)
{
    uint64_t number = 0;
    if (index < record->length / record->width)
        memcpy(&number, record->contents + index * record->width, record->width);
    return number;
}

static struct record *find_record(struct checkpoint *checkpoint, const char *path)
{
    for (size_t i = 0; i < checkpoint->count; i++)
        if (strcmp(checkpoint->records[i].path, path) == 0)
            return &checkpoint->records[i];
    fail_msg("there is no record %s", path);
    return NULL;
}

/* The sum of 1 to 6 is 21; two characters were echoed before the save. */
static void a_checkpoint_of_version_1_runs_to_its_end(void **state)
{
    (void)state;
    struct outcome outcome = expect(RUN "--restore " OLD_FILE " --stats a.json", 21, "exited");
    assert_string_equal(outcome.out, "cdef");
    json_t *statistics = read_statistics("a.json");
    assert_int_equal(number_at(statistics, "reboots"), 1);
    assert_int_equal(number_at(statistics, "components.counter.reads"), 6);
    assert_in_range(number_at(statistics, "sim_time_ns"), 600000, 700000);
    json_decref(statistics);
}

static void expect_every_field_again(const char *path)
{
    char command[1024];
    snprintf(command, sizeof command,
             "old='%s' new=$PWD/again; (cd \"${old%%/*}\" && tactus run "
             "$(cat \"${old%%.*}.arguments\") --restore \"$old\" --max-time 0 --max-instructions 0 "
             "--save \"$new\")",
             path);
    expect(command, 0, " limit");
    struct checkpoint *old = read_checkpoint(path), *new = read_checkpoint("again");
    for (const struct record *record = old->records; record < old->records + old->count; record++) {
        if (strstr(record->path, "/positions") || strstr(record->path, "/release") ||
            strstr(record->path, "/uart/read_"))
            continue; /* of the file itself, and of an input that this run does not have */
        const struct record *again = find_record(new, record->path);
        for (size_t i = 0; i < record->length / record->width; i++)
            if (number_of(record, i) != number_of(again, i))
                fail_msg("%s: %s has changed at %zu", path, record->path, i);
    }
    release(old);
    release(new);
}

/* A field that was renamed would be skipped without a word. */
static void every_field_of_version_1_is_still_read(void **state)
{
    (void)state;
    glob_t found;
    assert_int_equal(glob(OLD "/*.checkpoint", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        expect_every_field_again(found.gl_pathv[i]);
    globfree(&found);
}

/* Under another name, a record is both one that is missing and one that is not known. */
static void a_later_release_may_add_parameters_and_fields(void **state)
{
    (void)state;
    static const char *const added[] = {
        "/(platform)/components/plic/sources",
        "/(platform)/components/cpu/(dcache)/ways",
        "/uart/(registers)/SCR",
        "/cpu/events/loads",
    };
    struct checkpoint *old = read_checkpoint(OLD "/small.checkpoint");
    for (size_t i = 0; i < COUNT_OF(added); i++)
        find_record(old, added[i])->contents[-7] = '?'; /* before a zero, a width and a length */
    write_checkpoint(old, "earlier");
    release(old);
    struct outcome outcome = expect(RUN "--restore earlier", 21, "");
    assert_string_equal(outcome.out, "cdef");
    assert_null(strstr(outcome.err, "cold"));
}

static void only_a_later_release_may_add_a_device(void **state)
{
    (void)state;
    /* It waits, and then exits with 7 if the clock shows a date. */
    assemble("li a0, 1000; 1: addi a0, a0, -1; bnez a0, 1b; li a0, 0x101000; lw a1, (a0)\n"
             "lw a1, 4(a0); beqz a1, 1f;" EXIT_WITH(7) "1:" EXIT_WITH(1));
    expect(RUN "--set rtc=false --elf a.elf --max-instructions 500 --save bare", 0, "");
    expect(RUN "--restore bare", 2, "rtc is here, but not in the checkpoint");

    struct checkpoint *bare = read_checkpoint("bare");
    find_record(bare, "/(platform)/release")->contents[0] = '0';
    write_checkpoint(bare, "earlier");
    release(bare);
    assert_null(strstr(expect(RUN "--restore earlier", 7, "and so reset: rtc\n").err, "cold"));
    expect(RUN "--restore earlier --set ram=1MiB", 2, "ram's size is 1MiB here");
}

static void input_goes_on_from_its_position_only_in_the_same_file(void **state)
{
    (void)state;
    expect(
        "riscv64-unknown-elf-gcc -march=rv32ima_zicsr -mabi=ilp32 -nostdlib -Ttext=0x80000000 "
        "\"$OLD/../small.s\" -o a.elf; printf abc >short; printf abcdefg >same; printf xbcd >other",
        0, "");
    assert_string_equal(expect(RUN "--elf a.elf --max-time 250us --save a <short", 0, "").out,
                        "ab");
    assert_string_equal(expect(RUN "--restore a <same", 21, "").out, "cdef");
    assert_string_equal(expect(RUN "--restore a --save ended <other", 21, "").out, "cxbc");
    assert_string_equal(expect(RUN "--restore ended <same", 21, "exited").out, "");
}

static void another_platform_is_refused_with_the_difference(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        { RUN "--set ram=1MiB", "ram's size is 1MiB here, but 64KiB in the checkpoint" },
        { RUN "--set isa=rv32imac_zicsr", "cpu's isa is rv32imac_zicsr here, but rv32ima_zicsr" },
        { RUN "--set uart=0x10001000", "uart's address is 0x10001000 here, but 0x10000000" },
        { RUN "--set irq=3", "uart's interrupt is plic.irq[3] here, but plic.irq[10]" },
        { RUN "--set rtc=false", "the checkpoint has rtc, which is not here" },
        { "tactus run virt", "it is of platform small, not virt" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char command[256];
        snprintf(command, sizeof command, "%s --restore " OLD_FILE, cases[i][0]);
        assert_string_equal(expect(command, 2, cases[i][1]).out, "");
    }
}

static void other_timing_is_restored_with_cold_caches(void **state)
{
    (void)state;
    expect(RUN "--restore " OLD_FILE " --set cache=2KiB --max-time 0 --save cold", 0,
           "with cold caches: cpu's dcache size is 2KiB here, but 1KiB in the checkpoint");
    struct checkpoint *old = read_checkpoint(OLD "/small.checkpoint"),
                      *cold = read_checkpoint("cold");
    static const char *const emptied[] = { "/cpu/icache/tags", "/cpu/dcache/tags", "/l2/cache/tags",
                                           "/cpu/system/dtlb/count" };
    for (size_t i = 0; i < COUNT_OF(emptied); i++) {
        uint64_t before = 0, after = 0;
        for (size_t index = 0; index < 1024; index++) {
            before |= number_of(find_record(old, emptied[i]), index);
            after |= number_of(find_record(cold, emptied[i]), index);
        }
        if (!before || after)
            fail_msg("%s was empty, or is not now", emptied[i]);
    }
    release(old);
    release(cold);
    assert_string_equal(expect(RUN "--restore " OLD_FILE " --timing off", 21, "cold").out, "cdef");
}

static void a_file_that_cannot_serve_is_refused_before_the_run(void **state)
{
    (void)state;
    expect(RUN "--restore missing", 2, "missing: No such file");
    expect(RUN "--restore \"$OLD/small.lua\"", 2, "not to --restore");
    expect("head -c 1000 " OLD_FILE " >cut; " RUN "--restore cut", 2,
           "cut: the checkpoint is trunc");
    assert_string_equal(
        expect(RUN "--restore " OLD_FILE " --save no/folder", 2, "no/folder: cannot write").out,
        "");
}

static void set_number(struct checkpoint *checkpoint, const char *path, uint64_t number)
{
    struct record *record = find_record(checkpoint, path);
    memcpy(record->contents, &number, record->width);
}

/* On `clusters`, a limit waits for the end of the round. Each file puts that a month away. */
static void no_file_makes_a_round_outlast_the_limits(void **state)
{
#define CLUSTERS "ulimit -t 60; tactus run clusters --set cores=1 --set isa=rv32i "
    enum { TURNS = 2 };
    static const char *const times[] = { "/(time_ps)", "/tactus_scheduler/end_ps" };
    (void)state;
    assemble("j .\n");
    expect(CLUSTERS "--elf a.elf --max-time 1us --save sound", 0, "time limit");
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        struct checkpoint *checkpoint = read_checkpoint("sound");
        set_number(checkpoint, times[i], BIT(61));
        set_number(checkpoint, "/tactus_scheduler/phase", i * TURNS);
        write_checkpoint(checkpoint, "late");
        release(checkpoint);
        expect(CLUSTERS "--restore late --max-instructions 100k", 0, "instruction limit");
    }

    struct checkpoint *checkpoint = read_checkpoint("sound");
    set_number(checkpoint, "/cpu0/cycles", INT64_MAX);
    write_checkpoint(checkpoint, "late");
    release(checkpoint);
    expect(CLUSTERS "--restore late", 2, "cpu0: 'cycles' is damaged");
}

/* With the checksum put right, one record at a time holds extreme or random values. */
static void no_value_in_a_file_crashes_tactus(void **state)
{
    (void)state;
    const char *turns = getenv("TURNS");
    struct checkpoint *old = read_checkpoint(OLD "/small.checkpoint");
    static uint8_t sound[sizeof old->bytes];
    memcpy(sound, old->bytes, old->size);
    uint64_t seed = 1;
    unsigned refused = 0, ran = 0;
    for (size_t turn = 0; turn < (turns ? strtoul(turns, NULL, 10) : 150); turn++) {
        const struct record *record = &old->records[random_below(&seed, old->count)];
        if (strstr(record->path, "(platform)") && turn % 16)
            continue;
        unsigned kind = random_below(&seed, 4);
        for (size_t i = 0; i < record->length; i++)
            record->contents[i] = kind == 0   ? 0xff
                                  : kind == 1 ? 0
                                  : kind == 2 ? (uint8_t)random_next(&seed)
                                              : record->contents[i] ^ (random_below(&seed, 8) == 0)
                                                                          << random_below(&seed, 8);
        if (random_below(&seed, 16) == 0)
            record->contents[-1 - (int)random_below(&seed, 6)] ^= 1 << random_below(&seed, 8);
        write_checkpoint(old, "bad");
        memcpy(old->bytes, sound, old->size);
        struct outcome outcome =
            shell(RUN "--restore bad --engine baseline --max-instructions 9000 "
                      "--max-time 2ms --stats /dev/null");
        refused += strstr(outcome.err, "bad: cannot restore: ") != NULL;
        ran += strstr(outcome.err, " simulated in ") != NULL;
        if (!strstr(outcome.err, "bad: cannot restore: ") && !strstr(outcome.err, " simulated in "))
            fail_msg("%s, turn %zu: status %d: %s", record->path, turn, outcome.status,
                     outcome.err);
    }
    assert_true(refused > 10 && ran > 10);
    release(old);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_checkpoint_of_version_1_runs_to_its_end),
        cmocka_unit_test(every_field_of_version_1_is_still_read),
        cmocka_unit_test(a_later_release_may_add_parameters_and_fields),
        cmocka_unit_test(only_a_later_release_may_add_a_device),
        cmocka_unit_test(input_goes_on_from_its_position_only_in_the_same_file),
        cmocka_unit_test(another_platform_is_refused_with_the_difference),
        cmocka_unit_test(other_timing_is_restored_with_cold_caches),
        cmocka_unit_test(a_file_that_cannot_serve_is_refused_before_the_run),
        cmocka_unit_test(no_file_makes_a_round_outlast_the_limits),
        cmocka_unit_test(no_value_in_a_file_crashes_tactus),
    };
    setenv("OLD", OLD, true);
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
