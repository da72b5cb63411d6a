/* The APB and AXI4-Lite bridges, between a TLM initiator and pin-level memories. */
#include <tlm_utils/simple_initiator_socket.h>

#include "../../bus/restart.h"
#include "peripherals.h"

using namespace sc_core;
using namespace tactus;

namespace
{

sc_time ns(double count)
{
    return { count, SC_NS };
}

/* The first member: when it goes, the kernel is ready for the next simulation. */
struct Context {
    ~Context()
    {
        restart_kernel();
    }
};

class Driver : public sc_module
{
public:
    tlm_utils::simple_initiator_socket<Driver> socket{ "socket" };
    tlm::tlm_generic_payload payload;
    std::string report;

    explicit Driver(const sc_module_name &name) : sc_module(name)
    {
        SC_THREAD(serve);
    }

    /* The simulation pauses when b_transport returns. */
    tlm::tlm_response_status send(bool write, uint64_t address, void *data, unsigned size,
                                  const sc_time &delay = SC_ZERO_TIME)
    {
        payload.set_command(write ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND);
        payload.set_address(address);
        payload.set_data_ptr(static_cast<unsigned char *>(data));
        payload.set_data_length(size);
        delay_ = delay;
        if (sc_get_status() == SC_ELABORATION)
            sc_start(SC_ZERO_TIME);
        wanted_.notify(SC_ZERO_TIME);
        sc_start();
        return payload.get_response_status();
    }

    tlm::tlm_response_status write(uint64_t address, uint32_t value, unsigned size = 4)
    {
        return send(true, address, &value, size);
    }

private:
    SC_HAS_PROCESS(Driver);

    void serve()
    {
        for (;;) {
            wait(wanted_);
            try {
                socket->b_transport(payload, delay_);
            } catch (const sc_report &thrown) {
                report = thrown.get_msg();
            }
            wait(delay_);
            sc_pause();
        }
    }

    sc_event wanted_;
    sc_time delay_;
};

template <typename Bus, typename Memory>
struct Bench {
    Context context;
    Driver driver{ "driver" };
    Bus bridge;
    Memory memory;
    sc_signal<bool> busy{ "busy" };

    template <typename... Wiring>
    explicit Bench(const BridgeOptions &options = {}, unsigned width = 4, Wiring... wiring)
        : bridge("bridge", options), memory("memory", width)
    {
        driver.socket.bind(bridge.socket);
        memory.connect(bridge, wiring...);
        memory.busy(busy);
    }
};

using Apb = Bench<ApbBridge, ApbMemory<uint32_t, uint32_t>>;
using Axi = Bench<AxiLiteBridge, AxiMemory<uint32_t>>;

/* The reference is the TLM-2.0 standard's own reading of a payload (14.13 to 14.15). */
void exchange_random_data(Driver &driver, const Peripheral &memory)
{
    std::array<uint8_t, MEMORY_SIZE> expected{};
    uint64_t seed = 7;
    for (int round = 0; round < 300; round++) {
        uint8_t data[24], wanted[24], enables[5];
        unsigned size = 1 + random_below(&seed, sizeof data);
        unsigned width = random_below(&seed, 4) ? size : 1 + random_below(&seed, size);
        unsigned enable_count = random_below(&seed, 3) ? 0 : 1 + random_below(&seed, 5);
        uint64_t address = random_below(&seed, MEMORY_SIZE - width + 1);
        bool write = random_below(&seed, 2);
        for (uint8_t &enable : enables)
            enable = random_below(&seed, 2) ? TLM_BYTE_ENABLED : TLM_BYTE_DISABLED;
        for (unsigned i = 0; i < size; i++) {
            wanted[i] = data[i] = static_cast<uint8_t>(random_next(&seed));
            uint8_t &stored = expected.at(address + i % width);
            if (!enable_count || enables[i % enable_count])
                (write ? stored : wanted[i]) = write ? data[i] : stored;
        }
        driver.payload.set_streaming_width(width);
        driver.payload.set_byte_enable_ptr(enable_count ? enables : nullptr);
        driver.payload.set_byte_enable_length(enable_count);
        assert_int_equal(driver.send(write, address, data, size, ns(round % 13)),
                         tlm::TLM_OK_RESPONSE);
        assert_memory_equal(data, wanted, size);
        assert_true(memory.bytes == expected);
    }
    assert_int_equal(memory.violations, 0);
}

template <typename Bus, typename Memory>
void exchange_through(unsigned width, unsigned data_bits = 0)
{
    Bench<Bus, Memory> s({ .idle_cycles = 0, .data_bits = data_bits }, width);
    exchange_random_data(s.driver, s.memory);
}

void any_payload_crosses_any_width_and_type_of_port(void **)
{
    exchange_through<ApbBridge, ApbMemory<uint32_t, uint32_t>>(4);
    exchange_through<ApbBridge, ApbMemory<uint32_t, uint32_t>>(1, 8);
    exchange_through<ApbBridge, ApbMemory<uint16_t, uint8_t>>(2);
    exchange_through<ApbBridge, ApbMemory<sc_dt::sc_bv<32>, sc_dt::sc_uint<8>>>(4);
    exchange_through<AxiLiteBridge, AxiMemory<uint32_t>>(4);
    exchange_through<AxiLiteBridge, AxiMemory<uint64_t>>(8);
}

void a_wide_access_is_one_transfer_for_each_word_in_rising_order(void **)
{
    Apb s;
    uint64_t data = 0;
    s.driver.send(false, 6, &data, 8);
    assert_true((s.memory.addresses == std::vector<uint64_t>{ 4, 8, 12 }));
}

/* Asked at 1003 ns: setup at the edge of 1010, access at 1020, and the clock falls at 1025. */
void apb_takes_two_edges_and_its_wait_states_whether_or_not_the_clock_stops(void **)
{
    for (std::optional<uint64_t> idle_cycles : { std::optional<uint64_t>(), { 0 }, { 3 } }) {
        Apb s({ .idle_cycles = idle_cycles });
        uint32_t data = 0;
        s.driver.send(false, 0, &data, 4, ns(1003));
        assert_true(sc_time_stamp() == ns(1025));
        s.memory.wait_states = 3;
        s.driver.send(false, 0, &data, 4);
        assert_true(sc_time_stamp() == ns(1075));
        s.driver.send(false, 0, &data, 4, ns(925)); /* on an edge, which it is too late for */
        assert_true(sc_time_stamp() == ns(2055));
        assert_int_equal(s.memory.violations, 0);
    }
}

void error_responses_come_back_and_end_the_transaction(void **)
{
    uint8_t data[16];
    {
        Apb s;
        assert_int_equal(s.driver.write(FAILS, 0), tlm::TLM_GENERIC_ERROR_RESPONSE);
        assert_int_equal(s.driver.send(false, FAILS - 4, data, 16),
                         tlm::TLM_GENERIC_ERROR_RESPONSE);
        assert_int_equal(s.memory.addresses.back(), FAILS);
        assert_int_equal(s.driver.write(0, 0), tlm::TLM_OK_RESPONSE);
    }
    Axi s;
    for (bool write : { false, true }) {
        assert_int_equal(s.driver.send(write, FAILS, data, 4), tlm::TLM_GENERIC_ERROR_RESPONSE);
        assert_int_equal(s.driver.send(write, ABSENT, data, 4), tlm::TLM_ADDRESS_ERROR_RESPONSE);
        assert_int_equal(s.driver.send(write, 0, data, 4), tlm::TLM_OK_RESPONSE);
    }
}

void without_strobes_a_partial_write_is_refused_or_widened(void **)
{
    for (bool widen : { false, true }) {
        Apb s({ .widen_writes = widen }, 4, false);
        assert_int_equal(s.driver.write(0, 0x44332211), tlm::TLM_OK_RESPONSE);
        assert_int_equal(s.driver.write(1, 0x55, 1),
                         widen ? tlm::TLM_OK_RESPONSE : tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
        assert_memory_equal(s.memory.bytes.data(), widen ? "\0\x55\0\0" : "\x11\x22\x33\x44", 4);
    }
}

template <typename Setup>
void time_out(bool write, const char *message)
{
    Setup s({ .timeout_cycles = 50 });
    uint32_t data = 0;
    assert_int_equal(s.driver.send(write, HANGS, &data, 4), tlm::TLM_GENERIC_ERROR_RESPONSE);
    assert_string_equal(s.driver.report.c_str(), message);
    assert_int_equal(s.bridge.cycles(), 4 + 1 + 50);
    assert_int_equal(s.driver.write(0, 9), tlm::TLM_OK_RESPONSE);
    assert_int_equal(s.memory.cycles_in_reset, 2 * 4);
    assert_int_equal(s.memory.bytes[0], 9);
}

void a_timeout_names_the_peripheral_and_resets_it(void **)
{
    time_out<Apb>(false, "bridge: memory did not raise pready within 50 cycles of a read at "
                         "offset 0x58");
    time_out<Axi>(true, "bridge: memory did not raise bvalid within 50 cycles of a write at "
                        "offset 0x58");
    time_out<Axi>(false, "bridge: memory did not raise rvalid within 50 cycles of a read at "
                         "offset 0x58");
}

/* In a millisecond after one access. */
uint64_t kernel_cycles_while_idle(const BridgeOptions &options, uint64_t clock_cycles)
{
    Axi s(options);
    s.driver.write(0, 0);
    uint64_t deltas = sc_delta_count(), cycles = s.bridge.cycles();
    sc_start(ns(1e6));
    assert_int_equal(s.bridge.cycles() - cycles, clock_cycles);
    assert_int_equal(sc_pending_activity(), !options.idle_cycles);
    return sc_delta_count() - deltas;
}

void a_stopped_clock_costs_the_kernel_nothing(void **)
{
    assert_true(kernel_cycles_while_idle({}, 100000) >= 2 * 100000);
    assert_true(kernel_cycles_while_idle({ .idle_cycles = 8 }, 8) <= 4 * 8);
    assert_true(kernel_cycles_while_idle({ .idle_cycles = 0 }, 0) <= 1);
}

/* The write arrives at the edge of 60 ns, after five of reset. */
void the_clock_runs_while_the_peripheral_is_busy(void **)
{
    Apb s;
    s.bridge.busy(s.busy);
    s.driver.write(COUNTDOWN, 500);
    sc_start();
    assert_true(s.memory.expired == ns(60 + 500 * 10));
    assert_int_equal(s.bridge.cycles(), 6 + 500 + 1);
}

void busy_starts_a_stopped_clock_and_so_does_a_reset(void **)
{
    Apb s;
    sc_signal<bool> wanted("wanted");
    s.bridge.busy(wanted);
    sc_start(ns(1002));
    uint64_t cycles = s.bridge.cycles();
    wanted = true;
    sc_start(ns(100));
    assert_int_equal(s.bridge.cycles() - cycles, 10);
    wanted = false;
    sc_start();
    s.bridge.reset_peripheral();
    sc_start();
    assert_int_equal(s.memory.cycles_in_reset, 2 * 4);
}

void assert_refused(const char *message)
{
    std::string report;
    try {
        sc_start(SC_ZERO_TIME);
    } catch (const sc_report &thrown) {
        report = thrown.get_msg();
    }
    assert_string_equal(report.c_str(), message);
}

void wrong_wiring_is_named(void **)
{
    {
        Context context;
        Driver driver("driver");
        ApbBridge bridge("bridge");
        driver.socket.bind(bridge.socket);
        assert_refused("bridge: its pin 'clock' is not connected");
    }
    Axi s({ .data_bits = 64 });
    assert_refused(
        "bridge: the data must be 8, 16, 32 or 64 bits wide and fit in 'rdata', but is 64");
}

} // namespace

int sc_main(int, char **)
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(any_payload_crosses_any_width_and_type_of_port),
        cmocka_unit_test(a_wide_access_is_one_transfer_for_each_word_in_rising_order),
        cmocka_unit_test(apb_takes_two_edges_and_its_wait_states_whether_or_not_the_clock_stops),
        cmocka_unit_test(error_responses_come_back_and_end_the_transaction),
        cmocka_unit_test(without_strobes_a_partial_write_is_refused_or_widened),
        cmocka_unit_test(a_timeout_names_the_peripheral_and_resets_it),
        cmocka_unit_test(a_stopped_clock_costs_the_kernel_nothing),
        cmocka_unit_test(the_clock_runs_while_the_peripheral_is_busy),
        cmocka_unit_test(busy_starts_a_stopped_clock_and_so_does_a_reset),
        cmocka_unit_test(wrong_wiring_is_named),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
