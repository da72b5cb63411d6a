/* Runs an RV32 core with RAM and one device: greet [PROGRAM.elf] */
#include <tactus/core.h>

#include <inttypes.h>
#include <stdio.h>

#define RAM 0x80000000
#define CONSOLE 0x10000000 /* prints a byte that is written to it; a zero ends the run */

static const struct {
    uint32_t code[8];
    char text[16];
} greeting = {
    {
        0x10000437, /*     lui   s0, 0x10000  */
        0x00000497, /*     auipc s1, 0        */
        0x01c4c503, /* 1:  lbu   a0, 28(s1)   */
        0x00148493, /*     addi  s1, s1, 1    */
        0x00a40023, /*     sb    a0, 0(s0)    */
        0x00158593, /*     addi  a1, a1, 1    */
        0xff1ff06f, /*     j     1b           */
    },
    "Hello, core!\n",
};

static bool console(void *core, struct tactus_core_access *access)
{
    if (!access->write)
        return false;
    char byte = *(const char *)access->data;
    if (byte)
        putchar(byte);
    else
        tactus_core_stop(core);
    access->cycles = 10;
    return true;
}

static bool run(struct tactus_core *core, const char *elf, struct tactus_error *error)
{
    if (!tactus_core_map_memory(core, RAM, 1 << 20, TACTUS_CORE_CACHED, NULL, 20, error) ||
        !tactus_core_map_callback(core, CONSOLE, 1, 0, console, core, error))
        return false;
    if (!elf) {
        tactus_core_write(core, RAM, &greeting, sizeof greeting);
        tactus_core_reset(core, RAM);
    } else if (!tactus_core_load_elf(core, elf, error)) {
        return false;
    }
    if (tactus_core_run(core, TACTUS_CORE_UNLIMITED, TACTUS_CORE_UNLIMITED) !=
        TACTUS_CORE_STOPPED) {
        tactus_core_explain(core, error);
        return false;
    }

    uint64_t instructions, cycles;
    tactus_core_counter(core, "instructions", &instructions);
    tactus_core_counter(core, "cycles", &cycles);
    printf("%" PRIu64 " instructions in %" PRIu64 " cycles\n", instructions, cycles);
    return true;
}

int main(int argc, char **argv)
{
    const char *settings[] = { "core=hazard3", "icache=4KiB", "dcache=4KiB", NULL };
    struct tactus_error error;
    struct tactus_core *core = tactus_core_create("rv32imac_zicsr", settings, &error);
    bool ok = core && run(core, argc > 1 ? argv[1] : NULL, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    tactus_core_destroy(core);
    return !ok;
}
