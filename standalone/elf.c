/* Loads an ELF file into a core on its own. Nothing is written until all of it is known to fit. */
#include "standalone/standalone.h"

#include "base/bits.h"
#include "base/file.h"

#include <gelf.h>
#include <inttypes.h>
#include <stdlib.h>

struct loader {
    struct tactus_core *core;
    struct tactus_error *error; /* its messages get the path later */
    struct bytes file;
    Elf *elf;
    GElf_Ehdr header;
    uint64_t entry; /* physical */
};

static bool check_header(struct loader *loader)
{
    const struct tactus_core *core = loader->core;
    const GElf_Ehdr *header = &loader->header;
    if (!loader->elf || !gelf_getehdr(loader->elf, &loader->header))
        return tactus_fail(loader->error, "not an ELF file");
    unsigned word_bits = header->e_ident[EI_CLASS] == ELFCLASS64 ? 64 : 32;
    if (header->e_machine != core->isa->elf_machine)
        return tactus_fail(loader->error, "built for another processor, but the core runs %s",
                           core->isa_name);
    if (word_bits != core->facts.word_bits)
        return tactus_fail(loader->error, "built for %u bits, but the core runs %s", word_bits,
                           core->isa_name);
    if ((header->e_ident[EI_DATA] == ELFDATA2MSB) != core->facts.big_endian)
        return tactus_fail(loader->error, "its byte order is not the core's");
    return header->e_type == ET_EXEC ||
           tactus_fail(loader->error, "not a program that is linked for fixed addresses");
}

/* A linker may put the file's own headers before the first section, and so below memory. */
static void drop_headers(const struct loader *loader, GElf_Phdr *segment)
{
    uint64_t start = segment->p_memsz;
    GElf_Shdr section;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(loader->elf, each));)
        if (gelf_getshdr(each, &section) && (section.sh_flags & SHF_ALLOC) && section.sh_size &&
            section.sh_type != SHT_NOTE)
            start = min_u64(start, section.sh_addr - segment->p_vaddr);
    uint64_t in_file = min_u64(start, segment->p_filesz);
    segment->p_paddr += start;
    segment->p_memsz -= start;
    segment->p_offset += in_file;
    segment->p_filesz -= in_file;
}

static bool check_segment(struct loader *loader, GElf_Phdr *segment)
{
    if (segment->p_filesz > segment->p_memsz ||
        (segment->p_filesz && (segment->p_offset > loader->file.size ||
                               segment->p_filesz > loader->file.size - segment->p_offset)))
        return tactus_fail(loader->error, "truncated or damaged");
    if (loader->header.e_entry - segment->p_vaddr < segment->p_memsz)
        loader->entry = loader->header.e_entry - segment->p_vaddr + segment->p_paddr;
    if (segment->p_offset == 0 && loader->header.e_shnum &&
        !standalone_is_direct(loader->core, segment->p_paddr))
        drop_headers(loader, segment);
    return !segment->p_memsz ||
           standalone_is_mapped(loader->core, segment->p_paddr, segment->p_memsz) ||
           tactus_fail(loader->error, "its segment at 0x%" PRIx64 "-0x%" PRIx64 " is not in memory",
                       segment->p_paddr, segment->p_paddr + segment->p_memsz - 1);
}

static bool write_segment(const struct loader *loader, const GElf_Phdr *segment)
{
    static const uint8_t zeros[4096];
    bool ok = !segment->p_filesz ||
              tactus_core_write(loader->core, segment->p_paddr,
                                loader->file.data + segment->p_offset, segment->p_filesz);
    for (uint64_t at = segment->p_filesz; ok && at < segment->p_memsz; at += sizeof zeros)
        ok = tactus_core_write(loader->core, segment->p_paddr + at, zeros,
                               min_u64(sizeof zeros, segment->p_memsz - at));
    return ok || tactus_fail(loader->error, "a callback refused its segment at 0x%" PRIx64,
                             segment->p_paddr);
}

static bool visit_segments(struct loader *loader, bool write)
{
    bool any = false;
    loader->entry = loader->header.e_entry;
    for (int i = 0; i < loader->header.e_phnum; i++) {
        GElf_Phdr segment;
        if (!gelf_getphdr(loader->elf, i, &segment))
            return tactus_fail(loader->error, "truncated or damaged");
        if (segment.p_type == PT_INTERP)
            return tactus_fail(loader->error, "needs a dynamic loader, which a bare core lacks");
        if (segment.p_type != PT_LOAD || segment.p_memsz == 0)
            continue;
        if (!check_segment(loader, &segment) || (write && !write_segment(loader, &segment)))
            return false;
        any |= segment.p_memsz != 0;
    }
    return any || tactus_fail(loader->error, "has nothing to load");
}

bool tactus_core_load_elf(struct tactus_core *core, const char *path, struct tactus_error *error)
{
    struct loader loader = { core, error };
    if (!file_read(path, BIT(31), &loader.file, error))
        return false;
    elf_version(EV_CURRENT);
    loader.elf = elf_memory((char *)loader.file.data, loader.file.size);
    bool ok =
        check_header(&loader) && visit_segments(&loader, false) && visit_segments(&loader, true);
    elf_end(loader.elf);
    free(loader.file.data);
    if (!ok)
        return tactus_fail(error, "%s: %s", path, error->message);
    tactus_core_reset(core, loader.entry);
    return true;
}
