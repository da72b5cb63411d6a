/* An extension works only if the hart's `isa` string, which ISA repeats here, names it. */
#include "harness.h"

/* Letters are listed after the width, and longer names each after an underscore. */
static bool has(const char *name)
{
    for (const char *at = &ISA[4]; *at; at++) {
        if (name[1] == 0 && (*at == '_' || *at == name[0]))
            return *at == name[0];
        int length = 0;
        while (name[length] && at[length] == name[length])
            length++;
        if (name[length] == 0)
            return true;
    }
    return false;
}

static void only_the_named_extensions_run(void)
{
    static const struct {
        const char *name;
        uint32_t instruction;
    } samples[] = {
        { "m", 0x02b50533 },        /* mul a0, a0, a1 */
        { "m", 0x02b54533 },        /* div a0, a0, a1 */
        { "a", 0x4005202f },        /* amoor.w zero, zero, (a0) */
        { "a", 0x1005202f },        /* lr.w zero, (a0) */
        { "f", 0x00000053 },        /* fadd.s f0, f0, f0, rne */
        { "f", 0x00052007 },        /* flw f0, (a0) */
        { "f", 0x00302573 },        /* csrr a0, fcsr */
        { "d", 0x02000053 },        /* fadd.d f0, f0, f0, rne */
        { "d", 0x40100053 },        /* fcvt.s.d f0, f0, rne */
        { "d", 0x00053007 },        /* fld f0, (a0) */
        { "c", 0x0505 },            /* c.addi a0, 1 */
        { "zifencei", 0x0000100f }, /* fence.i */
        { "zicntr", 0xc0002573 },   /* csrr a0, cycle */
        { "zihpm", 0xc0302573 },    /* csrr a0, hpmcounter3 */
        { "zba", 0x20b52533 },      /* sh1add a0, a0, a1 */
        { "zbb", 0x60051513 },      /* clz a0, a0 */
        { "zbs", 0x28b51533 },      /* bset a0, a0, a1 */
        { "sstc", 0x14d02573 },     /* csrr a0, stimecmp */
    };
    static uint64_t cell;
    CSR_SET(mstatus, FS);
    for (unsigned i = 0; i < sizeof samples / sizeof samples[0]; i++)
        expect(attempt_instruction(MACHINE, samples[i].instruction, (word)&cell, 1).cause,
               has(samples[i].name) ? RETURNED : ILLEGAL_INSTRUCTION, samples[i].name, __LINE__);
    EXPECT(attempt_instruction(MACHINE, 0x2100 /* c.fld f8, (a0) */, (word)&cell, 0).cause,
           has("c") && has("d") ? RETURNED : ILLEGAL_INSTRUCTION);
}

static void misa_shows_the_named_letters(void)
{
    for (const char *letter = "imafdc"; *letter; letter++)
        EXPECT(CSR_READ(misa) >> (*letter - 'a') & 1, has((const char[]){ *letter, 0 }));
}

static void without_compressed_instructions_a_jump_must_be_aligned(void)
{
    if (has("c"))
        return;
    word code = CODE("jalr a0, 2(a0)");
    struct outcome outcome = attempt(MACHINE, code, code, 0);
    EXPECT_FAULT(outcome, FETCH_MISALIGNED, code + 2);
    EXPECT(outcome.epc, code);
    EXPECT(outcome.result, code);
    EXPECT_CAUSE(MACHINE, ".4byte 0x0060006f", 0, FETCH_MISALIGNED); /* j . + 6 */
    EXPECT_CAUSE(MACHINE, ".4byte 0x00050363", 0, FETCH_MISALIGNED); /* beqz a0, . + 6 */
    EXPECT_CAUSE(MACHINE, ".4byte 0x00050363", 1, RETURNED);
    EXPECT(CSR_AFTER_WRITING(mepc, -1), (word)-4);
}

static void counting_a_word_ignores_the_upper_half(void)
{
    const uint32_t ctzw = 0x6015151b; /* ctzw a0, a0 */
    if (WORD == 8 && has("zbb"))
        EXPECT(attempt_instruction(MACHINE, ctzw, TOP_BIT, 0).result, 32);
}

void run_tests(void)
{
    RUN(counting_a_word_ignores_the_upper_half);
    RUN(only_the_named_extensions_run);
    RUN(misa_shows_the_named_letters);
    RUN(without_compressed_instructions_a_jump_must_be_aligned);
}
