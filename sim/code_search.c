/* Gathers entries from symbols, pointers in data, addresses built by code, and jump tables. */
#include "sim/code_search.h"

#include "base/bits.h"
#include "sim/processor.h"

#include <gelf.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_AREAS = 256, PAGE = 4096, INSTRUCTION_ALIGNMENT = 2, TABLE_ENTRY_SIZE = 4 };

/* A loaded section, or a segment if there are no sections. */
struct area {
    uint64_t address; /* where the program believes that it is */
    uint64_t physical, size;
    const uint8_t *data;
    bool is_code;
};

struct address_list {
    uint64_t *addresses;
    size_t count, capacity;
};

struct search {
    const struct boot *boot;
    const struct boot_program *program;
    const struct processor_type *type;
    struct processor_facts facts;
    struct area areas[MAX_AREAS];
    size_t area_count;
    uint64_t code_size, code_first, code_last; /* of all areas of code, by `address` */
    struct address_list built;                 /* by instructions */
    struct address_list entries;
    bool out_of_memory;
};

static int compare_addresses(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static void sort_without_repeats(struct address_list *list)
{
    if (list->count == 0)
        return;
    qsort(list->addresses, list->count, sizeof *list->addresses, compare_addresses);
    size_t kept = 1;
    for (size_t i = 1; i < list->count; i++)
        if (list->addresses[i] != list->addresses[kept - 1])
            list->addresses[kept++] = list->addresses[i];
    list->count = kept;
}

/* Repeats go before the list grows, so it stays in proportion to the code, however long the data.
 */
static void append(struct search *search, struct address_list *list, uint64_t address)
{
    if (list->count == list->capacity) {
        sort_without_repeats(list);
        size_t capacity = 2 * list->count + 256;
        uint64_t *grown = reallocarray(list->addresses, capacity, sizeof *grown);
        if (!grown) {
            search->out_of_memory = true;
            return;
        }
        *list = (struct address_list){ grown, list->count, capacity };
    }
    list->addresses[list->count++] = address;
}

/* Whole pages of zeros hold neither code nor pointers, and should not count towards the limit. */
static void add_without_padding(struct search *search, struct area whole)
{
    static const uint8_t zeros[PAGE];
    struct area *area = NULL;
    for (uint64_t at = 0, size; at < whole.size; at += size) {
        size = min_u64(whole.size - at, PAGE - (whole.physical + at) % PAGE);
        if (size == PAGE && memcmp(whole.data + at, zeros, PAGE) == 0) {
            area = NULL;
            continue;
        }
        if (!area && search->area_count == MAX_AREAS)
            return;
        if (!area) {
            area = &search->areas[search->area_count++];
            *area = (struct area){ whole.address + at, whole.physical + at, 0, whole.data + at,
                                   whole.is_code };
        }
        area->size += size;
        if (whole.is_code) {
            search->code_size += size;
            search->code_first = min_u64(search->code_first, area->address);
            search->code_last = max_u64(search->code_last, area->address + area->size - 1);
        }
    }
}

/* Adds those bytes of a part of the file that the boot puts in memory. */
static void add_area(struct search *search, uint64_t offset, uint64_t size, uint64_t address,
                     bool is_code)
{
    const struct input *image = &search->program->image;
    if (offset > image->bytes.size || size > image->bytes.size - offset)
        return;
    for (size_t i = 0; i < search->boot->segment_count; i++) {
        const struct segment *segment = &search->boot->segments[i];
        uint64_t start = (uintptr_t)segment->data - (uintptr_t)image->bytes.data;
        if (start >= image->bytes.size)
            continue;
        uint64_t first = max_u64(offset, start);
        uint64_t end = min_u64(offset + size, start + segment->data_size);
        if (first >= end)
            continue;
        add_without_padding(search, (struct area){ address + (first - offset),
                                                   segment->address + (first - start), end - first,
                                                   image->bytes.data + first, is_code });
        return;
    }
}

static void add_elf_areas(struct search *search, Elf *elf)
{
    uint64_t bias = search->program->bias;
    GElf_Shdr section;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(elf, each));)
        if (gelf_getshdr(each, &section) && (section.sh_flags & SHF_ALLOC) &&
            (section.sh_type == SHT_PROGBITS || section.sh_type == SHT_INIT_ARRAY ||
             section.sh_type == SHT_FINI_ARRAY || section.sh_type == SHT_PREINIT_ARRAY))
            add_area(search, section.sh_offset, section.sh_size, section.sh_addr + bias,
                     section.sh_flags & SHF_EXECINSTR);
    if (search->area_count > 0)
        return;
    GElf_Phdr segment;
    for (int i = 0; gelf_getphdr(elf, i, &segment); i++)
        if (segment.p_type == PT_LOAD)
            add_area(search, segment.p_offset, segment.p_filesz, segment.p_vaddr + bias,
                     segment.p_flags & PF_X);
}

static const struct area *area_at(const struct search *search, uint64_t address)
{
    for (const struct area *each = search->areas; each < search->areas + search->area_count; each++)
        if (address - each->address < each->size)
            return each;
    return NULL;
}

/* Takes an address as the program would jump to it. False if no instruction can start there. */
static bool add_entry(struct search *search, uint64_t address)
{
    address &= low_mask(search->facts.word_bits);
    if (address < search->code_first || address > search->code_last ||
        address % INSTRUCTION_ALIGNMENT)
        return false;
    const struct area *area = area_at(search, address);
    if (!area || !area->is_code)
        return false;
    append(search, &search->entries, area->physical + (address - area->address));
    return true;
}

/* Assembly often leaves its labels without a type. Names with a $ only mark code and data. */
static bool names_code(const GElf_Sym *symbol, const char *name)
{
    unsigned type = GELF_ST_TYPE(symbol->st_info);
    return symbol->st_shndx != SHN_UNDEF && symbol->st_shndx != SHN_ABS &&
           (type == STT_FUNC || (type == STT_NOTYPE && name && name[0] != '$' && name[0] != '.'));
}

static void add_symbols(struct search *search, Elf *elf)
{
    GElf_Shdr section;
    GElf_Sym symbol;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(elf, each));) {
        if (!gelf_getshdr(each, &section) ||
            (section.sh_type != SHT_SYMTAB && section.sh_type != SHT_DYNSYM))
            continue;
        Elf_Data *data = elf_getdata(each, NULL);
        for (int i = 0; data && gelf_getsym(data, i, &symbol); i++)
            if (names_code(&symbol, elf_strptr(elf, section.sh_link, symbol.st_name)))
                add_entry(search, symbol.st_value + search->program->bias);
    }
}

static uint64_t word_at(const struct search *search, const uint8_t *data, unsigned size)
{
    uint64_t word = 0;
    for (unsigned i = 0; i < size; i++)
        word = word << 8 | data[search->facts.big_endian ? i : size - 1 - i];
    return word;
}

/* Areas of code are searched too, since linker scripts often put constants among it. */
static void add_pointers(struct search *search, const struct area *area, unsigned size)
{
    for (uint64_t at = -area->address % size; at + size <= area->size; at += size)
        add_entry(search, word_at(search, area->data + at, size));
}

/* Offsets from the table's own start. It ends with the first that is not code, or at `next`. */
static bool add_jump_table(struct search *search, uint64_t table, uint64_t next)
{
    const struct area *area = area_at(search, table);
    if (!area || table % TABLE_ENTRY_SIZE)
        return false;
    uint64_t start = table - area->address, room = min_u64(area->size - start, next - table);
    uint64_t size = 0;
    for (; size + TABLE_ENTRY_SIZE <= room; size += TABLE_ENTRY_SIZE) {
        uint64_t offset =
            sign_extend(word_at(search, area->data + start + size, TABLE_ENTRY_SIZE), 32);
        if (offset < size + TABLE_ENTRY_SIZE || !add_entry(search, table + offset))
            break;
    }
    return size > TABLE_ENTRY_SIZE;
}

static void note_built_address(void *context, uint64_t address)
{
    struct search *search = context;
    append(search, &search->built, address & low_mask(search->facts.word_bits));
}

static void search_areas(struct search *search)
{
    for (struct area *each = search->areas; each < search->areas + search->area_count; each++) {
        for (unsigned size = 4; size <= search->facts.word_bits / 8; size *= 2)
            add_pointers(search, each, size);
        if (each->is_code)
            search->type->find_addresses(each->data, each->size, each->address, note_built_address,
                                         search);
    }
    struct address_list *built = &search->built;
    sort_without_repeats(built);
    for (size_t i = 0; i < built->count; i++) {
        uint64_t next = i + 1 < built->count ? built->addresses[i + 1] : UINT64_MAX;
        if (!add_jump_table(search, built->addresses[i], next))
            add_entry(search, built->addresses[i]);
    }
}

static void give_ranges(struct search *search, struct cpu_code *code)
{
    struct cpu_range *ranges = calloc(search->area_count + 1, sizeof *ranges);
    search->out_of_memory |= !ranges;
    code->ranges = ranges;
    for (size_t i = 0; ranges && i < search->area_count; i++) {
        const struct area *area = &search->areas[i];
        if (!area->is_code)
            continue;
        if (code->range_count == 0 || ranges[code->range_count - 1].last + 1 != area->physical)
            ranges[code->range_count++].first = area->physical;
        ranges[code->range_count - 1].last = area->physical + area->size - 1;
        const uint64_t starts[] = { search->program->entry, search->boot->entry };
        for (size_t j = 0; j < COUNT_OF(starts); j++)
            if (starts[j] - area->physical < area->size)
                append(search, &search->entries, starts[j]);
    }
}

bool code_search(const struct boot *boot, const struct boot_program *program, struct cpu_code *code,
                 struct tactus_error *error)
{
    const struct component *processor = boot->platform->processors[0];
    const struct processor_type *type = processor->type.processor;
    const struct bytes *bytes = &program->image.bytes;
    struct search search = { boot, program, type, type->facts(processor),
                             .code_first = UINT64_MAX };
    bool is_elf = program->image.kind->format == FILE_ELF;
    Elf *elf = is_elf ? elf_memory((char *)bytes->data, bytes->size) : NULL;
    if (is_elf)
        add_elf_areas(&search, elf);
    else if (program->image.kind->format == FILE_RECORDS)
        for (const struct segment *each = boot->segments;
             each < boot->segments + boot->segment_count; each++)
            add_area(&search, (uintptr_t)each->data - (uintptr_t)bytes->data, each->data_size,
                     each->address, true);
    else
        add_area(&search, 0, bytes->size, program->entry, true);
    if (search.code_size <= CPU_AHEAD_LIMIT) {
        add_symbols(&search, elf);
        search_areas(&search);
    }
    elf_end(elf);
    free(search.built.addresses);

    *code = (struct cpu_code){ 0 };
    give_ranges(&search, code);
    sort_without_repeats(&search.entries);
    code->entries = search.entries.addresses;
    code->entry_count = search.entries.count;
    return !search.out_of_memory || tactus_fail(error, "out of memory");
}

void code_release(struct cpu_code *code)
{
    free((void *)code->ranges);
    free((void *)code->entries);
}
