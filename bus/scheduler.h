/*
 * Runs the cores of a group (cpu/group.h) in rounds. A round ends at the next multiple of the
 * quantum, or at the next event of a built-in device. The order of everything in it follows from
 * simulated state alone, so a run that is stopped and continued does what an unbroken one does.
 */
#ifndef TACTUS_BUS_SCHEDULER_H
#define TACTUS_BUS_SCHEDULER_H

#include "bus/core.h"
#include "cpu/group.h"

namespace tactus
{

class Scheduler : public sc_core::sc_module
{
public:
    /* The cores are the group's, in its order. They, the group and the agenda outlive it. */
    Scheduler(const sc_core::sc_module_name &name, cpu_group &group, std::vector<Core *> cores,
              Agenda &agenda);

    /* One of a core's interrupt lines has risen. */
    void rouse(Core &core);

    /* The body of each core's own thread, which takes its turns where those overlap. */
    void serve(Core &core);

    /* While it is parked. */
    void checkpoint(tactus_state *state);

private:
    enum class Phase : unsigned { between, alone, turns };

    SC_HAS_PROCESS(Scheduler);
    void run();
    void park();
    void sleep(uint64_t until_ps);
    void set_states(Core::State state);
    void begin_round();
    bool has_work(const Core &core) const;
    void run_alone();
    void take_turn(Core &core);
    bool take_turns();
    bool overlap_turns();

    void end_round();
    void bound_round();

    cpu_group &group_;
    std::vector<Core *> cores_;
    Agenda &agenda_;
    std::vector<group_run> runs_;
    Alarm alarm_;
    sc_core::sc_event changed_; /* a core has woken or ended its turn, or the alarm has rung */
    uint64_t longest_round_ps_ = longest_wait_ps;

    Phase phase_ = Phase::between;
    uint64_t end_ps_ = 0;
    unsigned next_ = 0;      /* the core whose turn it is */
    std::vector<bool> busy_; /* where turns overlap: by core, whether it is in one */
    unsigned busy_count_ = 0;
    bool halting_ = false; /* turns end at once, and not with the round */
};

} // namespace tactus

#endif
