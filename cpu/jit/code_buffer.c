/* Two views of the same memory. */
#include "cpu/jit/code_buffer.h"

#include "base/pages.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CHUNK = 64 << 10, SMALL = 512 << 10 };

/* Linux 6.1 and later; C libraries are slow to name it. */
enum { COLLAPSE = 25 };

/* Aligned, so that huge pages can back it. */
static uint8_t *map(int file, size_t size, int protection)
{
    uint8_t *room = pages_reserve(size + HUGE_PAGE_BYTES);
    if (!room)
        return NULL;
    size_t before = -(uintptr_t)room % HUGE_PAGE_BYTES;
    int flags = MAP_SHARED | MAP_FIXED | (file < 0 ? MAP_ANONYMOUS : 0);
    if (mmap(room + before, size, protection, flags, file, 0) == MAP_FAILED) {
        pages_release(room, size + HUGE_PAGE_BYTES);
        return NULL;
    }
    pages_release(room, before);
    pages_release(room + before + size, HUGE_PAGE_BYTES - before);
    return room + before;
}

static struct code_section section(uint8_t *start, size_t size)
{
    return (struct code_section){ start, start, start + size, start };
}

static bool map_file(struct code_buffer *buffer)
{
    int file = memfd_create("tactus-code", MFD_CLOEXEC);
    if (file < 0)
        return false;
    bool mapped = ftruncate(file, (off_t)buffer->size) == 0 &&
                  (buffer->writable = map(file, buffer->size, PROT_READ | PROT_WRITE)) &&
                  (buffer->executable = map(file, buffer->size, PROT_READ | PROT_EXEC));
    close(file);
    return mapped;
}

/* Remapping no bytes of a shared mapping duplicates it. Tools such as Valgrind refuse that. */
static bool map_without_file(struct code_buffer *buffer)
{
    buffer->writable = map(-1, buffer->size, PROT_READ | PROT_WRITE);
    void *view =
        buffer->writable ? mremap(buffer->writable, 0, buffer->size, MREMAP_MAYMOVE) : MAP_FAILED;
    if (view == MAP_FAILED)
        return false;
    buffer->executable = view;
    return mprotect(view, buffer->size, PROT_READ | PROT_EXEC) == 0;
}

static size_t share(size_t size, unsigned sixteenths)
{
    return (size / 16 * sixteenths / CHUNK + 1) * CHUNK;
}

bool code_buffer_create(struct code_buffer *buffer, size_t size, bool anonymous,
                        struct tactus_error *error)
{
    size_t hot = share(size, 9), cold = share(size, 6), constants = share(size, 1);
    *buffer = (struct code_buffer){ .size = hot + cold + constants };
    /* Even a file in memory is held to `ulimit -f`. */
    if ((anonymous || !map_file(buffer)) && (buffer->writable || !map_without_file(buffer)))
        return tactus_fail(error, "cannot map memory for translated code: %s", strerror(errno));

    buffer->hot = section(buffer->writable, hot);
    buffer->cold = section(buffer->hot.end, cold);
    buffer->constants = section(buffer->cold.end, constants);
    return true;
}

void code_buffer_destroy(struct code_buffer *buffer)
{
    if (buffer->writable)
        munmap(buffer->writable, buffer->size);
    if (buffer->executable)
        munmap(buffer->executable, buffer->size);
}

/*
 * Says how much it has made ready. All of this is only advice: an older kernel takes the page
 * faults one by one. Shared memory gets huge pages only by collapsing, and only once it has a page.
 */
static size_t populate(const struct code_buffer *buffer, const struct code_section *section)
{
    uint8_t *writable = section->populated;
    size_t offset = code_offset(buffer, writable);
    madvise(writable, CHUNK, MADV_POPULATE_WRITE);
    if (offset % HUGE_PAGE_BYTES == 0 && writable - section->start >= SMALL &&
        section->end - writable >= HUGE_PAGE_BYTES &&
        madvise(writable, HUGE_PAGE_BYTES, COLLAPSE) == 0)
        return HUGE_PAGE_BYTES;
    madvise(buffer->executable + offset, CHUNK, MADV_POPULATE_READ);
    return CHUNK;
}

bool code_section_prepare(struct code_buffer *buffer, struct code_section *section, size_t size)
{
    if ((size_t)(section->end - section->at) < size)
        return false;
    while (section->populated < section->at + size)
        section->populated += populate(buffer, section);
    return true;
}
