/* Memory for host code, mapped twice so that no mapping is both writable and executable. */
#ifndef TACTUS_CPU_JIT_CODE_BUFFER_H
#define TACTUS_CPU_JIT_CODE_BUFFER_H

#include "tactus/error.h"

#include <stddef.h>
#include <stdint.h>

/* Pointers are into the writable mapping; distances are the same in both. */
struct code_section {
    uint8_t *start, *at, *end;
    uint8_t *populated;
};

/* Slow paths are kept apart, so that what usually runs is dense in the host's caches. */
struct code_buffer {
    uint8_t *writable, *executable;
    size_t size;
    struct code_section hot, cold, constants;
};

/* `perf` names code only if its memory is `anonymous`. */
bool code_buffer_create(struct code_buffer *buffer, size_t size, bool anonymous,
                        struct tactus_error *error);
void code_buffer_destroy(struct code_buffer *buffer);

/* Whether this much more fits. If so the memory is made ready, which is cheaper in bulk. */
bool code_section_prepare(struct code_buffer *buffer, struct code_section *section, size_t size);

static inline uint32_t code_offset(const struct code_buffer *buffer, const uint8_t *place)
{
    return (uint32_t)(place - buffer->writable);
}

#endif
