/* Named fields, the file that holds them, and snapshots. */
#include "base/bits.h"
#include "base/pages.h"
#include "base/snapshot.h"
#include "base/state_file.h"
#include "scratch.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

struct early {
    uint8_t count, dropped;
    uint16_t table[3];
    const char *text;
};

static void describe_early(void *context, struct tactus_state *state)
{
    struct early *model = context;
    tactus_state_enter(state, "model");
    TACTUS_STATE(state, "count", model->count);
    TACTUS_STATE(state, "dropped", model->dropped);
    TACTUS_STATE_ARRAY(state, "table", model->table, 3);
    tactus_state_text(state, "text", model->text);
    tactus_state_leave(state);
}

struct later {
    uint64_t count, added, table[5], most;
    bool in_a_new_group;
    char text[16];
};

static void describe_later(void *context, struct tactus_state *state)
{
    struct later *model = context;
    tactus_state_enter(state, "model");
    snprintf(model->text, sizeof model->text, "%s", tactus_state_text(state, "text", "unsaved"));
    TACTUS_STATE_ARRAY(state, "table", model->table, 5);
    TACTUS_STATE(state, "added", model->added);
    tactus_state_enter(state, "new");
    TACTUS_STATE(state, "count", model->in_a_new_group);
    tactus_state_leave(state);
    TACTUS_STATE_UP_TO(state, "count", model->count, model->most);
    tactus_state_leave(state);
}

static bool restore(const char *path, state_description *describe, void *context,
                    struct tactus_error *error)
{
    struct state_file *file = state_file_open(path, error);
    bool ok = file && state_file_restore(file, describe, context, error);
    state_file_close(file);
    return ok;
}

static void save_early(const char *path)
{
    struct early early = { 200, 7, { 1, 65535, 3 }, "words" };
    assert_true(state_file_save(path, describe_early, &early, &(struct tactus_error){ 0 }));
}

static void fields_may_be_added_dropped_reordered_and_widened(void **state)
{
    (void)state;
    save_early("a");
    struct later later = { UINT64_MAX, 42, { 9, 9, 9, 9, 9 }, .most = 200, true };
    assert_true(restore("a", describe_later, &later, &(struct tactus_error){ 0 }));
    assert_int_equal(later.count, 200);
    assert_int_equal(later.added, 42);
    assert_true(later.in_a_new_group);
    assert_memory_equal(later.table, ((uint64_t[]){ 1, 65535, 3, 9, 9 }), sizeof later.table);
    assert_string_equal(later.text, "words");
}

static void a_value_that_does_not_fit_is_refused_by_name(void **state)
{
    (void)state;
    struct tactus_error error;
    struct later later = { .most = 199 };
    save_early("a");
    assert_false(restore("a", describe_later, &later, &error));
    assert_string_equal(error.message,
                        "a: cannot restore: model: 'count' is damaged: it holds 200, above 199");
    assert_int_equal(later.count, 0);

    later = (struct later){ .table = { 1, 2, 3, 4 } };
    assert_true(state_file_save("a", describe_later, &later, &error));
    assert_false(restore("a", describe_early, &(struct early){ 0 }, &error));
    assert_contains(error.message, "'table' is damaged");
}

static void every_truncation_and_every_changed_byte_is_refused(void **state)
{
    (void)state;
    struct tactus_error error;
    struct bytes whole;
    save_early("a");
    assert_true(file_read("a", 1 << 20, &whole, &error));
    for (size_t at = 0; at < whole.size; at++) {
        scratch_write("b", whole.data, at);
        assert_null(state_file_open("b", &error));
        assert_contains(error.message, at ? "truncated" : "empty");
        whole.data[at] ^= 1 << at % 8;
        scratch_write("b", whole.data, whole.size);
        whole.data[at] ^= 1 << at % 8;
        assert_null(state_file_open("b", &error));
        assert_contains(error.message, at < 8 ? "not a tactus checkpoint" : "damaged");
    }
    free(whole.data);
}

static void describe_memory(void *context, struct tactus_state *state)
{
    struct bytes *memory = context;
    tactus_state_memory(state, "memory", memory->data, memory->size);
}

static void fill(uint8_t *bytes, size_t size, uint64_t seed)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_next(&seed);
}

static void a_large_memory_costs_only_what_it_holds(void **state)
{
    (void)state;
    enum { RUN = 3 << 20 }; /* longer than an extent */
    struct tactus_error error;
    size_t size = BIT(33) + 100;
    struct bytes from = { pages_reserve(size), size }, to = { pages_reserve(size), size };
    fill(from.data + BIT(32) - 5, RUN, 1);
    from.data[size - 1] = 0x5a;
    to.data[12345] = 1;
    assert_true(state_file_save("a", describe_memory, &from, &error));
    assert_true(restore("a", describe_memory, &to, &error));
    assert_memory_equal(from.data + BIT(32) - 8192, to.data + BIT(32) - 8192, RUN + 16384);
    assert_int_equal(to.data[size - 1], 0x5a);
    assert_int_equal(to.data[12345], 0);
    struct stat status;
    assert_int_equal(stat("a", &status), 0);
    assert_in_range(status.st_size, RUN, RUN + 16384);

    to.size--;
    assert_false(restore("a", describe_memory, &to, &error));
    assert_contains(error.message, "8589934691 bytes here, but 8589934692 in the checkpoint");
    pages_release(from.data, size);
    pages_release(to.data, size);
}

static void the_untouched_pages_of_a_mapped_file_are_saved(void **state)
{
    (void)state;
    enum { SIZE = 4 << 20 };
    struct tactus_error error;
    uint8_t *contents = malloc(SIZE);
    fill(contents, SIZE, 2);
    scratch_write("image", contents, SIZE);
    FILE *file = fopen("image", "r");
    struct bytes from = { mmap(NULL, SIZE, PROT_READ, MAP_PRIVATE, fileno(file), 0), SIZE };
    struct bytes to = { calloc(SIZE, 1), SIZE };
    assert_true(state_file_save("a", describe_memory, &from, &error));
    assert_true(restore("a", describe_memory, &to, &error));
    assert_memory_equal(to.data, contents, SIZE);
    munmap(from.data, SIZE);
    fclose(file);
    free(to.data);
    free(contents);
}

static void refuse_halfway(void *context, struct tactus_state *state)
{
    describe_memory(context, state);
    tactus_state_enter(state, "disk");
    tactus_state_fail(state, "it is %s", "busy");
    tactus_state_leave(state);
}

static void die_halfway(void *context, struct tactus_state *state)
{
    describe_memory(context, state);
    raise(SIGKILL);
}

static void a_save_that_fails_or_is_killed_leaves_the_earlier_file(void **state)
{
    (void)state;
    static uint8_t bytes[1 << 18];
    struct bytes memory = { bytes, sizeof bytes };
    struct tactus_error error;
    fill(bytes, sizeof bytes, 3);
    save_early("kept");
    assert_false(state_file_save("kept", refuse_halfway, &memory, &error));
    assert_string_equal(error.message, "kept: cannot save: disk: it is busy");
    assert_false(state_file_try("kept", refuse_halfway, &memory, &error));

    for (int killed = 0; killed < 2; killed++) {
        if (fork() == 0) {
            signal(SIGXFSZ, SIG_IGN);
            setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 4096, 4096 });
            _exit(
                state_file_save("kept", killed ? die_halfway : describe_memory, &memory, &error) ||
                !strstr(error.message, "kept: cannot write"));
        }
        int status;
        wait(&status);
        assert_int_equal(status, killed ? SIGKILL : 0);
    }
    struct later later = { .most = 255 };
    assert_true(restore("kept", describe_later, &later, &error));
    assert_int_equal(later.count, 200);
}

static void snapshots_share_pages_and_restore_in_any_order(void **state)
{
    (void)state;
    enum { SIZE = (4 << 20) + 7, COUNT = 6, CHANGES = 3 };
    struct tactus_error error;
    struct bytes memory = { pages_reserve(SIZE), SIZE };
    struct snapshot *snapshots[COUNT];
    uint8_t *copies = malloc((size_t)COUNT * SIZE);
    uint64_t seed = 4;
    fill(memory.data, SIZE / 2, 5);
    for (size_t i = 0; i < COUNT; i++) {
        memory.data[random_below(&seed, SIZE)] ^= 1;
        memory.data[SIZE - 1] = (uint8_t)i;
        memset(memory.data + 4096 * i, 0, 4096);
        memcpy(copies + i * SIZE, memory.data, SIZE);
        snapshots[i] = snapshot_take(i ? snapshots[i - 1] : NULL, describe_memory, &memory, &error);
        assert_true(i == 0 || snapshot_own_bytes(snapshots[i]) < (CHANGES + 3) * 4096);
    }
    for (size_t turn = 0; turn < COUNT; turn++) {
        size_t i = (turn * 5 + 2) % COUNT;
        memory.data[random_below(&seed, SIZE)] ^= 1;
        assert_true(snapshot_restore(snapshots[i], describe_memory, &memory, &error));
        assert_int_equal(memcmp(memory.data, copies + i * SIZE, SIZE), 0);
        snapshot_destroy(snapshots[i]);
    }
    free(copies);
    pages_release(memory.data, SIZE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fields_may_be_added_dropped_reordered_and_widened),
        cmocka_unit_test(a_value_that_does_not_fit_is_refused_by_name),
        cmocka_unit_test(every_truncation_and_every_changed_byte_is_refused),
        cmocka_unit_test(a_large_memory_costs_only_what_it_holds),
        cmocka_unit_test(the_untouched_pages_of_a_mapped_file_are_saved),
        cmocka_unit_test(a_save_that_fails_or_is_killed_leaves_the_earlier_file),
        cmocka_unit_test(snapshots_share_pages_and_restore_in_any_order),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
