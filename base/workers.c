/* Waking a thread takes about as long as a burst, so one spins for a while before it sleeps. */
#include "base/workers.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Together about half a millisecond. The yields serve a host that has too few cores. */
enum { SPINS = 2000, YIELDS = 1000 };

struct worker {
    _Alignas(64) atomic_bool offered; /* whoever clears it runs the job */
    struct workers *all;
    pthread_t thread;
};

struct workers {
    workers_job *job;
    void *context;
    unsigned count; /* of those that have been started, and the caller */
    pthread_mutex_t mutex;
    pthread_cond_t work_offered, work_done;
    _Alignas(64) atomic_uint unfinished;
    atomic_uint sleepers;
    atomic_bool ending;
    struct worker each[];
};

static bool has_work(struct workers *workers, unsigned number)
{
    return workers->each[number].offered || workers->ending;
}

static bool is_finished(struct workers *workers, unsigned number)
{
    (void)number;
    return workers->unfinished == 0;
}

static void await(struct workers *workers, pthread_cond_t *change,
                  bool (*holds)(struct workers *, unsigned), unsigned number)
{
    for (unsigned spin = 0; spin < SPINS + YIELDS; spin++) {
        if (holds(workers, number))
            return;
        if (spin >= SPINS)
            sched_yield();
#ifdef __x86_64__
        __builtin_ia32_pause();
#endif
    }
    pthread_mutex_lock(&workers->mutex);
    workers->sleepers++;
    while (!holds(workers, number))
        pthread_cond_wait(change, &workers->mutex);
    workers->sleepers--;
    pthread_mutex_unlock(&workers->mutex);
}

static void announce(struct workers *workers, pthread_cond_t *change)
{
    if (!workers->sleepers)
        return;
    pthread_mutex_lock(&workers->mutex);
    pthread_cond_broadcast(change);
    pthread_mutex_unlock(&workers->mutex);
}

static void try_job(struct workers *workers, unsigned number)
{
    if (!atomic_exchange(&workers->each[number].offered, false))
        return;
    workers->job(workers->context, number);
    if (--workers->unfinished == 0)
        announce(workers, &workers->work_done);
}

static void *work(void *context)
{
    struct worker *worker = context;
    struct workers *workers = worker->all;
    unsigned number = (unsigned)(worker - workers->each);
    while (!workers->ending) {
        await(workers, &workers->work_offered, has_work, number);
        try_job(workers, number);
    }
    return NULL;
}

struct workers *workers_create(unsigned count, workers_job *job, void *context,
                               struct tactus_error *error)
{
    size_t size = sizeof(struct workers) + count * sizeof(struct worker);
    struct workers *workers = aligned_alloc(_Alignof(struct workers), size);
    if (!workers) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    memset(workers, 0, size);
    workers->job = job;
    workers->context = context;
    workers->count = 1;
    pthread_mutex_init(&workers->mutex, NULL);
    pthread_cond_init(&workers->work_offered, NULL);
    pthread_cond_init(&workers->work_done, NULL);

    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int failure = 0;
    while (workers->count < count && !failure) {
        struct worker *worker = &workers->each[workers->count];
        worker->all = workers;
        failure = pthread_create(&worker->thread, NULL, work, worker);
        workers->count += !failure;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!failure)
        return workers;
    tactus_fail(error, "cannot start %u threads: %s", count, strerror(failure));
    workers_destroy(workers);
    return NULL;
}

void workers_destroy(struct workers *workers)
{
    if (!workers)
        return;
    workers->ending = true;
    announce(workers, &workers->work_offered);
    for (unsigned number = 1; number < workers->count; number++)
        pthread_join(workers->each[number].thread, NULL);
    pthread_cond_destroy(&workers->work_offered);
    pthread_cond_destroy(&workers->work_done);
    pthread_mutex_destroy(&workers->mutex);
    free(workers);
}

void workers_run(struct workers *workers)
{
    workers->unfinished = workers->count;
    for (unsigned number = 0; number < workers->count; number++)
        workers->each[number].offered = true;
    announce(workers, &workers->work_offered);
    for (unsigned number = 0; number < workers->count; number++)
        try_job(workers, number);
    await(workers, &workers->work_done, is_finished, 0);
}
