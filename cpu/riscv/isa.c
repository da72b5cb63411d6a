/* ISA strings (unprivileged specification, "ISA Extension Naming Conventions"). */
#include "cpu/riscv/riscv.h"

#include "base/bits.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define HAS(extension) (1u << RISCV_##extension)

/* In canonical order. */
static const struct {
    const char *name;
    uint32_t implies;
} extensions[RISCV_EXTENSION_COUNT] = {
    [RISCV_I] = { "i" },
    [RISCV_M] = { "m" },
    [RISCV_A] = { "a" },
    [RISCV_F] = { "f", HAS(ZICSR) },
    [RISCV_D] = { "d", HAS(F) | HAS(ZICSR) },
    [RISCV_C] = { "c" },
    [RISCV_ZICBOM] = { "zicbom" },
    [RISCV_ZICNTR] = { "zicntr", HAS(ZICSR) },
    [RISCV_ZICSR] = { "zicsr" },
    [RISCV_ZIFENCEI] = { "zifencei" },
    [RISCV_ZIHPM] = { "zihpm", HAS(ZICSR) },
    [RISCV_ZBA] = { "zba" },
    [RISCV_ZBB] = { "zbb" },
    [RISCV_ZBS] = { "zbs" },
    [RISCV_SSTC] = { "sstc", HAS(ZICSR) | HAS(ZICNTR) },
};

/* `g` dates from when the counters were part of the base, and software still counts on them. */
static const struct {
    char letter;
    uint32_t members;
} groups[] = {
    { 'g', HAS(I) | HAS(M) | HAS(A) | HAS(F) | HAS(D) | HAS(ZICSR) | HAS(ZIFENCEI) | HAS(ZICNTR) |
               HAS(ZIHPM) },
    { 'b', HAS(ZBA) | HAS(ZBB) | HAS(ZBS) },
};

const char *riscv_extension_name(enum riscv_extension extension)
{
    return extensions[extension].name;
}

/* The extensions that a name stands for, or 0. */
static uint32_t look_up(const char *name, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        if (length == 1 && tolower((unsigned char)*name) == groups[i].letter)
            return groups[i].members;
    for (unsigned i = 0; i < RISCV_EXTENSION_COUNT; i++)
        if (strlen(extensions[i].name) == length &&
            strncasecmp(name, extensions[i].name, length) == 0)
            return 1u << i | extensions[i].implies;
    return 0;
}

/* Versions are written as in "i2p1". */
static const char *skip_version(const char *at)
{
    const char *digits = "0123456789";
    size_t major = strspn(at, digits);
    at += major;
    if (major && tolower((unsigned char)*at) == 'p' && isdigit((unsigned char)at[1]))
        at += 1 + strspn(at + 1, digits);
    return at;
}

bool riscv_isa_parse(const char *text, struct riscv_isa *isa, struct tactus_error *error)
{
    unsigned xlen = !strncasecmp(text, "rv32", 4) ? 32 : !strncasecmp(text, "rv64", 4) ? 64 : 0;
    if (!xlen || !text[4] || !strchr("igIG", text[4]))
        return tactus_fail(error, "'%s' does not begin with rv32i, rv32g, rv64i or rv64g", text);

    *isa = (struct riscv_isa){ .xlen = xlen };
    for (const char *at = text + 4; *at; at += strspn(at, "_")) {
        size_t length = 1;
        if (strchr("szxSZX", *at))
            while (isalpha((unsigned char)at[length]))
                length++;
        uint32_t members = look_up(at, length);
        if (!members) {
            char all[128];
            riscv_isa_format(&(struct riscv_isa){ xlen, UINT32_MAX }, all, sizeof all);
            return tactus_fail(error, "'%s' names the extension '%.*s', which is not among %s",
                               text, (int)length, at, all);
        }
        isa->extensions |= members;
        at = skip_version(at + length);
    }
    return true;
}

void riscv_isa_format(const struct riscv_isa *isa, char *text, size_t size)
{
    size_t used = snprintf(text, size, "rv%u", isa->xlen);
    for (unsigned i = 0; i < RISCV_EXTENSION_COUNT && used < size; i++)
        if (riscv_has(isa, i))
            used += snprintf(text + used, size - used, "%s%s", extensions[i].name[1] ? "_" : "",
                             extensions[i].name);
}
