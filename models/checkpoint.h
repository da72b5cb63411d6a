/*
 * What checkpoints keep of the timing models, each in a group of the given name. A model is
 * restored only onto the configuration that it was saved under, and must have been emptied first.
 */
#ifndef TACTUS_MODELS_CHECKPOINT_H
#define TACTUS_MODELS_CHECKPOINT_H

#include "base/state.h"

#ifdef __cplusplus
extern "C" {
#endif

struct cache;
struct core_table;
struct pipeline_operands;
struct pipeline_state;
struct predictor;

void cache_checkpoint(struct cache *cache, const char *name, struct tactus_state *state);
void predictor_checkpoint(struct predictor *predictor, const char *name,
                          struct tactus_state *state);
void pipeline_checkpoint(const struct core_table *core, struct pipeline_state *pipeline_state,
                         struct pipeline_operands *previous, const char *name,
                         struct tactus_state *state);

/* Saves a table's members; restoring, it changes nothing, and says if they are the same. */
bool core_table_matches(const struct core_table *core, const char *name,
                        struct tactus_state *state);

#ifdef __cplusplus
}
#endif

#endif
