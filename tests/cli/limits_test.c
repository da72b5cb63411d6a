/* What docs/limits.md promises: refusals past a limit or under a cap, and that no guest hangs. */
#include "invoke.h"

#include "base/bits.h"

#define SEMIHOST(operation) "li a0, " #operation "; slli x0, x0, 0x1f; ebreak; srai x0, x0, 7\n"

/* Its parameters multiply its parts. */
static const char platform[] =
    "local t = require 'tactus'\n"
    "local p = t.parameters { cores = { default = 1 }, devices = { default = 0 },\n"
    "                         aliases = { default = 0 }, depth = { default = 0 } }\n"
    "local soc, bus = t.platform { name = 'many' }, t.router {}\n"
    "for _ = 1, p.cores do t.riscv { isa = 'rv32ima_zicsr', memory = bus } end\n"
    "local finisher = t.finisher {}\n"
    "for _ = 1, p.depth do local outer = t.router {}; outer:map(0, finisher); finisher = outer "
    "end\n"
    "for i = 0, p.aliases do bus:map(0x100000 + i * 0x1000, finisher) end\n"
    "bus:map(0x80000000, t.ram { size = '1MiB' })\n"
    "for i = 1, p.devices do\n"
    "  local device = i % 2 == 0 and t.goldfish_rtc {} or t.ram { size = '4KiB' }\n"
    "  bus:map(0x20000000 + i * 7919 % 32768 * 0x1000, device)\n"
    "end\n"
    "return soc\n";

static void each_limit_is_reached_and_one_more_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        { "many.lua --set cores=1024", "many.lua --set cores=1025", "at most 1024 processors" },
        /* Five more components are there anyway, and two more mappings. */
        { "many.lua --set devices=16379", "many.lua --set devices=16380", "16384 components" },
        { "many.lua --set aliases=16382", "many.lua --set aliases=16383", "16384 mappings" },
        { "many.lua --set depth=30", "many.lua --set depth=31", "more than 32 deep" },
        { "virt --set ram=1TiB", "virt --set ram=1025GiB", "1TiB" },
        { "mesh --set cores=64 --set threads=64", "mesh --set threads=65", "64" },
    };
    scratch_write_text("many.lua", platform);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char command[128];
        snprintf(command, sizeof command, "tactus check %s", cases[i][0]);
        expect(command, 0, "");
        snprintf(command, sizeof command, "tactus check %s", cases[i][1]);
        expect(command, 2, cases[i][2]);
    }
}

static void a_large_platform_keeps_every_device(void **state)
{
    (void)state;
    scratch_write_text("many.lua", platform);
    assemble("nop; nop;" EXIT_WITH(7));
#define MANY "many.lua --set cores=3 --set devices=300 "
    expect("tactus run " MANY "--elf a.elf --max-instructions 1 --save saved", 0, "");
    expect("tactus run " MANY "--restore saved", 7, "");
    struct outcome outcome = shell("tactus dtb " MANY "-o many.dtb; for node in / /cpus /soc; do "
                                   "fdtget -l many.dtb $node | grep -c '^cpu@\\|^memory@\\|^rtc@'; "
                                   "done");
    assert_string_equal(outcome.out, "151\n3\n150\n");
    outcome = shell("tactus check " MANY
                    "| grep -o '0x2[0-9a-f]\\{7\\}-' >map; sort -c map && wc -l <map");
    assert_string_equal(outcome.out, "300\n");
}

/* Raises the cap by a share of itself, until so many runs have come to their end. */
static void try_caps(const char *arguments, unsigned share, unsigned wanted_runs)
{
    unsigned refusals = 0;
    for (unsigned cap_kib = 40 << 10, runs = 0; runs < wanted_runs; cap_kib += cap_kib / share) {
        char command[200];
        assert_true(cap_kib < 1 << 30);
        snprintf(command, sizeof command,
                 "ulimit -v %u; export TACTUS_JIT=optimise-everything; "
                 "tactus run %s --elf a.elf --no-cache",
                 cap_kib, arguments);
        struct outcome outcome = shell(command);
        if (outcome.status == 7)
            runs++;
        else if (outcome.status == 2 && strstr(outcome.err, "memory"))
            refusals++;
        else
            fail_msg("'%s' ended with %d: %s", command, outcome.status, outcome.err);
    }
    assert_true(refusals > 0);
}

static void under_a_cap_on_memory_a_run_ends_or_is_refused(void **state)
{
    (void)state;
    if (getenv("TACTUS_SANITIZE"))
        skip(); /* a sanitizer reserves terabytes */
    assemble("li a0, 100000; 1: addi a0, a0, -1; bnez a0, 1b;" EXIT_WITH(7));
    scratch_write_text("many.lua", platform);
    try_caps("many.lua --set devices=500 --engine interp --stats s.json --save saved", 32, 1);
    try_caps("mcu --engine baseline", 8, 1);
    try_caps("mcu --engine jit", 8, 8); /* without LLVM at first, and then with it */
    try_caps("mcu --engine aot", 8, 2);
    expect("ulimit -v 1000000; tactus run virt --set xlen=32 --set ram=1GiB --elf a.elf", 2,
           "Cannot allocate memory (ulimit -v allows 976 MiB");
}

/* It reads 64 MiB from the disk, again and again. */
#define ENDLESS_DISK                                                                               \
    "li s0, 0x10001000; li a0, 1; sw a0, 0x24(s0); sw a0, 0x20(s0); li a0, 11; sw a0, 0x70(s0)\n"  \
    "li a0, 4; sw a0, 0x38(s0); la a0, 2f; sw a0, 0x80(s0); la s1, 3f; sw s1, 0x90(s0)\n"          \
    "addi a0, s1, 16; sw a0, 0xa0(s0); li a0, 1; sw a0, 0x44(s0); li a0, 15; sw a0, 0x70(s0)\n"    \
    "1: lh a0, 18(s1); addi a0, a0, 1; sh a0, 2(s1); sw zero, 0x50(s0); j 1b\n"                    \
    ".balign 16; 2: .word 0x80100000, 0, 16, 0x10001, 0x80200000, 0, 0x4000001, 2; 3: .zero 64"

static void no_guest_outlasts_a_limit(void **state)
{
    (void)state;
    static const struct {
        const char *program, *platform;
    } guests[] = {
        /* Traps that a handler steps over, and interrupts that nothing clears. */
        { "la a0, 2f; csrw mtvec, a0; 1: ecall; j 1b\n"
          "2: csrr a0, mepc; addi a0, a0, 4; csrw mepc, a0; mret",
          "mcu" },
        { "la a0, 1f; csrw mtvec, a0; li a0, 0x2000000; li a1, 1; sw a1, (a0); csrwi mie, 8\n"
          "csrsi mstatus, 8; 1: mret",
          "mcu" },
        { "li a0, 0x100000; li a1, 0x7777; sw a1, (a0); j .", "mcu" },
        { "1: fence.i; j 1b", "mcu" },
        { "1:" SEMIHOST(7) "j 1b", "mcu <>silent" },
        { ENDLESS_DISK, "virt --set xlen=32 --set disk=disk" },
    };
    static const char *const limits[][2] = {
        { "--max-instructions 6000", "instruction limit" },
        { "--max-time 50us", "time limit" },
    };
    expect("mkfifo silent; truncate -s 64M disk", 0, "");
    for (size_t i = 0; i < COUNT_OF(guests); i++) {
        char text[1024];
        snprintf(text, sizeof text, ".option arch, +zifencei; %s", guests[i].program);
        assemble(text);
        for (size_t limit = 0; limit < COUNT_OF(limits); limit++) {
            snprintf(text, sizeof text, "tactus run %s --elf a.elf %s", guests[i].platform,
                     limits[limit][0]);
            expect(text, 0, limits[limit][1]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_limit_is_reached_and_one_more_is_refused),
        cmocka_unit_test(a_large_platform_keeps_every_device),
        cmocka_unit_test(under_a_cap_on_memory_a_run_ends_or_is_refused),
        cmocka_unit_test(no_guest_outlasts_a_limit),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
