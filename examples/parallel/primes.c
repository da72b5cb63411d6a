/* Counts primes by trial division. Cores take batches from a queue, under a lock. */
#include "parallel.h"

enum { LIMIT = 100000, PRIMES_BELOW_LIMIT = 9592, BATCH = 1000, QUEUE_LOCK = 0 };

static struct {
    unsigned next, found;
} OWN_LINE queue;

static int is_prime(unsigned number)
{
    for (unsigned divisor = 2; divisor * divisor <= number; divisor += 1 + (divisor > 2))
        if (number % divisor == 0)
            return 0;
    return number > 1;
}

/* Hands in one batch's count, and returns the start of the next. */
static unsigned exchange(unsigned found)
{
    lock(QUEUE_LOCK);
    refresh(&queue, sizeof queue);
    unsigned first = queue.next;
    queue.next += BATCH;
    queue.found += found;
    publish(&queue, sizeof queue);
    unlock(QUEUE_LOCK);
    return first;
}

int parallel_main(unsigned core)
{
    for (unsigned first, found = 0; (first = exchange(found)) < LIMIT;) {
        found = 0;
        for (unsigned number = first; number < first + BATCH; number++)
            found += is_prime(number);
    }
    barrier();
    refresh(&queue, sizeof queue);
    return core == 0 ? report("primes", queue.found, PRIMES_BELOW_LIMIT) : 0;
}
