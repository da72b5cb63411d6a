/* The host's clock, for reports of speed and progress. Nothing simulated may depend on it. */
#ifndef TACTUS_BASE_HOST_TIME_H
#define TACTUS_BASE_HOST_TIME_H

#include <time.h>

static inline double host_time_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

#endif
