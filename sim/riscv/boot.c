/*
 * The RISC-V boot protocol. Firmware starts in machine mode, with the hart's id in a0, the device
 * tree in a1, and in a2 OpenSBI's fw_dynamic_info, which says where the kernel is.
 */
#include "sim/riscv/riscv.h"

#include "base/bits.h"
#include "sim/boot.h"
#include "sim/tree.h"

#include <elf.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    PAGE = 4096,
    TREE_GROWTH = 2 * PAGE, /* firmware adds to the tree where it lies */
};

struct plan {
    struct boot *boot;
    const struct boot_files *files;
    struct tactus_error *error;
    struct riscv_config hart;
    uint64_t base; /* of main memory */
    uint64_t payload_entry;
};

static const char *find_opensbi(const struct plan *plan)
{
    static const char *const places[][2] = {
        { "/usr/lib/riscv32-linux-gnu/opensbi/generic/fw_dynamic.bin",
          "/usr/share/qemu/opensbi-riscv32-generic-fw_dynamic.bin" },
        { "/usr/lib/riscv64-linux-gnu/opensbi/generic/fw_dynamic.bin",
          "/usr/share/qemu/opensbi-riscv64-generic-fw_dynamic.bin" },
    };
    const char *const *paths = places[plan->hart.isa.xlen == 64];
    if (plan->hart.mmu == RISCV_MMU_NONE) {
        tactus_fail(plan->error,
                    "%s has no mmu, so no supervisor mode for --kernel; run a machine-mode program "
                    "with --elf or --firmware",
                    plan->boot->platform->processors[0]->name);
        return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(places[0]); i++)
        if (access(paths[i], R_OK) == 0)
            return paths[i];
    tactus_fail(plan->error,
                "--kernel needs firmware, and there is no OpenSBI for RV%u at %s; "
                "install it, or give --firmware",
                plan->hart.isa.xlen, paths[0]);
    return NULL;
}

/* A kernel that is also an EFI program says in its PE header how wide and how long it is. */
static bool check_pe_header(const struct plan *plan, const struct input *kernel)
{
    enum { PE_SIGNATURE = 0x4550, MACHINE_RV32 = 0x5032, SECTION_SIZE = 40 };
    uint64_t header = file_field(&kernel->bytes, 0x3c, 4);
    if (header == 0 || file_field(&kernel->bytes, header, 4) != PE_SIGNATURE)
        return true;
    unsigned xlen = file_field(&kernel->bytes, header + 4, 2) == MACHINE_RV32 ? 32 : 64;
    if (xlen != plan->hart.isa.xlen)
        return boot_refuse_machine(plan->boot, kernel, EM_RISCV, xlen, plan->error);
    uint64_t section = header + 24 + file_field(&kernel->bytes, header + 20, 2);
    for (uint64_t left = file_field(&kernel->bytes, header + 6, 2); left--;
         section += SECTION_SIZE) {
        uint64_t end = file_field(&kernel->bytes, section + 20, 4) +
                       file_field(&kernel->bytes, section + 16, 4);
        if (end > kernel->bytes.size)
            return tactus_fail(plan->error, "%s: truncated: it has %zu bytes of at least %zu",
                               kernel->path, kernel->bytes.size, (size_t)end);
    }
    return true;
}

/* Places any kind of program. One with no address of its own goes to `home`. */
static bool place_program(const struct plan *plan, const struct input *image, uint64_t home,
                          bool movable, uint64_t *entry)
{
    if (image->kind->format == FILE_ELF)
        return boot_place_elf(plan->boot, image, home, movable, entry, plan->error);
    if (image->kind->format == FILE_RECORDS)
        return boot_place_records(plan->boot, image, entry, plan->error);
    struct segment segment = { home, image->bytes.size, image->bytes.data, image->bytes.size,
                               image->path };
    if (image->kind->format == FILE_KERNEL) {
        if (image->kind->machine != EM_RISCV)
            return boot_refuse_machine(plan->boot, image, image->kind->machine, 0, plan->error);
        if (!check_pe_header(plan, image))
            return false;
        /* Linux's boot image header: the offset from the start of RAM, and the size with bss. */
        segment.address = max_u64(home, plan->base + file_field(&image->bytes, 8, 8));
        segment.size = max_u64(segment.size, file_field(&image->bytes, 16, 8));
    }
    *entry = segment.address;
    plan->boot->programs[plan->boot->program_count++] = (struct boot_program){ *image, *entry };
    return boot_place(plan->boot, segment, plan->error);
}

static bool place_firmware(const struct plan *plan, const char *path)
{
    struct input image;
    return boot_read(plan->boot, path, USE_FIRMWARE, &image, plan->error) &&
           place_program(plan, &image, plan->base, false, &plan->boot->entry);
}

/* The first megapage of main memory above the firmware: a kernel must be aligned to one. */
static uint64_t payload_home(const struct plan *plan)
{
    uint64_t megapage = plan->hart.isa.xlen == 64 ? BIT(21) : BIT(22), end = plan->base;
    for (size_t i = 0; i < plan->boot->segment_count; i++) {
        const struct segment *segment = &plan->boot->segments[i];
        if (segment->address <= end + megapage)
            end = max_u64(end, segment->address + segment->size);
    }
    return end == plan->base ? end : (end + megapage - 1) & -megapage;
}

static bool place_payload(struct plan *plan)
{
    const char *kernel = plan->files->kernel, *elf = plan->files->elf;
    struct input image;
    if (!kernel && !elf)
        return true;
    return boot_read(plan->boot, kernel ?: elf, kernel ? USE_KERNEL : USE_ELF, &image,
                     plan->error) &&
           place_program(plan, &image, payload_home(plan), kernel != NULL, &plan->payload_entry);
}

/* A 32-bit kernel maps only the first gigabyte of RAM, so what it is given must lie there. */
static uint64_t last_mapped(const struct plan *plan)
{
    return plan->base + BIT(30) - 1;
}

static bool place_high(const struct plan *plan, struct segment *segment)
{
    return boot_place_high(plan->boot, segment, PAGE, last_mapped(plan), plan->error);
}

static bool place_tree(const struct plan *plan, const struct tree_choices *choices, bool is_needed)
{
    struct bytes tree;
    if (!tree_generate(plan->boot->platform, choices, &tree, plan->error))
        return false;
    boot_keep(plan->boot, tree.data);
    struct segment segment = { 0, tree.size + TREE_GROWTH, tree.data, tree.size,
                               "the device tree" };
    bool placed = place_high(plan, &segment);
    boot_set_register(plan->boot, RISCV_A1, placed ? segment.address : 0);
    return placed || !is_needed;
}

static bool place_firmware_info(const struct plan *plan)
{
    enum { MAGIC = 0x4942534f, VERSION = 2, SUPERVISOR_MODE = 1, NO_OPTIONS = 0 };
    const uint64_t words[] = { MAGIC,           VERSION,    plan->payload_entry,
                               SUPERVISOR_MODE, NO_OPTIONS, plan->hart.hart_id };
    size_t width = plan->hart.isa.xlen / 8, size = COUNT_OF(words) * width;
    uint8_t *bytes = malloc(size);
    if (!bytes)
        return tactus_fail(plan->error, "out of memory");
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(words[i / width] >> i % width * 8);
    boot_keep(plan->boot, bytes);
    struct segment segment = { 0, size, bytes, size, "the firmware's boot information" };
    if (!place_high(plan, &segment))
        return false;
    boot_set_register(plan->boot, RISCV_A2, segment.address);
    return true;
}

bool riscv_plan_boot(struct boot *boot, const struct boot_files *files, struct tactus_error *error)
{
    const struct window *memory = memory_map_main(&boot->platform->map);
    struct plan plan = { boot,
                         files,
                         error,
                         riscv_config_of(boot->platform->processors[0]),
                         memory ? memory->first : 0,
                         boot->entry };
    const char *firmware = files->firmware;
    if (!firmware && files->kernel && !(firmware = find_opensbi(&plan)))
        return false;

    /* A bare program may fill all of memory, and then goes without a device tree. */
    struct tree_choices choices = { .command_line = files->command_line, .own = files->tree };
    boot->hart_register = RISCV_A0;
    if ((firmware && !place_firmware(&plan, firmware)) || !place_payload(&plan) ||
        !boot_place_initrd(boot, files->initrd, PAGE, last_mapped(&plan), &choices, error) ||
        !place_tree(&plan, &choices, firmware || files->tree))
        return false;
    riscv_find_htif(boot);
    if (firmware)
        return place_firmware_info(&plan);
    boot->entry = plan.payload_entry;
    return true;
}
