/* Where the translation cache is, tactus cache, and TACTUS_JIT. */
#include "invoke.h"

#include "base/store.h"

#define RUN "tactus run mcu --elf a.elf"

static void put_entries(const char *directory, uint8_t count)
{
    static const char data[5000];
    struct tactus_error error;
    struct store *store = store_open(directory, 1 << 30, &error);
    assert_non_null(store);
    while (count--)
        store_put(store, (struct store_key){ { count } }, data, sizeof data);
    store_close(store);
}

static void the_option_comes_before_xdg_and_xdg_before_home(void **state)
{
    (void)state;
    assert_contains(expect("XDG_CACHE_HOME=$PWD/x tactus cache --cache-dir y", 0, "").out,
                    "folder   y\n");
    assert_contains(expect("HOME=$PWD/h XDG_CACHE_HOME=$PWD/x tactus cache", 0, "").out,
                    "/x/tactus\n");
    assert_contains(expect("HOME=$PWD/h XDG_CACHE_HOME=relative tactus cache", 0, "").out,
                    "/h/.cache/tactus\n");
    expect("unset HOME XDG_CACHE_HOME; tactus cache", 2, "give --cache-dir");
    expect("! test -e x && ! test -e y && ! test -e h", 0, "");
}

static void cache_shows_and_clears_only_what_is_its_own(void **state)
{
    (void)state;
    put_entries("kept", 3);
    /* Each entry of 5000 bytes takes two pages. */
    assert_string_equal(expect("tactus cache --cache-dir kept", 0, "").out,
                        "folder   kept\nentries  3\nsize     24KiB\nlimit    1GiB\n");
    assert_string_equal(expect("touch kept/mine; tactus cache clear --cache-dir kept", 0, "").out,
                        "removed 3 entries (24KiB) from kept\n");
    assert_string_equal(expect("ls -A kept", 0, "").out, "mine\n");
    put_entries("kept", 1);
    assert_contains(expect("tactus cache clear --cache-dir kept", 0, "").out, "1 entry ");
    assert_contains(expect("tactus cache clear --cache-dir absent", 0, "").out, "0 entries");
    expect("tactus cache claer", 2, "give 'clear' or nothing");
}

static void the_limit_comes_from_the_option_or_the_environment(void **state)
{
    (void)state;
    assert_contains(expect("TACTUS_CACHE_LIMIT=2M tactus cache", 0, "").out, "limit    2MiB");
    assert_contains(expect("TACTUS_CACHE_LIMIT=2M tactus cache --cache-limit 3G", 0, "").out,
                    "limit    3GiB");
    expect("TACTUS_CACHE_LIMIT=much tactus cache", 2, "TACTUS_CACHE_LIMIT: 'much'");
}

static void only_a_folder_that_was_asked_for_must_be_usable(void **state)
{
    (void)state;
    assemble(EXIT_WITH(7));
    expect(RUN " --cache-dir a.elf/cache", 2, "--cache-dir: a.elf: Not a directory");
    expect("ln -s absent/place dangling; " RUN " --cache-dir dangling", 2, "--cache-dir: dangling");
    expect(RUN " --cache-dir a.elf --no-cache", 7, "");
    expect("XDG_CACHE_HOME=$PWD/a.elf " RUN " --engine aot", 7, "");
    expect("unset HOME XDG_CACHE_HOME; " RUN " --engine aot", 7, "");
    expect("XDG_CACHE_HOME=$PWD/unused " RUN " --engine aot --no-cache; ! test -e unused", 0, "");
}

static void a_mistake_in_the_jit_variable_is_an_error(void **state)
{
    (void)state;
    assemble(EXIT_WITH(7));
    expect("TACTUS_JIT= " RUN, 7, "");
    expect("TACTUS_JIT=buffer=1MiB, " RUN, 7, "");
    expect("TACTUS_JIT=buffer=1MiB,perfmap " RUN, 2, "TACTUS_JIT: there is no 'perfmap'; did you");
    expect("TACTUS_JIT=perf-map=1 " RUN, 2, "perf-map takes no value");
    expect("TACTUS_JIT=buffer " RUN, 2, "buffer needs a size");
    expect("TACTUS_JIT=buffer=1 " RUN, 2, "buffer must be from");
}

/* A shell that has set MAP runs `before`, and then becomes tactus. The map ends up as `map`. */
#define WITH_PERF_MAP(before)                                                                      \
    "TACTUS_JIT=perf-map timeout 60 sh -c 'MAP=/tmp/perf-$$.map; echo $MAP >name; " before         \
    "exec \"$TACTUS\" run mcu --elf a.elf'; status=$?; mv $(cat name) map; exit $status"

static void the_perf_map_names_code_and_follows_no_link(void **state)
{
    (void)state;
    assemble(EXIT_WITH(7));
    expect(WITH_PERF_MAP(""), 7, "");
#ifdef __x86_64__
    expect("grep -E '^[0-9a-f]+ [0-9a-f]+ machine:80000000$' map", 0, "");
#endif
    expect(WITH_PERF_MAP("ln -s \"$PWD/other\" $MAP;"), 2, "cannot write /tmp/perf-");
    expect("! test -e other", 0, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_option_comes_before_xdg_and_xdg_before_home),
        cmocka_unit_test(cache_shows_and_clears_only_what_is_its_own),
        cmocka_unit_test(the_limit_comes_from_the_option_or_the_environment),
        cmocka_unit_test(only_a_folder_that_was_asked_for_must_be_usable),
        cmocka_unit_test(a_mistake_in_the_jit_variable_is_an_error),
        cmocka_unit_test(the_perf_map_names_code_and_follows_no_link),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
