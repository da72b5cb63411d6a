/* What a fuzz target supplies, and what it is given. docs/verification.md lists the targets. */
#ifndef TACTUS_TESTS_FUZZ_H
#define TACTUS_TESTS_FUZZ_H

#include "base/bits.h"
#include "tactus/error.h"

#include <stddef.h>
#include <string.h>

/* What is left of an input. Past its end, it gives zeros. */
struct fuzz_input {
    const uint8_t *data;
    size_t size;
};

/* A target has these two. The first is called once, and adds the seeds. */
void fuzz_prepare(void);
void fuzz_one(struct fuzz_input *input);

void fuzz_add_seed(const void *data, size_t size);

/*
 * Arbitrary bytes, after a first that counts from 0 to `kinds` - 1, `each` times over. The first
 * time, two zeros follow it, which choose a target's plainest setting.
 */
void fuzz_add_random_seeds(unsigned kinds, unsigned each, size_t size);

/* A path in the process's own temporary folder. */
struct path {
    char text[256];
};

struct path fuzz_path(const char *name);
void fuzz_write_file(const char *path, const void *data, size_t size);
void fuzz_remove_tree(const char *path);

/* Says what an input means. It is shown only for a file that is given to an ordinary build. */
void fuzz_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A finding, or a failure of the target itself. */
_Noreturn void fuzz_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : fuzz_fail("%s:%d: not so: %s", __FILE__, __LINE__, #condition))

static inline void fuzz_must(bool succeeded, const struct tactus_error *error)
{
    if (!succeeded)
        fuzz_fail("%s", error->message);
}

/* Up to so many bytes. */
static inline struct fuzz_input input_part(struct fuzz_input *input, size_t size)
{
    struct fuzz_input part = { input->data, min_u64(size, input->size) };
    input->data += part.size;
    input->size -= part.size;
    return part;
}

static inline uint64_t input_number(struct fuzz_input *input, size_t bytes)
{
    struct fuzz_input part = input_part(input, bytes);
    uint64_t value = 0;
    memcpy(&value, part.data, part.size);
    return value;
}

static inline uint8_t input_byte(struct fuzz_input *input)
{
    return (uint8_t)input_number(input, 1);
}

static inline unsigned input_below(struct fuzz_input *input, size_t limit)
{
    return (unsigned)(input_number(input, limit > 256 ? 2 : 1) % limit);
}

#define INPUT_CHOICE(input, array) ((array)[input_below(input, COUNT_OF(array))])

/* Any number, but most often a small one or one at the edge of a width. */
static inline uint64_t input_value(struct fuzz_input *input)
{
    uint8_t kind = input_byte(input);
    switch (kind >> 6) {
    case 0: return input_byte(input);
    case 1: return BIT(kind % 64) + input_below(input, 3) - 1;
    case 2: return -(uint64_t)(kind % 64);
    default: return input_number(input, 1 + kind % 8);
    }
}

#endif
