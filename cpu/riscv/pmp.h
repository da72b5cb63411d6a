/* Physical memory protection (privileged specification, 3.7), with a grain of four bytes. */
#ifndef TACTUS_CPU_RISCV_PMP_H
#define TACTUS_CPU_RISCV_PMP_H

#include <stdbool.h>
#include <stdint.h>

enum { PMP_MAX_ENTRIES = 16 };
enum { PMP_READ = 1, PMP_WRITE = 2, PMP_EXECUTE = 4 };

struct pmp {
    unsigned entries;
    uint8_t config[PMP_MAX_ENTRIES];
    uint64_t address[PMP_MAX_ENTRIES];
    /* The entries that match anything, decoded and in order. */
    unsigned range_count;
    struct pmp_range {
        uint64_t first, last;
        uint8_t config;
    } ranges[PMP_MAX_ENTRIES];
};

/* Both ignore an entry that is locked or does not exist. */
void pmp_write_config(struct pmp *pmp, unsigned entry, uint8_t config);
void pmp_write_address(struct pmp *pmp, unsigned entry, uint64_t address);

/* The PMP_ rights of one access to all these bytes: none if an entry matches only some of them. */
unsigned pmp_rights(const struct pmp *pmp, uint64_t address, unsigned size, bool machine);

#endif
