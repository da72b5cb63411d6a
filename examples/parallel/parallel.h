/*
 * A small runtime for the `mesh` and `clusters` platforms, with RISC-V cores. Compile it with
 * -DCORES=N, and for `clusters` with -DINCOHERENT too. A program that publishes what it has written
 * and refreshes what others have is right on both.
 */
#ifndef PARALLEL_H
#define PARALLEL_H

#include <stddef.h>
#include <stdint.h>

/* Without coherence, two cores must not write to one line: the later write-back undoes the other.
 */
#define OWN_LINE __attribute__((aligned(64)))

enum { LOCK_COUNT = 256 };

/* The program's. Every core runs it, and core 0's result is the exit status. */
int parallel_main(unsigned core);

/* Returns when every core has called it. */
void barrier(void);

void lock(unsigned number);
void unlock(unsigned number);

/* Before a barrier or an unlock: lets others see what this core has written there. */
void publish(const void *start, size_t size);

/* After a barrier or a lock: lets this core see what others have published there. */
void refresh(const void *start, size_t size);

/* The first of `count` items that falls to a core. Its last is just before the next core's first.
 */
static inline unsigned share_start(unsigned core, unsigned count)
{
    return (unsigned)((uint64_t)core * count / CORES);
}

/* Prints "NAME VALUE", and what was expected if that differs. Returns an exit status. */
int report(const char *name, uint64_t value, uint64_t expected);

#endif
