/* Reads the build id from the loaded program's notes, and the features from the processor. */
#include "base/build_identity.h"

#include "base/bits.h"

#include <link.h>
#include <stdbool.h>
#include <string.h>
#include <sys/auxv.h>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#define XXH_INLINE_ALL
#include <xxhash.h>

struct identity {
    const uint8_t *bytes;
    size_t size;
};

static bool holds(const struct dl_phdr_info *object, uintptr_t address)
{
    for (unsigned i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD &&
            address - (object->dlpi_addr + segment->p_vaddr) < segment->p_memsz)
            return true;
    }
    return false;
}

static void search_notes(const uint8_t *notes, size_t size, size_t alignment,
                         struct identity *identity)
{
    for (size_t at = 0; at + sizeof(ElfW(Nhdr)) <= size;) {
        const ElfW(Nhdr) *note = (const void *)(notes + at);
        size_t description = (at + sizeof *note + note->n_namesz + alignment - 1) & -alignment;
        if (note->n_type == NT_GNU_BUILD_ID && note->n_namesz == sizeof ELF_NOTE_GNU &&
            memcmp(note + 1, ELF_NOTE_GNU, sizeof ELF_NOTE_GNU) == 0)
            *identity = (struct identity){ notes + description, note->n_descsz };
        at = (description + note->n_descsz + alignment - 1) & -alignment;
    }
}

static int search_object(struct dl_phdr_info *object, size_t size, void *identity)
{
    (void)size;
    if (!holds(object, (uintptr_t)search_object))
        return 0;
    for (unsigned i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_NOTE)
            search_notes((const uint8_t *)(object->dlpi_addr + segment->p_vaddr), segment->p_memsz,
                         segment->p_align == 8 ? 8 : 4, identity);
    }
    return 1;
}

size_t build_identity(const uint8_t **bytes)
{
    struct identity identity = { 0 };
    dl_iterate_phdr(search_object, &identity);
    *bytes = identity.bytes;
    return identity.size;
}

#if defined(__x86_64__)

uint64_t host_features_hash(void)
{
    /* The masks leave out what differs between the cores of one processor. */
    static const struct {
        uint32_t leaf, subleaf, masks[4];
    } leaves[] = {
        { 0, 0, { 0, ~0u, ~0u, ~0u } },        /* vendor */
        { 1, 0, { 0x0fff0ff0, 0, ~0u, ~0u } }, /* family, model and features */
        { 7, 0, { 0, ~0u, ~0u, ~0u } },        /* extended features */
        { 7, 1, { ~0u, ~0u, 0, ~0u } },        /* and more of them */
        { 0x80000001, 0, { 0, 0, ~0u, ~0u } }, /* AMD's */
    };
    uint32_t words[COUNT_OF(leaves) + 1][4] = { 0 };
    for (size_t i = 0; i < COUNT_OF(leaves); i++) {
        uint32_t *word = words[i];
        __get_cpuid_count(leaves[i].leaf, leaves[i].subleaf, word, word + 1, word + 2, word + 3);
        for (size_t j = 0; j < 4; j++)
            word[j] &= leaves[i].masks[j];
    }
    /* Which vector registers the operating system saves, and so lets a program use. */
    uint32_t *enabled = words[COUNT_OF(leaves)];
    if (words[1][2] & bit_OSXSAVE)
        __asm__("xgetbv" : "=a"(enabled[0]), "=d"(enabled[1]) : "c"(0));
    return XXH3_64bits(words, sizeof words);
}

#else

uint64_t host_features_hash(void)
{
    unsigned long words[] = { getauxval(AT_HWCAP), getauxval(AT_HWCAP2) };
    return XXH3_64bits(words, sizeof words);
}

#endif
