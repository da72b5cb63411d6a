/* Two views of one anonymous file. */
#include "cpu/jit/code_buffer.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CHUNK = 64 << 10 };

static uint8_t *map(int file, size_t size, int protection)
{
    void *view = mmap(NULL, size, protection, MAP_SHARED, file, 0);
    return view == MAP_FAILED ? NULL : view;
}

static struct code_section section(uint8_t *start, size_t size)
{
    return (struct code_section){ start, start, start + size, start };
}

bool code_buffer_create(struct code_buffer *buffer, size_t size, struct tactus_error *error)
{
    size_t sixteenth = (size / 16 / CHUNK + 1) * CHUNK;
    *buffer = (struct code_buffer){ .size = 16 * sixteenth };
    int file = memfd_create("tactus-code", MFD_CLOEXEC);
    bool mapped = file >= 0 && ftruncate(file, (off_t)buffer->size) == 0 &&
                  (buffer->writable = map(file, buffer->size, PROT_READ | PROT_WRITE)) &&
                  (buffer->executable = map(file, buffer->size, PROT_READ | PROT_EXEC));
    if (!mapped)
        tactus_fail(error, "cannot map memory for translated code: %s", strerror(errno));
    if (file >= 0)
        close(file);
    if (!mapped)
        return false;

    buffer->hot = section(buffer->writable, 9 * sixteenth);
    buffer->cold = section(buffer->hot.end, 6 * sixteenth);
    buffer->constants = section(buffer->cold.end, sixteenth);
    return true;
}

void code_buffer_destroy(struct code_buffer *buffer)
{
    if (buffer->writable)
        munmap(buffer->writable, buffer->size);
    if (buffer->executable)
        munmap(buffer->executable, buffer->size);
}

bool code_section_prepare(struct code_buffer *buffer, struct code_section *section, size_t size)
{
    if ((size_t)(section->end - section->at) < size)
        return false;
    /* Only advice: an older kernel takes the page faults one by one. */
    for (; section->populated < section->at + size; section->populated += CHUNK) {
        madvise(section->populated, CHUNK, MADV_POPULATE_WRITE);
        madvise(buffer->executable + code_offset(buffer, section->populated), CHUNK,
                MADV_POPULATE_READ);
    }
    return true;
}
