/* The TLB: what it holds, and that its listener hears of all that leaves. */
#include "test.h"

#include "models/tlb.h"

enum { SMALL = 12, LARGE = 21 };

struct departures {
    unsigned count;
};

static void note(void *context, const struct tlb_entry *entry)
{
    struct departures *departures = context;
    departures->count++;
    (void)entry;
}

static void insert(struct tlb *tlb, uint64_t base, unsigned bits, uint16_t space, bool global)
{
    tlb_insert(tlb, &(struct tlb_entry){ base, ~base << bits, space, bits, global });
}

/* With nothing flushed, round-robin is first in, first out: a set holds its latest `ways` pages. */
static void each_set_holds_its_latest_pages(void **state)
{
    (void)state;
    enum { SETS = 8, PAGES = 100 };
    for (unsigned ways = 1; ways <= 5; ways++) {
        struct departures departures = { 0 };
        struct tlb *tlb = tlb_create(SETS * ways, ways, note, &departures);
        unsigned fills[SETS] = { 0 }, filled_as[PAGES] = { 0 }, evictions = 0;
        uint64_t seed = ways;
        for (int i = 0; i < 5000; i++) {
            uint64_t page = random_below(&seed, PAGES), set = page % SETS;
            bool held = filled_as[page] && fills[set] - filled_as[page] < ways;
            assert_int_equal(tlb_find(tlb, page << SMALL | 0xabc, 0) != NULL, held);
            if (held)
                continue;
            insert(tlb, page << SMALL, SMALL, 0, false);
            filled_as[page] = ++fills[set];
            evictions += fills[set] > ways;
        }
        assert_int_equal(departures.count, evictions);
        tlb_destroy(tlb);
    }
}

static void a_large_page_serves_all_its_addresses_unless_a_small_one_does(void **state)
{
    (void)state;
    struct tlb *tlb = tlb_create(16, 4, note, &(struct departures){ 0 });
    insert(tlb, 0x40200000, LARGE, 0, false);
    insert(tlb, 0x40233000, SMALL, 0, false);
    assert_int_equal(tlb_find(tlb, 0x403fffff, 0)->page_bits, LARGE);
    assert_int_equal(tlb_find(tlb, 0x40233008, 0)->page_bits, SMALL);
    assert_null(tlb_find(tlb, 0x40400000, 0));
    assert_null(tlb_find(tlb, 0x401fffff, 0));
    tlb_destroy(tlb);
}

/* The four forms of a fence, over a page of each of two spaces, a global one and a large one. */
static void a_flush_removes_what_it_selects_and_no_more(void **state)
{
    (void)state;
    static const struct {
        struct tlb_selection selection;
        unsigned remaining; /* a bit for each of the four pages */
    } cases[] = {
        { { false, false }, 0x0 },
        { { false, true, 0, 1 }, 0x6 },
        { { true, false, 0x1008 }, 0xc },
        { { true, true, 0x1008, 2 }, 0xd },
        { { true, true, 0x2000, 1 }, 0xf },
        { { true, false, 0x2000 }, 0xb },
        { { true, true, 0x345678, 1 }, 0x7 },
    };
    static const struct tlb_entry pages[] = {
        { 0x1000, .space = 1, .page_bits = SMALL },
        { 0x1000, .space = 2, .page_bits = SMALL },
        { 0x2000, .space = 1, .page_bits = SMALL, .global = true },
        { 0x200000, .space = 1, .page_bits = LARGE },
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct departures departures = { 0 };
        struct tlb *tlb = tlb_create(16, 4, note, &departures);
        for (int page = 0; page < 4; page++)
            tlb_insert(tlb, &pages[page]);
        assert_non_null(tlb_find(tlb, 0x2000, 9));
        assert_null(tlb_find(tlb, 0x1000, 9));
        tlb_flush(tlb, cases[i].selection);
        for (int page = 0; page < 4; page++)
            assert_int_equal(tlb_find(tlb, pages[page].virtual_base, pages[page].space) != NULL,
                             cases[i].remaining >> page & 1);
        assert_int_equal(departures.count, 4 - __builtin_popcount(cases[i].remaining));
        tlb_destroy(tlb);
    }
}

static void a_geometry_needs_a_power_of_two_of_sets(void **state)
{
    (void)state;
    struct tactus_error error;
    assert_true(tlb_geometry_check(40, 40, &error));
    assert_true(tlb_geometry_check(48, 3, &error));
    assert_false(tlb_geometry_check(48, 4, &error));
    assert_false(tlb_geometry_check(32, 0, &error));
    assert_false(tlb_geometry_check(0, 1, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_set_holds_its_latest_pages),
        cmocka_unit_test(a_large_page_serves_all_its_addresses_unless_a_small_one_does),
        cmocka_unit_test(a_flush_removes_what_it_selects_and_no_more),
        cmocka_unit_test(a_geometry_needs_a_power_of_two_of_sets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
