/* What the making of a group needs of its running. */
#ifndef TACTUS_CPU_GROUP_ROUNDS_H
#define TACTUS_CPU_GROUP_ROUNDS_H

#include "cpu/group/shared.h"

/* A job for the workers: given the group, runs the cores of one thread. */
void rounds_run_thread(void *context, unsigned thread);

#endif
