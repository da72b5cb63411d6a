/* The cache against a plain model that keeps each set's ways in a list. */
#include "base/bits.h"
#include "models/cache.h"
#include "test.h"

#include <string.h>

enum { MOST_SETS = 8, MOST_WAYS = 8 };

struct plain_set {
    unsigned count;
    uint64_t lines[MOST_WAYS];
    bool dirty[MOST_WAYS];
    unsigned filled_at[MOST_WAYS], used_at[MOST_WAYS];
};

struct plain_cache {
    struct cache_config config;
    struct plain_set sets[MOST_SETS];
    unsigned now, shift_register;
};

static unsigned latest_use(const struct plain_set *set, unsigned first, unsigned count)
{
    unsigned latest = 0;
    for (unsigned way = first; way < first + count; way++)
        latest = set->used_at[way] > latest ? set->used_at[way] : latest;
    return latest;
}

static unsigned plain_victim(struct plain_cache *cache, const struct plain_set *set)
{
    unsigned ways = cache->config.ways, victim = 0;
    if (cache->config.replacement == CACHE_RANDOM) {
        bool fell_out = cache->shift_register % 2;
        cache->shift_register = cache->shift_register / 2 ^ (fell_out ? 0xb400 : 0);
        return cache->shift_register * ways / 65536;
    }
    if (cache->config.replacement == CACHE_PLRU) {
        /* At each level, away from the half that was used last. */
        for (unsigned half = ways / 2; half > 0; half /= 2)
            if (latest_use(set, victim, half) > latest_use(set, victim + half, half))
                victim += half;
        return victim;
    }
    const unsigned *times = cache->config.replacement == CACHE_LRU ? set->used_at : set->filled_at;
    for (unsigned way = 0; way < ways; way++)
        victim = times[way] < times[victim] ? way : victim;
    return victim;
}

static struct cache_outcome plain_access(struct plain_cache *cache, uint64_t address, bool write)
{
    const struct cache_config *config = &cache->config;
    uint64_t line = address / config->line_size;
    unsigned index = line % (config->size / config->line_size / config->ways), way = 0;
    struct plain_set *set = &cache->sets[index];
    while (way < set->count && set->lines[way] != line)
        way++;
    struct cache_outcome outcome = { .hit = way < set->count };
    cache->now++;
    if (!outcome.hit) {
        if (write && !config->write_allocate)
            return outcome;
        way = set->count < config->ways ? set->count++ : plain_victim(cache, set);
        outcome.fills = true;
        outcome.writes_back = set->dirty[way];
        outcome.victim = set->lines[way] * config->line_size;
        set->lines[way] = line;
        set->dirty[way] = false;
        set->filled_at[way] = cache->now;
    }
    set->used_at[way] = cache->now;
    outcome.dirty = set->dirty[way] |= write && !config->write_through;
    outcome.slot = index * config->ways + way;
    return outcome;
}

static struct cache_config random_config(uint64_t *seed)
{
    struct cache_config config = {
        .replacement = random_below(seed, 4),
        .line_size = CACHE_MIN_LINE << random_below(seed, 7),
        .write_through = random_below(seed, 2),
        .write_allocate = random_below(seed, 2),
    };
    config.ways = config.replacement == CACHE_PLRU ? 1u << random_below(seed, 4)
                                                   : 1 + random_below(seed, MOST_WAYS);
    config.size = config.line_size * config.ways << random_below(seed, 4);
    return config;
}

/* Half again as much as fits, at both ends of the address space. */
static uint64_t random_address(uint64_t *seed, const struct cache_config *config)
{
    uint64_t offset = random_below(seed, config->size * 3 / 4 + 1);
    return random_below(seed, 2) ? offset : ~offset;
}

static void expect_same(struct cache_outcome actual, struct cache_outcome expected)
{
    assert_int_equal(actual.hit, expected.hit);
    assert_int_equal(actual.fills, expected.fills);
    assert_int_equal(actual.writes_back, expected.writes_back);
    assert_int_equal(actual.dirty, expected.dirty);
    if (expected.writes_back)
        assert_int_equal(actual.victim, expected.victim);
    if (expected.hit || expected.fills)
        assert_int_equal(actual.slot, expected.slot);
}

static void every_policy_matches_the_plain_model_before_and_after_a_clear(void **state)
{
    (void)state;
    for (uint64_t run = 0; run < 400; run++) {
        uint64_t seed = run;
        struct cache_config config = random_config(&seed);
        struct tactus_error error;
        assert_true(cache_config_check(&config, &error));
        struct cache *cache = cache_create(&config);
        for (int pass = 0; pass < 2; pass++) {
            struct plain_cache plain = { .config = config, .shift_register = 1 };
            for (int access = 0; access < 1000; access++) {
                uint64_t address = random_address(&seed, &config);
                bool write = random_below(&seed, 3) == 0;
                expect_same(cache_access(cache, address, write),
                            plain_access(&plain, address, write));
            }
            cache_clear(cache);
        }
        cache_destroy(cache);
    }
}

/* Engines leave out the hits that the header calls silent. */
static void leaving_out_silent_hits_changes_nothing(void **state)
{
    (void)state;
    for (uint64_t run = 0; run < 200; run++) {
        uint64_t seed = run;
        struct cache_config config = random_config(&seed);
        struct cache *all = cache_create(&config), *some = cache_create(&config);
        uint32_t last_slot[MOST_SETS] = { 0 };
        for (int access = 0; access < 1000; access++) {
            uint64_t address = random_address(&seed, &config);
            struct cache_outcome outcome = cache_access(all, address, false);
            uint32_t *last = &last_slot[outcome.slot / config.ways];
            if (!outcome.hit || !(cache_hits_are_silent(all) || *last == outcome.slot))
                expect_same(cache_access(some, address, false), outcome);
            *last = outcome.slot;
        }
        cache_destroy(all);
        cache_destroy(some);
    }
}

static void a_geometry_that_cannot_exist_is_refused(void **state)
{
    (void)state;
    static const struct {
        struct cache_config config;
        const char *cause;
    } cases[] = {
        { { 4096, 2, 48 }, "line size" },
        { { 4096, 2, 8 }, "line size" },
        { { 4096, 2, 2048 }, "line size" },
        { { 4096, 0, 64 }, "ways, not 0" },
        { { 3 * 4096, 3, 64, CACHE_PLRU }, "tree-PLRU" },
        { { 4096, 3, 64 }, "power of two of sets" },
        { { 3 * 4096, 4, 64 }, "power of two of sets" },
        { { 64, 2, 64 }, "power of two of sets" },
        { { BIT(40), 4, 64 }, "lines" },
    };
    for (size_t row = 0; row < COUNT_OF(cases); row++) {
        struct tactus_error error;
        assert_false(cache_config_check(&cases[row].config, &error));
        assert_non_null(strstr(error.message, cases[row].cause));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_policy_matches_the_plain_model_before_and_after_a_clear),
        cmocka_unit_test(leaving_out_silent_hits_changes_nothing),
        cmocka_unit_test(a_geometry_that_cannot_exist_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
