/* Finds room for images in memory, and says why when there is none. */
#include "sim/boot.h"

#include "base/bits.h"
#include "sim/processor.h"

#include <assert.h>
#include <elf.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define RANGE "0x%08" PRIx64 "-0x%08" PRIx64

struct boot *boot_plan(const struct platform *platform, const struct boot_files *files,
                       struct tactus_error *error)
{
    const struct component *processor = platform->processors[0];
    if (!files->elf && !files->firmware && !files->kernel && !files->load_count &&
        !component_value(processor, "entry")->given) {
        tactus_fail(error, "nothing to run; give --elf, --kernel or --firmware");
        return NULL;
    }
    if (files->kernel && files->elf) {
        tactus_fail(error, "--kernel and --elf each name the program to start; give one, and give "
                           "firmware to --firmware");
        return NULL;
    }
    struct boot *boot = calloc(1, sizeof *boot);
    if (!boot) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    boot->platform = platform;
    if (!boot_place_loads(boot, files, error) ||
        !processor->type.processor->plan_boot(boot, files, error)) {
        boot_destroy(boot);
        return NULL;
    }
    return boot;
}

uint64_t boot_entry(const struct boot *boot, unsigned hart)
{
    const struct device_value *entry = component_value(boot->platform->processors[hart], "entry");
    return entry->given ? entry->number : boot->entry;
}

void boot_destroy(struct boot *boot)
{
    for (size_t i = 0; boot && i < boot->buffer_count; i++)
        free(boot->buffers[i]);
    free(boot);
}

bool boot_powers_off_at(const struct boot *boot, uint64_t pc)
{
    for (size_t i = 0; i < BOOT_POWER_OFFS; i++)
        if (pc - boot->power_offs[i].address < boot->power_offs[i].size)
            return true;
    return false;
}

void boot_keep(struct boot *boot, void *buffer)
{
    assert(boot->buffer_count < BOOT_MAX_BUFFERS);
    boot->buffers[boot->buffer_count++] = buffer;
}

void boot_set_register(struct boot *boot, unsigned number, uint64_t value)
{
    assert(boot->register_count < BOOT_MAX_REGISTERS);
    boot->registers[boot->register_count].number = number;
    boot->registers[boot->register_count++].value = value;
}

bool boot_read(struct boot *boot, const char *path, enum file_use use, struct input *image,
               struct tactus_error *error)
{
    const struct memory_map *map = &boot->platform->map;
    uint64_t room = 0;
    for (const struct window *each = map->windows; each < map->windows + map->count; each++)
        if (window_is_memory(each) && !each->alias)
            room += each->component->extent;
    bool ok = input_read_image(image, path, use, room, error);
    boot_keep(boot, image->bytes.data);
    return ok;
}

static const char *machine_name(unsigned machine)
{
    switch (machine) {
    case EM_386: return "x86";
    case EM_AARCH64: return "AArch64";
    case EM_ARC_COMPACT: return "ARCompact";
    case EM_ARCV2: return "ARCv2";
    case EM_ARM: return "Arm";
    case EM_MIPS: return "MIPS";
    case EM_PPC:
    case EM_PPC64: return "PowerPC";
    case EM_RISCV: return "RISC-V";
    case EM_X86_64: return "x86-64";
    default: return "another processor";
    }
}

bool boot_refuse_machine(const struct boot *boot, const struct input *image, unsigned machine,
                         unsigned word_bits, struct tactus_error *error)
{
    const struct component *processor = boot->platform->processors[0];
    const char *width = word_bits == 64 ? "64-bit " : word_bits == 32 ? "32-bit " : "";
    return tactus_fail(error, "%s: built for %s%s, but %s runs %s", image->path, width,
                       machine_name(machine), processor->name,
                       processor->type.processor->facts(processor).isa);
}

static uint64_t last_of(const struct segment *segment)
{
    return segment->address + segment->size - 1;
}

static const struct segment *find_overlap(const struct boot *boot, const struct segment *segment)
{
    for (size_t i = 0; i < boot->segment_count; i++) {
        const struct segment *other = &boot->segments[i];
        if (other->owner != segment->owner && other->address <= last_of(segment) &&
            segment->address <= last_of(other))
            return other;
    }
    return NULL;
}

/* Ends a message with the memory that was meant: the one that holds `address`, or the main one. */
static bool name_memory(const struct boot *boot, uint64_t address, struct tactus_error *error)
{
    const struct memory_map *map = &boot->platform->map;
    const struct window *meant = memory_map_main(map);
    for (size_t i = 0; i < map->count; i++)
        if (window_is_memory(&map->windows[i]) && map->windows[i].first <= address &&
            address <= map->windows[i].last)
            meant = &map->windows[i];
    if (!meant)
        return tactus_fail(error, "%s; the platform has no RAM", error->message);
    return tactus_fail(error, "%s; %s is " RANGE " (%s)", error->message, meant->component->name,
                       meant->first, meant->last,
                       quantity_format(QUANTITY_SIZE, meant->component->extent).text);
}

bool boot_place(struct boot *boot, struct segment segment, struct tactus_error *error)
{
    if (!memory_map_holds(&boot->platform->map, segment.address, segment.size)) {
        tactus_fail(error, "%s: " RANGE " does not fit in memory", segment.owner, segment.address,
                    last_of(&segment));
        return name_memory(boot, segment.address, error);
    }
    const struct segment *other = find_overlap(boot, &segment);
    if (other)
        return tactus_fail(error, "%s (" RANGE ") overlaps %s (" RANGE ")", segment.owner,
                           segment.address, last_of(&segment), other->owner, other->address,
                           last_of(other));
    if (boot->segment_count == BOOT_MAX_SEGMENTS)
        return tactus_fail(error, "%s: more than %d segments to load", segment.owner,
                           BOOT_MAX_SEGMENTS);
    boot->segments[boot->segment_count++] = segment;
    return true;
}

bool boot_place_high(struct boot *boot, struct segment *segment, uint64_t alignment, uint64_t last,
                     struct tactus_error *error)
{
    const struct window *memory = memory_map_main(&boot->platform->map);
    uint64_t end = memory ? min_u64(memory->last, last) + 1 : 0;
    while (memory && end >= memory->first + segment->size) {
        segment->address = (end - segment->size) & -alignment;
        if (segment->address < memory->first)
            break;
        const struct segment *other = find_overlap(boot, segment);
        if (!other)
            return boot_place(boot, *segment, error);
        end = other->address;
    }
    tactus_fail(error, "%s: does not fit in memory: its %" PRIu64 " bytes find no free room",
                segment->owner, segment->size);
    return name_memory(boot, memory ? memory->first : 0, error);
}

bool boot_place_raw(struct boot *boot, const struct input *image, uint64_t address, uint64_t *entry,
                    struct tactus_error *error)
{
    const struct bytes *bytes = &image->bytes;
    *entry = address;
    boot->programs[boot->program_count++] = (struct boot_program){ *image, address };
    return boot_place(
        boot, (struct segment){ address, bytes->size, bytes->data, bytes->size, image->path },
        error);
}

bool boot_place_initrd(struct boot *boot, const char *path, uint64_t alignment, uint64_t last,
                       struct tree_choices *choices, struct tactus_error *error)
{
    struct input image;
    if (!path)
        return true;
    if (!boot_read(boot, path, USE_INITRD, &image, error))
        return false;
    struct segment segment = { 0, image.bytes.size, image.bytes.data, image.bytes.size, path };
    if (!boot_place_high(boot, &segment, alignment, last, error))
        return false;
    choices->initrd_start = segment.address;
    choices->initrd_end = segment.address + segment.size;
    return true;
}
