/* Seeded traffic for a multistage network, and a run of the model on it. */
#ifndef TACTUS_TESTS_BUS_MULTISTAGE_TRAFFIC_H
#define TACTUS_TESTS_BUS_MULTISTAGE_TRAFFIC_H

#include "models/multistage.h"

#include <algorithm>
#include <memory>
#include <queue>
#include <random>
#include <vector>

/* A port waits `pause` cycles, at least one, after its last transfer and then makes this one. */
struct Job {
    unsigned pause, outlet, beats, latency;
    bool write;
};

using Traffic = std::vector<std::vector<Job>>;       /* by port */
using Finishes = std::vector<std::vector<uint64_t>>; /* the cycle in which each job finished */

struct Load {
    unsigned jobs, longest_pause, longest_latency;
    bool hot_spot; /* half of the jobs go to outlet 0 */
};

/* A third are writes. Most move a line of 8 beats, and the rest from 1 to 16. */
inline Traffic make_traffic(const multistage_config &config, const Load &load, unsigned seed)
{
    std::mt19937 random(seed);
    auto below = [&](unsigned limit) { return static_cast<unsigned>(random() % limit); };
    Traffic traffic(static_cast<size_t>(config.clusters) * config.cores);
    for (std::vector<Job> &jobs : traffic)
        while (jobs.size() < load.jobs)
            jobs.push_back({ 1 + below(load.longest_pause),
                             load.hot_spot && below(2) ? 0 : below(config.outlets),
                             below(4) ? 8 : 1 + below(16), below(load.longest_latency + 1),
                             below(3) == 0 });
    return traffic;
}

/* If the network deadlocks, it returns with jobs missing. */
inline Finishes run_model(const multistage_config &config, const Traffic &traffic, bool skips,
                          multistage_counts *counts = nullptr)
{
    std::unique_ptr<multistage, void (*)(multistage *)> network(multistage_create(&config),
                                                                multistage_destroy);
    using Start = std::pair<uint64_t, unsigned>; /* a cycle and a port */
    std::priority_queue<Start, std::vector<Start>, std::greater<>> starts;
    std::vector<multistage_transfer> transfers(traffic.size());
    Finishes finishes(traffic.size());
    auto job_of = [&](unsigned port) -> const Job & {
        return traffic[port][finishes[port].size()];
    };
    auto plan = [&](unsigned port, uint64_t cycle) {
        if (finishes[port].size() < traffic[port].size())
            starts.emplace(cycle + job_of(port).pause, port);
    };
    for (unsigned port = 0; port < traffic.size(); port++)
        plan(port, 0);

    multistage_events events;
    for (uint64_t cycle = 0, next = 0; next != UINT64_MAX; cycle = skips ? next : cycle + 1) {
        for (; !starts.empty() && starts.top().first == cycle; starts.pop()) {
            unsigned port = starts.top().second;
            const Job &job = job_of(port);
            transfers[port] = { port, job.outlet, job.beats, job.write };
            multistage_send(network.get(), &transfers[port]);
        }
        next = multistage_step(network.get(), cycle, &events);
        for (unsigned i = 0; i < events.arrived_count; i++)
            multistage_answer(network.get(), events.arrived[i],
                              cycle + 1 + job_of(events.arrived[i]->port).latency);
        for (unsigned i = 0; i < events.finished_count; i++) {
            finishes[events.finished[i]->port].push_back(cycle);
            plan(events.finished[i]->port, cycle + 1);
        }
        next = starts.empty() ? next : std::min(next, starts.top().first);
    }
    if (counts)
        *counts = *multistage_counted(network.get());
    return finishes;
}

#endif
