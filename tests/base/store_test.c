/* The persistent store: what it gives back, what it refuses, and what it evicts. */
#include "base/build_identity.h"
#include "base/store.h"
#include "base/store_folder.h"
#include "scratch.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>

enum { PAGE = STORE_PAGE_SIZE, ROOMY = 1 << 24, STRANGER = 12345 };

struct path {
    char text[256];
};

static struct path inside(const char *directory, const char *name)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/translations-%u/%s", directory, geteuid(), name);
    return path;
}

static struct store_key key_of(unsigned number)
{
    return (struct store_key){ { [0] = (uint8_t)number, [15] = (uint8_t)(number >> 8) } };
}

static struct path entry_path(const char *directory, unsigned number)
{
    return inside(directory, store_name(key_of(number)).text);
}

static struct store *open_store(const char *directory, uint64_t limit)
{
    struct tactus_error error;
    struct store *store = store_open(directory, limit, &error);
    if (!store)
        fail_msg("%s", error.message);
    return store;
}

static void expect_refusal(const char *directory, const char *message)
{
    struct tactus_error error;
    assert_null(store_open(directory, ROOMY, &error));
    assert_contains(error.message, message);
}

static void put_text(struct store *store, unsigned number, const char *text)
{
    store_put(store, key_of(number), text, strlen(text));
}

static bool holds(struct store *store, unsigned number, const char *text)
{
    struct bytes bytes;
    if (!store_get(store, key_of(number), &bytes))
        return false;
    assert_int_equal(bytes.size, strlen(text));
    assert_string_equal((char *)bytes.data, text);
    free(bytes.data);
    return true;
}

static struct store_usage usage_of(struct store *store)
{
    struct store_usage usage;
    struct tactus_error error;
    assert_true(store_measure(store, &usage, &error));
    return usage;
}

static bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

static unsigned mode_of(const char *path)
{
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    return status.st_mode & 0777;
}

static void an_entry_outlasts_its_writer_and_can_be_replaced(void **state)
{
    (void)state;
    struct store *first = open_store("a/b", ROOMY), *shared = store_share(first);
    assert_false(holds(first, 1, ""));
    assert_int_equal(usage_of(first).entries, 0);
    assert_false(exists("a"));
    put_text(first, 1, "one");
    store_close(first);
    put_text(shared, 257, "");
    store_close(shared);

    struct store *second = open_store("a/b", ROOMY);
    assert_true(holds(second, 1, "one"));
    assert_true(holds(second, 257, ""));
    put_text(second, 1, "uno");
    assert_true(holds(second, 1, "uno"));
    assert_int_equal(usage_of(second).entries, 2);
    assert_int_equal(usage_of(second).size, 2 * PAGE);
    store_close(second);
}

static void any_damage_is_noticed_and_removes_the_entry(void **state)
{
    (void)state;
    struct store *store = open_store("damage", ROOMY);
    struct path path = entry_path("damage", 1);
    struct tactus_error error;
    struct bytes file;
    put_text(store, 1, "some code");
    assert_true(file_read(path.text, ROOMY, &file, &error));
    mode_t earlier = umask(077);
    for (size_t i = 0; i <= file.size; i++) {
        /* Too short, or at the end one byte too long; then the right length with a bit flipped. */
        scratch_write(path.text, file.data, i + (i == file.size));
        assert_false(holds(store, 1, ""));
        assert_false(exists(path.text));
        file.data[i] ^= 0x10;
        scratch_write(path.text, file.data, file.size);
        file.data[i] ^= 0x10;
        assert_int_equal(holds(store, 1, "some code"), i == file.size);
    }
    umask(earlier);
    assert_int_equal(rename(path.text, entry_path("damage", 2).text), 0);
    assert_false(holds(store, 2, ""));
    assert_int_equal(mkfifo(path.text, 0600), 0);
    assert_false(holds(store, 1, ""));
    put_text(store, 1, "rebuilt");
    assert_true(holds(store, 1, "rebuilt"));
    free(file.data);
    store_close(store);
}

static void the_least_recently_used_go_first(void **state)
{
    (void)state;
    static const char too_large[16 * PAGE];
    struct store *store = open_store("small", 16 * PAGE);
    for (unsigned number = 0; number < 100; number++) {
        put_text(store, number, "x");
        assert_true(holds(store, 0, "x"));
        assert_in_range(usage_of(store).entries, number < 16 ? number + 1 : 12, 16);
    }
    for (unsigned number = 1; number < 100; number++)
        assert_int_equal(exists(entry_path("small", number).text),
                         number > 100 - usage_of(store).entries);
    store_put(store, key_of(100), too_large, sizeof too_large);
    assert_false(exists(entry_path("small", 100).text));
    assert_true(holds(store, 0, "x"));
    store_close(store);

    /* A lower limit holds from the next put, even if the record of the size is lost. */
    assert_int_equal(unlink(inside("small", "ledger").text), 0);
    store = open_store("small", PAGE);
    put_text(store, 101, "y");
    assert_int_equal(usage_of(store).entries, 1);
    assert_true(holds(store, 101, "y"));
    store_close(store);
}

static void it_is_private_whatever_the_umask(void **state)
{
    (void)state;
    mode_t earlier = umask(0);
    assert_int_equal(mkdir("open", 0755), 0);
    struct store *store = open_store("open/new", ROOMY);
    put_text(store, 1, "x");
    umask(earlier);
    assert_int_equal(mode_of("open"), 0755);
    assert_int_equal(mode_of("open/new"), 0700);
    assert_int_equal(mode_of(inside("open/new", "").text), 0700);
    assert_int_equal(mode_of(inside("open/new", "ledger").text), 0600);
    assert_int_equal(mode_of(entry_path("open/new", 1).text), 0600);
    store_close(store);
}

static void what_others_can_write_is_not_used(void **state)
{
    (void)state;
    struct store *store = open_store("loose", ROOMY);
    put_text(store, 1, "x");
    put_text(store, 2, "x");
    assert_int_equal(chmod(entry_path("loose", 1).text, 0620), 0);
    assert_false(holds(store, 1, ""));

    assert_int_equal(chmod(inside("loose", "").text, 0702), 0);
    assert_false(holds(store, 2, ""));
    put_text(store, 3, "x");
    assert_false(exists(entry_path("loose", 3).text));
    expect_refusal("loose", "yours alone");
    store_close(store);
}

static void what_another_user_owns_is_neither_used_nor_removed(void **state)
{
    (void)state;
    struct store *store = open_store("theirs", ROOMY);
    put_text(store, 1, "x");
    if (chown(entry_path("theirs", 1).text, STRANGER, STRANGER) != 0) {
        store_close(store);
        skip(); /* only root can give a file away */
        return;
    }
    struct tactus_error error;
    assert_false(holds(store, 1, ""));
    assert_true(store_clear(store, &(struct store_usage){ 0 }, &error));
    assert_true(exists(entry_path("theirs", 1).text));
    assert_int_equal(chown(inside("theirs", "").text, STRANGER, STRANGER), 0);
    expect_refusal("theirs", "yours alone");
    store_close(store);
}

static void a_place_that_cannot_be_a_folder_is_refused(void **state)
{
    (void)state;
    scratch_write_text("plain", "");
    expect_refusal("plain", "plain: Not a directory");
    expect_refusal("plain/below/that", "plain: Not a directory");
    expect_refusal("", "empty");
}

static void clearing_spares_other_files_and_the_store_goes_on(void **state)
{
    (void)state;
    struct store *store = open_store("mixed", ROOMY);
    put_text(store, 1, "x");
    put_text(store, 2, "x");
    scratch_write_text("mixed/notes", "");
    scratch_write_text(inside("mixed", "notes").text, "");
    struct store_usage removed;
    struct tactus_error error;
    assert_true(store_clear(store, &removed, &error));
    assert_int_equal(removed.entries, 2);
    assert_false(exists(entry_path("mixed", 1).text));
    assert_int_equal(unlink(inside("mixed", "notes").text), 0);
    assert_true(store_clear(store, &removed, &error));
    assert_false(exists(inside("mixed", "").text));
    assert_true(exists("mixed/notes"));
    put_text(store, 1, "again");
    assert_true(holds(store, 1, "again"));
    store_close(store);
}

static void a_dead_writers_file_is_removed_and_a_live_ones_is_not(void **state)
{
    (void)state;
    struct store *earlier = open_store("stale", ROOMY), *later = open_store("stale", ROOMY);
    put_text(earlier, 1, "x");
    struct path dead = inside("stale", "incoming/0123456789abcdef0123456789abcdef");
    struct path live = inside("stale", "incoming/fedcba9876543210fedcba9876543210");
    scratch_write_text(dead.text, "half");
    scratch_write_text(live.text, "half");
    struct timespec long_ago[2] = { { 1000 }, { 1000 } };
    assert_int_equal(utimensat(AT_FDCWD, dead.text, long_ago, 0), 0);
    put_text(later, 2, "x");
    assert_false(exists(dead.text));
    assert_true(exists(live.text));
    store_close(earlier);
    store_close(later);
}

enum { CROWDED_LIMIT = 64 * PAGE, CROWDED_KEYS = 60, CROWDED_ROUNDS = 400 };

struct worker {
    struct store *store;
    uint64_t seed, hits, wrong;
};

/* An entry is its key's byte over and over, 100 times for each unit of it. */
static void *put_and_get(void *context)
{
    struct worker *worker = context;
    uint8_t data[100 * CROWDED_KEYS];
    for (unsigned round = 0; round < CROWDED_ROUNDS; round++) {
        unsigned number = random_below(&worker->seed, CROWDED_KEYS);
        struct bytes found;
        memset(data, (int)number, sizeof data);
        if (round % 2) {
            store_put(worker->store, key_of(number), data, 100 * number);
        } else if (store_get(worker->store, key_of(number), &found)) {
            worker->hits++;
            worker->wrong +=
                found.size != 100 * number || memcmp(found.data, data, found.size) != 0;
            free(found.data);
        }
    }
    return NULL;
}

static pid_t start_process(struct store *store, uint64_t seed, bool endless)
{
    pid_t child = fork();
    assert_true(child >= 0);
    if (child > 0)
        return child;
    struct worker here = { store, seed }, there = { store, ~seed };
    pthread_t thread;
    pthread_create(&thread, NULL, put_and_get, &there);
    alarm(60);
    put_and_get(&here);
    if (endless)
        for (;;)
            put_and_get(&here);
    pthread_join(thread, NULL);
    _exit(here.wrong + there.wrong > 0 || here.hits + there.hits == 0);
}

static void many_processes_share_it_while_some_are_killed(void **state)
{
    (void)state;
    enum { PROCESSES = 4 };
    struct store *store = open_store("crowded", CROWDED_LIMIT);
    pid_t finishing[PROCESSES], doomed[PROCESSES];
    for (unsigned i = 0; i < PROCESSES; i++) {
        finishing[i] = start_process(store, i, false);
        doomed[i] = start_process(store, PROCESSES + i, true);
    }
    int failures = 0;
    for (unsigned i = 0; i < PROCESSES; i++) {
        int status = -1;
        waitpid(finishing[i], &status, 0);
        failures += status != 0;
        kill(doomed[i], SIGKILL);
        waitpid(doomed[i], NULL, 0);
    }
    assert_int_equal(failures, 0);

    /* A killed writer may not have counted its last entry; the next eviction does. */
    struct worker last = { store };
    put_and_get(&last);
    assert_int_equal(last.wrong, 0);
    assert_in_range(usage_of(store).size, PAGE, CROWDED_LIMIT);
    store_close(store);
}

static void the_build_identity_is_the_one_in_the_programs_file(void **state)
{
    (void)state;
    const uint8_t *bytes;
    size_t size = build_identity(&bytes);
    assert_in_range(size, 8, 64);
    char command[256];
    int length = sprintf(command, "readelf -n /proc/%d/exe | grep -qx ' *Build ID: ", getpid());
    for (size_t i = 0; i < size; i++)
        length += sprintf(command + length, "%02x", bytes[i]);
    sprintf(command + length, "'");
    assert_int_equal(system(command), 0);
}

static void the_host_features_are_the_same_on_every_core(void **state)
{
    (void)state;
    uint64_t expected = host_features_hash();
    cpu_set_t allowed, one;
    assert_int_equal(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    for (int core = 0; core < CPU_SETSIZE; core++) {
        CPU_ZERO(&one);
        CPU_SET(core, &one);
        if (CPU_ISSET(core, &allowed) && sched_setaffinity(0, sizeof one, &one) == 0)
            assert_int_equal(host_features_hash(), expected);
    }
    sched_setaffinity(0, sizeof allowed, &allowed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_entry_outlasts_its_writer_and_can_be_replaced),
        cmocka_unit_test(any_damage_is_noticed_and_removes_the_entry),
        cmocka_unit_test(the_least_recently_used_go_first),
        cmocka_unit_test(it_is_private_whatever_the_umask),
        cmocka_unit_test(what_others_can_write_is_not_used),
        cmocka_unit_test(what_another_user_owns_is_neither_used_nor_removed),
        cmocka_unit_test(a_place_that_cannot_be_a_folder_is_refused),
        cmocka_unit_test(clearing_spares_other_files_and_the_store_goes_on),
        cmocka_unit_test(a_dead_writers_file_is_removed_and_a_live_ones_is_not),
        cmocka_unit_test(many_processes_share_it_while_some_are_killed),
        cmocka_unit_test(the_build_identity_is_the_one_in_the_programs_file),
        cmocka_unit_test(the_host_features_are_the_same_on_every_core),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
