/* What checking incoherent caches has found, with the names of the code and the data. */
#ifndef TACTUS_SIM_HAZARDS_H
#define TACTUS_SIM_HAZARDS_H

#include "sim/system.h"

/* A group's `report`, given the system: adds to its `hazards`, and tells its `warn`. */
void hazards_note(void *context, const struct hazard *hazard);

#endif
