/* For tests: real cores and the built-in devices, put together through the C interface. */
#ifndef TACTUS_TESTS_MACHINE_H
#define TACTUS_TESTS_MACHINE_H

#include "bus/bus.h"
#include "cpu/riscv/riscv.h"
#include "models/core_table.h"
#include "peripherals/console.h"
#include "program.h"
#include "scratch.h"
#include "settings.h"

#define ROM 0x1000u
#define FINISHER 0x100000u
#define MSIP 0x2000000u
#define MTIMECMP (MSIP + 0x4000)
#define MTIME (MSIP + 0xbff8)
#define PLIC 0xc000000u
#define UART 0x10000000u
#define RAM 0x80000000u

enum { UART_SOURCE = 10 };

/* With the defaults there is one core at 1 GHz, and each instruction takes one cycle. */
struct options {
    uint64_t quantum_ps;
    enum cpu_engine engine;
    bool timed; /* a simple pipeline at 333 MHz, small caches, and the memory's latencies */
    bool no_dmi, l2, second_core;
    const char *input; /* the path of the UART's input */
};

struct machine {
    struct bus_kernel *kernel;
    struct bus_module *router, *l2;
    struct cpu *cpus[2];
    struct tactus_device *devices[6];
    unsigned device_count;
    struct core_table table;
    struct bus_stop stop;
    struct tactus_error error;
};

#define check(machine, condition)                                                                  \
    do {                                                                                           \
        if (!(condition))                                                                          \
            fail_msg("%s", (machine)->error.message);                                              \
    } while (0)

static inline struct tactus_device *attach(struct machine *m, uint64_t base, const char *type,
                                           const struct setting *settings)
{
    struct tactus_device *device = m->devices[m->device_count++] = make_device(type, settings);
    struct bus_module *module = bus_add_device(m->kernel, type, device, &m->error);
    check(m, module && bus_map(m->router, base, device_layout(device)->size, module, BUS_ANYWHERE,
                               &m->error));
    return device;
}

static inline void add_core(struct machine *m, const struct options *options, unsigned number)
{
    const struct cache_config l1 = { 256, 2, 32, CACHE_LRU, false, true };
    struct cpu_config config = { .engine = options->engine, .clock_hz = 1000000000 };
    const struct cpu_region cached = { RAM, UINT32_MAX, CPU_REGION_CACHED };
    if (options->timed) {
        struct core_fault fault;
        m->table = (struct core_table){ .stage_count = 2,
                                        .issue_stage = 1,
                                        .width = 1,
                                        .forwarding = true,
                                        .trap_penalty = 1,
                                        .fetch.width = 4 };
        for (unsigned i = 0; i < CLASS_COUNT; i++)
            m->table.classes[i] = (struct core_class){
                { 1, 1, 1 }, .result = 1, .cycles = 1, .cost = 1, .penalty = 1
            };
        assert_true(core_table_finish(&m->table, &fault));
        config = (struct cpu_config){ options->engine,
                                      333000000,
                                      &m->table,
                                      l1,
                                      l1,
                                      .tlb_entries = 4,
                                      .tlb_ways = 4,
                                      .regions = &cached,
                                      .region_count = 1,
                                      .bus_width = 8,
                                      .bus_beat_ps = 4 * NS,
                                      .miss_transactions = options->l2 };
    }
    struct riscv_config hart = { .hart_id = number };
    check(m, riscv_isa_parse("rv32ima_zicsr_zicntr", &hart.isa, &m->error));
    check(m, m->cpus[number] = riscv_create(&config, &hart, &m->error));
    struct bus_module *core = bus_add_core(m->kernel, "cpu", m->cpus[number], config.clock_hz,
                                           !options->no_dmi, &m->error);
    check(m, core && bus_bind(core, m->l2 ? m->l2 : m->router, &m->error));
}

static inline void machine_create(struct machine *m, struct options options,
                                  const struct program *program)
{
    const struct bus_router_config router = { 11 * NS, 8, 250000000 };
    const struct bus_cache_config l2 = { { 1024, 2, 64, CACHE_LRU, false, true }, 5 * NS };
    unsigned harts = 1 + options.second_core;
    *m = (struct machine){ 0 };
    check(m,
          m->kernel = bus_kernel_create(options.quantum_ps ? options.quantum_ps : MS, &m->error));
    check(m, m->router = bus_add_router(m->kernel, "bus", &router, &m->error));
    if (options.l2) {
        m->l2 = bus_add_cache(m->kernel, "l2", &l2, &m->error);
        check(m, m->l2 && bus_bind(m->l2, m->router, &m->error));
    }
    for (unsigned number = 0; number < harts; number++)
        add_core(m, &options, number);

    attach(m, ROM, "rom", SETTINGS({ "size", 0x1000 }));
    attach(m, RAM, "ram", SETTINGS({ "size", 0x10000 }, { "latency", 40 * NS }));
    attach(m, FINISHER, "finisher", NULL);
    attach(m, MSIP, "clint", SETTINGS({ "harts", harts }));
    struct tactus_device *plic = attach(m, PLIC, "plic", SETTINGS({ "harts", harts }));
    attach(m, UART, "ns16550",
           SETTINGS({ "irq", UART_SOURCE, .controller = plic }, { "backend", CONSOLE_FILE },
                    { "input", .text = options.input ? options.input : "/dev/null" }));
    check(m, bus_kernel_start(m->kernel, &m->error));
    assert_int_equal(bus_debug_write(m->router, RAM, program->words, here(program)), here(program));
    for (unsigned number = 0; number < harts; number++)
        cpu_reset(m->cpus[number], RAM);
}

static inline void machine_destroy(struct machine *m)
{
    bus_kernel_destroy(m->kernel);
    cpu_destroy(m->cpus[0]);
    cpu_destroy(m->cpus[1]);
    for (unsigned i = 0; i < m->device_count; i++)
        device_destroy(m->devices[i]);
}

static inline void run_to(struct machine *m, uint64_t limit_ps, enum bus_stop_reason reason)
{
    bus_kernel_run(m->kernel, limit_ps, &m->stop);
    if (m->stop.reason != reason)
        fail_msg("stopped for reason %d: %s", m->stop.reason, m->stop.cause.message);
}

static inline uint32_t value_of(const struct machine *m, unsigned number)
{
    return (uint32_t)cpu_register(m->cpus[0], number);
}

static inline void finish(struct program *p)
{
    poke(p, WORD, FINISHER, 0x5555);
    emit(p, SPIN);
}

static inline void set_timer(struct program *p, uint64_t ticks)
{
    poke(p, WORD, MTIMECMP, (uint32_t)ticks);
    poke(p, WORD, MTIMECMP + 4, (uint32_t)(ticks >> 32));
}

/* Nine instructions. */
static inline void enable_interrupts(struct program *p, uint32_t handler, uint32_t lines)
{
    write_csr(p, MTVEC, RAM + handler);
    write_csr(p, MIE, lines);
    write_csr(p, MSTATUS, 8);
}

static inline void enable_uart_interrupt(struct program *p)
{
    poke(p, WORD, PLIC + 4 * UART_SOURCE, 1);
    poke(p, WORD, PLIC + 0x2000, 1 << UART_SOURCE);
    poke(p, BYTE, UART + 1, 1);
}

/* It leaves mepc in a0 and mcause in a1, and ends the run. */
static inline void reporting_handler(struct program *p, uint32_t handler)
{
    pad_to(p, handler);
    read_csr(p, A0, MEPC);
    read_csr(p, A1, MCAUSE);
    finish(p);
}

#endif
