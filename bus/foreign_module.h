/* Holds a SystemC model from a plug-in, drives its ports, and answers for what it does. */
#ifndef TACTUS_BUS_FOREIGN_MODULE_H
#define TACTUS_BUS_FOREIGN_MODULE_H

#include "bus/foreign_initiator.h"
#include "bus/foreign_target.h"

namespace tactus
{

class ForeignModule final : public ForeignTarget
{
public:
    ForeignModule(const sc_core::sc_module_name &name, tactus_device &carried, Agenda &shared);
    ~ForeignModule() override;

    ForeignSocket &end_of(size_t target)
    {
        return ends_[target];
    }

    void bind_initiator(size_t index, Target &target) override;
    void set_input(unsigned line, bool level);
    void reset() override;
    void checkpoint_rest(tactus_state *state) override;

    const std::vector<const sc_core::sc_object *> &model_objects() const
    {
        return model_objects_;
    }

    bool has_processes() const;
    bool can_wake_a_core() const;

    bool has_outputs() const
    {
        return device.signal_count > 0;
    }

    bool is_in_reset() const
    {
        return in_reset_;
    }

    void await_end_of_reset();

    /* Enters the model's code, so that what it reports or throws there is put down to it. */
    template <typename Action>
    void call(Action action)
    {
        Call entered(*this);
        try {
            action();
        } catch (...) {
            blame();
        }
    }

    /* When the oldest call that has not returned began, or TACTUS_NEVER. */
    uint64_t oldest_call_ps() const;

    void complain(const char *fault, const Payload &payload) const;

    /* The model whose code is running, or null. */
    static const ForeignModule *running();

private:
    /* Models write their outputs both from their own processes and from within b_transport. */
    using Wire = sc_core::sc_signal<bool, sc_core::SC_UNCHECKED_WRITERS>;

    /* It lives on the caller's stack. Calls from several threads end in any order. */
    struct Call {
        explicit Call(ForeignModule &callee)
            : module(callee), next(std::exchange(callee.calls_, this)),
              process(callee.simcontext()->get_curr_proc_info()->process_handle),
              start(callee.simcontext()->time_stamp())
        {
        }

        ~Call()
        {
            Call **place = &module.calls_;
            while (*place != this)
                place = &(*place)->next;
            *place = next;
        }

        ForeignModule &module;
        Call *next;
        const sc_core::sc_process_b *process;
        sc_core::sc_time start;
    };

    SC_HAS_PROCESS(ForeignModule);
    void make_model();
    void bind_sockets();
    void bind_clocks();
    void bind_lines(const std::vector<Blueprint::Group<bool>> &groups, std::deque<Wire> &wires,
                    const char *kind);
    void sample_outputs();
    void drive_resets(bool active);
    void pulse_resets();
    [[noreturn]] void blame() const;

    const Blueprint &blueprint_;
    std::deque<Wire> inputs_, outputs_, resets_;
    std::vector<std::shared_ptr<void>> parts_; /* clocks, and signals that lead nowhere */
    std::deque<ForeignSocket> ends_;
    std::deque<ForeignInitiator> initiators_;
    std::shared_ptr<void> model_;
    std::vector<const sc_core::sc_object *> model_objects_;
    Call *calls_ = nullptr;
    bool in_reset_ = false;
    uint64_t reset_ps_;
    sc_core::sc_event reset_begun_, reset_ended_;
};

} // namespace tactus

#endif
