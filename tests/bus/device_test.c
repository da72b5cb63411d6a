/* What is derived from a device's description: checks, register dispatch and the device tree. */
#include "base/bits.h"
#include "bench.h"
#include "peripherals/console.h"
#include "scratch.h"

#include <libfdt.h>

static void assert_refused(const char *type, const struct setting *settings, const char *words)
{
    struct tactus_error error;
    assert_null(try_device(type, settings, &error));
    assert_contains(error.message, words);
}

static void bad_parameters_are_refused_with_their_names(void **state)
{
    (void)state;
    struct tactus_device *plic = make_device("plic", SETTINGS({ "harts", 1 }, { "sources", 8 }));
    assert_refused("ram", NULL, "'size' is required");
    assert_refused("plic", SETTINGS({ "harts", 1 }, { "sources", 1024 }), "from 1 to 1023");
    assert_refused("clint", SETTINGS({ "harts", 0 }), "length of 'harts'");
    assert_refused("ns16550", SETTINGS({ "clock", BIT(32) }), "'clock'");
    assert_refused("ns16550", SETTINGS({ "spacing", 3 }), "1, 2 or 4");
    assert_refused("ns16550", SETTINGS({ "backend", CONSOLE_TCP }), "needs a 'port'");
    assert_refused("ns16550", SETTINGS({ "irq", 0, .controller = plic }), "no interrupt input 0");
    assert_refused("ns16550", SETTINGS({ "irq", 9, .controller = plic }), "no interrupt input 9");
    device_destroy(plic);
}

struct widget {
    struct tactus_signal *irq;
    uint32_t control, status;
    uint16_t sum;
};

static void add(void *state, unsigned index, uint64_t value)
{
    struct widget *widget = state;
    (void)index;
    widget->sum += value;
}

static void drive(void *state, unsigned index, uint64_t value)
{
    struct widget *widget = state;
    (void)index;
    tactus_signal_set(widget->irq, value);
}

static const struct tactus_parameter widget_parameters[] = {
    { "irq", TACTUS_INTERRUPT, "", TACTUS_FIELD(struct widget, irq) },
};

static const struct tactus_register widget_registers[] = {
    { "CONTROL", 0x00, TACTUS_RW, TACTUS_FIELD(struct widget, control), .mask = 0xffff00ff,
      .reset = 0x1200 },
    { "STATUS", 0x04, TACTUS_W1C, TACTUS_FIELD(struct widget, status), .reset = 0xf0f },
    { "ADD", 0x08, TACTUS_WO, .write = add },
    { "SUM", 0x08, TACTUS_RO, TACTUS_FIELD(struct widget, sum) },
    { "LINE", 0x0c, TACTUS_WO, .write = drive },
};

static const struct tactus_device_type widget_type = {
    .name = "widget",
    .state_size = sizeof(struct widget),
    .parameters = widget_parameters,
    .parameter_count = COUNT_OF(widget_parameters),
    .registers = widget_registers,
    .register_count = COUNT_OF(widget_registers),
    .register_size = 4,
    .layout = { .size = 0x20, .latency_ps = 3 * NS },
};

static int start_widget(void **state)
{
    (void)state;
    struct tactus_error error;
    return !bench_open(device_create(&widget_type, &(struct device_value){ 0 }, &error), &error);
}

static void masks_rights_and_reset_values_apply(void **state)
{
    (void)state;
    bench_write(0, 8, 0x00000103ffffffff);
    assert_int_equal(bench_read(0, 8), 0x00000e0cffff12ff);
    bench_write(5, 1, 0x02);
    assert_int_equal(bench_read(4, 4), 0xc0c);
    bench_write(0x10, 8, UINT64_MAX);
    assert_int_equal(bench_read(0x10, 8), 0);
    bench_reset();
    assert_int_equal(bench_read(0, 8), 0x00000f0f00001200);
}

static void registers_honour_byte_enables_and_streams(void **state)
{
    (void)state;
    uint32_t words[] = { 0xaabbccdd, 20, 300 };
    const uint8_t enables[] = { 0, 0, 0xff, 0 };
    assert_true(bench_transport(
        &(struct bench_access){ true, 0, words, 4, .enables = enables, .enable_count = 4 }));
    assert_int_equal(bench_read(0, 4), 0x00bb1200);

    words[0] = 1;
    assert_true(
        bench_transport(&(struct bench_access){ true, 8, words, 12, .streaming_width = 4 }));
    assert_int_equal(bench_read(8, 4), 321);
}

static void the_kernel_catches_up_only_when_a_line_changes(void **state)
{
    (void)state;
    uint32_t level = 0;
    struct bench_access access = { true, 0xc, &level, 4, .delay_ps = US };
    assert_true(bench_transport(&access));
    assert_int_equal(bench_now(), 0);
    assert_int_equal(access.delay_ps, US + 3 * NS);

    level = 1;
    access.delay_ps = US;
    assert_true(bench_transport(&access));
    assert_true(bench_output(0));
    assert_int_equal(bench_now(), US);
    assert_int_equal(access.delay_ps, 3 * NS);
}

static void no_access_harms_any_device(void **state)
{
    (void)state;
    uint64_t seed = 6;
    scratch_write("image", (char[1024]){ 0 }, 1024);
    for (size_t t = 0; t < peripheral_count(); t++) {
        const struct tactus_device_type *type = peripheral_at(t);
        if (strncmp(type->name, "external_", strlen("external_")) == 0)
            continue; /* what they do is someone else's model's */
        struct setting settings[4] = { 0 }, *next = settings;
        for (size_t i = 0; i < type->parameter_count; i++) {
            const char *path = strcmp(type->parameters[i].name, "folder") == 0 ? "." : "image";
            if (type->parameters[i].required)
                *next++ = (struct setting){ type->parameters[i].name, 3, path };
            else if (strcmp(type->parameters[i].name, "backend") == 0)
                *next++ = (struct setting){ "backend", CONSOLE_NONE };
        }
        struct tactus_device *device = make_device(type->name, settings);
        uint64_t size = device_layout(device)->size;
        struct tactus_error error;
        assert_true(bench_open(device, &error));

        for (int step = 0; step < 20000; step++) {
            uint64_t data[2] = { random_next(&seed) >> random_below(&seed, 64), UINT64_MAX };
            uint64_t offset = random_below(&seed, size + 2);
            if (type->register_count > 0 && step % 4 != 0)
                offset = type->registers[random_below(&seed, type->register_count)].offset +
                         random_below(&seed, 2) * random_below(&seed, 16);
            struct bench_access access = { random_below(&seed, 2), offset, data,
                                           1 << random_below(&seed, 5),
                                           .delay_ps = random_below(&seed, MS) };
            bool refused =
                offset + access.size > size ||
                (access.write && type->storage == TACTUS_STORAGE_READ_ONLY && !type->access_memory);
            assert_int_equal(bench_transport(&access), !refused);
        }
    }
    bench_close();
}

static void assert_cells(const void *fdt, const char *path, const char *name, size_t count,
                         const uint32_t *expected)
{
    int size;
    const fdt32_t *cells = fdt_getprop(fdt, fdt_path_offset(fdt, path), name, &size);
    assert_int_equal(size, 4 * count);
    for (size_t i = 0; i < count; i++)
        assert_int_equal(fdt32_ld(&cells[i]), expected[i]);
}

#define assert_property(fdt, path, name, ...)                                                      \
    assert_cells(fdt, path, name, COUNT_OF(((uint32_t[]){ __VA_ARGS__ })),                         \
                 (uint32_t[]){ __VA_ARGS__ })

static void devices_describe_themselves(void **state)
{
    (void)state;
    struct tactus_device *plic = make_device("plic", SETTINGS({ "harts", 2 }));
    struct tactus_device *devices[] = {
        plic,
        make_device("clint", SETTINGS({ "harts", 2 }, { "timebase", 1000 })),
        make_device("ns16550", SETTINGS({ "irq", 10, .controller = plic }, { "spacing", 4 })),
        make_device("ns16550", NULL),
        make_device("finisher", NULL),
        make_device("ram", SETTINGS({ "size", BIT(33) })),
    };
    uint64_t fdt[1024];
    const uint32_t harts[] = { 7, 8 };
    struct device_tree tree = { fdt, harts, 2, devices, COUNT_OF(devices), 20 };
    struct tactus_error error;
    fdt_create_empty_tree(fdt, sizeof(fdt));
    fdt_add_subnode(fdt, 0, "soc");
    for (size_t i = 0; i < COUNT_OF(devices); i++)
        assert_true(device_describe(devices[i], &tree, (i + 1) << 28, &error));

    assert_property(fdt, "/soc/plic@10000000", "interrupts-extended", 7, 11, 7, 9, 8, 11, 8, 9);
    assert_property(fdt, "/soc/plic@10000000", "phandle", 20);
    assert_property(fdt, "/soc/clint@20000000", "interrupts-extended", 7, 3, 7, 7, 8, 3, 8, 7);
    assert_property(fdt, "/cpus", "timebase-frequency", 1000);
    assert_property(fdt, "/soc/serial@30000000", "interrupt-parent", 20);
    assert_property(fdt, "/soc/serial@30000000", "interrupts", 10);
    assert_property(fdt, "/soc/serial@30000000", "reg-shift", 2);
    assert_string_equal(fdt_getprop(fdt, fdt_path_offset(fdt, "/chosen"), "stdout-path", NULL),
                        "/soc/serial@30000000");
    assert_property(fdt, "/poweroff", "regmap", 24);
    assert_property(fdt, "/reboot", "value", 0x7777);
    assert_property(fdt, "/memory@60000000", "reg", 0, 0x60000000, 2, 0);

    fdt_pack(fdt);
    assert_false(device_describe(plic, &tree, 0, &error));
    assert_contains(error.message, "NOSPACE");
    for (size_t i = 0; i < COUNT_OF(devices); i++)
        device_destroy(devices[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_parameters_are_refused_with_their_names),
        cmocka_unit_test_setup(masks_rights_and_reset_values_apply, start_widget),
        cmocka_unit_test_setup(registers_honour_byte_enables_and_streams, start_widget),
        cmocka_unit_test_setup(the_kernel_catches_up_only_when_a_line_changes, start_widget),
        cmocka_unit_test(no_access_harms_any_device),
        cmocka_unit_test(devices_describe_themselves),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
