/* The bytes of a NOR flash, and the image file that they come from and may go back to. */
#ifndef TACTUS_PERIPHERALS_FLASH_CELLS_H
#define TACTUS_PERIPHERALS_FLASH_CELLS_H

#include "tactus/device.h"

#include <stdio.h>

enum cells_mode { CELLS_WRITE, CELLS_READ_ONLY, CELLS_DISCARD };

extern const char *const cells_mode_names[];

struct cells {
    struct tactus_device *device;
    uint64_t size;
    const char *image;
    enum cells_mode mode;

    uint8_t *bytes;
    FILE *file;         /* if writes go to one */
    uint64_t file_size; /* less than `size` until the first of them */
    uint64_t version;   /* names the contents, so that going back can tell if they differ */
    uint64_t last_version;
};

/* clang-format off */
#define CELLS_PARAMETERS(type, member)                                                             \
    { "image", TACTUS_PATH, "what the flash holds at the start: raw, ELF, Intel HEX or S-records", \
      TACTUS_FIELD(type, member.image) },                                                          \
    { "mode", TACTUS_CHOICE, "what becomes of writes to the flash", TACTUS_FIELD(type, member.mode), \
      .preset = CELLS_DISCARD, .choices = cells_mode_names, .adjustable = true }
/* clang-format on */

/* If the flash `is_mapped`, the bus is given its bytes. */
bool cells_open(struct cells *cells, bool is_mapped, struct tactus_error *error);
void cells_close(struct cells *cells);

/* Programming only clears bits. If the file cannot be written, the run fails. */
void cells_program(struct cells *cells, uint64_t offset, const uint8_t *data, size_t size);
void cells_erase(struct cells *cells, uint64_t offset, size_t size);
/* For bytes that someone else has changed. */
void cells_keep(struct cells *cells, uint64_t offset, size_t size);

/* After the bytes themselves: keeps the file in step with them. */
void cells_checkpoint(struct cells *cells, struct tactus_state *saved);

#endif
