/* SiFive's GPIO controller: sixteen pins, each with an input, an output and an interrupt. */
#include "base/bits.h"
#include "base/clock.h"
#include "tactus/tree.h"

enum { PINS = 16 };
enum cause { RISE, FALL, HIGH, LOW, CAUSES };

/* Each number has a bit for each pin. */
struct gpio {
    struct tactus_signal *pins[PINS], *interrupts[PINS];
    uint64_t latency_ps;
    uint16_t input, input_enabled, output, output_enabled, inverted, pulled_up, strong;
    uint16_t enabled[CAUSES], pending[CAUSES];
    uint16_t outside; /* the levels of its inputs */
    uint16_t driven;  /* an input that has never been high may as well be open */
};

static void update(void *state, unsigned index, uint64_t value)
{
    struct gpio *gpio = state;
    (void)index, (void)value;
    uint16_t own = (gpio->output ^ gpio->inverted) & gpio->output_enabled;
    uint16_t pulled = gpio->pulled_up & ~gpio->driven & ~gpio->output_enabled;
    uint16_t input = (own | pulled | (gpio->outside & ~gpio->output_enabled)) & gpio->input_enabled;

    gpio->pending[RISE] |= input & ~gpio->input;
    gpio->pending[FALL] |= ~input & gpio->input;
    gpio->pending[HIGH] |= input;
    gpio->pending[LOW] |= ~input;
    gpio->input = input;

    uint16_t raised = 0;
    for (enum cause cause = 0; cause < CAUSES; cause++)
        raised |= gpio->pending[cause] & gpio->enabled[cause];
    for (unsigned pin = 0; pin < PINS; pin++) {
        tactus_signal_set(gpio->pins[pin], (own | pulled) >> pin & 1);
        tactus_signal_set(gpio->interrupts[pin], raised >> pin & 1);
    }
}

static void hear(void *state, unsigned pin, bool level)
{
    struct gpio *gpio = state;
    gpio->outside = (uint16_t)(level ? gpio->outside | BIT(pin) : gpio->outside & ~BIT(pin));
    gpio->driven |= gpio->outside;
    update(gpio, 0, 0);
}

static void reset(void *state)
{
    update(state, 0, 0);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct gpio *gpio = state;
    TACTUS_STATE(saved, "outside", gpio->outside);
    TACTUS_STATE(saved, "driven", gpio->driven);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct gpio *gpio = state;
    (void)device, (void)error;
    layout->latency_ps = gpio->latency_ps;
    return true;
}

static void describe(const void *state, struct tactus_tree *tree)
{
    static const char compatible[] = "sifive,fu540-c000-gpio\0sifive,gpio0";
    (void)state;
    tactus_tree_add_device(tree, "/soc", "gpio");
    tactus_tree_set(tree, "compatible", compatible, sizeof compatible);
    tactus_tree_set(tree, "gpio-controller", "", 0);
    tactus_tree_set_cell(tree, "#gpio-cells", 2);
    tactus_tree_set(tree, "interrupt-controller", "", 0);
    tactus_tree_set_cell(tree, "#interrupt-cells", 2);
    tactus_tree_set_cell(tree, "#address-cells", 0);
}

/* clang-format off */
#define EACH_PIN(ROW)                                                                              \
    ROW(0, 1) ROW(1, 2) ROW(2, 3) ROW(3, 4) ROW(4, 5) ROW(5, 6) ROW(6, 7) ROW(7, 8) ROW(8, 9)      \
    ROW(9, 10) ROW(10, 11) ROW(11, 12) ROW(12, 13) ROW(13, 14) ROW(14, 15) ROW(15, 16)
#define PIN(pin, place)                                                                            \
    { "pin" #pin, TACTUS_INTERRUPT, "the input that this pin drives",                              \
      TACTUS_FIELD(struct gpio, pins[pin]), .wire = true },
#define INTERRUPT(pin, place)                                                                      \
    { "interrupts[" #place "]", TACTUS_INTERRUPT, "where each pin's interrupt goes, from pin 0 on", \
      TACTUS_FIELD(struct gpio, interrupts[pin]) },

static const struct tactus_parameter parameters[] = {
    EACH_PIN(PIN)
    EACH_PIN(INTERRUPT)
    { "latency", TACTUS_TIME, "time of an access", TACTUS_FIELD(struct gpio, latency_ps),
      .preset = 10000, .maximum = PICOSECONDS_PER_SECOND / 1000 },
};
/* clang-format on */

#define CONTROL(member) TACTUS_FIELD(struct gpio, member), .mask = 0xffff, .write = update

static const struct tactus_register registers[] = {
    { "INPUT_VAL", 0x00, TACTUS_RO, TACTUS_FIELD(struct gpio, input), .sync = true },
    { "INPUT_EN", 0x04, TACTUS_RW, CONTROL(input_enabled) },
    { "OUTPUT_EN", 0x08, TACTUS_RW, CONTROL(output_enabled) },
    { "OUTPUT_VAL", 0x0c, TACTUS_RW, CONTROL(output) },
    { "PUE", 0x10, TACTUS_RW, CONTROL(pulled_up) },
    { "DS", 0x14, TACTUS_RW, CONTROL(strong) },
    { "RISE_IE", 0x18, TACTUS_RW, CONTROL(enabled[RISE]) },
    { "RISE_IP", 0x1c, TACTUS_W1C, CONTROL(pending[RISE]), .sync = true },
    { "FALL_IE", 0x20, TACTUS_RW, CONTROL(enabled[FALL]) },
    { "FALL_IP", 0x24, TACTUS_W1C, CONTROL(pending[FALL]), .sync = true },
    { "HIGH_IE", 0x28, TACTUS_RW, CONTROL(enabled[HIGH]) },
    { "HIGH_IP", 0x2c, TACTUS_W1C, CONTROL(pending[HIGH]), .sync = true },
    { "LOW_IE", 0x30, TACTUS_RW, CONTROL(enabled[LOW]) },
    { "LOW_IP", 0x34, TACTUS_W1C, CONTROL(pending[LOW]), .sync = true },
    { "OUT_XOR", 0x40, TACTUS_RW, CONTROL(inverted) },
};

const struct tactus_device_type sifive_gpio_type = {
    .name = "sifive_gpio",
    .help = "sixteen general-purpose pins; its input irq[N] is pin N",
    .state_size = sizeof(struct gpio),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 4,
    .layout = { .size = 0x1000, .input_count = PINS },
    .configure = configure,
    .describe = describe,
    .reset = reset,
    .input = hear,
    .checkpoint = checkpoint,
};
