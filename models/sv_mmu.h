/* The page tables of RISC-V's Sv32, Sv39 and Sv48 (privileged specification, 12.3 to 12.5). */
#ifndef TACTUS_MODELS_SV_MMU_H
#define TACTUS_MODELS_SV_MMU_H

#include "models/tlb.h"

/* The low bits of a page-table entry, which are also a tlb_entry's `rights`. */
enum {
    SV_VALID = 1,
    SV_READ = 2,
    SV_WRITE = 4,
    SV_EXECUTE = 8,
    SV_USER = 16,
    SV_GLOBAL = 32,
    SV_ACCESSED = 64,
    SV_DIRTY = 128,
};

struct sv_table {
    unsigned levels; /* 2, 3 or 4 */
    uint64_t root;   /* a physical address */
    uint16_t space;
};

struct sv_request {
    uint8_t need; /* SV_READ, SV_WRITE or SV_EXECUTE */
    bool user;
    bool may_touch_user;   /* SUM */
    bool reads_executable; /* MXR */
};

/* Reads or writes one page-table entry; false is an access fault. */
struct sv_memory {
    void *context;
    bool (*access)(void *context, uint64_t address, unsigned size, bool write, uint64_t *entry);
};

enum sv_outcome { SV_MAPPED, SV_PAGE_FAULT, SV_ACCESS_FAULT };

static inline bool sv_permits(unsigned rights, struct sv_request request)
{
    bool user_page = rights & SV_USER;
    if (request.user ? !user_page
                     : user_page && (request.need == SV_EXECUTE || !request.may_touch_user))
        return false;
    if (request.reads_executable && (rights & SV_EXECUTE))
        rights |= SV_READ;
    return rights & request.need;
}

/* Permitted, and with nothing to record in the page table first. */
static inline bool sv_serves(unsigned rights, struct sv_request request)
{
    return sv_permits(rights, request) && (request.need != SV_WRITE || (rights & SV_DIRTY));
}

/* Walks the table, and sets the accessed and dirty bits of a leaf that permits the request. */
enum sv_outcome sv_walk(const struct sv_table *table, uint64_t address, struct sv_request request,
                        struct sv_memory memory, struct tlb_entry *leaf);

#endif
