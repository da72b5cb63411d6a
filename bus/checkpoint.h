/* The parts of bus_kernel_checkpoint. */
#ifndef TACTUS_BUS_CHECKPOINT_H
#define TACTUS_BUS_CHECKPOINT_H

#include "bus/agenda.h"

namespace tactus
{

/* It comes first, since alarms are set by it. */
void checkpoint_time(Agenda &agenda, tactus_state *state);

/* A restored module's interrupt inputs are left muted. A module of an unknown kind is refused. */
void checkpoint_module(sc_core::sc_module &module, tactus_state *state);

} // namespace tactus

#endif
