/* The ARCompact front end: how an ARC700 is configured and made. */
#ifndef TACTUS_CPU_ARC_ARC_H
#define TACTUS_CPU_ARC_ARC_H

#include "cpu/cpu.h"

#ifdef __cplusplus
extern "C" {
#endif

/* For cpu_set_interrupt, a line is its IRQ's number. The timers have the first two. */
enum { ARC_TIMER0_IRQ = 3, ARC_FIRST_DEVICE_IRQ = 5, ARC_IRQS = 32 };

/* For cpu_register: r0 to r31 follow one another. */
enum { ARC_R0 = 1 };

enum { ARC_VECTOR_ALIGNMENT = 1024 };

/* When `trap0` in kernel mode calls the host, and is no exception. */
enum arc_host_calls {
    ARC_HOST_CALLS_AUTO, /* while the vector base is zero, and has never been written */
    ARC_HOST_CALLS_ON,
    ARC_HOST_CALLS_OFF,
};

struct arc_config {
    bool big_endian;
    unsigned page_bits; /* of its MMU; 0 if it has none */
    uint32_t vector_base;
    enum arc_host_calls host_calls;
};

extern const struct extension_space arc_extension_space;

struct cpu *arc_create(const struct cpu_config *config, const struct arc_config *options,
                       struct tactus_error *error);

#ifdef __cplusplus
}
#endif

#endif
