/* The state behind tactus/core.h, as the files here share it. */
#ifndef TACTUS_STANDALONE_STANDALONE_H
#define TACTUS_STANDALONE_STANDALONE_H

#include "models/core_table.h"
#include "standalone/isa.h"
#include "tactus/core.h"

struct mapping {
    uint64_t first, last;
    unsigned flags;
    uint8_t *bytes; /* NULL if it calls back */
    bool owns_bytes;
    unsigned latency_cycles;
    tactus_core_callback *callback;
    void *context;
};

struct tactus_core {
    struct cpu *cpu;
    const struct isa *isa;
    struct isa_facts facts;
    char isa_name[128];
    struct core_table table;
    uint64_t clock_hz;
    bool stop_requested;
    struct mapping *mappings; /* the newest first */
    size_t mapping_count;
    struct mapping gaps; /* with a callback, it answers the guest where nothing is mapped */
};

/* It reads the ISA's settings, and finishes them. The timing table is copied. */
struct tactus_core *standalone_create(const char *isa, struct settings *settings,
                                      struct cpu_config config);

/* memory.c */
void standalone_connect(struct tactus_core *core);
void standalone_unmap_all(struct tactus_core *core);
bool standalone_is_mapped(const struct tactus_core *core, uint64_t address, uint64_t size);
bool standalone_is_direct(const struct tactus_core *core, uint64_t address);

#endif
