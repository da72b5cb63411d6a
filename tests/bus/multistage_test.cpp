/* The multistage network under seeded traffic: alone, and as a module with decoupled initiators. */
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "bus/multistage_module.h"
#include "harness.h"
#include "multistage/traffic.h"

#include "test.h"

using namespace sc_core;
using namespace tactus;

namespace
{

constexpr uint64_t period_ps = 2500;
constexpr uint64_t outlet_size = 0x1000;

multistage_config random_shape(uint64_t *seed, unsigned most_wires)
{
    auto from_one = [&](unsigned most) {
        return 1 + static_cast<unsigned>(random_below(seed, most));
    };
    multistage_config shape = { from_one(most_wires), from_one(MULTISTAGE_MAX_CORES),
                                from_one(most_wires) };
    shape.stages =
        std::min<unsigned>(multistage_least_stages(shape.clusters, shape.outlets) + from_one(2) - 1,
                           MULTISTAGE_MAX_STAGES);
    shape.registered = from_one(1u << shape.stages) - 1;
    shape.depth = from_one(5);
    shape.contiguous = from_one(2) == 1;
    return shape;
}

Load random_load(uint64_t *seed, unsigned jobs)
{
    return { jobs, 1u << random_below(seed, 11), static_cast<unsigned>(random_below(seed, 24)),
             random_below(seed, 2) == 0 };
}

void no_packet_is_lost_and_skipping_changes_nothing(void **)
{
    for (uint64_t round = 0, seed = 1; round < 150; round++) {
        multistage_config shape = random_shape(&seed, round % 10 ? 9 : MULTISTAGE_MAX_WIRES);
        Traffic traffic = make_traffic(shape, random_load(&seed, 16), round);
        multistage_counts counts;
        Finishes finishes = run_model(shape, traffic, true, &counts);
        uint64_t packets[AXI_CHANNELS] = {};
        for (size_t port = 0; port < traffic.size(); port++) {
            assert_int_equal(finishes[port].size(), traffic[port].size());
            for (const Job &job : traffic[port]) {
                packets[job.write ? AXI_AW : AXI_AR]++;
                packets[job.write ? AXI_W : AXI_R] += job.beats;
                packets[AXI_B] += job.write;
            }
        }
        assert_memory_equal(counts.packets, packets, sizeof packets);
        assert_true(finishes == run_model(shape, traffic, false));
    }
}

/* A network with a port for each initiator, and at each outlet a memory as slow as the address. */
struct Bench {
    Context context;
    Agenda agenda;
    MultistageModule network;
    std::vector<std::unique_ptr<Memory>> memories;
    Initiator unused{ "unused" };

    explicit Bench(const multistage_config &shape)
        : network("network", { shape, period_ps, 4, 1, 1 }, agenda)
    {
        unused.socket.bind(network.socket);
        for (unsigned outlet = 0; outlet < shape.outlets; outlet++) {
            memories.push_back(std::make_unique<Memory>(sc_gen_unique_name("memory"), outlet_size));
            memories.back()->before_transport = [](Payload &payload, sc_time &delay) {
                delay += to_time(payload.get_address() * period_ps);
            };
            network.map(outlet * outlet_size, outlet_size, memories.back()->socket, outlet);
        }
    }

    /* It never waits by itself: the pause is the transaction's delay. Returns the last cycle. */
    uint64_t send(unsigned port, const Job &job)
    {
        uint8_t data[64] = {};
        Payload payload;
        prepare(payload, job.write, job.outlet * outlet_size + job.latency, data, 4 * job.beats);
        sc_time delay = to_time(job.pause * period_ps);
        network.enter(port, payload, delay);
        return payload.is_response_ok() ? (kernel_time_ps() + to_ps(delay)) / period_ps - 1 : 0;
    }
};

void decoupled_initiators_see_the_cycles_of_the_model(void **)
{
    for (uint64_t round = 0, seed = 2; round < 40; round++) {
        multistage_config shape = random_shape(&seed, 8);
        Traffic traffic = make_traffic(shape, random_load(&seed, 16), round);
        Finishes finishes(traffic.size());
        Bench bench(shape);
        for (unsigned port = 0; port < traffic.size(); port++)
            sc_spawn([&, port] {
                for (const Job &job : traffic[port])
                    finishes[port].push_back(bench.send(port, job));
            });
        sc_start();
        assert_true(finishes == run_model(shape, traffic, false));
    }
}

/* As a device does whose register starts a transfer, by the very port and outlet of the access. */
void a_target_that_waits_for_the_network_does_not_block_it(void **)
{
    Bench bench({ 1, 1, 1, 1, 1, 2, false });
    uint64_t inner = 0, outer = 0;
    bench.memories[0]->before_transport = [&](Payload &payload, sc_time &) {
        if (payload.is_write())
            inner = bench.send(0, { 0, 0, 1, 0, false });
    };
    sc_spawn([&] { outer = bench.send(0, { 0, 0, 1, 0, true }); });
    sc_start();
    /* Four registers there and back, and a cycle each for an address and a beat; see the manual. */
    constexpr uint64_t read_cycles = 4 + 1 + 1, write_cycles = read_cycles + 2;
    assert_true(inner > 0);
    assert_int_equal(outer + 1, write_cycles + read_cycles);
}

void transfers_of_one_port_follow_each_other_closely(void **)
{
    Bench bench({ 1, 1, 2, 1, 1, 2, false });
    uint64_t finishes[2] = {};
    for (unsigned outlet = 0; outlet < 2; outlet++)
        sc_spawn([&, outlet] { finishes[outlet] = bench.send(0, { 0, outlet, 1, 9, false }); });
    sc_start();
    assert_int_equal(std::max(finishes[0], finishes[1]), std::min(finishes[0], finishes[1]) + 1);
}

} // namespace

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(no_packet_is_lost_and_skipping_changes_nothing),
        cmocka_unit_test(decoupled_initiators_see_the_cycles_of_the_model),
        cmocka_unit_test(a_target_that_waits_for_the_network_does_not_block_it),
        cmocka_unit_test(transfers_of_one_port_follow_each_other_closely),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
