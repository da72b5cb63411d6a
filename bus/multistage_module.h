/*
 * Steps a multistage network in the kernel's time. An initiator's thread waits while its request
 * crosses, calls the target, and waits again for the answer to come back.
 */
#ifndef TACTUS_BUS_MULTISTAGE_MODULE_H
#define TACTUS_BUS_MULTISTAGE_MODULE_H

#include "bus/multistage.h"
#include "bus/network.h"

#include <queue>

namespace tactus
{

class MultistageModule : public Network
{
public:
    MultistageModule(const sc_core::sc_module_name &name, const bus_multistage_config &config,
                     const Agenda &agenda);

    void reset() override;
    void statistics(const Reporter &report) const override;
    void checkpoint(tactus_state *state) override;

private:
    struct Transfer : multistage_transfer {
        sc_core::sc_event crossed;
    };

    /* Something for the model, from an initiator that may be ahead of it. */
    struct Input {
        uint64_t cycle, order;
        Transfer *transfer;
        std::optional<uint64_t> answer_cycle; /* without it, a request */

        bool operator>(const Input &other) const
        {
            return std::tie(cycle, order) > std::tie(other.cycle, other.order);
        }
    };

    /* Between a cluster and an outlet. */
    struct Route {
        uint64_t transactions, cycles;
    };

    SC_HAS_PROCESS(MultistageModule);
    void carry(unsigned port, Payload &payload, sc_core::sc_time &delay) override;
    unsigned outlet_of(uint64_t address) const;
    uint64_t cycle_after(const sc_core::sc_time &delay) const;
    void cross(Transfer &transfer, uint64_t cycle, std::optional<uint64_t> answer_cycle);
    uint64_t next_cycle() const;
    void run_after(uint64_t cycle);
    void step(uint64_t cycle);
    void run();

    bus_multistage_config config_;
    const Agenda &agenda_;
    std::unique_ptr<multistage, void (*)(multistage *)> model_;
    std::priority_queue<Input, std::vector<Input>, std::greater<>> inputs_;
    uint64_t input_count_ = 0;
    unsigned crossing_ = 0;       /* transfers that wait for the model */
    uint64_t unstepped_ = 0;      /* the cycle after the last that was stepped */
    uint64_t moves_ = UINT64_MAX; /* the next in which the model has something to move */
    multistage_events events_{};  /* of the last step, until the kernel reaches its end */
    sc_core::sc_event due_;
    std::vector<Route> routes_;
};

} // namespace tactus

#endif
