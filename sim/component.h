/* The parts that a platform is made of: their types, parameters and connections. */
#ifndef TACTUS_SIM_COMPONENT_H
#define TACTUS_SIM_COMPONENT_H

#include "base/units.h"
#include "bus/device.h"
#include "cpu/cpu.h"

struct component;
struct network_type;
struct processor_type;

/* Bits, so that a link can accept several. */
enum component_role {
    ROLE_PLATFORM = 1 << 0,
    ROLE_PROCESSOR = 1 << 1,
    ROLE_ROUTER = 1 << 2,
    ROLE_CACHE = 1 << 3,
    ROLE_MMU = 1 << 4,
    ROLE_DEVICE = 1 << 5,
    ROLE_PORT = 1 << 6, /* of a network */
    ROLES_TARGET = ROLE_ROUTER | ROLE_CACHE | ROLE_DEVICE | ROLE_PORT,
};

/* The line of a script, or of C, that asked for something. */
struct origin {
    const char *file;
    unsigned line;
};

/* A mistake in a description. */
struct fault {
    struct origin origin;
    const char *key; /* the parameter to blame, or NULL */
    struct tactus_error error;
};

/* A parameter whose value is another component. */
struct component_link {
    const char *name;
    unsigned accepts; /* roles */
    const char *help;
    bool required;
};

enum { COMPONENT_MAX_LINKS = 4 };

struct component_type {
    const char *name;
    const char *help;
    enum component_role role;
    const struct tactus_parameter *parameters; /* a device's own, or with no `field` */
    size_t parameter_count;
    const struct component_link *links;
    size_t link_count;
    bool (*check)(const struct component *component, struct fault *fault);
    const struct tactus_device_type *device;
    const struct processor_type *processor;
    const struct network_type *network; /* of a router that has ports */
    bool waits;           /* transactions spend the kernel's time in it, and meet there */
    bool times_coherence; /* it times the messages that an Origin extension tells of */
};

struct mapping {
    uint64_t base;
    struct component *target;
    enum cpu_region_kind kind; /* memory behind it is treated so, if this is not "cached" */
    struct origin origin;
    bool is_placed; /* at `place` of a network */
    unsigned place;
    struct mapping *next;
};

/* It and all that it points to belong to its platform. */
struct component {
    struct component_type type;
    struct origin origin;
    const char *name;            /* NULL until it is given one, or the platform is finished */
    size_t index;                /* among the platform's components */
    struct device_value *values; /* one for each parameter */
    struct component *links[COMPONENT_MAX_LINKS];
    struct component *next;
    struct component *next_named; /* among those whose names have its hash */

    struct tactus_device *device;  /* of a device */
    struct mapping *mappings;      /* of a router; by address, once the platform is finished */
    struct component **ports;      /* of a network, by number; those that were asked for */
    const struct core_table *core; /* of a processor */
    unsigned hart;                 /* likewise */

    const struct extension_set *extensions; /* of a processor that has any */

    /* Known once the platform is finished. */
    uint64_t extent;                   /* how many addresses it answers to, from zero */
    const struct component *initiator; /* the first to reach it */
};

/* The structural types, then the processors, then the devices. */
size_t component_type_count(void);
struct component_type component_type_at(size_t index);
struct component_type component_type_of_device(const struct tactus_device_type *device);
bool component_type_find(const char *name, struct component_type *type);

/* These take the name of a parameter or link that the type has. A number has its default. */
struct device_value *component_value(const struct component *component, const char *name);
uint64_t component_number(const struct component *component, const char *name);
struct component *component_link(const struct component *component, const char *name);

/* Its name, or its type's while it has none. */
const char *component_label(const struct component *component);

/* Whether it becomes a SystemC module. An MMU, or a cache inside a processor, does not. */
bool component_is_module(const struct component *component);

struct cache_config component_cache_config(const struct component *cache);
unsigned component_tlb_ways(const struct component *mmu);

/* Checks the values, alone and against each other. */
bool component_check(const struct component *component, struct fault *fault);

/* How a numeric parameter is written. */
enum quantity parameter_quantity(const struct tactus_parameter *parameter);

/* Whether it is a processor's "core", whose value goes to component.core. */
bool parameter_is_core(const struct component_type *type, const struct tactus_parameter *parameter);

/* "a router, cache or device" */
const char *roles_in_words(unsigned roles);

/* Fills in the fault and returns false. */
bool fault_at(struct fault *fault, struct origin origin, const char *key, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#endif
