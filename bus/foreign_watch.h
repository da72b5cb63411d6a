/* What the supervisor must know of plug-ins' models, whose events are not on the agenda. */
#ifndef TACTUS_BUS_FOREIGN_WATCH_H
#define TACTUS_BUS_FOREIGN_WATCH_H

#include "bus/agenda.h"

namespace tactus
{

class ForeignModule;

class ForeignWatch
{
public:
    std::vector<ForeignModule *> models;

    /* How long an idle system may wait before it looks at them again, or TACTUS_NEVER. */
    uint64_t idle_step_ps() const;

    bool may_wake_a_core() const;

    /* Waits for an event, or less. Reports a model that holds up the run and never lets go. */
    void await(const sc_core::sc_event &event, Agenda &agenda);

    /* Gives them their end_of_simulation. */
    void finish() const noexcept;

private:
    unsigned overdue_rounds_ = 0;
};

/* Reports again, under the instance's name, what a model has reported. False if none did. */
bool report_for_model(const sc_core::sc_report &report, const sc_core::sc_actions &actions);

} // namespace tactus

#endif
