/* A queue of jobs and the threads that work on it. Nothing here touches a core. */
#include "cpu/llvm/compiler.h"

#include "base/pages.h"
#include "cpu/llvm/library.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_THREADS = 64,
    STACK_SIZE = 16 << 20,
    ROOM_TO_LOAD = 320 << 20, /* of address space: the libraries take about 200 MiB */
    ROOM_TO_WORK = 128 << 20, /* for each thread: malloc's arena, and the largest region */
    MAX_ENTRY_SIZE = 2 << 20, /* past this, a page's oldest regions make way */
};

struct job {
    struct job *next;
    struct ticket ticket;
    struct region *region; /* NULL to recall */
    bool keep;
};

struct compiler {
    struct store *cache;
    atomic_uint backlog;

    pthread_mutex_t lock; /* of the queues and the threads */
    pthread_cond_t work, progress;
    struct job *jobs, **last_job;
    struct outcome *_Atomic outcomes, *last_outcome;
    unsigned unfinished, thread_count;
    atomic_uint thread_limit;
    pthread_t threads[MAX_THREADS];
    bool stopping, failed;
    struct tactus_error failure;

    pthread_mutex_t llvm_lock; /* of loading and linking */
    struct llvm *llvm;
    bool tried_loading;
    uint32_t linked_epoch;
};

struct compiler *compiler_create(struct store *cache)
{
    struct compiler *compiler = malloc(sizeof *compiler);
    if (compiler)
        *compiler = (struct compiler){ .cache = store_share(cache),
                                       .lock = PTHREAD_MUTEX_INITIALIZER,
                                       .work = PTHREAD_COND_INITIALIZER,
                                       .progress = PTHREAD_COND_INITIALIZER,
                                       .last_job = &compiler->jobs,
                                       .thread_limit = 1,
                                       .llvm_lock = PTHREAD_MUTEX_INITIALIZER };
    return compiler;
}

static void note_failure(struct compiler *compiler, const struct tactus_error *error)
{
    pthread_mutex_lock(&compiler->lock);
    if (!compiler->failed)
        compiler->failure = *error;
    compiler->failed = true;
    pthread_mutex_unlock(&compiler->lock);
}

bool compiler_has_failed(struct compiler *compiler, struct tactus_error *error)
{
    pthread_mutex_lock(&compiler->lock);
    bool failed = compiler->failed;
    if (failed)
        *error = compiler->failure;
    pthread_mutex_unlock(&compiler->lock);
    return failed;
}

/* LLVM aborts the process when memory runs out, so under a cap it is not called with little left.
 */
static bool has_room(struct compiler *compiler, size_t size)
{
    void *room = pages_reserve(size);
    pages_release(room, size);
    if (!room)
        note_failure(compiler, &(struct tactus_error){ "out of memory for LLVM" });
    return room != NULL;
}

/* For one region. NULL if it cannot be had. */
static struct llvm *llvm_of(struct compiler *compiler)
{
    struct tactus_error error;
    pthread_mutex_lock(&compiler->llvm_lock);
    if (!compiler->tried_loading && has_room(compiler, ROOM_TO_LOAD) &&
        !(compiler->llvm = llvm_load(&error)))
        note_failure(compiler, &error);
    compiler->tried_loading = true;
    pthread_mutex_unlock(&compiler->llvm_lock);
    size_t room = ROOM_TO_WORK * (size_t)compiler->thread_limit;
    return compiler->llvm && has_room(compiler, room) ? compiler->llvm : NULL;
}

static region_function *link_region(struct compiler *compiler, uint32_t epoch,
                                    const struct compiled_region *compiled)
{
    struct tactus_error error;
    region_function *function = NULL;
    pthread_mutex_lock(&compiler->llvm_lock);
    if (epoch > compiler->linked_epoch) {
        llvm_unlink_all(compiler->llvm);
        compiler->linked_epoch = epoch;
    }
    if (epoch == compiler->linked_epoch &&
        !(function = llvm_link(compiler->llvm, compiled, &error)))
        note_failure(compiler, &error);
    pthread_mutex_unlock(&compiler->llvm_lock);
    return function;
}

/* Takes `compiled`, which may be NULL. */
static void deliver(struct compiler *compiler, const struct job *job,
                    struct compiled_region *compiled)
{
    struct outcome *outcome = malloc(sizeof *outcome);
    if (!outcome) {
        free(compiled);
        return;
    }
    *outcome = (struct outcome){
        .ticket = job->ticket,
        .compiled = compiled,
        .function = compiled ? link_region(compiler, job->ticket.epoch, compiled) : NULL,
        .recalled = !job->region,
    };
    pthread_mutex_lock(&compiler->lock);
    if (compiler->outcomes)
        compiler->last_outcome->next = outcome;
    else
        compiler->outcomes = outcome;
    compiler->last_outcome = outcome;
    compiler->backlog++;
    pthread_cond_signal(&compiler->progress);
    pthread_mutex_unlock(&compiler->lock);
}

static struct compiled_region *copy_of(const void *compiled, size_t size)
{
    void *copy = malloc(size);
    return copy ? memcpy(copy, compiled, size) : NULL;
}

/* The size of the region at a place in a cache entry, or 0 if none is there. */
static size_t size_at(struct bytes entry, size_t place)
{
    uint64_t size = 0;
    if (entry.size - place >= sizeof(struct compiled_region))
        memcpy(&size, entry.data + place + offsetof(struct compiled_region, size), sizeof size);
    return size <= entry.size - place ? size : 0;
}

static void recall(struct compiler *compiler, const struct job *job)
{
    struct bytes entry;
    if (!store_get(compiler->cache, job->ticket.key, &entry))
        return;
    for (size_t place = 0, size; (size = size_at(entry, place)) && llvm_of(compiler); place += size)
        deliver(compiler, job, copy_of(entry.data + place, size));
    free(entry.data);
}

/* Of two processes that add to one entry at once, one loses its region, and compiles it again. */
static void keep(struct store *cache, struct store_key key, const struct compiled_region *compiled)
{
    struct bytes entry;
    if (!store_get(cache, key, &entry))
        entry = (struct bytes){ 0 };
    size_t first = 0;
    while (entry.size - first > MAX_ENTRY_SIZE && size_at(entry, first))
        first += size_at(entry, first);
    uint8_t *grown = realloc(entry.data, entry.size + compiled->size);
    if (grown) {
        memcpy(grown + entry.size, compiled, compiled->size);
        store_put(cache, key, grown + first, entry.size - first + compiled->size);
    }
    free(grown ? grown : entry.data);
}

static void compile(struct compiler *compiler, const struct job *job)
{
    struct tactus_error error;
    struct llvm *llvm = llvm_of(compiler);
    struct compiled_region *compiled = llvm ? llvm_compile(llvm, job->region, &error) : NULL;
    if (llvm && !compiled)
        note_failure(compiler, &error);
    /* The core gets its copy first, since the disk may be slow. */
    deliver(compiler, job, compiled ? copy_of(compiled, compiled->size) : NULL);
    if (compiled && job->keep && compiler->cache)
        keep(compiler->cache, job->ticket.key, compiled);
    free(compiled);
}

static struct job *next_job(struct compiler *compiler)
{
    struct job *job = compiler->jobs;
    if (job && !(compiler->jobs = job->next))
        compiler->last_job = &compiler->jobs;
    return job;
}

static void job_destroy(struct job *job)
{
    region_destroy(job->region);
    free(job);
}

static void *work(void *argument)
{
    struct compiler *compiler = argument;
    pthread_mutex_lock(&compiler->lock);
    while (!compiler->stopping) {
        struct job *job = next_job(compiler);
        if (!job) {
            pthread_cond_wait(&compiler->work, &compiler->lock);
            continue;
        }
        pthread_mutex_unlock(&compiler->lock);
        (job->region ? compile : recall)(compiler, job);
        job_destroy(job);
        pthread_mutex_lock(&compiler->lock);
        compiler->unfinished--;
        compiler->backlog--;
        pthread_cond_signal(&compiler->progress);
    }
    pthread_mutex_unlock(&compiler->lock);
    return NULL;
}

/* Signals are for the simulation's thread. */
static void start_thread(struct compiler *compiler)
{
    sigset_t all, before;
    pthread_attr_t attributes;
    sigfillset(&all);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    if (pthread_create(&compiler->threads[compiler->thread_count], &attributes, work, compiler) ==
        0)
        compiler->thread_count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
}

static void submit(struct compiler *compiler, struct job wanted)
{
    struct job *job = malloc(sizeof *job);
    pthread_mutex_lock(&compiler->lock);
    if (compiler->thread_count < min_u64(compiler->unfinished + 1, compiler->thread_limit))
        start_thread(compiler);
    bool queued = job && compiler->thread_count;
    if (queued) {
        *job = wanted;
        *compiler->last_job = job;
        compiler->last_job = &job->next;
        compiler->unfinished++;
        compiler->backlog++;
    }
    pthread_mutex_unlock(&compiler->lock);
    if (queued) {
        pthread_cond_signal(&compiler->work);
    } else {
        region_destroy(wanted.region);
        free(job);
    }
}

void compiler_compile(struct compiler *compiler, struct ticket ticket, struct region *region,
                      bool keep)
{
    submit(compiler, (struct job){ .ticket = ticket, .region = region, .keep = keep });
}

void compiler_recall(struct compiler *compiler, struct ticket ticket)
{
    if (compiler->cache)
        submit(compiler, (struct job){ .ticket = ticket });
}

void compiler_allow_threads(struct compiler *compiler, unsigned count)
{
    compiler->thread_limit = min_u64(count, MAX_THREADS);
}

unsigned compiler_backlog(const struct compiler *compiler)
{
    return compiler->backlog;
}

struct outcome *compiler_take(struct compiler *compiler, bool wait)
{
    if (!wait && !compiler->outcomes)
        return NULL;
    pthread_mutex_lock(&compiler->lock);
    while (!compiler->outcomes && compiler->unfinished)
        pthread_cond_wait(&compiler->progress, &compiler->lock);
    struct outcome *outcome = compiler->outcomes;
    if (outcome) {
        compiler->outcomes = outcome->next;
        compiler->backlog--;
    }
    pthread_mutex_unlock(&compiler->lock);
    return outcome;
}

void outcome_destroy(struct outcome *outcome)
{
    free(outcome->compiled);
    free(outcome);
}

void compiler_stop(struct compiler *compiler)
{
    pthread_mutex_lock(&compiler->lock);
    compiler->stopping = true;
    pthread_cond_broadcast(&compiler->work);
    pthread_mutex_unlock(&compiler->lock);
    while (compiler->thread_count)
        pthread_join(compiler->threads[--compiler->thread_count], NULL);
}

void compiler_destroy(struct compiler *compiler, bool abandons)
{
    if (!compiler || (abandons && compiler->thread_count))
        return;
    compiler_stop(compiler);
    for (struct job *job; (job = next_job(compiler));)
        job_destroy(job);
    for (struct outcome *outcome; (outcome = compiler_take(compiler, false));)
        outcome_destroy(outcome);
    llvm_destroy(compiler->llvm);
    store_close(compiler->cache);
    free(compiler);
}
