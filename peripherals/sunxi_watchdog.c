/* The watchdog of Allwinner's A31 and its successors: it reboots the system, or interrupts. */
#include "base/bits.h"
#include "base/clock.h"
#include "tactus/tree.h"

enum { NOMINAL_HZ = 32000, RESTART = 0xa57 << 1 | 1, RESTART_MASK = 0x1fff };
enum { ACTION_REBOOT = 1, ACTION_INTERRUPT = 2 };
enum { MODE_ENABLE = 1 };

struct watchdog {
    struct tactus_device *device;
    struct tactus_signal *irq;
    uint32_t clock_hz;
    uint8_t irq_enabled, expired;
    bool running;
    uint8_t action, mode;
};

static void update_irq(void *state, unsigned index, uint64_t value)
{
    struct watchdog *watchdog = state;
    (void)index, (void)value;
    tactus_signal_set(watchdog->irq, watchdog->expired && watchdog->irq_enabled);
}

static void restart(struct watchdog *watchdog)
{
    /* The last four are reserved. */
    static const uint8_t half_seconds[16] = { 1,  2,  4,  6,  8,  10, 12, 16,
                                              20, 24, 28, 32, 32, 32, 32, 32 };
    uint64_t ticks = (uint64_t)half_seconds[watchdog->mode >> 4] * NOMINAL_HZ / 2;
    uint64_t due_ps =
        tactus_device_now_ps(watchdog->device) + clock_time_ps(ticks, watchdog->clock_hz);
    watchdog->running = watchdog->mode & MODE_ENABLE;
    tactus_device_wake_at(watchdog->device, watchdog->running ? due_ps : TACTUS_NEVER);
}

static void write_control(void *state, unsigned index, uint64_t value)
{
    (void)index;
    if ((value & RESTART_MASK) == RESTART)
        restart(state);
}

/* Enabling it again is no restart: a driver does that in a loop while it waits for the reboot. */
static void write_mode(void *state, unsigned index, uint64_t value)
{
    struct watchdog *watchdog = state;
    (void)index;
    if (watchdog->running != (value & MODE_ENABLE))
        restart(watchdog);
}

static void expire(void *state)
{
    struct watchdog *watchdog = state;
    if (watchdog->action == ACTION_REBOOT)
        tactus_device_request(watchdog->device, TACTUS_REQUEST_REBOOT, 0);
    watchdog->expired |= watchdog->action == ACTION_INTERRUPT;
    update_irq(watchdog, 0, 0);
    restart(watchdog);
}

static void reset(void *state)
{
    restart(state);
    update_irq(state, 0, 0);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct watchdog *watchdog = state;
    TACTUS_STATE(saved, "running", watchdog->running);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct watchdog *watchdog = state;
    (void)layout, (void)error;
    watchdog->device = device;
    return true;
}

static void describe(const void *state, struct tactus_tree *tree)
{
    const struct watchdog *watchdog = state;
    tactus_tree_add_device(tree, "/soc", "watchdog");
    tactus_tree_set_string(tree, "compatible", "allwinner,sun6i-a31-wdt");
    tactus_tree_set_clock(tree, watchdog->clock_hz);
}

static const struct tactus_parameter parameters[] = {
    { "irq", TACTUS_INTERRUPT, "where its interrupt goes", TACTUS_FIELD(struct watchdog, irq) },
    { "clock", TACTUS_FREQUENCY, "what it counts; drivers assume the default",
      TACTUS_FIELD(struct watchdog, clock_hz), .preset = NOMINAL_HZ, .minimum = 1000 },
};

static const struct tactus_register registers[] = {
    { "IRQ_EN", 0x00, TACTUS_RW, TACTUS_FIELD(struct watchdog, irq_enabled), .mask = 1,
      .write = update_irq },
    { "IRQ_STA", 0x04, TACTUS_W1C, TACTUS_FIELD(struct watchdog, expired), .mask = 1,
      .write = update_irq },
    { "CTRL", 0x10, TACTUS_WO, .write = write_control, .sync = true },
    { "CFG", 0x14, TACTUS_RW, TACTUS_FIELD(struct watchdog, action), .mask = 3,
      .reset = ACTION_REBOOT },
    { "MODE", 0x18, TACTUS_RW, TACTUS_FIELD(struct watchdog, mode), .mask = 0xf1,
      .write = write_mode, .sync = true },
};

const struct tactus_device_type sunxi_watchdog_type = {
    .name = "sunxi_watchdog",
    .help = "reboots the system, or interrupts, unless it is restarted in time",
    .state_size = sizeof(struct watchdog),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 4,
    .layout = { .size = 0x20 },
    .configure = configure,
    .describe = describe,
    .reset = reset,
    .wake = expire,
    .checkpoint = checkpoint,
};
