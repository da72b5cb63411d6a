/*
 * The description of a system. Add components, fill in their values, complete and map them, then
 * finish the platform. None of this touches SystemC or the host.
 */
#ifndef TACTUS_SIM_PLATFORM_H
#define TACTUS_SIM_PLATFORM_H

#include "cpu/group.h"
#include "sim/component.h"
#include "sim/memory_map.h"

enum {
    PLATFORM_MAX_PROCESSORS = GROUP_MAX_CORES,
    PLATFORM_MAX_COMPONENTS = 16384,
    PLATFORM_MAX_MAPPINGS = 16384,
    PLATFORM_MAX_NAME = 63,
    PLATFORM_NAME_HASHES = 2048,
};

/* Something that a user may change with --set, for listings. */
struct platform_parameter {
    const char *name, *preset, *help;
    struct platform_parameter *next;
};

/* A file that the description was read from. */
struct platform_input {
    const char *path;
    struct platform_input *next;
};

struct platform {
    struct component *components, *last; /* in the order of their making */
    struct component *named[PLATFORM_NAME_HASHES];
    size_t component_count, mapping_count;
    struct component *self;                                /* the component of type "platform" */
    struct component *processors[PLATFORM_MAX_PROCESSORS]; /* by hart number */
    unsigned processor_count;
    struct platform_parameter *parameters;
    struct platform_input *inputs;
    struct memory_map map;         /* as every processor sees it, once finished */
    struct tactus_plugin *plugins; /* that its script has loaded */
    struct allocation *allocations;
    /* If set, it is called first when the platform is destroyed: a script may serve devices. */
    void (*release)(void *context);
    void *release_context;
};

struct platform *platform_create(void);
void platform_destroy(struct platform *platform);

/* Memory that lasts as long as the platform: zeroed, or a copy. NULL if there is none. */
void *platform_allocate(struct platform *platform, size_t size);
const char *platform_copy_text(struct platform *platform, const char *text);

bool platform_note_input(struct platform *platform, const char *path); /* false without memory */

/* An origin's file must last as long as the platform. */
struct component *platform_add(struct platform *platform, const struct component_type *type,
                               struct origin origin, struct fault *fault);

/* Checks a component whose values are all in place, and makes its device. */
bool platform_complete(struct platform *platform, struct component *component, struct fault *fault);

bool platform_name(struct platform *platform, struct component *component, const char *name,
                   struct origin origin, struct fault *fault);
struct component *platform_find(const struct platform *platform, const char *name);
struct component *platform_find_device(const struct platform *platform,
                                       const struct tactus_device *device);

bool platform_map(struct platform *platform, struct component *router, struct mapping mapping,
                  struct fault *fault);

/* Checks the whole, names what has no name, and derives the memory map. */
bool platform_finish(struct platform *platform, struct fault *fault);

#endif
