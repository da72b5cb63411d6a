/* Checks an ELF file against the processor, and places its segments. */
#include "sim/boot.h"

#include "base/bits.h"
#include "sim/processor.h"

#include <gelf.h>
#include <inttypes.h>

struct program {
    struct boot *boot;
    const struct input *image;
    struct tactus_error *error;
    Elf *elf;
    GElf_Ehdr header;
    GElf_Phdr segments[BOOT_MAX_SEGMENTS];
    size_t segment_count; /* of every type */
    size_t section_count;
    uint64_t shift; /* from load addresses to where it really goes */
};

static bool is_in_file(const struct program *program, uint64_t offset, uint64_t size)
{
    return offset <= program->image->bytes.size && size <= program->image->bytes.size - offset;
}

static bool refuse(const struct program *program, const char *cause)
{
    return tactus_fail(program->error, "%s: %s", program->image->path, cause);
}

static bool refuse_truncated(const struct program *program, const char *part)
{
    return tactus_fail(program->error, "%s: truncated: its %zu bytes end before %s",
                       program->image->path, program->image->bytes.size, part);
}

static bool is_loaded(const GElf_Phdr *segment)
{
    return segment->p_type == PT_LOAD && segment->p_memsz > 0;
}

static bool read_header(struct program *program)
{
    const struct component *processor = program->boot->platform->processors[0];
    const struct processor_type *type = processor->type.processor;
    struct processor_facts facts = type->facts(processor);
    GElf_Ehdr *header = &program->header;
    if (program->image->bytes.size < sizeof(Elf64_Ehdr))
        return refuse_truncated(program, "the ELF header does");
    if (!program->elf || !gelf_getehdr(program->elf, header))
        return refuse(program, "the ELF header is damaged");

    unsigned word_bits = header->e_ident[EI_CLASS] == ELFCLASS64 ? 64 : 32;
    bool is_foreign = header->e_machine != type->elf_machine;
    if (is_foreign || word_bits != facts.word_bits)
        return boot_refuse_machine(program->boot, program->image, header->e_machine,
                                   is_foreign ? 0 : word_bits, program->error);
    if ((header->e_ident[EI_DATA] == ELFDATA2MSB) != facts.big_endian)
        return refuse(program, facts.big_endian ? "little-endian, but the processor is big-endian"
                                                : "big-endian, but the processor is little-endian");
    if (header->e_type != ET_EXEC && header->e_type != ET_DYN)
        return refuse(program, "not a linked program, but an object or core file");
    if (!is_in_file(program, header->e_phoff, (uint64_t)header->e_phnum * header->e_phentsize))
        return refuse_truncated(program, "the program headers do");
    if (!is_in_file(program, header->e_shoff, (uint64_t)header->e_shnum * header->e_shentsize))
        return refuse_truncated(program, "the section headers do");
    return true;
}

/* The value of a tag in a dynamic segment. */
static bool find_tag(const struct program *program, const GElf_Phdr *segment, int64_t tag,
                     uint64_t *value)
{
    if (segment->p_type != PT_DYNAMIC || !is_in_file(program, segment->p_offset, segment->p_filesz))
        return false;
    Elf_Data *data = elf_getdata_rawchunk(program->elf, (int64_t)segment->p_offset,
                                          segment->p_filesz, ELF_T_DYN);
    GElf_Dyn entry;
    for (int i = 0; data && gelf_getdyn(data, i, &entry) && entry.d_tag != DT_NULL; i++) {
        *value = entry.d_un.d_val;
        if (entry.d_tag == tag)
            return true;
    }
    return false;
}

static bool read_segments(struct program *program)
{
    if (elf_getphdrnum(program->elf, &program->segment_count) != 0 ||
        elf_getshdrnum(program->elf, &program->section_count) != 0 ||
        program->segment_count > BOOT_MAX_SEGMENTS)
        return refuse(program, "the ELF header is damaged");
    for (size_t i = 0; i < program->segment_count; i++) {
        GElf_Phdr *segment = &program->segments[i];
        if (!gelf_getphdr(program->elf, (int)i, segment) ||
            (is_loaded(segment) && segment->p_filesz > segment->p_memsz))
            return refuse(program, "a program header is damaged");
        if (find_tag(program, segment, DT_NEEDED, &(uint64_t){ 0 }))
            return refuse(program, "needs shared libraries, so it cannot run on a bare machine");
        if (is_loaded(segment) && segment->p_filesz &&
            !is_in_file(program, segment->p_offset, segment->p_filesz))
            return refuse_truncated(program, "a segment does");
    }
    return true;
}

/* Without section headers: passes over the file's own headers, its notes, and zero padding. */
static uint64_t skip_bookkeeping(const struct program *program, const GElf_Phdr *segment)
{
    const GElf_Ehdr *header = &program->header;
    uint64_t at = segment->p_offset, end = at + segment->p_filesz;
    if (at != 0 || end == 0)
        return 0;
    at = header->e_phoff + (uint64_t)header->e_phnum * header->e_phentsize;
    for (size_t i = 0; i < program->segment_count; i++) {
        const GElf_Phdr *note = &program->segments[i];
        if (note->p_type == PT_NOTE && note->p_offset - at < 8)
            at = note->p_offset + note->p_filesz;
    }
    while (at < end && program->image->bytes.data[at] == 0)
        at++;
    return min_u64(at, end);
}

/* The offsets in a segment between which it holds the program, not a linker's headers and notes. */
static void find_substance(const struct program *program, const GElf_Phdr *segment, uint64_t *start,
                           uint64_t *end)
{
    if (program->section_count == 0) {
        *start = skip_bookkeeping(program, segment);
        *end = segment->p_memsz;
        return;
    }
    *start = segment->p_memsz;
    *end = 0;
    GElf_Shdr section;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(program->elf, each));) {
        if (!gelf_getshdr(each, &section) || !(section.sh_flags & SHF_ALLOC) ||
            section.sh_type == SHT_NOTE || section.sh_size == 0)
            continue;
        uint64_t offset = section.sh_addr - segment->p_vaddr;
        if (offset < segment->p_memsz) {
            *start = min_u64(*start, offset);
            *end = max_u64(*end, offset + min_u64(section.sh_size, segment->p_memsz - offset));
        }
    }
}

static bool place_segment(const struct program *program, const GElf_Phdr *segment)
{
    const struct memory_map *map = &program->boot->platform->map;
    /* What start-up code copies to another memory has its zeros there, not where it is stored. */
    bool is_copied = segment->p_paddr != segment->p_vaddr &&
                     memory_map_holds(map, segment->p_vaddr + program->shift, segment->p_memsz);
    uint64_t size = is_copied ? segment->p_filesz : segment->p_memsz;
    uint64_t address = segment->p_paddr + program->shift, start = 0, end = size;
    if (size && !memory_map_holds(map, address, size))
        find_substance(program, segment, &start, &end);
    end = min_u64(end, size);
    if (start >= end)
        return true;
    struct segment placed = { address + start, end - start, .owner = program->image->path };
    if (start < segment->p_filesz) {
        placed.data = program->image->bytes.data + segment->p_offset + start;
        placed.data_size = min_u64(segment->p_filesz, end) - start;
    }
    return boot_place(program->boot, placed, program->error);
}

/* The segment that runs at a virtual address, or NULL. */
static const GElf_Phdr *segment_at(const struct program *program, uint64_t address)
{
    for (size_t i = 0; i < program->segment_count; i++) {
        const GElf_Phdr *segment = &program->segments[i];
        if (is_loaded(segment) && address - segment->p_vaddr < segment->p_memsz)
            return segment;
    }
    return NULL;
}

/* An entry point is a run address, unless it lies among the load addresses already. */
static uint64_t find_entry(const struct program *program)
{
    uint64_t entry = program->header.e_entry;
    for (size_t i = 0; i < program->segment_count; i++) {
        const GElf_Phdr *segment = &program->segments[i];
        if (is_loaded(segment) && entry - segment->p_paddr < segment->p_memsz)
            return entry + program->shift;
    }
    const GElf_Phdr *segment = segment_at(program, entry);
    return entry + program->shift + (segment ? segment->p_paddr - segment->p_vaddr : 0);
}

/* Decides whether to move the program so that its lowest address is `home`. */
static void choose_shift(struct program *program, uint64_t home, bool movable)
{
    if (program->header.e_type != ET_DYN && !movable)
        return;
    if (memory_map_holds(&program->boot->platform->map, find_entry(program), 1))
        return;
    uint64_t lowest = UINT64_MAX;
    for (size_t i = 0; i < program->segment_count; i++)
        if (is_loaded(&program->segments[i]))
            lowest = min_u64(lowest, program->segments[i].p_paddr);
    program->shift = home - lowest;
}

static void relocate_word(const struct program *program, const GElf_Rela *relocation)
{
    const struct processor_type *type = program->boot->platform->processors[0]->type.processor;
    const GElf_Phdr *segment = segment_at(program, relocation->r_offset);
    const unsigned char *identity = program->header.e_ident;
    unsigned size = identity[EI_CLASS] == ELFCLASS64 ? 8 : 4;
    uint64_t offset = segment ? relocation->r_offset - segment->p_vaddr : 0;
    if (GELF_R_TYPE(relocation->r_info) != type->elf_relative_relocation || !segment ||
        segment->p_filesz < size || offset > segment->p_filesz - size)
        return;
    uint8_t *word = program->image->bytes.data + segment->p_offset + offset;
    bool is_big = identity[EI_DATA] == ELFDATA2MSB;
    uint64_t held = 0;
    for (unsigned i = 0; i < size; i++)
        held = held << 8 | word[is_big ? i : size - 1 - i];
    uint64_t value = type->elf_addend_in_place ? held : (uint64_t)relocation->r_addend;
    value += program->shift;
    for (unsigned i = 0; i < size; i++)
        word[is_big ? size - 1 - i : i] = (uint8_t)(value >> 8 * i);
}

static void apply_relocations(const struct program *program, Elf_Data *table)
{
    GElf_Rela relocation;
    for (int i = 0; table && gelf_getrela(table, i, &relocation); i++)
        relocate_word(program, &relocation);
}

/* The table that a dynamic segment points to, or NULL. */
static Elf_Data *dynamic_relocations(const struct program *program, const GElf_Phdr *dynamic)
{
    uint64_t address, size;
    if (!find_tag(program, dynamic, DT_RELA, &address) ||
        !find_tag(program, dynamic, DT_RELASZ, &size))
        return NULL;
    const GElf_Phdr *holder = segment_at(program, address);
    uint64_t offset = holder ? holder->p_offset + (address - holder->p_vaddr) : 0;
    return holder && is_in_file(program, offset, size)
               ? elf_getdata_rawchunk(program->elf, (int64_t)offset, size, ELF_T_RELA)
               : NULL;
}

/*
 * A linker script may leave out the dynamic segment, and stripping the section headers. Start-up
 * code that relocates itself does no harm afterwards, where the addends are kept apart.
 */
static void relocate(const struct program *program)
{
    GElf_Shdr section;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(program->elf, each));)
        if (gelf_getshdr(each, &section) && section.sh_type == SHT_RELA)
            apply_relocations(program, elf_getdata(each, NULL));
    for (size_t i = 0; program->section_count == 0 && i < program->segment_count; i++)
        apply_relocations(program, dynamic_relocations(program, &program->segments[i]));
}

/* GNU ld calls one an executable if it is linked for an address, but still leaves it relocations.
 */
static bool is_position_independent(const struct program *program)
{
    for (size_t i = 0; i < program->segment_count; i++)
        if (program->segments[i].p_type == PT_DYNAMIC)
            return true;
    return program->header.e_type == ET_DYN;
}

static bool place_program(struct program *program, uint64_t home, bool movable, uint64_t *entry)
{
    struct boot *boot = program->boot;
    choose_shift(program, home, movable);
    size_t earlier_segments = boot->segment_count;
    for (size_t i = 0; i < program->segment_count; i++)
        if (is_loaded(&program->segments[i]) && !place_segment(program, &program->segments[i]))
            return false;
    if (boot->segment_count == earlier_segments)
        return refuse(program, "has nothing to load");
    *entry = find_entry(program);
    if (!memory_map_holds(&boot->platform->map, *entry, 1))
        return tactus_fail(program->error, "%s: its entry point, 0x%08" PRIx64 ", is not in memory",
                           program->image->path, *entry);

    /* A kernel that is linked for virtual addresses maps itself there, wherever it is put. */
    bool is_relocated =
        is_position_independent(program) && *entry == program->header.e_entry + program->shift;
    if (is_relocated)
        relocate(program);
    uint64_t bias = is_relocated ? program->shift : 0;
    boot->symbols[boot->symbol_count++] = (struct symbol_source){ program->image->path, bias };
    boot->programs[boot->program_count++] = (struct boot_program){ *program->image, *entry, bias };
    return true;
}

bool boot_place_elf(struct boot *boot, const struct input *image, uint64_t home, bool movable,
                    uint64_t *entry, struct tactus_error *error)
{
    elf_version(EV_CURRENT);
    struct program program = { boot, image, error };
    program.elf = elf_memory((char *)image->bytes.data, image->bytes.size);
    bool ok = read_header(&program) && read_segments(&program) &&
              place_program(&program, home, movable, entry);
    elf_end(program.elf);
    return ok;
}
