/* Runs a cpu ahead of the kernel, as far as the quantum and the agenda allow. */
#include "bus/core.h"

#include "bus/scheduler.h"

using namespace sc_core;

namespace tactus
{

constexpr unsigned line_count = 32;

Core::Core(const sc_module_name &name, cpu &processor, const CoreConfig &config, Agenda &agenda)
    : sc_module(name), socket("socket"),
      inputs("inputs", 0, line_count, [this](unsigned line, bool level) { on_line(line, level); }),
      cpu_(processor), config_(config), agenda_(agenda), keeper_(agenda),
      alarm_("alarm", agenda, [this] { wake(); })
{
    if (config.clock_hz == 0 || config.clock_hz > PICOSECONDS_PER_SECOND)
        throw std::invalid_argument("a core's clock must be from 1 Hz to 1 THz");
    bool whole = PICOSECONDS_PER_SECOND % config.clock_hz == 0;
    period_ps_ = whole ? PICOSECONDS_PER_SECOND / config.clock_hz : 0;

    origin_.core = config.number;
    payload_.set_extension(&origin_);

    connect_port();
    if (config.exposed)
        cpu_expose(&cpu_);
    agenda_.processors.push_back(&cpu_);
    socket.register_invalidate_direct_mem_ptr(this, &Core::on_invalidate);

    SC_THREAD(run);
    set_stack_size(stack_size);
}

Core::~Core()
{
    payload_.clear_extension<Untimed>();
    payload_.clear_extension<Origin>();
}

void Core::bind(Target &target)
{
    socket.bind(target.socket);
    route_.lead_to(target);
}

uint64_t Core::time_ps() const
{
    uint64_t cycles = cpu_cycles(&cpu_);
    return period_ps_ ? epoch_.time_ps + (cycles - epoch_.ticks) * period_ps_
                      : epoch_time_ps(epoch_, cycles, config_.clock_hz);
}

uint64_t Core::cycle_at(uint64_t time_ps) const
{
    return epoch_ticks_until(epoch_, time_ps, config_.clock_hz);
}

uint64_t Core::timer_ps() const
{
    uint64_t cycle = cpu_next_event(&cpu_);
    uint64_t time =
        cycle == UINT64_MAX ? TACTUS_NEVER : epoch_time_ps(epoch_, cycle, config_.clock_hz);
    return time < last_time_ps() ? time : TACTUS_NEVER;
}

void Core::run()
{
    if (scheduler_)
        scheduler_->serve(*this);
    synchronise();
    for (;;) {
        if (agenda_.stop() || time_ps() >= agenda_.limit_ps()) {
            park();
            continue;
        }
        uint64_t deadline = begin_run(std::min(keeper_.quantum_end_ps(), agenda_.horizon_ps()));
        uint64_t cycles = cpu_cycles(&cpu_);
        cpu_stop stop = run_until(std::clamp(std::min(deadline, cpu_next_event(&cpu_)), cycles + 1,
                                             cycles + longest_run_cycles));
        end_run();
        if (stop == CPU_STOP_DEBUG) /* before any other core runs on */
            request_stop(stop);
        synchronise();
        if (stop == CPU_STOP_SLEEPING && !lines_.has_unseen())
            sleep();
        else
            request_stop(stop);
    }
}

/* It pauses for samples without synchronising, which a foreign model would notice. */
cpu_stop Core::run_until(uint64_t cycle)
{
    for (end_cycle_ = cycle;;) {
        uint64_t sample_ps = agenda_.sample(time_ps());
        uint64_t pause = sample_ps < deadline_ps_ ? cycle_at(sample_ps) : UINT64_MAX;
        cpu_stop stop = cpu_run(&cpu_, std::clamp(pause, cpu_cycles(&cpu_) + 1, end_cycle_));
        if (stop != CPU_STOP_DEADLINE || cpu_cycles(&cpu_) < pause ||
            cpu_cycles(&cpu_) >= end_cycle_)
            return stop;
    }
}

void Core::shorten(uint64_t cycle)
{
    end_cycle_ = std::min(end_cycle_, cycle);
    cpu_shorten(&cpu_, cycle);
}

uint64_t Core::peek_reserved()
{
    uint64_t value = 0;
    Payload payload;
    prepare(payload, false, reserved_address_.value_or(0), &value, sizeof value);
    socket->transport_dbg(payload);
    return value;
}

/* Returns the cycle to run to. */
uint64_t Core::begin_run(uint64_t deadline_ps)
{
    /* A write that nobody announced shows only in the value. */
    if (reserved_address_ && peek_reserved() != reserved_value_)
        cpu_note_write(&cpu_, *reserved_address_, *reserved_address_ + 7);
    deadline_ps_ = deadline_ps;
    return lines_.begin_run() ? cpu_cycles(&cpu_) + 1 : cycle_at(deadline_ps);
}

void Core::end_run()
{
    if (exception_)
        std::rethrow_exception(std::exchange(exception_, nullptr));
    reserved_address_.reset();
    if (uint64_t address = 0; config_.exposed && cpu_reservation(&cpu_, &address)) {
        reserved_address_ = address;
        reserved_value_ = peek_reserved();
    }
    lines_.end_run();
}

/* False if the run goes on. */
bool Core::request_stop(cpu_stop stop) const
{
    unsigned core = config_.number;
    tactus_error cause;
    switch (stop) {
    case CPU_STOP_INSTRUCTION_LIMIT:
        agenda_.request_stop(BUS_STOP_INSTRUCTION_LIMIT, 0, core);
        break;
    case CPU_STOP_HALTED: agenda_.request_stop(BUS_STOP_EXIT, cpu_exit_code(&cpu_), core); break;
    case CPU_STOP_RESET: agenda_.request_stop(BUS_STOP_REBOOT, 0, core); break;
    case CPU_STOP_DEBUG: agenda_.request_stop(BUS_STOP_DEBUG, 0, core); break;
    case CPU_STOP_STUCK:
        cpu_describe_stop(&cpu_, &cause);
        if (scheduler_)
            tactus_fail(&cause, "%s: %s", basename(), cause.message);
        agenda_.request_stop(BUS_STOP_STUCK, 0, core, cause.message);
        break;
    default: return false;
    }
    return true;
}

bool Core::is_awake() const
{
    return !cpu_is_asleep(&cpu_) || lines_.has_unseen();
}

/* For a core under a scheduler. Its own timer is left for its next run to reach. */
void Core::idle_until(uint64_t time_ps)
{
    if (cpu_is_asleep(&cpu_))
        cpu_idle_until(&cpu_, std::min(cycle_at(time_ps), cpu_next_event(&cpu_)));
}

void Core::synchronise()
{
    uint64_t now = agenda_.now_ps();
    keeper_.set(to_time(std::max(time_ps(), now) - now));
    keeper_.sync();
    if (agenda_.heartbeat)
        agenda_.heartbeat();
    agenda_.settle();
}

void Core::sleep()
{
    if (agenda_.stop())
        return;
    state_ = State::asleep;
    alarm_.set(std::min(timer_ps(), agenda_.limit_ps()));
    agenda_.core_halted.notify(SC_ZERO_TIME);
    wait(woken_ | agenda_.stop_requested);
    state_ = State::running;
    alarm_.set(TACTUS_NEVER);

    uint64_t cycle = cycle_at(agenda_.now_ps());
    if (cycle > cpu_cycles(&cpu_))
        cpu_idle_until(&cpu_, cycle);
    synchronise();
}

void Core::wake()
{
    if (scheduler_)
        scheduler_->rouse(*this);
    if (state_ != State::asleep)
        return;
    state_ = State::running;
    woken_.notify();
}

void Core::park()
{
    state_ = State::parked;
    agenda_.core_halted.notify(SC_ZERO_TIME);
    wait(agenda_.resumed);
    state_ = State::running;
    lines_.raise_again();
    synchronise();
}

void Core::reset()
{
    lines_.forget_pulses();
}

void Core::on_line(unsigned line, bool level)
{
    if (level) {
        lines_.rise(line);
        wake();
    } else {
        lines_.fall(line, transaction_ && agenda_.now_ps() >= transaction_ps_);
    }
    lines_.pass_on(line);
    if (transaction_)
        shorten(0);
}

} // namespace tactus
