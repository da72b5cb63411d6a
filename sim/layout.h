/* A platform's components, connections and memory map: as JSON, and that as a block diagram. */
#ifndef TACTUS_SIM_LAYOUT_H
#define TACTUS_SIM_LAYOUT_H

#include "sim/platform.h"

#include <jansson.h>
#include <stdio.h>

/* The keys are in docs/reports.md. NULL if memory runs out. */
json_t *layout_collect(const struct platform *platform);

/* Writes SVG that can also stand inside HTML. It refuses a damaged layout, and writes nothing. */
bool layout_draw(json_t *layout, FILE *out, struct tactus_error *error);

#endif
