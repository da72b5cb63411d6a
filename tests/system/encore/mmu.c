/* The MMU, version 3, as Linux's arch/arc/mm uses it. */
#include "harness.h"

enum { PAGE = 8192, SETS = 128, WAYS = 4, HERE = 0x10000, CODE = 0x20000 };
enum { GLOBAL = 0x100, VALID = 0x200 };
enum { CACHED = 1, UX = 2, UW = 4, UR = 8, KX = 0x10, KW = 0x20, KR = 0x40 };
enum { WRITE = 1, READ, GET_INDEX, PROBE };

#define ON 0x80000000
#define FRAME(n) ((volatile uint32_t *)(0x81000000 + (n)*PAGE))

static uint32_t probe(uint32_t pd0)
{
    sr(TLBPD0, pd0);
    sr(TLBCOMMAND, PROBE);
    return lr(TLBINDEX);
}

static void enter(uint32_t pd0, unsigned frame, uint32_t rights)
{
    if (probe(pd0 | VALID) & 0x80000000)
        sr(TLBCOMMAND, GET_INDEX);
    sr(TLBPD1, (uint32_t)FRAME(frame) | rights | CACHED);
    sr(TLBCOMMAND, WRITE);
}

static void empty(uint32_t space)
{
    sr(TLBPD0, 0);
    for (unsigned index = 0; index < SETS * WAYS; index++) {
        sr(TLBINDEX, index);
        sr(TLBCOMMAND, WRITE);
    }
    sr(PID, ON | space);
}

static uint32_t load(uint32_t address)
{
    return ATTEMPT(address, "8: ld r0, [r1]");
}

static void store(uint32_t address)
{
    ATTEMPT(address, "8: st r1, [r1]");
}

static void a_miss_makes_the_entry_ready(void)
{
    empty(7);
    load(HERE + 0x1234);
    EXPECT_FAULT(0x220100, HERE + 0x1234);
    EXPECT(seen.tlbpd0 & ~VALID, HERE | 7);
    store(HERE);
    EXPECT_FAULT(0x220200, HERE);
    ATTEMPT(HERE, "8: ex r0, [r1]");
    EXPECT_FAULT(0x220300, HERE);
    ATTEMPT(CODE + 2, "8: j [r1]");
    EXPECT(seen.ecr, 0x210000);
    EXPECT(seen.efa, CODE + 2);
    EXPECT(seen.eret, CODE + 2);
}

static void an_entry_serves_all_of_its_page_until_it_changes(void)
{
    FRAME(0)[0] = 10, FRAME(0)[PAGE / 4 - 1] = 11, FRAME(1)[0] = 20, FRAME(1)[PAGE / 4 - 1] = 21;
    for (unsigned frame = 0; frame < 2; frame++) {
        enter(HERE | 7, frame, KR);
        EXPECT(load(HERE), 10 + 10 * frame);
        EXPECT(load(HERE + PAGE - 4), 11 + 10 * frame);
    }
    load(HERE + PAGE);
    EXPECT_FAULT(0x220100, HERE + PAGE);
    empty(7);
    load(HERE + PAGE - 4);
    EXPECT_FAULT(0x220100, HERE + PAGE - 4);
}

static void address_spaces_are_apart(void)
{
    empty(1);
    enter(HERE | 1, 0, KR);
    enter(HERE | 2, 1, KR);
    enter((HERE + PAGE) | GLOBAL, 1, KR);
    EXPECT(load(HERE), 10);
    sr(PID, ON | 2);
    EXPECT(load(HERE), 20);
    sr(PID, ON | 3);
    EXPECT(load(HERE + PAGE), 20);
    load(HERE);
    EXPECT(seen.ecr, 0x220100);
}

static void each_mode_has_its_rights(void)
{
    static const uint16_t program[] = { 0x8100, 0xa100, 0x7ffe }; /* ld_s, st_s at r1; trap_s 63 */
    for (unsigned i = 0; i < 3; i++)
        ((volatile uint16_t *)FRAME(2))[i] = program[i];
    empty(1);
    enter(HERE | 1, 0, KR | UW);
    store(HERE);
    EXPECT_FAULT(0x230200, HERE);
    ATTEMPT(HERE, "8: ex r0, [r1]");
    EXPECT_FAULT(0x230300, HERE);

    static const struct {
        uint32_t code, data, address, ecr, eret;
    } cases[] = {
        { KX | UR | UW, UR | UW, HERE, 0x230000, CODE }, { UX, KR | KW | UW, HERE, 0x230100, CODE },
        { UX, KR | KW | UR, HERE, 0x230200, CODE + 2 },  { UX, UR | UW, HERE, 0 },
        { UX, UR | UW, 0x81000000, 0x230100, CODE }, /* the kernel's half */
    };
    for (unsigned i = 0; i < sizeof cases / sizeof *cases; i++) {
        enter(CODE | 1, 2, cases[i].code);
        enter(HERE | 1, 0, cases[i].data);
        ATTEMPT(cases[i].address, "mov r2, 0x20000\n" ENTER("r2") "8:");
        EXPECT(seen.ecr, cases[i].ecr);
        EXPECT(seen.ecr ? seen.eret : 0, cases[i].eret);
    }
    AS_USER(0, "8: nop");
    EXPECT_FAULT(0x230000, marked);
}

static void software_sees_the_entries(void)
{
    EXPECT(lr(MMU_BUILD) >> 8, 3 << 16 | 2 << 12 | 7 << 8 | 4);
    empty(1);
    EXPECT(probe(HERE | 1), 0x80000000);
    for (unsigned way = 0; way < WAYS; way++) {
        enter((HERE + way * SETS * PAGE) | 1, way, UR);
        EXPECT(probe((HERE + way * SETS * PAGE) | 1), HERE / PAGE * WAYS + way);
    }
    sr(TLBPD1, 0);
    sr(TLBCOMMAND, READ);
    EXPECT(lr(TLBPD0), (HERE + 3 * SETS * PAGE) | VALID | 1);
    EXPECT(lr(TLBPD1), (uint32_t)FRAME(3) | UR | CACHED);

    unsigned chosen = 0;
    for (unsigned i = 0; i < 64; i++) {
        sr(TLBCOMMAND, GET_INDEX);
        chosen |= 1 << (lr(TLBINDEX) - HERE / PAGE * WAYS);
    }
    EXPECT(chosen, (1 << WAYS) - 1);

    sr(TLBINDEX, SETS * WAYS);
    sr(TLBCOMMAND, WRITE);
    EXPECT(lr(TLBINDEX) >> 31, 1);
}

static void two_matches_are_a_machine_check(void)
{
    empty(1);
    enter(HERE | 1, 0, KR);
    EXPECT(load(HERE), 10);
    sr(TLBPD0, HERE | GLOBAL | VALID);
    sr(TLBCOMMAND, GET_INDEX);
    sr(TLBCOMMAND, WRITE);
    EXPECT(probe(HERE | 1), 0x80000001);
    load(HERE);
    EXPECT_FAULT(0x200100, HERE);
    EXPECT(seen.pid, 1);
}

static void refill(void)
{
    enter(lr(TLBPD0), lr(EFA) / PAGE, KR | KW);
}

/* Three times what the TLB holds, so that entries are replaced under a hot loop. */
static void a_handler_refills(void)
{
    enum { PAGES = 3 * SETS * WAYS, PASSES = 3 };
    empty(1);
    exception_hook = refill;
    for (unsigned pass = 0; pass < PASSES; pass++)
        for (unsigned page = 4; page < PAGES; page++)
            *(volatile uint32_t *)(page * PAGE + 8) += page;
    for (unsigned page = 4; page < PAGES; page++)
        EXPECT(FRAME(page)[2], PASSES * page);
}

void run(void)
{
    a_miss_makes_the_entry_ready();
    an_entry_serves_all_of_its_page_until_it_changes();
    address_spaces_are_apart();
    each_mode_has_its_rights();
    software_sees_the_entries();
    two_matches_are_a_machine_check();
    a_handler_refills();
}
