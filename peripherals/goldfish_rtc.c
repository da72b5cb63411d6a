/* The goldfish real-time clock: nanoseconds since 1970, counted in simulated time, and an alarm. */
#include "base/bits.h"
#include "base/clock.h"
#include "tactus/tree.h"

#include <time.h>

#define NANOSECONDS_PER_SECOND UINT64_C(1000000000)

struct rtc {
    struct tactus_device *device;
    struct tactus_signal *irq;
    uint64_t start_seconds;
    bool host_time;
    uint64_t offset_ns; /* the date at time zero; as if on a battery, it outlasts a reset */
    uint64_t alarm_ns;
    uint32_t time_high, next_time_high, alarm_low, alarm_high;
    uint8_t irq_enabled, alarm_running;
    bool alarm_rang;
};

static uint64_t elapsed_ns(const struct rtc *rtc)
{
    return clock_ticks_at(tactus_device_now_ps(rtc->device), NANOSECONDS_PER_SECOND);
}

static void update(void *state)
{
    struct rtc *rtc = state;
    uint64_t elapsed = elapsed_ns(rtc), date = elapsed + rtc->offset_ns;
    uint64_t wake_ps = TACTUS_NEVER, due;

    if (rtc->alarm_running && date >= rtc->alarm_ns) {
        rtc->alarm_running = false;
        rtc->alarm_rang = true;
    }
    if (rtc->alarm_running && !__builtin_add_overflow(elapsed, rtc->alarm_ns - date, &due))
        wake_ps = clock_time_ps(due, NANOSECONDS_PER_SECOND);
    tactus_device_wake_at(rtc->device, wake_ps);
    tactus_signal_set(rtc->irq, rtc->alarm_rang && rtc->irq_enabled);
}

static uint64_t peek_time(void *state, unsigned index)
{
    struct rtc *rtc = state;
    (void)index;
    return elapsed_ns(rtc) + rtc->offset_ns;
}

/* Reading the low half latches the high half, so that the two belong together. */
static uint64_t read_time(void *state, unsigned index)
{
    struct rtc *rtc = state;
    uint64_t date = peek_time(rtc, index);
    rtc->time_high = (uint32_t)(date >> 32);
    return date;
}

/* Drivers write the high half first, here and for the alarm; the low half commits both. */
static void write_time(void *state, unsigned index, uint64_t value)
{
    struct rtc *rtc = state;
    (void)index;
    rtc->offset_ns = ((uint64_t)rtc->next_time_high << 32 | (uint32_t)value) - elapsed_ns(rtc);
    update(rtc);
}

static void write_alarm(void *state, unsigned index, uint64_t value)
{
    struct rtc *rtc = state;
    (void)index;
    rtc->alarm_ns = (uint64_t)rtc->alarm_high << 32 | value;
    rtc->alarm_running = true;
    update(rtc);
}

static void write_irq_enabled(void *state, unsigned index, uint64_t value)
{
    (void)index, (void)value;
    update(state);
}

static void clear_alarm(void *state, unsigned index, uint64_t value)
{
    struct rtc *rtc = state;
    (void)index, (void)value;
    rtc->alarm_running = false;
    update(rtc);
}

static void clear_interrupt(void *state, unsigned index, uint64_t value)
{
    struct rtc *rtc = state;
    (void)index, (void)value;
    rtc->alarm_rang = false;
    update(rtc);
}

static void reset(void *state)
{
    clear_interrupt(state, 0, 0);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct rtc *rtc = state;
    TACTUS_STATE(saved, "offset_ns", rtc->offset_ns);
    TACTUS_STATE(saved, "alarm_ns", rtc->alarm_ns);
    TACTUS_STATE(saved, "alarm_rang", rtc->alarm_rang);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct rtc *rtc = state;
    (void)layout, (void)error;
    rtc->device = device;
    return true;
}

static bool open_clock(void *state, struct tactus_error *error)
{
    struct rtc *rtc = state;
    (void)error;
    uint64_t seconds = rtc->host_time ? (uint64_t)time(NULL) : rtc->start_seconds;
    rtc->offset_ns = seconds * NANOSECONDS_PER_SECOND;
    return true;
}

static void describe(const void *state, struct tactus_tree *tree)
{
    (void)state;
    tactus_tree_add_device(tree, "/soc", "rtc");
    tactus_tree_set_string(tree, "compatible", "google,goldfish-rtc");
}

static const struct tactus_parameter parameters[] = {
    { "irq", TACTUS_INTERRUPT, "where the alarm's interrupt goes", TACTUS_FIELD(struct rtc, irq) },
    { "start", TACTUS_INTEGER, "the date at time zero, in seconds since 1970",
      TACTUS_FIELD(struct rtc, start_seconds), .preset = START_OF_2025,
      .maximum = INT64_MAX / NANOSECONDS_PER_SECOND, .adjustable = true },
    { "host_time", TACTUS_BOOLEAN, "start at the host's date instead; runs then differ",
      TACTUS_FIELD(struct rtc, host_time), .adjustable = true },
};

static const struct tactus_register registers[] = {
    { "TIME_LOW", 0x00, TACTUS_RW, .read = read_time, .peek = peek_time, .write = write_time,
      .sync = true },
    { "TIME_HIGH", 0x04, TACTUS_RO, TACTUS_FIELD(struct rtc, time_high) },
    { "SET_TIME_HIGH", 0x04, TACTUS_WO, TACTUS_FIELD(struct rtc, next_time_high) },
    { "ALARM_LOW", 0x08, TACTUS_RW, TACTUS_FIELD(struct rtc, alarm_low), .write = write_alarm,
      .sync = true },
    { "ALARM_HIGH", 0x0c, TACTUS_RW, TACTUS_FIELD(struct rtc, alarm_high) },
    { "IRQ_ENABLED", 0x10, TACTUS_RW, TACTUS_FIELD(struct rtc, irq_enabled), .mask = 1,
      .write = write_irq_enabled },
    { "CLEAR_ALARM", 0x14, TACTUS_WO, .write = clear_alarm, .sync = true },
    { "ALARM_STATUS", 0x18, TACTUS_RO, TACTUS_FIELD(struct rtc, alarm_running), .sync = true },
    { "CLEAR_INTERRUPT", 0x1c, TACTUS_WO, .write = clear_interrupt, .sync = true },
};

const struct tactus_device_type goldfish_rtc_type = {
    .name = "goldfish_rtc",
    .help = "real-time clock with an alarm",
    .state_size = sizeof(struct rtc),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 4,
    .layout = { .size = 0x1000 },
    .configure = configure,
    .describe = describe,
    .open = open_clock,
    .reset = reset,
    .wake = update,
    .checkpoint = checkpoint,
};
