/*
 * The way of a load or store: TLB, D-cache, and a direct pointer or the bus.
 *
 * An access has two steps. Preparing runs the models and takes their stalls; moving the bytes
 * follows. Translated code does the second step itself when it is a plain host access.
 */
#ifndef TACTUS_CPU_MEMORY_DATA_H
#define TACTUS_CPU_MEMORY_DATA_H

#include "cpu/core.h"

/* Where the bytes of a prepared access are. They lie in one page. */
struct data_place {
    uint8_t *host; /* NULL if they are reached by a transaction */
    uint64_t address, physical;
    bool cached;     /* for a core that is checked: whether they go through its D-cache */
    bool untimed[2]; /* whether a read's, or a write's, transaction has been paid for already */
};

/* The inline check. */
static inline uint8_t *data_window_host(const struct cpu *cpu, uint64_t address, unsigned size,
                                        bool write)
{
    const struct window *window = &cpu->view->windows[window_index(cpu, address)];
    uint64_t offset = address - (write ? window->write : window->read);
    return offset <= BIT(cpu->window_bits) - size ? (uint8_t *)(address + window->to_host) : NULL;
}

/* Prepares an access that is known to be a transaction and nothing else, or returns false. */
static inline bool data_recall_device(const struct cpu *cpu, uint64_t address, bool write,
                                      struct data_place *place)
{
    const struct data_page *page = &cpu->view->pages[data_page_index(cpu, address)];
    if (!page->device_spans[write] || page->address != page_of(address))
        return false;
    const struct span *span = &cpu->spans[page->device_spans[write] - 1];
    uint64_t physical = page->physical + page_offset(address);
    if (physical < span->first || physical > span->last)
        return false;
    *place = (struct data_place){ .address = address, .physical = physical };
    return true;
}

/* Moves the bytes of a place that has no host pointer. False if the transaction is refused. */
static inline bool data_transact(struct cpu *cpu, const struct data_place *place, void *bytes,
                                 unsigned size, bool write, enum event cause)
{
    struct cpu_transaction transaction = { .address = place->physical,
                                           .data = bytes,
                                           .size = size,
                                           .write = write,
                                           .untimed = place->untimed[write] };
    uint64_t cycles;
    bool done = cpu_transport(cpu, &transaction, &cycles);
    if (cycles)
        cpu_stall(cpu, cause, cycles);
    return done;
}

/* All of these return false with an exception raised. */

bool data_prepare(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                  struct data_place *place);
bool data_prepare_uncached(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                           struct data_place *place);
/* A refusal is raised as `kind`. */
bool data_move(struct cpu *cpu, const struct data_place *place, void *bytes, unsigned size,
               bool write, enum access_kind kind);

/* Both steps, for an access that may straddle two pages. */
bool data_access(struct cpu *cpu, uint64_t address, void *bytes, unsigned size, bool write);

/* An aligned access by a page-table walker, whose stalls count as the TLB's. Raises nothing. */
bool data_walk_access(struct cpu *cpu, uint64_t physical, void *bytes, unsigned size, bool write);

static inline void data_close_window(const struct cpu *cpu, union permission *permission)
{
    if (permission->window)
        window_close(permission->window, cpu->window_bits);
    permission->window = NULL;
}

/* Counts, and stalls for, the writing back of the line at a physical address. */
void data_write_back(struct cpu *cpu, uint32_t slot, uint64_t line, enum event cause);

void data_clear_cache(struct cpu *cpu);

enum line_state { LINE_ABSENT, LINE_CLEAN, LINE_DIRTY };

/* Cleans a line of the D-cache, or drops it, at no cost. Returns what it was before. */
enum line_state data_yield_line(struct cpu *cpu, uint64_t physical, bool drop);

#endif
