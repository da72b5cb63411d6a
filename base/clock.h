/* Exact conversion between simulated time and the ticks of a clock that started at time zero. */
#ifndef TACTUS_BASE_CLOCK_H
#define TACTUS_BASE_CLOCK_H

#include <stdint.h>

#define START_OF_2025 1735689600 /* the date at time zero, unless a platform says otherwise */
#define PICOSECONDS_PER_SECOND UINT64_C(1000000000000)

/* value * numerator / denominator, rounded down or up, and saturated. */
static inline uint64_t scale_down(uint64_t value, uint64_t numerator, uint64_t denominator)
{
    unsigned __int128 result = (unsigned __int128)value * numerator / denominator;
    return result > UINT64_MAX ? UINT64_MAX : (uint64_t)result;
}

static inline uint64_t scale_up(uint64_t value, uint64_t numerator, uint64_t denominator)
{
    unsigned __int128 result =
        ((unsigned __int128)value * numerator + denominator - 1) / denominator;
    return result > UINT64_MAX ? UINT64_MAX : (uint64_t)result;
}

/* The first picosecond at which `ticks` have passed. */
static inline uint64_t clock_time_ps(uint64_t ticks, uint64_t hz)
{
    return scale_up(ticks, PICOSECONDS_PER_SECOND, hz);
}

/* The whole ticks that have passed at a time. */
static inline uint64_t clock_ticks_at(uint64_t time_ps, uint64_t hz)
{
    return scale_down(time_ps, hz, PICOSECONDS_PER_SECOND);
}

/* The first tick whose clock_time_ps is at or after a time. */
static inline uint64_t clock_ticks_until(uint64_t time_ps, uint64_t hz)
{
    return time_ps == 0 ? 0 : clock_ticks_at(time_ps - 1, hz) + 1;
}

/* A clock that has had its rate only since some tick, which came at some time. Zero is always. */
struct clock_epoch {
    uint64_t ticks, time_ps;
};

/* As clock_time_ps and clock_ticks_until. What lies before the epoch counts as the epoch. */
static inline uint64_t epoch_time_ps(struct clock_epoch epoch, uint64_t ticks, uint64_t hz)
{
    uint64_t since = clock_time_ps(ticks > epoch.ticks ? ticks - epoch.ticks : 0, hz);
    return since > UINT64_MAX - epoch.time_ps ? UINT64_MAX : epoch.time_ps + since;
}

static inline uint64_t epoch_ticks_until(struct clock_epoch epoch, uint64_t time_ps, uint64_t hz)
{
    uint64_t since = clock_ticks_until(time_ps > epoch.time_ps ? time_ps - epoch.time_ps : 0, hz);
    return since > UINT64_MAX - epoch.ticks ? UINT64_MAX : epoch.ticks + since;
}

#endif
