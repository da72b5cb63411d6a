/* Address translation, with as many levels as LEVELS says: Sv32, Sv39 or Sv48. */
#include "harness.h"

enum { V = 1, R = 2, W = 4, X = 8, U = 16, G = 32, A = 64, D = 128, ALL = V | R | W | X | A | D };
enum { PAGE = 4096, ENTRIES = PAGE / WORD, INDEX_BITS = WORD == 8 ? 9 : 10 };

#define SATP_MODE (WORD == 8 ? (word)((LEVELS + 5ull) << 60) : TOP_BIT)
#define ASID_SHIFT (WORD == 8 ? 44 : 22)

#define RAM ((word)0x80000000)
#define TABLES ((word)0x80100000)
#define FRAME(n) ((word)0x80400000 + (n)*PAGE) /* the first starts a superpage */
#define VIRTUAL ((word)0x40000000)
#define USER_VIEW ((word)0xc0000000)

static word *root;
static word next_table;

static word entry_for(word address, word flags)
{
    return address >> 12 << 10 | flags;
}

static word *new_table(void)
{
    volatile word *table = (word *)next_table;
    next_table += PAGE;
    for (int i = 0; i < ENTRIES; i++)
        table[i] = 0;
    return (word *)table;
}

static volatile word *entry_at(word address, int level)
{
    word *table = root;
    for (int current = LEVELS - 1;; current--) {
        word *entry = &table[address >> (12 + INDEX_BITS * current) & (ENTRIES - 1)];
        if (current == level)
            return entry;
        if (*entry == 0)
            *entry = entry_for((word)new_table(), V);
        table = (word *)(*entry >> 10 << 12);
    }
}

static void map(word address, int level, word frame, word flags)
{
    *entry_at(address, level) = entry_for(frame, flags);
    __asm__ volatile("sfence.vma" ::: "memory");
}

static word new_space(word identifier)
{
    root = new_table();
    map(RAM, 1, RAM, ALL);
    map(USER_VIEW, 1, RAM, ALL | U);
    return SATP_MODE | identifier << ASID_SHIFT | (word)root >> 12;
}

/* Each frame starts with a function that returns its number plus one. */
static uint32_t first_word(int frame)
{
    return 0x00000513 | (frame + 1) << 20; /* li a0, frame + 1 */
}

static void start_paging(void)
{
    for (int frame = 0; frame < 4; frame++) {
        DEVICE(uint32_t, FRAME(frame)) = first_word(frame);
        DEVICE(uint32_t, FRAME(frame) + 4) = 0x00008067; /* ret */
    }
    __asm__ volatile("fence.i");
    next_table = TABLES;
    word satp = new_space(1);
    EXPECT(CSR_AFTER_WRITING(satp, satp), satp);
    user_offset = USER_VIEW - RAM;
}

static struct outcome load(enum mode mode, word address)
{
    return attempt(mode, CODE("lw a0, (a0)"), address, 0);
}

static struct outcome store(enum mode mode, word address)
{
    return attempt(mode, CODE("sw a0, 8(a0)"), address - 8, 0);
}

static struct outcome fetch(enum mode mode, word address)
{
    return attempt(mode, CODE("jr a0"), address, 0);
}

static void expect_rights(enum mode mode, word rights)
{
    EXPECT(load(mode, VIRTUAL).cause, rights & R ? RETURNED : LOAD_PAGE_FAULT);
    EXPECT(store(mode, VIRTUAL + 64).cause, rights & W ? RETURNED : STORE_PAGE_FAULT);
    EXPECT_CAUSE(mode, "amoor.w zero, zero, (a0)", VIRTUAL,
                 rights & W ? RETURNED : STORE_PAGE_FAULT);
    EXPECT(fetch(mode, VIRTUAL).cause, rights & X ? RETURNED : FETCH_PAGE_FAULT);
}

static void rights_follow_the_entry_the_mode_sum_and_mxr(void)
{
    start_paging();
    for (word flags = 0; flags < 2 * U; flags++) {
        map(VIRTUAL, 0, FRAME(0), flags | A | D);
        bool valid = (flags & V) && (flags & (R | W)) != W;
        /* From most rights to fewest, with no fence: SUM and MXR take effect at once. */
        for (int i = 3; i >= 0; i--) {
            word status = (i & 1 ? SUM : 0) | (i & 2 ? MXR : 0);
            CSR_WRITE(mstatus, status);
            word rights = !valid ? 0 : (flags & X) && (status & MXR) ? flags | R : flags;
            expect_rights(USER, flags & U ? rights : 0);
            expect_rights(SUPERVISOR, !(flags & U) ? rights : status & SUM ? rights & ~X : 0);
        }
    }
}

static void a_fault_reports_the_virtual_address(void)
{
    start_paging();
    EXPECT_FAULT(load(USER, VIRTUAL + 20), LOAD_PAGE_FAULT, VIRTUAL + 20);
    EXPECT_FAULT(store(USER, VIRTUAL + 24), STORE_PAGE_FAULT, VIRTUAL + 24);
    EXPECT_FAULT(fetch(USER, VIRTUAL + 2), FETCH_PAGE_FAULT, VIRTUAL + 2);
    map(VIRTUAL, 0, NOWHERE, ALL);
    EXPECT_FAULT(load(SUPERVISOR, VIRTUAL + 4), LOAD_ACCESS_FAULT, VIRTUAL + 4);
    EXPECT_FAULT(fetch(SUPERVISOR, VIRTUAL), FETCH_ACCESS_FAULT, VIRTUAL);
}

static void the_hart_sets_accessed_and_dirty(void)
{
    start_paging();
    volatile word *entry = entry_at(VIRTUAL, 0);
    map(VIRTUAL, 0, FRAME(0), V | R | W | X);
    EXPECT(load(SUPERVISOR, VIRTUAL).result, first_word(0));
    EXPECT(*entry & (A | D), A);
    EXPECT(store(SUPERVISOR, VIRTUAL + 64).cause, RETURNED);
    EXPECT(*entry, entry_for(FRAME(0), ALL));

    map(VIRTUAL, 0, FRAME(0), V | R | X);
    EXPECT(fetch(SUPERVISOR, VIRTUAL).result, 1);
    EXPECT(store(SUPERVISOR, VIRTUAL + 64).cause, STORE_PAGE_FAULT);
    EXPECT(*entry & (A | D), A);
}

static void a_superpage_must_be_aligned(void)
{
    start_paging();
    map(VIRTUAL, 1, FRAME(0), ALL);
    EXPECT(load(SUPERVISOR, VIRTUAL + 3 * PAGE).result, first_word(3));
    map(VIRTUAL, 1, FRAME(1), ALL);
    expect_rights(SUPERVISOR, 0);
#if WORD == 8
    map(VIRTUAL, 2, RAM, ALL);
    EXPECT(fetch(SUPERVISOR, VIRTUAL + FRAME(2) - RAM).result, 3);
    map(VIRTUAL, 2, FRAME(0), ALL);
    expect_rights(SUPERVISOR, 0);
#endif
}

#if WORD == 8
static void an_address_must_extend_its_top_bit(void)
{
    start_paging();
    const word top = BIT(11 + 9 * LEVELS);
    map(-top, LEVELS - 1, LEVELS == 3 ? RAM : 0, ALL);
    word offset = LEVELS == 3 ? FRAME(1) - RAM : FRAME(1);
    EXPECT(load(SUPERVISOR, -top + offset).result, first_word(1));
    EXPECT_FAULT(load(SUPERVISOR, top + offset), LOAD_PAGE_FAULT, top + offset);
    EXPECT_FAULT(fetch(SUPERVISOR, TOP_BIT | RAM), FETCH_PAGE_FAULT, TOP_BIT | RAM);
}

static void reserved_bits_of_an_entry_fault(void)
{
    start_paging();
    for (int bit = 54; bit < 64; bit++) {
        map(VIRTUAL, 0, FRAME(0), ALL | BIT(bit));
        EXPECT(load(SUPERVISOR, VIRTUAL).cause, LOAD_PAGE_FAULT);
    }
}
#endif

static void a_walk_that_cannot_read_is_an_access_fault(void)
{
    start_paging();
    map(VIRTUAL, 0, FRAME(0), ALL);
    CSR_WRITE(pmpaddr0, (word)entry_at(VIRTUAL, 0) >> 2 | 511);
    CSR_WRITE(pmpcfg0, 3 << 3); /* that table's page, with no rights */
    __asm__ volatile("sfence.vma");
    EXPECT_FAULT(load(SUPERVISOR, VIRTUAL), LOAD_ACCESS_FAULT, VIRTUAL);
    map(VIRTUAL, 1, NOWHERE, V);
    EXPECT_FAULT(store(SUPERVISOR, VIRTUAL), STORE_ACCESS_FAULT, VIRTUAL);
    EXPECT_FAULT(fetch(SUPERVISOR, VIRTUAL), FETCH_ACCESS_FAULT, VIRTUAL);
}

static void an_access_across_pages_uses_both_entries(void)
{
    start_paging();
    const word edge = VIRTUAL + PAGE;
    map(VIRTUAL, 0, FRAME(2), ALL);
    DEVICE(uint16_t, FRAME(3) - 2) = 0x0513; /* the lower half of li a0 */
    __asm__ volatile("fence.i");
    EXPECT_FAULT(load(SUPERVISOR, edge - 2), LOAD_PAGE_FAULT, edge);
    EXPECT_FAULT(store(SUPERVISOR, edge - 2), STORE_PAGE_FAULT, edge);
    EXPECT(DEVICE(uint16_t, FRAME(3) - 2), 0x0513);
    struct outcome outcome = fetch(SUPERVISOR, edge - 2);
    EXPECT_FAULT(outcome, FETCH_PAGE_FAULT, edge);
    EXPECT(outcome.epc, edge - 2);

    for (word frame = 0; frame < 2; frame++) {
        DEVICE(uint32_t, FRAME(frame)) = 0x80820000 | (frame + 5) << 4; /* its upper half; c.ret */
        __asm__ volatile("fence.i");
        map(edge, 0, FRAME(frame), ALL);
        EXPECT(load(SUPERVISOR, edge - 2).result, (frame + 5) << 20 | 0x0513);
        EXPECT(fetch(SUPERVISOR, edge - 2).result, frame + 5);
    }
}

static void each_kind_of_fence_reveals_a_new_mapping(void)
{
    start_paging();
    const word fences[] = { CODE("sfence.vma"), CODE("sfence.vma a0"), CODE("sfence.vma zero, a1"),
                            CODE("sfence.vma a0, a1") };
    for (int i = 0; i < 8; i++) {
        *entry_at(VIRTUAL, 0) = entry_for(FRAME(i % 4), ALL);
        attempt(SUPERVISOR, fences[i % 4], VIRTUAL + 100, 1);
        EXPECT(load(SUPERVISOR, VIRTUAL).result, first_word(i % 4));
        EXPECT(fetch(SUPERVISOR, VIRTUAL).result, i % 4 + 1);
    }
}

static void a_fence_anywhere_in_a_superpage_covers_all_of_it(void)
{
    start_paging();
    map(VIRTUAL, 1, FRAME(0), ALL);
    expect_rights(SUPERVISOR, R | W | X);
    *entry_at(VIRTUAL, 1) = 0;
    attempt(SUPERVISOR, CODE("sfence.vma a0"), VIRTUAL + 9 * PAGE, 0);
    expect_rights(SUPERVISOR, 0);
}

static void address_spaces_stay_apart_without_a_fence(void)
{
    start_paging();
    word spaces[2];
    for (int i = 0; i < 2; i++) {
        spaces[i] = new_space(2 + i);
        map(VIRTUAL, 0, FRAME(i), ALL);
    }
    for (int i = 0; i < 4; i++) {
        CSR_WRITE(satp, spaces[i % 2]);
        EXPECT(load(SUPERVISOR, VIRTUAL).result, first_word(i % 2));
        EXPECT(fetch(SUPERVISOR, VIRTUAL).result, i % 2 + 1);
    }
}

static void mprv_translates_data_but_not_fetches(void)
{
    start_paging();
    map(VIRTUAL, 0, FRAME(1), ALL);
    word code = CODE("csrs mstatus, a1; lw a0, (a0)");
    EXPECT(attempt(MACHINE, code, VIRTUAL, MPRV | SUPERVISOR << MPP_SHIFT).result, first_word(1));
    EXPECT(attempt(MACHINE, code, VIRTUAL, MPRV | USER << MPP_SHIFT).cause, LOAD_PAGE_FAULT);
    EXPECT(attempt(MACHINE, code, code, MPRV | USER << MPP_SHIFT).cause, LOAD_PAGE_FAULT);
    EXPECT(attempt(MACHINE, code, FRAME(2), MPRV | MPP).result, first_word(2));
    EXPECT(attempt(MACHINE, CODE("csrs mstatus, a1; jr a0"), FRAME(3), MPRV).result, 4);
}

static void code_written_through_an_alias_runs_after_a_fence(void)
{
    start_paging();
    map(VIRTUAL, 0, FRAME(0), V | X | A);
    map(VIRTUAL + PAGE, 0, FRAME(0), V | R | W | A | D);
    for (int i = 0; i < 3; i++) {
        attempt(SUPERVISOR, CODE("sw a1, (a0); fence.i"), VIRTUAL + PAGE, first_word(40 + i));
        EXPECT(fetch(SUPERVISOR, VIRTUAL).result, 41 + i);
    }
}

void run_tests(void)
{
    RUN(rights_follow_the_entry_the_mode_sum_and_mxr);
    RUN(a_fault_reports_the_virtual_address);
    RUN(the_hart_sets_accessed_and_dirty);
    RUN(a_superpage_must_be_aligned);
#if WORD == 8
    RUN(an_address_must_extend_its_top_bit);
    RUN(reserved_bits_of_an_entry_fault);
#endif
    RUN(a_walk_that_cannot_read_is_an_access_fault);
    RUN(an_access_across_pages_uses_both_entries);
    RUN(each_kind_of_fence_reveals_a_new_mapping);
    RUN(a_fence_anywhere_in_a_superpage_covers_all_of_it);
    RUN(address_spaces_stay_apart_without_a_fence);
    RUN(mprv_translates_data_but_not_fetches);
    RUN(code_written_through_an_alias_runs_after_a_fence);
}
