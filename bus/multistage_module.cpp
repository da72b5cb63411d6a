/* Turns transactions into a multistage network's transfers, and keeps it in step with the kernel.
 */
#include "bus/multistage_module.h"

#include "base/state.h"
#include "bus/kernel.h"

using namespace sc_core;

namespace tactus
{

MultistageModule::MultistageModule(const sc_module_name &name, const bus_multistage_config &config,
                                   const Agenda &agenda)
    : Network(name), config_(config), agenda_(agenda),
      model_(multistage_create(&config.switches), multistage_destroy),
      routes_(static_cast<size_t>(config.switches.clusters) * config.switches.outlets)
{
    if (!model_)
        throw std::bad_alloc();
    SC_METHOD(run);
    sensitive << due_;
    dont_initialize();
}

/* The last outlet refuses what is mapped nowhere. */
unsigned MultistageModule::outlet_of(uint64_t address) const
{
    const Mapping *mapping = find(address);
    if (!mapping)
        return config_.switches.outlets - 1;
    if (mapping->place != BUS_ANYWHERE)
        return mapping->place;
    return (address - mapping->first) / config_.interleave % config_.banks;
}

/* The first that starts at or after the end of a delay. */
uint64_t MultistageModule::cycle_after(const sc_time &delay) const
{
    return std::max((agenda_.now_ps() + to_ps(delay) + config_.period_ps - 1) / config_.period_ps,
                    unstepped_);
}

void MultistageModule::carry(unsigned port, Payload &payload, sc_time &delay)
{
    bool timing = agenda_.processors.empty() || cpu_is_timed(agenda_.processors[0]);
    if (!timing || !in_thread()) {
        deliver(payload, delay);
        return;
    }
    unsigned beats = (std::max(payload.get_data_length(), 1u) - 1) / config_.width + 1;
    Transfer transfer{ { port, outlet_of(payload.get_address()), beats, payload.is_write() } };
    uint64_t start = cycle_after(delay);
    cross(transfer, start, std::nullopt);
    delay = SC_ZERO_TIME;
    deliver(payload, delay);
    cross(transfer, cycle_after(SC_ZERO_TIME), cycle_after(delay));
    delay = SC_ZERO_TIME;

    const multistage_config &switches = config_.switches;
    Route &route = routes_[port / switches.cores * switches.outlets + transfer.outlet];
    route.transactions++;
    route.cycles += unstepped_ - start;
}

void MultistageModule::cross(Transfer &transfer, uint64_t cycle,
                             std::optional<uint64_t> answer_cycle)
{
    inputs_.push({ cycle, input_count_++, &transfer, answer_cycle });
    crossing_++;
    run_after(cycle);
    sc_core::wait(transfer.crossed);
}

uint64_t MultistageModule::next_cycle() const
{
    return inputs_.empty() ? moves_ : std::min(moves_, std::max(inputs_.top().cycle, unstepped_));
}

/* Of several such wishes, the kernel keeps the earliest. */
void MultistageModule::run_after(uint64_t cycle)
{
    uint64_t now = agenda_.now_ps();
    due_.notify(to_time(std::max((cycle + 1) * config_.period_ps, now) - now));
}

void MultistageModule::step(uint64_t cycle)
{
    for (; !inputs_.empty() && inputs_.top().cycle <= cycle; inputs_.pop()) {
        const Input &input = inputs_.top();
        if (input.answer_cycle)
            multistage_answer(model_.get(), input.transfer, *input.answer_cycle);
        else
            multistage_send(model_.get(), input.transfer);
    }
    moves_ = multistage_step(model_.get(), cycle, &events_);
    unstepped_ = cycle + 1;
}

/*
 * A cycle can be stepped once nothing more can be sent for it: that is, if it starts before the
 * next thing that the kernel has to do. What comes out is held until the kernel is at its end.
 */
void MultistageModule::run()
{
    uint64_t now = agenda_.now_ps();
    uint64_t quiet_ps = now + std::min(to_ps(sc_time_to_pending_activity()), longest_wait_ps);
    while (events_.arrived_count + events_.finished_count == 0) {
        uint64_t cycle = next_cycle();
        if (crossing_ == 0)
            return;
        if (cycle * config_.period_ps >= quiet_ps)
            return run_after(cycle);
        step(cycle);
    }
    if (now < unstepped_ * config_.period_ps)
        return run_after(unstepped_ - 1);

    crossing_ -= events_.arrived_count + events_.finished_count;
    for (unsigned i = 0; i < events_.arrived_count; i++)
        static_cast<Transfer *>(events_.arrived[i])->crossed.notify();
    for (unsigned i = 0; i < events_.finished_count; i++)
        static_cast<Transfer *>(events_.finished[i])->crossed.notify();
    events_.arrived_count = events_.finished_count = 0;
    if (crossing_ > 0)
        run_after(next_cycle());
    else
        moves_ = UINT64_MAX;
}

/* A foreign initiator's transfer may still be on its way, and then the arbiters go on with it. */
void MultistageModule::reset()
{
    if (crossing_ == 0)
        multistage_reset(model_.get());
}

void MultistageModule::statistics(const Reporter &report) const
{
    static const char *const channels[] = { "read_address_packets", "write_address_packets",
                                            "write_data_packets", "read_data_packets",
                                            "write_response_packets" };
    Router::statistics(report);
    const multistage_counts &counts = *multistage_counted(model_.get());
    report("active_cycles", counts.active_cycles);
    for (unsigned channel = 0; channel < AXI_CHANNELS; channel++)
        report(channels[channel], counts.packets[channel]);
    uint64_t cycles = 0;
    for (const Route &route : routes_)
        cycles += route.cycles;
    report("transaction_cycles", cycles);
    for (size_t i = 0, outlets = config_.switches.outlets; i < routes_.size(); i++) {
        std::string link = "link_cluster" + std::to_string(i / outlets) + "_to_outlet" +
                           std::to_string(i % outlets);
        report((link + "_transactions").c_str(), routes_[i].transactions);
        report((link + "_cycles").c_str(), routes_[i].cycles);
    }
}

void MultistageModule::checkpoint(tactus_state *state)
{
    if (crossing_ > 0)
        tactus_state_fail(state, "a transaction is still on its way through the network");
    Router::checkpoint(state);
    multistage_checkpoint(model_.get(), state);
    if (!state_is_cold(state)) {
        TACTUS_STATE_MEMBERS(state, "route_transactions", routes_, routes_.size(), transactions,
                             UINT64_MAX);
        TACTUS_STATE_MEMBERS(state, "route_cycles", routes_, routes_.size(), cycles, UINT64_MAX);
    }
    if (tactus_state_restoring(state))
        unstepped_ = 0;
}

} // namespace tactus

bus_module *bus_add_multistage(bus_kernel *kernel, const char *name,
                               const bus_multistage_config *config, tactus_error *error)
{
    return tactus::add_network(kernel, name, error, [&](const char *legal) {
        return std::make_unique<tactus::MultistageModule>(legal, *config, kernel->agenda);
    });
}
