/* Keeps foreign models from hanging a run unheard, and puts their names to what they say. */
#include "bus/foreign_watch.h"

#include "bus/foreign_module.h"

using namespace sc_core;

namespace tactus
{

/* Under a free-running clock, signals and limits are heard this often. */
constexpr uint64_t foreign_round_ps = 100'000'000;

/* A transaction gets so many rounds to end, once the run should have. */
constexpr unsigned most_overdue_rounds = 100;

uint64_t ForeignWatch::idle_step_ps() const
{
    if (models.empty() || !sc_pending_activity())
        return TACTUS_NEVER;
    return std::clamp(to_ps(sc_time_to_pending_activity()), foreign_round_ps, longest_wait_ps);
}

bool ForeignWatch::may_wake_a_core() const
{
    return idle_step_ps() != TACTUS_NEVER &&
           std::any_of(models.begin(), models.end(),
                       [](const ForeignModule *model) { return model->can_wake_a_core(); });
}

void ForeignWatch::await(const sc_event &event, Agenda &agenda)
{
    if (models.empty()) {
        wait(event);
        return;
    }
    agenda.heartbeat();
    bool overdue = agenda.stop() || agenda.now_ps() >= agenda.limit_ps();
    overdue_rounds_ = overdue ? overdue_rounds_ + 1 : 0;
    uint64_t step_ps = idle_step_ps();

    /* Of models that wait for one another, the last to be called is the one that does not go on. */
    const ForeignModule *silent = nullptr;
    for (const ForeignModule *model : models)
        if (model->oldest_call_ps() != TACTUS_NEVER &&
            (!silent || model->oldest_call_ps() >= silent->oldest_call_ps()))
            silent = model;
    if (silent && step_ps == TACTUS_NEVER)
        SC_REPORT_ERROR(silent->name(), "never answered a transaction, and no event is left");
    if (silent && overdue_rounds_ > most_overdue_rounds &&
        kernel_time_ps() - silent->oldest_call_ps() > most_overdue_rounds * foreign_round_ps)
        SC_REPORT_ERROR(silent->name(), "had not answered a transaction when the run was to end");
    wait(to_time(std::clamp(step_ps, 10 * foreign_round_ps, longest_wait_ps)), event);
}

void ForeignWatch::finish() const noexcept
{
    if (models.empty() || sc_get_status() != SC_PAUSED)
        return;
    try {
        sc_report_handler::set_actions("/OSCI/SystemC", SC_INFO, SC_DO_NOTHING);
        sc_stop();
    } catch (const sc_report &report) {
        std::cerr << report.get_msg_type() << ": " << report.get_msg() << '\n';
    } catch (...) {
        std::cerr << "a model threw an exception at the end of the simulation\n";
    }
}

/* Only an sc_report can pass through the kernel, and only the kernel can make one. */
bool report_for_model(const sc_report &report, const sc_actions &actions)
{
    const ForeignModule *model = ForeignModule::running();
    if (!model || dynamic_cast<const ForeignModule *>(sc_find_object(report.get_msg_type())))
        return false;
    std::string text = std::string(report.get_msg_type()) + ": " + report.get_msg();
    if (report.get_severity() >= SC_ERROR && (actions & (SC_THROW | SC_ABORT | SC_STOP)))
        SC_REPORT_ERROR(model->name(), text.c_str());
    static const char *const severities[] = { "", "warning: ", "error: ", "error: " };
    if (actions & SC_DISPLAY)
        std::cerr << model->name() << ": " << severities[report.get_severity()] << text << '\n';
    return true;
}

} // namespace tactus
