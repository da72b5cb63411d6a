/* SiFive's test finisher: the register by which a guest powers off or reboots. */
#include "base/bits.h"
#include "tactus/tree.h"

enum { STATUS_FAIL = 0x3333, STATUS_PASS = 0x5555, STATUS_REBOOT = 0x7777 };

struct finisher {
    struct tactus_device *device;
};

static void finish(void *state, unsigned index, uint64_t value)
{
    struct finisher *finisher = state;
    (void)index;
    switch (bit_field(value, 15, 0)) {
    case STATUS_PASS: tactus_device_request(finisher->device, TACTUS_REQUEST_EXIT, 0); break;
    case STATUS_REBOOT: tactus_device_request(finisher->device, TACTUS_REQUEST_REBOOT, 0); break;
    case STATUS_FAIL:
        tactus_device_request(finisher->device, TACTUS_REQUEST_EXIT, (int)bit_field(value, 31, 16));
        break;
    }
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct finisher *finisher = state;
    (void)layout, (void)error;
    finisher->device = device;
    return true;
}

static void describe_action(struct tactus_tree *tree, const char *name, const char *compatible,
                            uint32_t status)
{
    tactus_tree_select(tree, name);
    tactus_tree_set_string(tree, "compatible", compatible);
    tactus_tree_set_cell(tree, "regmap", tactus_tree_phandle(tree));
    tactus_tree_set_cell(tree, "offset", 0);
    tactus_tree_set_cell(tree, "value", status);
}

static void describe(const void *state, struct tactus_tree *tree)
{
    static const char compatible[] = "sifive,test1\0sifive,test0\0syscon";
    (void)state;
    tactus_tree_add_device(tree, "/soc", "test");
    tactus_tree_set(tree, "compatible", compatible, sizeof(compatible));
    describe_action(tree, "poweroff", "syscon-poweroff", STATUS_PASS);
    describe_action(tree, "reboot", "syscon-reboot", STATUS_REBOOT);
}

static const struct tactus_register registers[] = {
    { "FINISH", 0x0, TACTUS_WO, .write = finish, .sync = true },
};

const struct tactus_device_type finisher_type = {
    .name = "finisher",
    .help = "ends the run with an exit status, or reboots",
    .state_size = sizeof(struct finisher),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 4,
    .layout = { .size = 0x1000 },
    .configure = configure,
    .describe = describe,
    .checkpoint = tactus_state_nothing_more,
};
