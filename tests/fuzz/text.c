/* Quantities and ISA strings. What is taken must be taken again, as the same, once it is shown. */
#include "fuzz.h"

#include "base/units.h"
#include "cpu/riscv/riscv.h"

#include <stdlib.h>

static void check_shown(enum quantity quantity, uint64_t value)
{
    struct tactus_error error;
    uint64_t again;
    fuzz_must(quantity_parse(quantity, quantity_format(quantity, value).text, &again, &error),
              &error);
    REQUIRE(again == value);
}

static void try_quantity(enum quantity quantity, const char *text)
{
    struct tactus_error error = { "" };
    uint64_t value;
    if (quantity_parse(quantity, text, &value, &error))
        check_shown(quantity, value);
    else
        REQUIRE(error.message[0]);
}

static void try_isa(const char *text)
{
    struct tactus_error error = { "" };
    struct riscv_isa isa, again;
    char shown[256], cut[7];
    if (!riscv_isa_parse(text, &isa, &error)) {
        REQUIRE(error.message[0]);
        return;
    }
    riscv_isa_format(&isa, shown, sizeof shown);
    fuzz_must(riscv_isa_parse(shown, &again, &error), &error);
    REQUIRE(again.xlen == isa.xlen && again.extensions == isa.extensions);
    riscv_isa_format(&isa, cut, sizeof cut);
    REQUIRE(strncmp(cut, shown, strlen(cut)) == 0);
}

void fuzz_one(struct fuzz_input *input)
{
    char *text = strndup((const char *)input->data, input->size);
    uint64_t number = input_number(input, sizeof number);
    try_isa(text);
    for (enum quantity each = QUANTITY_COUNT; each <= QUANTITY_FREQUENCY; each++) {
        try_quantity(each, text);
        check_shown(each, number);
    }
    free(text);
}

void fuzz_prepare(void)
{
    char seeds[] = "64M,64 MiB,64mb,0x400_0000,1.5GHz,10 µs,1e3ns,2.5E-3s,16 kilobytes,0.25 TiB,"
                   "18446744073709551615,1_000 million,rv64gc_zba_zbb_zbs_zicbom_sstc,"
                   "RV32IMAC_Zicsr_Zifencei,rv32i2p1m2p0_zicntr_zihpm";
    for (char *rest = seeds, *seed; (seed = strsep(&rest, ","));)
        fuzz_add_seed(seed, strlen(seed));
}
