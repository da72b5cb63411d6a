/* Physical memory protection. */
#include "harness.h"

enum { R = 1, W = 2, X = 4, TOR = 1 << 3, NA4 = 2 << 3, NAPOT = 3 << 3, LOCKED = 1 << 7 };

#define RET 0x00008067
#define GUARDED ((word)0x80200000)
#define LOCKED_PAGE ((word)0x80300000)

static word napot(word address, word size)
{
    return (address | (size / 2 - 1)) >> 2;
}

static void configure(word entries)
{
    CSR_WRITE(pmpcfg0, entries);
    __asm__ volatile("sfence.vma");
}

static word load(enum mode mode, word address)
{
    return attempt(mode, CODE("lw a0, (a0)"), address, 0).cause;
}

static word store(enum mode mode, word address)
{
    return attempt(mode, CODE("sw a1, (a0)"), address, RET).cause;
}

static word fetch(enum mode mode, word address)
{
    __asm__ volatile("fence.i");
    return attempt(mode, address, 0, 0).cause;
}

static void each_right_is_checked_below_machine_mode(void)
{
    static const word rights[] = { R | W | X, 0, R, R | W, X, R | X };
    store(MACHINE, GUARDED);
    CSR_WRITE(pmpaddr0, napot(GUARDED, 4096));
    for (unsigned i = 0; i < sizeof rights / sizeof rights[0]; i++) {
        configure(NAPOT | rights[i]);
        for (enum mode mode = USER; mode <= SUPERVISOR; mode++) {
            EXPECT(load(mode, GUARDED), rights[i] & R ? RETURNED : LOAD_ACCESS_FAULT);
            EXPECT(store(mode, GUARDED), rights[i] & W ? RETURNED : STORE_ACCESS_FAULT);
            EXPECT(fetch(mode, GUARDED), rights[i] & X ? RETURNED : FETCH_ACCESS_FAULT);
            EXPECT_CAUSE(mode, "amoor.w zero, zero, (a0)", GUARDED,
                         rights[i] & W ? RETURNED : STORE_ACCESS_FAULT);
        }
        EXPECT(load(MACHINE, GUARDED), RETURNED);
        EXPECT(store(MACHINE, GUARDED), RETURNED);
        EXPECT(fetch(MACHINE, GUARDED), RETURNED);
    }
}

/* The neighbours go first, so that anything remembered about the page would let the rest through.
 */
static void expect_denied_exactly(word first, word end)
{
    EXPECT(load(USER, first - 4), RETURNED);
    EXPECT(load(USER, end), RETURNED);
    EXPECT(load(USER, first), LOAD_ACCESS_FAULT);
    EXPECT(load(USER, end - 4), LOAD_ACCESS_FAULT);
}

static void each_kind_of_range_has_exact_ends(void)
{
    CSR_WRITE(pmpaddr0, (GUARDED + 0x104) >> 2);
    configure(NA4);
    expect_denied_exactly(GUARDED + 0x104, GUARDED + 0x108);

    CSR_WRITE(pmpaddr1, (GUARDED + 0x1238) >> 2);
    configure(TOR << 8);
    expect_denied_exactly(GUARDED + 0x104, GUARDED + 0x1238);

    for (word size = 8; size <= 0x10000; size *= 2) {
        CSR_WRITE(pmpaddr0, napot(GUARDED + size, size));
        configure(NAPOT);
        expect_denied_exactly(GUARDED + size, GUARDED + 2 * size);
    }
}

static void a_range_that_ends_before_it_starts_matches_nothing(void)
{
    CSR_WRITE(pmpaddr0, (GUARDED + 8) >> 2);
    CSR_WRITE(pmpaddr1, GUARDED >> 2);
    configure(TOR << 8);
    EXPECT(load(USER, GUARDED), RETURNED);
    EXPECT(load(USER, GUARDED + 8), RETURNED);
}

static void the_lowest_matching_entry_decides(void)
{
    CSR_WRITE(pmpaddr0, napot(GUARDED, 16));
    CSR_WRITE(pmpaddr1, napot(GUARDED, 4096));
    configure(NAPOT << 8 | NAPOT | R);
    EXPECT(load(USER, GUARDED + 12), RETURNED);
    EXPECT(load(USER, GUARDED + 16), LOAD_ACCESS_FAULT);
    EXPECT(store(USER, GUARDED), STORE_ACCESS_FAULT);
}

#if WORD == 8
static void an_entry_must_match_every_byte(void)
{
    CSR_WRITE(pmpaddr0, (GUARDED + 4) >> 2);
    configure(NA4 | R | W | X);
    EXPECT_CAUSE(USER, "ld a0, (a0)", GUARDED, LOAD_ACCESS_FAULT);
}
#endif

static void execution_stops_at_the_edge_of_a_range(void)
{
    for (int i = 0; i < 4; i++)
        DEVICE(uint32_t, GUARDED + 4 * i) = 0x00150513; /* addi a0, a0, 1 */
    store(MACHINE, GUARDED + 16);
    EXPECT(fetch(USER, GUARDED), RETURNED);
    CSR_WRITE(pmpaddr0, (GUARDED + 8) >> 2);
    configure(NA4 | R);
    struct outcome outcome = attempt(USER, GUARDED, 0, 0);
    EXPECT_FAULT(outcome, FETCH_ACCESS_FAULT, GUARDED + 8);
    EXPECT(outcome.result, 2);
}

static void only_machine_mode_may_use_what_no_entry_matches(void)
{
    CSR_WRITE(pmpaddr15, napot(0x80000000, 0x100000));
    configure(0);
    EXPECT(load(SUPERVISOR, GUARDED), LOAD_ACCESS_FAULT);
    EXPECT(load(MACHINE, GUARDED), RETURNED);
    EXPECT(attempt(MACHINE, CODE("csrs mstatus, a1; lw a0, (a0)"), GUARDED, MPRV).cause,
           LOAD_ACCESS_FAULT);
}

/* It stays locked until reset, so it has entries and a page of its own. */
static void a_lock_binds_machine_mode_and_freezes_the_entry(void)
{
    const word locked = (LOCKED | TOR | R) << 8;
    CSR_WRITE(pmpaddr8, LOCKED_PAGE >> 2);
    CSR_WRITE(pmpaddr9, (LOCKED_PAGE + 4096) >> 2);
    CSR_SET(pmpcfg2, locked);
    configure(0);
    EXPECT(load(MACHINE, LOCKED_PAGE), RETURNED);
    EXPECT(store(MACHINE, LOCKED_PAGE), STORE_ACCESS_FAULT);
    EXPECT(fetch(MACHINE, LOCKED_PAGE), FETCH_ACCESS_FAULT);
    EXPECT(CSR_AFTER_WRITING(pmpaddr8, 0), LOCKED_PAGE >> 2);
    EXPECT(CSR_AFTER_WRITING(pmpaddr9, 0), (LOCKED_PAGE + 4096) >> 2);
    EXPECT(CSR_AFTER_WRITING(pmpcfg2, R), locked | R);
}

void run_tests(void)
{
    RUN(each_right_is_checked_below_machine_mode);
    RUN(each_kind_of_range_has_exact_ends);
    RUN(a_range_that_ends_before_it_starts_matches_nothing);
    RUN(the_lowest_matching_entry_decides);
#if WORD == 8
    RUN(an_entry_must_match_every_byte);
#endif
    RUN(execution_stops_at_the_edge_of_a_range);
    RUN(only_machine_mode_may_use_what_no_entry_matches);
    RUN(a_lock_binds_machine_mode_and_freezes_the_entry);
}
