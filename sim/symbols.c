/* Walks a file's symbols and line tables once, and marks the locations that each covers. */
#include "sim/symbols.h"

#include "base/input.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <gelf.h>
#include <stdlib.h>
#include <string.h>

struct symbols {
    struct input image;
    uint64_t bias;
    Elf *elf;
    Dwarf *dwarf; /* or NULL */
};

struct symbols *symbols_open(const char *path, uint64_t bias, struct tactus_error *error)
{
    struct symbols *symbols = calloc(1, sizeof *symbols);
    if (!symbols) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    symbols->bias = bias;
    if (input_read(&symbols->image, path, USE_SYMBOLS, error)) {
        elf_version(EV_CURRENT);
        symbols->elf = elf_memory((char *)symbols->image.bytes.data, symbols->image.bytes.size);
        if (elf_kind(symbols->elf) == ELF_K_ELF) {
            symbols->dwarf = dwarf_begin_elf(symbols->elf, DWARF_C_READ, NULL);
            return symbols;
        }
        tactus_fail(error, "%s: the ELF header is damaged", path);
    }
    symbols_close(symbols);
    return NULL;
}

void symbols_close(struct symbols *symbols)
{
    if (!symbols)
        return;
    dwarf_end(symbols->dwarf);
    elf_end(symbols->elf);
    free(symbols->image.bytes.data);
    free(symbols);
}

struct span {
    struct code_location *begin, *end;
};

static struct code_location *first_from(struct span span, uint64_t address)
{
    while (span.begin < span.end) {
        struct code_location *middle = span.begin + (span.end - span.begin) / 2;
        if (middle->address < address)
            span.begin = middle + 1;
        else
            span.end = middle;
    }
    return span.begin;
}

/* The locations between two of the file's addresses. */
static struct span between(const struct symbols *symbols, struct span all, uint64_t start,
                           uint64_t end)
{
    return (struct span){ first_from(all, start + symbols->bias),
                          first_from(all, end + symbols->bias) };
}

/* Assembly code often has labels with no size. Such a one names all up to the next symbol. */
struct label {
    uint64_t address, end; /* of the symbol, or of its section if it has no size */
    const char *name;
    bool is_sized, is_global;
};

/* Of those at one address, the best name comes first. */
static int compare_labels(const void *left, const void *right)
{
    const struct label *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    if (a->is_sized != b->is_sized)
        return b->is_sized - a->is_sized;
    return a->is_global != b->is_global ? b->is_global - a->is_global : strcmp(a->name, b->name);
}

static bool read_label(Elf *elf, const GElf_Shdr *table, const GElf_Sym *symbol,
                       struct label *label)
{
    unsigned type = GELF_ST_TYPE(symbol->st_info);
    const char *name = elf_strptr(elf, table->sh_link, symbol->st_name);
    GElf_Shdr section;
    /* '$' starts the assembler's marks of code and data, and ".L" its local labels. */
    if ((type != STT_FUNC && type != STT_NOTYPE) || !name || !*name || *name == '$' ||
        strncmp(name, ".L", 2) == 0 || !gelf_getshdr(elf_getscn(elf, symbol->st_shndx), &section) ||
        !(section.sh_flags & SHF_EXECINSTR))
        return false;
    *label = (struct label){
        .address = symbol->st_value,
        .end = symbol->st_size ? symbol->st_value + symbol->st_size
                               : section.sh_addr + section.sh_size,
        .name = name,
        .is_sized = symbol->st_size > 0,
        .is_global = GELF_ST_BIND(symbol->st_info) != STB_LOCAL,
    };
    return true;
}

static void apply_labels(const struct symbols *symbols, struct span all, struct label *labels,
                         size_t count)
{
    qsort(labels, count, sizeof *labels, compare_labels);
    for (size_t i = 0, next = 0; i < count; i++) {
        while (next < count && labels[next].address <= labels[i].address)
            next++;
        uint64_t end = labels[i].end;
        if (!labels[i].is_sized && next < count && labels[next].address < end)
            end = labels[next].address;
        struct span span = between(symbols, all, labels[i].address, end);
        for (struct code_location *each = span.begin; each < span.end; each++) {
            if (!each->function) {
                each->function = labels[i].name;
                each->object = symbols->image.path;
            }
        }
    }
}

/* NULL if the section is something else. */
static Elf_Data *symbol_table(Elf_Scn *section, GElf_Shdr *header)
{
    bool is_table = gelf_getshdr(section, header) &&
                    (header->sh_type == SHT_SYMTAB || header->sh_type == SHT_DYNSYM);
    return is_table ? elf_getdata(section, NULL) : NULL;
}

static void locate_functions(const struct symbols *symbols, struct span all)
{
    GElf_Shdr table;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(symbols->elf, each));) {
        Elf_Data *data = symbol_table(each, &table);
        struct label *labels =
            data ? calloc(data->d_size / sizeof(Elf32_Sym) + 1, sizeof *labels) : NULL;
        if (!labels)
            continue;
        size_t count = 0;
        GElf_Sym symbol;
        for (int i = 0; gelf_getsym(data, i, &symbol); i++)
            count += read_label(symbols->elf, &table, &symbol, &labels[count]);
        apply_labels(symbols, all, labels, count);
        free(labels);
    }
}

const char *symbols_name_variable(const struct symbols *symbols, uint64_t address, uint64_t *offset)
{
    GElf_Shdr table;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(symbols->elf, each));) {
        Elf_Data *data = gelf_getshdr(each, &table) && table.sh_type == SHT_SYMTAB
                             ? elf_getdata(each, NULL)
                             : NULL;
        GElf_Sym symbol;
        for (int i = 0; data && gelf_getsym(data, i, &symbol); i++) {
            uint64_t within = address - symbols->bias - symbol.st_value;
            if (GELF_ST_TYPE(symbol.st_info) == STT_OBJECT && within < symbol.st_size) {
                *offset = within;
                return elf_strptr(symbols->elf, table.sh_link, symbol.st_name);
            }
        }
    }
    return NULL;
}

static void locate_lines(const struct symbols *symbols, struct span all, Dwarf_Die *unit)
{
    Dwarf_Attribute attribute;
    const char *folder = dwarf_formstring(dwarf_attr(unit, DW_AT_comp_dir, &attribute));
    Dwarf_Lines *rows;
    size_t count;
    if (dwarf_getsrclines(unit, &rows, &count) != 0)
        return;
    for (size_t i = 0; i + 1 < count; i++) {
        Dwarf_Line *row = dwarf_onesrcline(rows, i);
        Dwarf_Addr start, end;
        bool ends_sequence;
        int line;
        const char *file = dwarf_linesrc(row, NULL, NULL);
        if (!file || dwarf_lineendsequence(row, &ends_sequence) != 0 || ends_sequence ||
            dwarf_lineaddr(row, &start) != 0 || dwarf_lineno(row, &line) != 0 ||
            dwarf_lineaddr(dwarf_onesrcline(rows, i + 1), &end) != 0)
            continue;
        struct span span = between(symbols, all, start, end);
        for (struct code_location *each = span.begin; each < span.end; each++) {
            if (!each->file) {
                each->folder = file[0] == '/' ? NULL : folder;
                each->file = file;
                each->line = (unsigned)line;
            }
        }
    }
}

void symbols_locate(struct symbols *symbols, struct code_location *locations, size_t count)
{
    struct span all = { locations, locations + count };
    locate_functions(symbols, all);
    Dwarf_CU *unit = NULL;
    Dwarf_Die die;
    while (symbols->dwarf &&
           dwarf_get_units(symbols->dwarf, unit, &unit, NULL, NULL, &die, NULL) == 0)
        locate_lines(symbols, all, &die);
}

bool symbols_find(const struct symbols *symbols, const char *name, uint64_t *address)
{
    bool found = false;
    GElf_Shdr table;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(symbols->elf, each));) {
        Elf_Data *data = symbol_table(each, &table);
        GElf_Sym symbol;
        for (int i = 0; gelf_getsym(data, i, &symbol); i++) {
            const char *own = elf_strptr(symbols->elf, table.sh_link, symbol.st_name);
            if (!own || symbol.st_shndx == SHN_UNDEF || GELF_ST_TYPE(symbol.st_info) == STT_FILE ||
                strcmp(own, name) != 0 || (found && GELF_ST_BIND(symbol.st_info) == STB_LOCAL))
                continue;
            *address = symbol.st_value + (symbol.st_shndx == SHN_ABS ? 0 : symbols->bias);
            found = true;
        }
    }
    return found;
}
