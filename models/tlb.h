/*
 * A set-associative TLB with address-space tags and pages of several sizes.
 *
 * Replacement is round-robin, so a hit changes nothing and an engine may skip the lookup.
 */
#ifndef TACTUS_MODELS_TLB_H
#define TACTUS_MODELS_TLB_H

#include "tactus/error.h"

#include <stdint.h>

enum { TLB_MAX_ENTRIES = 65536 };

struct tlb_entry {
    uint64_t virtual_base, physical_base;
    uint16_t space;
    uint8_t page_bits; /* 0 in an empty entry */
    bool global;
    uint8_t rights; /* the MMU's own */
};

/* Which entries to remove. Global entries belong to no one space. */
struct tlb_selection {
    bool by_address, by_space;
    uint64_t address;
    uint16_t space;
};

/* Told of each entry as it leaves, so that nothing derived from it outlives it. */
typedef void tlb_listener(void *context, const struct tlb_entry *entry);

struct tactus_state;
struct tlb;

/* Says why a geometry cannot exist. */
bool tlb_geometry_check(unsigned entries, unsigned ways, struct tactus_error *error);

struct tlb *tlb_create(unsigned entries, unsigned ways, tlb_listener *listener, void *context);
void tlb_destroy(struct tlb *tlb);

/* The smallest page that matches, or NULL. */
struct tlb_entry *tlb_find(struct tlb *tlb, uint64_t address, uint16_t space);
void tlb_insert(struct tlb *tlb, const struct tlb_entry *entry);
void tlb_remove(struct tlb *tlb, struct tlb_entry *entry);
void tlb_flush(struct tlb *tlb, struct tlb_selection selection);

/* As those of models/checkpoint.h. */
void tlb_checkpoint(struct tlb *tlb, const char *name, struct tactus_state *state);

#endif
