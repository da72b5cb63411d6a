/* A file of guest software, read into memory and recognised by its contents. */
#ifndef TACTUS_SIM_IMAGE_H
#define TACTUS_SIM_IMAGE_H

#include "base/file.h"

enum image_format {
    IMAGE_RAW,
    IMAGE_ELF,
    IMAGE_RECORDS, /* Intel HEX or S-records */
    IMAGE_KERNEL,  /* a Linux kernel with a boot header */
    IMAGE_ARCHIVE, /* cpio */
    IMAGE_DEVICE_TREE,
    IMAGE_PACKED, /* compressed, and not by gzip */
};

struct image {
    const char *path;
    struct bytes bytes;
    enum image_format format;
    const char *description; /* "a cpio archive" */
    unsigned machine;        /* of a kernel, as ELF numbers it */
};

/* With `unpack`, a gzip file gives its contents. Free `bytes.data` afterwards, whatever came. */
bool image_read(struct image *image, const char *path, bool unpack, struct tactus_error *error);

/* Fills in the format, description and machine from the bytes. */
void image_recognise(struct image *image);

/* The option that takes an image of this format, such as "--kernel", or NULL. */
const char *image_usual_option(const struct image *image);

/* "x86-64", for an ELF machine number. */
const char *image_machine_name(unsigned machine);

/* A little-endian field; 0 if the file ends before it does. */
uint64_t image_field(const struct image *image, uint64_t offset, unsigned size);

#endif
