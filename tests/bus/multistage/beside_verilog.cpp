/*
 * Runs the Verilog network and the model on the same traffic, and fails unless every transfer ends
 * in the same cycle. It prints the cycles, and the seconds that each took. verilog.lua builds it.
 */
#include "Vnetwork.h"
#include "traffic.h"

#include <cinttypes>
#include <cstdio>
#include <ctime>

static Finishes run_verilog(const Traffic &traffic, uint64_t cycles)
{
    VerilatedContext context;
    Vnetwork network(&context);
    Finishes finishes(traffic.size());
    std::vector<uint64_t> starts;
    for (const std::vector<Job> &jobs : traffic)
        starts.push_back(jobs[0].pause);

    /* Each turn ends with the edge that begins `cycle`, which shows what finished in the last. */
    for (uint64_t cycle = 0; cycle <= cycles; cycle++) {
        for (unsigned port = 0; port < traffic.size(); port++) {
            network.start[port] = starts[port] == cycle;
            if (!network.start[port])
                continue;
            const Job &job = traffic[port][finishes[port].size()];
            network.write[port] = job.write;
            network.outlet[port] = job.outlet;
            network.beats[port] = job.beats;
            network.latency[port] = job.latency;
        }
        network.clock = 0;
        network.eval();
        network.clock = 1;
        network.eval();
        for (unsigned port = 0; port < traffic.size(); port++) {
            if (!network.finished[port])
                continue;
            finishes[port].push_back(cycle - 1);
            if (finishes[port].size() < traffic[port].size())
                starts[port] = cycle + traffic[port][finishes[port].size()].pause;
        }
    }
    return finishes;
}

int main(int count, char **arguments)
{
    if (count != 6) {
        std::fprintf(stderr, "give JOBS LONGEST_PAUSE LONGEST_LATENCY HOT_SPOT SEED\n");
        return 2;
    }
    auto number = [&](int place) { return static_cast<unsigned>(std::stoul(arguments[place])); };
    const multistage_config config = { CONFIG };
    Traffic traffic =
        make_traffic(config, { number(1), number(2), number(3), number(4) != 0 }, number(5));

    double start = std::clock();
    Finishes modelled = run_model(config, traffic, true);
    double middle = std::clock();
    uint64_t cycles = 0;
    for (const std::vector<uint64_t> &port : modelled)
        cycles = std::max(cycles, port.empty() ? 0 : port.back() + 1);
    Finishes expected = run_verilog(traffic, cycles);
    double end = std::clock();

    for (unsigned port = 0; port < traffic.size(); port++) {
        for (unsigned job = 0; job < traffic[port].size(); job++) {
            auto cycle = [&](const Finishes &run) {
                return job < run[port].size() ? static_cast<int64_t>(run[port][job]) : -1;
            };
            if (cycle(expected) != cycle(modelled) || cycle(expected) < 0) {
                std::fprintf(stderr,
                             "job %u of port %u ends in cycle %" PRId64 ", not %" PRId64 "\n", job,
                             port, cycle(modelled), cycle(expected));
                return 1;
            }
        }
    }
    std::printf("%" PRIu64 " %f %f\n", cycles, (end - middle) / CLOCKS_PER_SEC,
                (middle - start) / CLOCKS_PER_SEC);
}
