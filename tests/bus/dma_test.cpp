/* A C device as an initiator, among foreign targets and beside a core that holds code. */
#include "bus/core.h"
#include "bus/device_module.h"
#include "bus/router.h"
#include "cpu/riscv/riscv.h"
#include "harness.h"

#include "program.h"
#include "settings.h"

#include <memory>

using namespace sc_core;
using namespace tactus;

namespace
{

enum { FOREIGN = 0x10000, COPIER = 0x20000, OTHER = 0x21000, ALIAS = 0x30000 };
enum { FROM = 0, TO = 4, LENGTH = 8, NOW = 12, LATER = 16, RESULT = 20 };
enum { LR_W = 0x1000202f, SC_W = 0x1800202f, COPIED = 1, REFUSED = 2 };

/* It copies from a register's hook, or from a wake-up 100 ns later. */
struct Copier {
    tactus_device *device;
    tactus_initiator *dma;
    uint32_t from, to, length, result;
    uint64_t took_ps;
};

void copy(void *state)
{
    Copier &c = *static_cast<Copier *>(state);
    uint8_t bytes[64];
    c.took_ps = 0;
    bool done = tactus_initiator_read(c.dma, c.from, bytes, c.length, &c.took_ps) &&
                tactus_initiator_write(c.dma, c.to, bytes, c.length, &c.took_ps);
    c.result = done ? COPIED : REFUSED;
}

tactus_device *make_copier()
{
    static const tactus_parameter parameters[] = {
        { "dma", TACTUS_INITIATOR, "", TACTUS_FIELD(Copier, dma) },
    };
    static const tactus_register registers[] = {
        { "FROM", FROM, TACTUS_RW, TACTUS_FIELD(Copier, from) },
        { "TO", TO, TACTUS_RW, TACTUS_FIELD(Copier, to) },
        { "LENGTH", LENGTH, TACTUS_RW, TACTUS_FIELD(Copier, length) },
        { "NOW", NOW, TACTUS_WO, .write = [](void *state, unsigned, uint64_t) { copy(state); },
          .sync = true },
        { "LATER", LATER, TACTUS_WO,
          .write =
              [](void *state, unsigned, uint64_t) {
                  tactus_device *device = static_cast<Copier *>(state)->device;
                  tactus_device_wake_at(device, tactus_device_now_ps(device) + 100 * NS);
              } },
        { "RESULT", RESULT, TACTUS_RO, TACTUS_FIELD(Copier, result) },
    };
    static const tactus_device_type type = [] {
        tactus_device_type made = { "copier", "", sizeof(Copier), parameters, 1, registers, 6, 4 };
        made.layout.size = 0x1000;
        made.wake = copy;
        return made;
    }();
    tactus_error error;
    device_value value = {};
    tactus_device *device = device_create(&type, &value, &error);
    static_cast<Copier *>(device->state)->device = device;
    return device;
}

cpu *create_cpu(cpu_engine engine)
{
    tactus_error error;
    cpu_config config = { engine, 1'000'000'000 };
    riscv_config hart = {};
    assert_true(riscv_isa_parse("rv32ima_zicsr", &hart.isa, &error));
    return riscv_create(&config, &hart, &error);
}

using Device = std::unique_ptr<tactus_device, void (*)(tactus_device *)>;

struct System {
    Context context;
    std::unique_ptr<cpu, void (*)(cpu *)> processor;
    Device devices[3] = { { make_device("ram", ram_settings), device_destroy },
                          { make_copier(), device_destroy },
                          { make_copier(), device_destroy } };
    Agenda agenda;
    Core core;
    Router bus{ "bus", { 0, 8 } };
    DeviceModule ram{ "ram", *devices[0], agenda }, copier{ "copier", *devices[1], agenda },
        other{ "other", *devices[2], agenda };
    Memory foreign{ "foreign", 0x4000 };
    static constexpr setting ram_settings[] = { { "size", 0x4000 }, { "latency", 40 * NS }, {} };

    /* The program runs at `start`, in the built-in memory or the foreign one. */
    System(const program &p, uint32_t start = 0, cpu_engine engine = CPU_ENGINE_JIT,
           bool dmi = true)
        : processor(create_cpu(engine), cpu_destroy),
          core("core", *processor, { 1'000'000'000, dmi }, agenda)
    {
        tlm_utils::tlm_quantumkeeper::set_global_quantum(sc_time(10, SC_US));
        core.socket.bind(bus.socket);
        copier.dma.sockets[0].bind(bus.socket);
        other.dma.sockets[0].bind(bus.socket);
        bus.map(0, 0x4000, ram.socket);
        bus.map(ALIAS, 0x4000, ram.socket);
        bus.map(FOREIGN, 0x4000, foreign.socket);
        bus.map(COPIER, 0x1000, copier.socket);
        bus.map(OTHER, 0x1000, other.socket);
        tactus_error error;
        assert_true(ram.open(&error));
        memcpy(start ? foreign.bytes.data() : ram.device.memory, p.words, here(&p));
        cpu_reset(processor.get(), start);
    }

    uint32_t run(unsigned result)
    {
        sc_start(1, SC_MS);
        return static_cast<uint32_t>(cpu_register(processor.get(), result));
    }
};

void set_up(program *p, uint32_t copier, uint32_t from, uint32_t to, uint32_t length)
{
    poke(p, WORD, copier + FROM, from);
    poke(p, WORD, copier + TO, to);
    poke(p, WORD, copier + LENGTH, length);
}

/* Starts the copier, and leaves its result in a1. */
void copy_and_wait(program *p, uint32_t how)
{
    store(p, WORD, ZERO, COPIER + how);
    uint32_t poll = here(p);
    load(p, WORD, A1, COPIER + RESULT);
    branch(p, true, A1, ZERO, poll);
}

void a_target_may_wait_and_take_only_words(void **)
{
    for (uint32_t how : { NOW, LATER }) {
        program p = {};
        set_up(&p, COPIER, FOREIGN, FOREIGN + 0x100, 16);
        copy_and_wait(&p, how);
        load(&p, WORD, A0, FOREIGN + 0x10c);
        emit(&p, WFI);
        System s(p);
        s.foreign.bytes[12] = 0x5a;
        s.foreign.alter_grant = [](uint64_t, tlm::tlm_dmi &) { return false; };
        s.foreign.before_transport = [](Payload &payload, sc_time &delay) {
            wait(std::exchange(delay, SC_ZERO_TIME) + sc_time(3, SC_US));
            if (payload.get_data_length() > 4)
                payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
        };
        assert_int_equal(s.run(A0), 0x5a);
    }
}

void a_transfer_takes_the_latency_of_each_burst(void **)
{
    program p = {};
    set_up(&p, COPIER, 0x1ff0, 0x3000, 32); /* read in two bursts, and written in one */
    copy_and_wait(&p, LATER);
    System s(p);
    assert_int_equal(s.run(A1), COPIED);
    assert_int_equal(static_cast<Copier *>(s.copier.device.state)->took_ps, 3 * 40 * NS);
}

void a_device_cannot_reach_itself_even_through_another(void **)
{
    for (uint32_t how : { NOW, LATER }) {
        for (uint32_t target : { COPIER, OTHER }) {
            program p = {};
            set_up(&p, OTHER, 0, COPIER + NOW, 4);
            set_up(&p, COPIER, 0, target + NOW, 4);
            copy_and_wait(&p, how);
            load(&p, WORD, A0, target + RESULT);
            emit(&p, WFI);
            assert_int_equal(System(p).run(A0), REFUSED);
        }
    }
}

void a_write_drops_the_code_that_it_changes(void **)
{
    const uint32_t places[][2] = { { 0, 0 }, { 0, ALIAS }, { FOREIGN, FOREIGN } };
    for (auto [start, written] : places) {
        program p = {};
        set_up(&p, COPIER, start + 0x200, written + 0x100, 4);
        li(&p, S0, 2000);
        pad_to(&p, 0x100);
        addi(&p, A0, A0, 1);
        addi(&p, S0, S0, -1);
        branch(&p, false, S0, ZERO, 0x100);
        branch(&p, false, A1, ZERO, 0x204);
        copy_and_wait(&p, LATER);
        li(&p, S0, 1000);
        jump(&p, 0x100);
        pad_to(&p, 0x200);
        addi(&p, A0, A0, 5);
        emit(&p, WFI);
        assert_int_equal(System(p, start).run(A0), 2000 + 5 * 1000);
    }
}

void a_write_breaks_a_reservation_only_where_it_falls(void **)
{
    const uint32_t reserved = 0x1008;
    const uint32_t cases[][2] = {
        { reserved, 1 },     { reserved - 1, 1 }, { ALIAS + reserved, 1 },
        { reserved - 2, 0 }, { reserved + 8, 0 }, { reserved + 0x1000, 0 }
    };
    for (auto [to, fails] : cases) {
        for (int variant = 0; variant < 3; variant++) {
            program p = {};
            set_up(&p, COPIER, 0, to, 2);
            li(&p, S1, reserved);
            emit(&p, LR_W | S1 << 15 | T1 << 7);
            copy_and_wait(&p, LATER);
            emit(&p, SC_W | S1 << 15 | A0 << 7);
            addi(&p, A0, A0, 10);
            emit(&p, WFI);
            System s(p, 0, variant == 1 ? CPU_ENGINE_INTERP : CPU_ENGINE_JIT, variant != 2);
            assert_int_equal(s.run(A0), 10 + fails);
        }
    }
}

} // namespace

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(a_target_may_wait_and_take_only_words),
        cmocka_unit_test(a_transfer_takes_the_latency_of_each_burst),
        cmocka_unit_test(a_device_cannot_reach_itself_even_through_another),
        cmocka_unit_test(a_write_drops_the_code_that_it_changes),
        cmocka_unit_test(a_write_breaks_a_reservation_only_where_it_falls),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
