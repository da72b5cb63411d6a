/* The RISC-V core-local interruptor: the ACLINT's MSWI and MTIMER devices in SiFive's layout. */
#include "base/bits.h"
#include "base/clock.h"
#include "bus/device.h"
#include "cpu/riscv/riscv.h"
#include "tactus/tree.h"

enum { MAX_HARTS = 4095 };
enum { LINE_SOFTWARE, LINE_TIMER };

static const unsigned hart_lines[] = {
    [LINE_SOFTWARE] = RISCV_MACHINE_SOFTWARE,
    [LINE_TIMER] = RISCV_MACHINE_TIMER,
};

struct clint {
    struct tactus_device *device;
    unsigned harts;
    uint64_t frequency;
    uint64_t offset; /* of mtime from the ticks since time zero */
    uint8_t msip[MAX_HARTS];
    uint64_t mtimecmp[MAX_HARTS];
};

static uint64_t ticks_now(const struct clint *clint)
{
    return clock_ticks_at(tactus_device_now_ps(clint->device), clint->frequency);
}

static void update_timers(void *state)
{
    struct clint *clint = state;
    uint64_t ticks = ticks_now(clint), mtime = ticks + clint->offset;
    uint64_t until_change = UINT64_MAX;

    for (unsigned hart = 0; hart < clint->harts; hart++) {
        uint64_t compare = clint->mtimecmp[hart];
        tactus_signal_set(tactus_device_hart_signal(clint->device, hart, LINE_TIMER),
                          mtime >= compare);
        if (mtime < compare)
            until_change = min_u64(until_change, compare - mtime);
        else if (compare != 0)
            until_change = min_u64(until_change, -mtime); /* it falls when mtime wraps */
    }
    bool never = until_change >= UINT64_MAX - ticks;
    tactus_device_wake_at(clint->device,
                          never ? TACTUS_NEVER
                                : clock_time_ps(ticks + until_change, clint->frequency));
}

static void write_msip(void *state, unsigned hart, uint64_t value)
{
    struct clint *clint = state;
    if (hart < clint->harts)
        tactus_signal_set(tactus_device_hart_signal(clint->device, hart, LINE_SOFTWARE), value);
    else
        clint->msip[hart] = 0;
}

static void write_mtimecmp(void *state, unsigned hart, uint64_t value)
{
    (void)hart, (void)value;
    update_timers(state);
}

static uint64_t peek_mtime(void *state, unsigned index)
{
    struct clint *clint = state;
    (void)index;
    return ticks_now(clint) + clint->offset;
}

static void write_mtime(void *state, unsigned index, uint64_t value)
{
    struct clint *clint = state;
    (void)index;
    clint->offset = value - ticks_now(clint);
    for (unsigned hart = 0; hart < clint->harts; hart++) {
        struct cpu *cpu = device_hart_cpu(clint->device, hart);
        if (cpu)
            riscv_set_timebase(cpu, clint->frequency, clint->offset);
    }
    update_timers(clint);
}

static void reset(void *state)
{
    struct clint *clint = state;
    for (unsigned hart = 0; hart < clint->harts; hart++)
        write_msip(clint, hart, 0);
    write_mtime(clint, 0, 0);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct clint *clint = state;
    TACTUS_STATE(saved, "offset", clint->offset);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct clint *clint = state;
    (void)layout, (void)error;
    clint->device = device;
    return true;
}

static void describe(const void *state, struct tactus_tree *tree)
{
    static const char compatible[] = "sifive,clint0\0riscv,clint0";
    const struct clint *clint = state;
    tactus_tree_add_device(tree, "/soc", "clint");
    tactus_tree_set(tree, "compatible", compatible, sizeof(compatible));
    tactus_tree_select(tree, "cpus");
    tactus_tree_set_cell(tree, "timebase-frequency", (uint32_t)clint->frequency);
}

static const struct tactus_parameter parameters[] = {
    { "harts", TACTUS_HARTS, "the harts that it interrupts, in the order of their registers",
      TACTUS_FIELD(struct clint, harts), .required = true, .minimum = 1, .maximum = MAX_HARTS },
    { "timebase", TACTUS_FREQUENCY, "how fast mtime and the harts' time register count",
      TACTUS_FIELD(struct clint, frequency), .preset = 10000000, .minimum = 1,
      .maximum = UINT32_MAX },
};

static const struct tactus_register registers[] = {
    { "MSIP", 0x0000, TACTUS_RW, TACTUS_FIELD(struct clint, msip), .size = 4, .count = MAX_HARTS,
      .mask = 1, .write = write_msip, .sync = true },
    { "MTIMECMP", 0x4000, TACTUS_RW, TACTUS_FIELD(struct clint, mtimecmp), .count = MAX_HARTS,
      .reset = UINT64_MAX, .write = write_mtimecmp, .sync = true },
    { "MTIME", 0xbff8, TACTUS_RW, .peek = peek_mtime, .write = write_mtime, .sync = true },
};

const struct tactus_device_type clint_type = {
    .name = "clint",
    .help = "RISC-V machine timer and software interrupts",
    .state_size = sizeof(struct clint),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 8,
    .layout = { .size = 0x10000 },
    .hart_lines = hart_lines,
    .hart_line_count = COUNT_OF(hart_lines),
    .configure = configure,
    .describe = describe,
    .reset = reset,
    .wake = update_timers,
    .checkpoint = checkpoint,
};
