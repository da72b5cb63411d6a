/* Places Intel HEX and S-records, and the files of --load. */
#include "sim/boot.h"

#include "base/bits.h"
#include "base/records.h"
#include "base/units.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* With a `home`, the lowest address is moved there. */
static bool place_records(struct boot *boot, struct input *image, const uint64_t *home,
                          uint64_t *entry, struct tactus_error *error)
{
    struct records records;
    struct bytes text = { malloc(image->bytes.size + 1), image->bytes.size };
    if (!text.data)
        return tactus_fail(error, "out of memory");
    memcpy(text.data, image->bytes.data, text.size);
    text.data[text.size] = 0;
    bool ok = records_parse(image->path, &text, &records, error);
    boot_keep(boot, text.data);
    if (!ok)
        return false;

    uint64_t shift = home ? *home - records.runs[0].address : 0;
    for (const struct record_run *run = records.runs; ok && run < records.runs + records.count;
         run++) {
        ok = boot_place(
            boot,
            (struct segment){ run->address + shift, run->size, run->data, run->size, image->path },
            error);
        if (!ok)
            tactus_fail(error, "%s:%u%s", image->path, run->line,
                        error->message + strnlen(error->message, strlen(image->path)));
    }
    free(records.runs);
    *entry = records.entry + shift;
    image->bytes = text;
    boot->programs[boot->program_count++] = (struct boot_program){ *image, *entry };
    return ok;
}

bool boot_place_records(struct boot *boot, const struct input *image, uint64_t *entry,
                        struct tactus_error *error)
{
    struct input decoded = *image;
    return place_records(boot, &decoded, NULL, entry, error) &&
           (memory_map_holds(&boot->platform->map, *entry, 1) ||
            tactus_fail(error, "%s: its entry point, 0x%08" PRIx64 ", is not in memory",
                        image->path, *entry));
}

/* FILE or FILE@ADDRESS. A name may hold an @ too, if no digit follows it. */
static bool place_load(struct boot *boot, const char *word, uint64_t *entry,
                       struct tactus_error *error)
{
    const char *at = strrchr(word, '@');
    bool has_address = at && isdigit((unsigned char)at[1]) && !strchr(at, '/');
    uint64_t address = 0;
    if (has_address && !quantity_parse(QUANTITY_SIZE, at + 1, &address, error))
        return tactus_fail(error, "--load %s: %s", word, error->message);
    char *path = strndup(word, has_address ? (size_t)(at - word) : strlen(word));
    if (!path)
        return tactus_fail(error, "out of memory");
    boot_keep(boot, path);

    struct input image;
    if (!boot_read(boot, path, has_address ? USE_LOAD_AT : USE_LOAD, &image, error))
        return false;
    if (image.kind->format == FILE_RECORDS)
        return place_records(boot, &image, has_address ? &address : NULL, entry, error);
    if (has_address)
        return boot_place_raw(boot, &image, address, entry, error);
    const struct window *memory = memory_map_main(&boot->platform->map);
    return boot_place_elf(boot, &image, memory ? memory->first : 0, false, entry, error);
}

bool boot_place_loads(struct boot *boot, const struct boot_files *files, struct tactus_error *error)
{
    if (files->load_count > BOOT_MAX_LOADS)
        return tactus_fail(error, "--load may be given at most %d times", BOOT_MAX_LOADS);
    for (size_t i = 0; i < files->load_count; i++) {
        uint64_t ignored;
        if (!place_load(boot, files->loads[i], i == 0 ? &boot->entry : &ignored, error))
            return false;
    }
    return true;
}
