/* RAM and ROM: host memory that is committed only where it is touched. */
#include "base/bits.h"
#include "base/clock.h"
#include "peripherals/contents.h"
#include "tactus/tree.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>

#define MAX_SIZE BIT(40)

/*
 * Loaders and allocators fill a memory from its ends, so this much of each end asks for huge pages.
 * That also bounds what they can add to the memory that the guest has touched.
 */
#define DENSE_SIZE (UINT64_C(64) << 20)

struct memory {
    struct tactus_device *device;
    uint64_t size, latency_ps;
    const char *image;
    uint8_t *bytes;
};

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct memory *memory = state;
    (void)error;
    memory->device = device;
    layout->size = memory->size;
    layout->latency_ps = memory->latency_ps;
    return true;
}

/* Only advice: a host without huge pages refuses it, and nothing is lost. */
static void advise_page_size(const struct memory *memory)
{
    if (memory->size <= 2 * DENSE_SIZE) {
        madvise(memory->bytes, memory->size, MADV_HUGEPAGE);
        return;
    }
    uint64_t tail = (memory->size - DENSE_SIZE) & ~low_mask(21);
    madvise(memory->bytes, DENSE_SIZE, MADV_HUGEPAGE);
    madvise(memory->bytes + DENSE_SIZE, tail - DENSE_SIZE, MADV_NOHUGEPAGE);
    madvise(memory->bytes + tail, memory->size - tail, MADV_HUGEPAGE);
}

static bool open_memory(void *state, struct tactus_error *error)
{
    struct memory *memory = state;
    void *bytes = mmap(NULL, memory->size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (bytes == MAP_FAILED)
        return tactus_fail(error, "cannot reserve %" PRIu64 " bytes: %s", memory->size,
                           strerror(errno));
    memory->bytes = bytes;
    advise_page_size(memory);
    tactus_device_set_memory(memory->device, memory->bytes);
    return !memory->image ||
           contents_load(memory->image, memory->device, memory->bytes, memory->size, error);
}

static void close_memory(void *state)
{
    struct memory *memory = state;
    if (memory->bytes)
        munmap(memory->bytes, memory->size);
    memory->bytes = NULL;
}

static void describe_ram(const void *state, struct tactus_tree *tree)
{
    (void)state;
    tactus_tree_add_device(tree, "/", "memory");
    tactus_tree_set_string(tree, "device_type", "memory");
}

static const struct tactus_parameter parameters[] = {
    { "size", TACTUS_SIZE, "how much it holds", TACTUS_FIELD(struct memory, size), .required = true,
      .minimum = 1, .maximum = MAX_SIZE },
    { "latency", TACTUS_TIME, "time of an access, whatever its length",
      TACTUS_FIELD(struct memory, latency_ps), .maximum = PICOSECONDS_PER_SECOND / 1000 },
    { "image", TACTUS_PATH, "what it holds at the start: raw, ELF, Intel HEX or S-records",
      TACTUS_FIELD(struct memory, image) },
};

const struct tactus_device_type ram_type = {
    .name = "ram",
    .help = "memory, zero at the start",
    .state_size = sizeof(struct memory),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .storage = TACTUS_STORAGE_MEMORY,
    .configure = configure,
    .describe = describe_ram,
    .open = open_memory,
    .close = close_memory,
    .checkpoint = tactus_state_nothing_more,
};

const struct tactus_device_type rom_type = {
    .name = "rom",
    .help = "memory that only a loader or a debugger can write",
    .state_size = sizeof(struct memory),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .storage = TACTUS_STORAGE_READ_ONLY,
    .configure = configure,
    .open = open_memory,
    .close = close_memory,
    .checkpoint = tactus_state_nothing_more,
};
