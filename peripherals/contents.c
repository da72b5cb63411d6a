/* Tells the formats of a memory's image apart, and copies its parts to their places. */
#include "peripherals/contents.h"

#include "base/bits.h"
#include "base/file_kind.h"
#include "base/records.h"
#include "base/text.h"

#include <errno.h>
#include <gelf.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct filling {
    const char *path;
    const struct tactus_device *device;
    uint8_t *bytes;
    uint64_t size;
    struct tactus_error *error;
    uint64_t origin; /* the file's address for the first byte; settled by its first part */
    size_t parts;
};

bool contents_are_raw(int file, uint64_t size)
{
    uint8_t first[TEXT_SAMPLE_BYTES];
    struct stat status;
    ssize_t count = pread(file, first, sizeof first, 0);
    if (count < SELFMAG || fstat(file, &status) != 0 || (uint64_t)status.st_size == size)
        return true;
    return memcmp(first, ELFMAG, SELFMAG) != 0 &&
           records_recognise(&(struct bytes){ first, (size_t)count }) == RECORDS_NONE;
}

static bool put(struct filling *filling, struct record_run run)
{
    uint64_t size = filling->size;
    if (filling->parts++ == 0) {
        uint64_t home =
            filling->device ? device_address(filling->device) : run.address / size * size;
        filling->origin = run.address - home >= size && run.address < size ? 0 : home;
    }
    uint64_t offset = run.address - filling->origin;
    if (offset < size && run.size <= size - offset) {
        memcpy(filling->bytes + offset, run.data, run.size);
        return true;
    }
    char line[16] = "";
    if (run.line)
        snprintf(line, sizeof line, ":%u", run.line);
    return tactus_fail(filling->error,
                       "%s%s: 0x%08" PRIx64 "-0x%08" PRIx64 " does not fit in 0x%08" PRIx64
                       "-0x%08" PRIx64,
                       filling->path, line, run.address, run.address + run.size - 1,
                       filling->origin, filling->origin + size - 1);
}

static bool load_records(struct filling *filling, struct bytes *file)
{
    struct records records = { 0 };
    bool ok = records_parse(filling->path, file, &records, filling->error);
    for (size_t i = 0; ok && i < records.count; i++)
        ok = put(filling, records.runs[i]);
    free(records.runs);
    return ok;
}

/* From its first section on, since a linker may put the file's own headers before that. */
static bool load_segment(struct filling *filling, const struct bytes *file, Elf *elf,
                         const GElf_Phdr *segment)
{
    if (segment->p_offset > file->size || segment->p_filesz > file->size - segment->p_offset)
        return tactus_fail(filling->error, "%s: truncated: its %zu bytes end before a segment does",
                           filling->path, file->size);
    uint64_t start = elf_nextscn(elf, NULL) ? segment->p_filesz : 0;
    GElf_Shdr section;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(elf, each));)
        if (gelf_getshdr(each, &section) && (section.sh_flags & SHF_ALLOC) && section.sh_size &&
            section.sh_type != SHT_NOTE && section.sh_type != SHT_NOBITS)
            start = min_u64(start, section.sh_offset - segment->p_offset);
    return start == segment->p_filesz ||
           put(filling, (struct record_run){ segment->p_paddr + start, segment->p_filesz - start,
                                             file->data + segment->p_offset + start });
}

static bool load_elf(struct filling *filling, const struct bytes *file)
{
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory((char *)file->data, file->size);
    GElf_Phdr segment;
    bool ok = true;
    for (int i = 0; ok && gelf_getphdr(elf, i, &segment); i++)
        ok = segment.p_type != PT_LOAD || !segment.p_filesz ||
             load_segment(filling, file, elf, &segment);
    elf_end(elf);
    return ok &&
           (filling->parts > 0 ||
            tactus_fail(filling->error, "%s: this ELF file is damaged, or has nothing to load",
                        filling->path));
}

static bool refuse_too_large(const struct filling *filling)
{
    return tactus_fail(filling->error, "%s does not fit in %" PRIu64 " bytes", filling->path,
                       filling->size);
}

/* It may be as large as the memory, so it goes there without a copy. */
static bool stream_raw(const struct filling *filling, FILE *file)
{
    bool fits = fread(filling->bytes, 1, filling->size, file) < filling->size || fgetc(file) == EOF;
    if (ferror(file))
        return tactus_fail(filling->error, "%s: %s", filling->path, strerror(errno));
    return fits || refuse_too_large(filling);
}

static bool load_whole(struct filling *filling, struct bytes *file)
{
    if (records_recognise(file))
        return load_records(filling, file);
    if (FILE_HAS(file, 0, ELFMAG))
        return load_elf(filling, file);
    if (file->size > filling->size)
        return refuse_too_large(filling);
    memcpy(filling->bytes, file->data, file->size);
    return true;
}

bool contents_load(const char *path, const struct tactus_device *device, uint8_t *bytes,
                   uint64_t size, struct tactus_error *error)
{
    struct filling filling = { path, device, bytes, size, error };
    /* Opening a named pipe here would wait for its writer. */
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    struct bytes file = { 0 };
    bool ok = stream && contents_are_raw(fileno(stream), size)
                  ? stream_raw(&filling, stream)
                  : file_read(path, BIT(31), &file, error) && load_whole(&filling, &file);
    free(file.data);
    if (stream)
        fclose(stream);
    return ok;
}
