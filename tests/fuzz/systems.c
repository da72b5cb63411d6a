#include "systems.h"

#include "../bus/program.h"
#include "lua/script.h"

#include <sys/stat.h>

enum { MOST_SETTINGS = 16 };

/* In a setting, `@` stands for the temporary folder. */
static const struct {
    const char *platform;
    bool is_arc;
    const char *settings[MOST_SETTINGS];
} kinds[SYSTEM_KINDS] = {
    [SYSTEM_MCU] = { "mcu" },
    [SYSTEM_VIRT] = { "virt", false, { "ram=8M", "icache=1K", "dcache=1K", "core=inorder7" } },
    [SYSTEM_ENCORE] = { "encore", true, { "ram=8M", "icache=1K", "dcache=1K" } },
    { "virt",
      false,
      { "ram=1M", "icache=1K", "dcache=1K", "xlen=32", "core=biriscv", "disk=@disk",
        "disk_mode=discard", "share=@folder", "share_mode=read_only", "network=true",
        "entropy=true", "gpio=true", "watchdog=true" } },
    { "virt", false, { "ram=1M", "icache=1K", "dcache=1K", "l2=4K", "harts=2", "quantum=1us" } },
    { "mesh", false, { "ram=1M", "icache=1K", "dcache=1K", "l2=4K", "cores=3", "quantum=1us" } },
    { "clusters", false, { "ram=1M", "icache=1K", "dcache=1K", "cores=1", "quantum=1us" } },
    { "clusters", true, { "ram=1M", "icache=1K", "dcache=1K", "cores=1", "isa=arc700" } },
};

/* It walks through memory, counts atomically, prints, and sleeps until the timer wakes it. */
static void write_riscv_program(void)
{
    enum { AUIPC = 0x17, AMOADD_W = 0x202f, TIMER = 0x80 };
    enum { UART = 0x10000000, MTIMECMP = 0x2004000, MTIME = 0x200bff8 };
    static struct program p;
    emit(&p, 0x4000 | S0 << 7 | AUIPC);
    write_csr(&p, MIE, TIMER);
    poke(&p, WORD, MTIMECMP + 4, 0);
    uint32_t top = here(&p);
    addi(&p, S1, S1, 72);
    andi(&p, T1, S1, 0x7fc);
    add(&p, T1, T1, S0);
    i_type(&p, 0x03, WORD, T2, T1, 0);
    i_type(&p, 0x23, WORD, 0, T1, S1);
    emit(&p, AMOADD_W | S1 << 20 | S0 << 15 | A1 << 7);
    andi(&p, T1, S1, 0xff);
    branch(&p, false, T1, ZERO, top);
    store(&p, BYTE, A1, UART);
    load(&p, WORD, T1, MTIME);
    addi(&p, T1, T1, 5);
    store(&p, WORD, T1, MTIMECMP);
    emit(&p, WFI);
    jump(&p, top);
    fuzz_write_file(fuzz_path("riscv").text, p.words, here(&p));
}

static void write_arc_program(void)
{
    static const uint16_t halves[] = {
        0x72cf, 0x8000, 0x4000, /* mov_s r2,0x80004000 */
        0x73cf, 0xf000, 0x0000, /* mov_s r3,0xf0000000 */
        0x8200,                 /* top: ld_s r0,[r2] */
        0xe001,                 /* add_s r0,r0,1 */
        0xa200,                 /* st_s r0,[r2] */
        0xe248,                 /* add_s r2,r2,72 */
        0xbaab,                 /* bclr_s r2,r2,11 */
        0xab00,                 /* stb_s r0,[r3] */
        0xf1fa,                 /* b_s top */
    };
    fuzz_write_file(fuzz_path("arc").text, halves, sizeof halves);
}

void systems_prepare(void)
{
    REQUIRE(mkdir(fuzz_path("folder").text, 0700) == 0);
    fuzz_write_file(fuzz_path("disk").text, (uint8_t[4096]){ 1 }, 4096);
    write_riscv_program();
    write_arc_program();
}

struct platform *systems_load_platform(unsigned kind)
{
    char texts[MOST_SETTINGS][sizeof(struct path) + 32];
    const char *settings[MOST_SETTINGS];
    size_t count = 0;
    for (const char *setting; (setting = kinds[kind].settings[count]); count++) {
        const char *at = strchrnul(setting, '@');
        snprintf(texts[count], sizeof *texts, "%.*s%s", (int)(at - setting), setting,
                 *at ? fuzz_path(at + 1).text : "");
        settings[count] = texts[count];
    }
    struct tactus_error error;
    struct platform *platform = script_load_platform(kinds[kind].platform, settings, count, &error);
    fuzz_must(platform, &error);
    return platform;
}

struct system *systems_start(unsigned kind, struct system_options options,
                             struct tactus_error *error)
{
    static struct path program, folder;
    static const char *const loads[] = { program.text };
    program = fuzz_path(kinds[kind].is_arc ? "arc@0x80000000" : "riscv@0x80000000");
    folder = fuzz_path("folder");
    options.host_folder = folder.text;
    options.tuning.code_buffer_size = 1 << 20;
    if (!options.restore)
        options.files = (struct boot_files){ .loads = loads, .load_count = 1 };

    struct platform *platform = systems_load_platform(kind);
    struct system *system = system_create(platform, &options, error);
    if (system && system_start(system, error))
        return system;
    system_destroy(system);
    platform_destroy(platform);
    return NULL;
}

struct run_limits systems_limits(const struct system *system, uint64_t instructions)
{
    const uint64_t each_ps = 100000;
    return (struct run_limits){ system_event_count(system, EVENT_INSTRUCTIONS) + instructions,
                                bus_kernel_time_ps(system->kernel) + instructions * each_ps };
}

void systems_destroy(struct system *system)
{
    if (!system)
        return;
    struct platform *platform = (struct platform *)system->platform;
    system_destroy(system);
    platform_destroy(platform);
}
