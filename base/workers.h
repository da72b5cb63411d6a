/* Host threads for short bursts of work that come in quick succession. */
#ifndef TACTUS_BASE_WORKERS_H
#define TACTUS_BASE_WORKERS_H

#include "tactus/error.h"

struct workers;

typedef void workers_job(void *context, unsigned number);

/* There are `count` jobs in a burst, and a thread for each but the first. They take no signals. */
struct workers *workers_create(unsigned count, workers_job *job, void *context,
                               struct tactus_error *error);
void workers_destroy(struct workers *workers);

/* Returns when every job has run once. The caller runs the first, and any whose thread is late. */
void workers_run(struct workers *workers);

#endif
