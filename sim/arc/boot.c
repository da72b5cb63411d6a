/*
 * The ARC boot protocol, which is U-Boot's: a kernel starts with 2 in r0, 0 in r1 and the device
 * tree in r2. A bare program starts with every register zero.
 */
#include "sim/arc/arc.h"

#include "base/bits.h"
#include "sim/boot.h"
#include "sim/tree.h"

#include <gelf.h>
#include <string.h>

enum { TREE_FOLLOWS = 2, LARGEST_PAGE = 16384 };

/* Above it, addresses are uncached, and Linux takes them for devices. */
#define LAST_LOW_ADDRESS UINT32_C(0xbfffffff)

static bool is_linux(const struct input *image)
{
    static const char *const marks[] = { "Linux version ", "snps,arc700-intc" };
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (!memmem(image->bytes.data, image->bytes.size, marks[i], strlen(marks[i])))
            return false;
    return true;
}

/*
 * Linux powers off by halting with whatever r0 happens to hold. It halts after a fatal fault too,
 * and only its symbols tell the two apart.
 */
static void find_power_off(struct boot *boot, const struct input *kernel)
{
    static const char *const names[BOOT_POWER_OFFS] = { "machine_halt", "machine_power_off",
                                                        "machine_restart" };
    boot->power_offs[0].size = UINT64_MAX; /* until machine_halt is found */
    Elf *elf = elf_memory((char *)kernel->bytes.data, kernel->bytes.size);
    GElf_Shdr section;
    GElf_Sym symbol;
    for (Elf_Scn *each = NULL; (each = elf_nextscn(elf, each));) {
        if (!gelf_getshdr(each, &section) || section.sh_type != SHT_SYMTAB)
            continue;
        Elf_Data *data = elf_getdata(each, NULL);
        for (int i = 0; data && gelf_getsym(data, i, &symbol); i++) {
            const char *name = elf_strptr(elf, section.sh_link, symbol.st_name);
            for (size_t j = 0; name && j < COUNT_OF(names); j++) {
                if (strcmp(name, names[j]) != 0)
                    continue;
                boot->power_offs[j].address = symbol.st_value;
                boot->power_offs[j].size = symbol.st_size + 1; /* the pc is past the `flag` */
            }
        }
    }
    elf_end(elf);
}

/* One with no address of its own goes to the start of main memory. */
static bool place_program(struct boot *boot, const char *path, enum file_use use, bool *wants_tree,
                          struct tactus_error *error)
{
    const struct window *memory = memory_map_main(&boot->platform->map);
    uint64_t home = memory ? memory->first : 0;
    struct input image;
    if (!boot_read(boot, path, use, &image, error))
        return false;
    if (image.kind->format == FILE_KERNEL)
        return boot_refuse_machine(boot, &image, image.kind->machine, 0, error);
    if (image.kind->format == FILE_RECORDS)
        return boot_place_records(boot, &image, &boot->entry, error);
    if (image.kind->format == FILE_ELF
            ? !boot_place_elf(boot, &image, home, false, &boot->entry, error)
            : !boot_place_raw(boot, &image, home, &boot->entry, error))
        return false;
    if (is_linux(&image)) {
        find_power_off(boot, &image);
        *wants_tree = true;
    }
    return true;
}

bool arc_plan_boot(struct boot *boot, const struct boot_files *files, struct tactus_error *error)
{
    /* The last to be placed is the one that starts. */
    bool wants_tree = files->kernel || files->initrd || files->tree;
    if ((files->elf && !place_program(boot, files->elf, USE_ELF, &wants_tree, error)) ||
        (files->kernel && !place_program(boot, files->kernel, USE_KERNEL, &wants_tree, error)) ||
        (files->firmware &&
         !place_program(boot, files->firmware, USE_FIRMWARE, &wants_tree, error)))
        return false;
    if (!wants_tree)
        return true;

    struct tree_choices choices = { .command_line = files->command_line, .own = files->tree };
    struct bytes tree;
    if (!boot_place_initrd(boot, files->initrd, LARGEST_PAGE, LAST_LOW_ADDRESS, &choices, error) ||
        !tree_generate(boot->platform, &choices, &tree, error))
        return false;
    boot_keep(boot, tree.data);
    struct segment segment = { 0, tree.size, tree.data, tree.size, "the device tree" };
    if (!boot_place_high(boot, &segment, LARGEST_PAGE, LAST_LOW_ADDRESS, error))
        return false;
    boot_set_register(boot, ARC_R0, TREE_FOLLOWS);
    boot_set_register(boot, ARC_R0 + 2, segment.address);
    return true;
}
