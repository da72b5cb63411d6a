/* A device written in C, as a table of registers: it works out the CRC-32 of what is written. */
#include <tactus/plugin.h>

struct checksum {
    uint32_t polynomial, value;
};

static void add_byte(void *state, unsigned index, uint64_t byte)
{
    struct checksum *checksum = state;
    (void)index;
    checksum->value ^= byte;
    for (int bit = 0; bit < 8; bit++)
        checksum->value = checksum->value >> 1 ^ (checksum->value & 1 ? checksum->polynomial : 0);
}

static const struct tactus_parameter parameters[] = {
    { "polynomial", TACTUS_INTEGER, "with its lowest power in the top bit",
      TACTUS_FIELD(struct checksum, polynomial), .preset = 0xedb88320 },
};

static const struct tactus_register registers[] = {
    { "DATA", 0x0, TACTUS_WO, .size = 1, .write = add_byte },
    { "VALUE", 0x4, TACTUS_RW, TACTUS_FIELD(struct checksum, value), .reset = UINT32_MAX },
};

static const struct tactus_device_type checksum_type = {
    .name = "checksum",
    .help = "a CRC-32 unit",
    .state_size = sizeof(struct checksum),
    .parameters = parameters,
    .parameter_count = sizeof parameters / sizeof *parameters,
    .registers = registers,
    .register_count = sizeof registers / sizeof *registers,
    .register_size = 4,
    .layout = { .size = 0x1000 },
    .checkpoint = tactus_state_nothing_more,
};

TACTUS_PLUGIN(plugin)
{
    tactus_plugin_add_device(plugin, &checksum_type);
}
