/* What a file is, by its contents, and where it belongs on the command line. */
#ifndef TACTUS_BASE_FILE_KIND_H
#define TACTUS_BASE_FILE_KIND_H

#include "base/file.h"

/* The places where a user can give a file. */
enum file_use {
    USE_NONE,
    USE_PLATFORM,
    USE_CORE,
    USE_RUN_SCRIPT,
    USE_SPACE,
    USE_MODULE, /* Lua that a script loads */
    USE_ELF,
    USE_FIRMWARE,
    USE_KERNEL,
    USE_INITRD,
    USE_TREE,
    USE_LOAD,
    USE_LOAD_AT, /* --load with an address */
    USE_SYMBOLS,
    USE_RESTORE,
    USE_DISK, /* which takes any bytes */
    USE_PLUGIN,
    USE_REPORT,
    USE_EXPORT,
};

/* As far as readers differ by it. */
enum file_format {
    FILE_RAW,
    FILE_ELF,
    FILE_RECORDS, /* Intel HEX or S-records */
    FILE_KERNEL,  /* Linux, with a boot header */
    FILE_LUA,     /* whose kind is only a guess */
    FILE_DATABASE,
};

struct file_kind {
    const char *description; /* "a cpio archive" */
    enum file_format format;
    enum file_use home;     /* where it usually goes */
    unsigned other_uses;    /* a bit for each further one that takes it */
    const char *first_step; /* what must be done to it before it goes home, or NULL */
    unsigned machine;       /* of a kernel, as ELF numbers it */
};

enum { FILE_KIND_BYTES = 1 << 20 }; /* no more than these, at the start, are looked at */

/* Never NULL: what is not known is text, or a raw binary. */
const struct file_kind *file_recognise(const struct bytes *whole);

bool file_kind_suits(const struct file_kind *kind, enum file_use use);

/* A little-endian field; 0 if the file ends before it does. */
uint64_t file_field(const struct bytes *file, uint64_t offset, unsigned size);

/* Whether these bytes lie at an offset. */
bool file_has(const struct bytes *file, uint64_t offset, const char *magic, size_t length);
#define FILE_HAS(file, offset, literal) file_has(file, offset, literal, sizeof(literal) - 1)

#endif
