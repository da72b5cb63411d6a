/* A processor core as a loosely timed, temporally decoupled initiator. */
#ifndef TACTUS_BUS_CORE_H
#define TACTUS_BUS_CORE_H

#include "base/clock.h"
#include "bus/core_lines.h"
#include "bus/interrupt_inputs.h"
#include "bus/route.h"

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/tlm_quantumkeeper.h>

namespace tactus
{

struct CoreConfig {
    uint64_t clock_hz;
    bool dmi = true;
    unsigned number = 0;  /* for bus_stop */
    bool exposed = false; /* others may write its memory and tell nobody */
};

class Scheduler;

/* It runs itself, unless a Scheduler takes it over before the simulation starts. */
class Core : public sc_core::sc_module
{
public:
    enum class State { running, asleep, parked };

    tlm_utils::simple_initiator_socket<Core> socket;
    InterruptInputs inputs;

    /* The cpu and the agenda outlive the module. */
    Core(const sc_core::sc_module_name &name, cpu &processor, const CoreConfig &config,
         Agenda &agenda);
    ~Core() override;

    /* Binds the socket, and from then on calls the target without it. */
    void bind(Target &target);

    cpu &processor() const
    {
        return cpu_;
    }

    State state() const
    {
        return state_;
    }

    /* How far it has run. */
    uint64_t time_ps() const;

    /* When a timer inside the sleeping core wakes it, or TACTUS_NEVER. */
    uint64_t timer_ps() const;

    /* Ends its present run at this cycle, if that is sooner. */
    void shorten(uint64_t cycle);

    /* Forgets pulses that the core has not seen. */
    void reset();

    /* While it is parked: its cpu, and the pulses on their way to it. */
    void checkpoint(tactus_state *state);

private:
    friend class Scheduler;

    static constexpr size_t stack_size = 1 << 20; /* code is translated on this stack */
    /* However long the quantum, the host hears from the core this often. */
    static constexpr uint64_t longest_run_cycles = 1 << 22;

    /* The quantum keeper, with its quanta counted in the system's time. */
    struct Keeper : tlm_utils::tlm_quantumkeeper {
        const Agenda &agenda;

        explicit Keeper(const Agenda &shared) : agenda(shared)
        {
        }

        sc_core::sc_time compute_local_quantum() override
        {
            uint64_t quantum_ps = to_ps(get_global_quantum());
            if (get_global_quantum() == sc_core::SC_ZERO_TIME)
                quantum_ps = agenda.own_quantum_ps;
            quantum_ps = std::clamp<uint64_t>(quantum_ps, 1, last_time_ps() / 2);
            return to_time(quantum_ps - agenda.now_ps() % quantum_ps);
        }

        uint64_t quantum_end_ps() const
        {
            return to_ps(m_next_sync_point) - kernel_time_ps() + agenda.now_ps();
        }
    };

    SC_HAS_PROCESS(Core);
    void run();
    cpu_stop run_until(uint64_t cycle);
    uint64_t begin_run(uint64_t deadline_ps);
    void end_run();
    bool request_stop(cpu_stop stop) const;
    bool is_awake() const;
    void idle_until(uint64_t time_ps);
    void synchronise();
    uint64_t peek_reserved();
    void sleep();
    void park();
    void wake();

    uint64_t cycle_at(uint64_t time_ps) const;
    void on_line(unsigned line, bool level);

    void connect_port();
    void on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last);
    static bool transport_for(void *context, cpu_transaction *transaction);
    bool transport(cpu_transaction &transaction);
    bool direct(uint64_t address, bool write, cpu_direct &direct);
    template <typename Action>
    bool guarded(Action action) noexcept;

    cpu &cpu_;
    CoreConfig config_;
    uint64_t period_ps_;     /* 0 unless it is a whole number */
    clock_epoch epoch_ = {}; /* the cpu's */
    Agenda &agenda_;
    Scheduler *scheduler_ = nullptr;
    Keeper keeper_;
    Route route_;
    Payload payload_;
    Untimed untimed_;
    bool is_untimed_ = false; /* the payload carries that */
    Origin origin_;
    Alarm alarm_;
    sc_core::sc_event woken_;
    State state_ = State::running;
    uint64_t deadline_ps_ = 0;
    uint64_t end_cycle_ = 0;                       /* of run_until */
    const cpu_transaction *transaction_ = nullptr; /* the one under way */
    uint64_t transaction_ps_ = 0;
    std::exception_ptr exception_;             /* from a target, held until cpu_run has returned */
    std::optional<uint64_t> reserved_address_; /* if it is exposed: as its last run ended */
    uint64_t reserved_value_ = 0;
    CoreLines lines_{ cpu_ };
};

} // namespace tactus

#endif
