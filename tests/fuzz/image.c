/*
 * Any file, given to any option that takes an image. Three bytes choose the system, the option and
 * how the file is saved. What is taken must lie in memory, and is searched for code and symbols.
 */
#include "systems.h"

#include "base/file.h"
#include "sim/code_search.h"
#include "sim/symbols.h"

#include <ctype.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>

enum { ELF, FIRMWARE, KERNEL, LOAD, LOAD_AT, INITRD, TREE, OPTIONS };
enum { AS_IT_IS, WITH_SUMS, AS_UTF16, AS_GZIP, AS_ZSTD, MANNERS = 8 };
enum { PLATFORMS = SYSTEM_ENCORE + 1, HEAD = 3 };

static struct platform *platforms[PLATFORMS];

/* Gives each record of HEX, or S-record, its right checksum. */
static void mend_sums(struct bytes *file)
{
    for (char *line = (char *)file->data, *end; *line; line = end + (*end != 0)) {
        char *digits = line + (*line == 'S' && line[1] ? 2 : 1);
        unsigned sum = *line == 'S';
        end = strchrnul(line, '\n');
        for (; isxdigit(digits[0]) && isxdigit(digits[1]) && isxdigit(digits[2]); digits += 2)
            sum += strtoul((char[]){ digits[0], digits[1], 0 }, NULL, 16);
        if (digits + 2 > end)
            continue;
        digits[0] = "0123456789ABCDEF"[-sum / 16 % 16];
        digits[1] = "0123456789ABCDEF"[-sum % 16];
    }
}

static size_t gzip(const struct bytes *file, uint8_t *packed, size_t room)
{
    z_stream stream = { file->data, file->size, .next_out = packed, .avail_out = room };
    REQUIRE(deflateInit2(&stream, 1, Z_DEFLATED, 16 + 9, 1, Z_DEFAULT_STRATEGY) == Z_OK);
    REQUIRE(deflate(&stream, Z_FINISH) == Z_STREAM_END && deflateEnd(&stream) == Z_OK);
    return stream.total_out;
}

/* The caller frees it. */
static struct bytes save_as(unsigned manner, struct fuzz_input contents)
{
    size_t room = 2 * contents.size + 256;
    struct bytes file = { memcpy(calloc(1, room), contents.data, contents.size), contents.size };
    if (manner == WITH_SUMS || manner == AS_UTF16)
        mend_sums(&file);
    if (manner < AS_UTF16 || manner > AS_ZSTD)
        return file;
    struct bytes saved = { calloc(1, room), 2 + 2 * file.size };
    if (manner == AS_GZIP)
        saved.size = gzip(&file, saved.data, room);
    else if (manner == AS_ZSTD)
        saved.size = ZSTD_compress(saved.data, room, file.data, file.size, 1);
    else
        for (size_t i = 0; i <= file.size; i++)
            memcpy(saved.data + 2 * i, &(uint16_t){ i ? file.data[i - 1] : 0xfeff }, 2);
    free(file.data);
    return saved;
}

static void look_at_symbols(const struct symbol_source *source, uint64_t entry)
{
    struct symbols *symbols = symbols_open(source->path, source->bias, &(struct tactus_error){ 0 });
    struct code_location places[] = { { entry }, { entry + 8 } };
    uint64_t address;
    if (!symbols)
        return;
    symbols_locate(symbols, places, COUNT_OF(places));
    if (symbols_find(symbols, "handler", &address))
        symbols_name_variable(symbols, address + 1, &address);
    symbols_close(symbols);
}

static void check_plan(const struct boot *boot)
{
    for (const struct segment *s = boot->segments; s < boot->segments + boot->segment_count; s++) {
        REQUIRE(s->data_size <= s->size);
        REQUIRE(memory_map_holds(&boot->platform->map, s->address, s->size));
        if (s->data_size) /* all of it can be read */
            fwrite(s->data, 1, s->data_size, stdout);
    }
    for (size_t i = 0; i < boot->program_count; i++) {
        struct cpu_code code;
        code_search(boot, &boot->programs[i], &code, &(struct tactus_error){ 0 });
        code_release(&code);
    }
    for (size_t i = 0; i < boot->symbol_count; i++)
        look_at_symbols(&boot->symbols[i], boot->entry);
}

/* False if it is refused. */
static bool try_image(struct fuzz_input *input, struct tactus_error *error)
{
    unsigned kind = input_below(input, PLATFORMS), option = input_below(input, OPTIONS);
    unsigned manner = input_below(input, MANNERS);
    struct path path = fuzz_path("image"), placed = fuzz_path("image@0x80001000");
    struct path firmware = fuzz_path("riscv");
    struct bytes file = save_as(manner, *input);
    fuzz_write_file(path.text, file.data, file.size);
    free(file.data);

    const char *load = option == LOAD_AT ? placed.text : path.text;
    struct boot_files files = { .loads = &load, .load_count = option == LOAD || option == LOAD_AT };
    const char **places[] = { [ELF] = &files.elf,
                              [FIRMWARE] = &files.firmware,
                              [KERNEL] = &files.kernel,
                              [INITRD] = &files.initrd,
                              [TREE] = &files.tree };
    if (option >= INITRD || (option == KERNEL && kind != SYSTEM_ENCORE))
        files.firmware = firmware.text;
    if (places[option])
        *places[option] = path.text;
    struct boot *boot = boot_plan(platforms[kind], &files, error);
    bool is_taken = boot != NULL;
    if (boot)
        check_plan(boot);
    boot_destroy(boot);
    return is_taken;
}

void fuzz_one(struct fuzz_input *input)
{
    struct tactus_error error = { "" };
    REQUIRE(try_image(input, &error) || error.message[0]);
}

/* Each seed is one that is taken. */
static void add_seed(uint8_t kind, uint8_t option, uint8_t manner, const void *data, size_t size)
{
    struct tactus_error error;
    uint8_t *seed = memcpy(malloc(HEAD + size), (uint8_t[]){ kind, option, manner }, HEAD);
    memcpy(seed + HEAD, data, size);
    fuzz_must(try_image(&(struct fuzz_input){ seed, HEAD + size }, &error), &error);
    fuzz_add_seed(seed, HEAD + size);
    free(seed);
}

static void add_built_seed(uint8_t kind, uint8_t option, uint8_t manner, const char *path)
{
    struct bytes file;
    struct tactus_error error;
    fuzz_must(file_read(path, BIT(20), &file, &error), &error);
    add_seed(kind, option, manner, file.data, file.size);
    free(file.data);
}

/* With the header of Linux's Documentation/arch/riscv/boot-image-header.rst, and a PE header. */
static void add_kernel_seeds(void)
{
    const uint64_t kernel[32] = { 'M' | 'Z' << 8, 2 << 20, 4096, [7] = 0x4005435352,
                                  0x506400004550 };
    for (unsigned manner = AS_IT_IS; manner <= AS_ZSTD; manner += manner ? 1 : AS_GZIP)
        add_seed(SYSTEM_VIRT, KERNEL, manner, kernel, sizeof kernel);

    struct bytes packed = save_as(AS_GZIP, (struct fuzz_input){ (uint8_t *)kernel, sizeof kernel });
    uint8_t wrapped[256] = { 'M',        'Z', 0,   0,  'z',
                             'i',        'm', 'g', 64, [12] = (uint8_t)packed.size,
                             [24] = 'g', 'z', 'i', 'p' };
    memcpy(wrapped + 64, packed.data, packed.size);
    add_seed(SYSTEM_VIRT, KERNEL, AS_IT_IS, wrapped, 64 + packed.size);
    add_seed(SYSTEM_VIRT, KERNEL, AS_IT_IS, packed.data, packed.size);
    free(packed.data);
}

static void add_tree_seed(void)
{
    struct bytes tree;
    struct tactus_error error;
    fuzz_must(tree_generate(platforms[SYSTEM_ENCORE], &(struct tree_choices){ 0 }, &tree, &error),
              &error);
    add_seed(SYSTEM_ENCORE, TREE, AS_IT_IS, tree.data, tree.size);
    free(tree.data);
}

void fuzz_prepare(void)
{
    systems_prepare();
    for (unsigned kind = 0; kind < PLATFORMS; kind++)
        platforms[kind] = systems_load_platform(kind);
    add_built_seed(SYSTEM_MCU, ELF, AS_IT_IS, SEEDS "/rv32.elf");
    add_built_seed(SYSTEM_VIRT, FIRMWARE, AS_IT_IS, SEEDS "/rv64.elf");
    add_built_seed(SYSTEM_VIRT, LOAD, AS_IT_IS, SEEDS "/rv64.elf");
    add_built_seed(SYSTEM_ENCORE, KERNEL, AS_IT_IS, SEEDS "/arc.elf");
    for (unsigned manner = WITH_SUMS; manner <= AS_UTF16; manner++) {
        add_built_seed(SYSTEM_MCU, ELF, manner, SEEDS "/rv32.ihex");
        add_built_seed(SYSTEM_MCU, LOAD_AT, manner, SEEDS "/rv32.srec");
    }
    add_seed(SYSTEM_VIRT, INITRD, AS_IT_IS, "070701", 6);
    add_kernel_seeds();
    add_tree_seed();
}
