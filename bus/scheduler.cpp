/* The rounds of a group of cores, in SystemC's time. */
#include "bus/scheduler.h"

using namespace sc_core;

namespace tactus
{

Scheduler::Scheduler(const sc_module_name &name, cpu_group &group, std::vector<Core *> cores,
                     Agenda &agenda)
    : sc_module(name), group_(group), cores_(std::move(cores)), agenda_(agenda),
      runs_(cores_.size()), alarm_("alarm", agenda, [this] { changed_.notify(); }),
      busy_(cores_.size())
{
    for (Core *core : cores_) {
        core->scheduler_ = this;
        longest_round_ps_ = std::min(
            longest_round_ps_, clock_time_ps(Core::longest_run_cycles, core->config_.clock_hz));
    }
    SC_THREAD(run);
    set_stack_size(Core::stack_size);
}

void Scheduler::run()
{
    for (;;) {
        agenda_.settle();
        if (agenda_.stop() || (phase_ == Phase::between && agenda_.now_ps() >= agenda_.limit_ps()))
            park();
        else if (phase_ == Phase::between)
            begin_round();
        else if (phase_ == Phase::alone)
            run_alone();
        else if (!group_turns_overlap(&group_) ? take_turns() : overlap_turns())
            end_round();
    }
}

void Scheduler::set_states(Core::State state)
{
    for (Core *core : cores_)
        core->state_ = state;
}

void Scheduler::park()
{
    set_states(Core::State::parked);
    agenda_.core_halted.notify(SC_ZERO_TIME);
    wait(agenda_.resumed);
    set_states(Core::State::running);
    for (Core *core : cores_)
        core->lines_.raise_again();
}

void Scheduler::sleep(uint64_t until_ps)
{
    set_states(Core::State::asleep);
    alarm_.set_afresh(std::min(until_ps, agenda_.limit_ps()));
    agenda_.core_halted.notify(SC_ZERO_TIME);
    wait(changed_ | agenda_.stop_requested);
    alarm_.set(TACTUS_NEVER);
    set_states(Core::State::running);
    for (Core *core : cores_)
        core->idle_until(agenda_.now_ps());
}

void Scheduler::rouse(Core &core)
{
    core.idle_until(agenda_.now_ps());
    if (core.state_ == Core::State::asleep)
        core.state_ = Core::State::running;
    changed_.notify();
}

void Scheduler::begin_round()
{
    uint64_t now = agenda_.now_ps(), awake_ps = TACTUS_NEVER, timer_ps = TACTUS_NEVER;
    agenda_.sample(now);
    for (const Core *core : cores_) {
        if (core->is_awake())
            awake_ps = std::min(awake_ps, core->time_ps());
        else
            timer_ps = std::min(timer_ps, core->timer_ps());
    }
    if (!group_begin_round(&group_)) {
        agenda_.request_stop(BUS_STOP_INSTRUCTION_LIMIT);
    } else if (awake_ps == TACTUS_NEVER && timer_ps > now) {
        sleep(timer_ps);
    } else {
        uint64_t earliest_ps = std::min(awake_ps, timer_ps), start_ps = std::max(now, earliest_ps);
        end_ps_ = std::max(now + to_ps(cores_[0]->keeper_.compute_local_quantum()), start_ps + 1);
        /* Nothing may stop a round midway, so a core that is far behind catches up in several. */
        end_ps_ = std::min({ end_ps_, earliest_ps + longest_round_ps_, agenda_.next_event_ps() });
        phase_ = Phase::alone;
        next_ = 0;
    }
}

bool Scheduler::has_work(const Core &core) const
{
    return (core.is_awake() ? core.time_ps() : core.timer_ps()) < end_ps_;
}

void Scheduler::run_alone()
{
    for (size_t i = 0; i < cores_.size(); i++) {
        Core &core = *cores_[i];
        /* A pulse is for a turn to deal with. */
        bool runs = has_work(core) && !core.lines_.holds_pulse();
        runs_[i].deadline = runs ? core.begin_run(end_ps_) : 0;
    }
    if (group_run_alone(&group_, runs_.data()))
        phase_ = Phase::turns;
    for (size_t i = 0; i < cores_.size(); i++) {
        if (runs_[i].deadline) {
            cores_[i]->end_run();
            cores_[i]->request_stop(runs_[i].stop);
        }
    }
}

void Scheduler::take_turn(Core &core)
{
    cpu_stop stop = group_run_turn(&core.cpu_, core.begin_run(end_ps_));
    core.end_run();
    halting_ |= core.request_stop(stop);
    end_ps_ = std::min(end_ps_, agenda_.next_event_ps());
}

/* One core after another, and round again for any that has been woken. False at a stop. */
bool Scheduler::take_turns()
{
    for (size_t passed = 0; passed < cores_.size(); passed++) {
        for (; has_work(*cores_[next_]); passed = 0) {
            if (agenda_.stop())
                return false;
            take_turn(*cores_[next_]);
            agenda_.settle();
        }
        next_ = (next_ + 1) % cores_.size();
    }
    return !agenda_.stop();
}

void Scheduler::serve(Core &core)
{
    for (;;) {
        wait(core.woken_);
        while (has_work(core) && !halting_)
            take_turn(core);
        busy_[core.config_.number] = false;
        busy_count_--;
        changed_.notify();
    }
}

/*
 * Each core's own thread takes its turn, and the kernel puts their transactions in order. No
 * transaction outlives its round, which is why Ctrl-C waits for the end of one.
 */
bool Scheduler::overlap_turns()
{
    halting_ = false;
    for (;;) {
        halting_ |= agenda_.stop() && agenda_.stop()->reason != BUS_STOP_INTERRUPTED;
        for (size_t i = 0; i < cores_.size() && !halting_; i++) {
            if (!busy_[i] && has_work(*cores_[i])) {
                busy_[i] = true;
                busy_count_++;
                cores_[i]->woken_.notify();
            }
        }
        if (busy_count_ == 0)
            return !halting_;
        wait(changed_ | agenda_.stop_requested);
    }
}

void Scheduler::end_round()
{
    phase_ = Phase::between;
    uint64_t now = agenda_.now_ps();
    wait(to_time(std::max(end_ps_, now) - now));
    for (Core *core : cores_)
        core->idle_until(end_ps_);
    if (agenda_.heartbeat)
        agenda_.heartbeat();
}

void Scheduler::checkpoint(tactus_state *state)
{
    auto phase = static_cast<unsigned>(phase_);
    TACTUS_STATE_UP_TO(state, "phase", phase, static_cast<unsigned>(Phase::turns));
    TACTUS_STATE_UP_TO(state, "end_ps", end_ps_, end_of_time_ps + end_of_time_ps / 2);
    TACTUS_STATE_UP_TO(state, "next", next_, cores_.size() - 1);
    phase_ = static_cast<Phase>(phase);
    group_checkpoint(&group_, state);
    if (tactus_state_restoring(state) && tactus_state_purpose(state) == TACTUS_STATE_FILE)
        bound_round();
}

/* A file may say anything. These bounds are loose enough to leave a true round as it was. */
void Scheduler::bound_round()
{
    uint64_t earliest_ps = agenda_.now_ps(), latest_ps = earliest_ps;
    for (const Core *core : cores_) {
        earliest_ps = std::min(earliest_ps, core->is_awake() ? core->time_ps() : core->timer_ps());
        latest_ps = std::max(latest_ps, core->time_ps());
    }
    uint64_t quantum_ps = to_ps(tlm::tlm_global_quantum::instance().get());
    end_ps_ = std::min({ end_ps_, latest_ps + std::min(quantum_ps, longest_round_ps_),
                         earliest_ps + 2 * longest_round_ps_ });
}

} // namespace tactus
