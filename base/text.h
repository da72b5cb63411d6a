/* Text as editors save it. Every reader of text goes through here. */
#ifndef TACTUS_BASE_TEXT_H
#define TACTUS_BASE_TEXT_H

#include "base/file.h"

/*
 * UTF-16 becomes UTF-8, CRLF and CR become LF, and a byte-order mark and DOS's final Ctrl-Z go.
 * Lines keep their numbers, and a legacy code page its bytes. False if out of memory.
 */
bool text_normalise(struct bytes *text);

/* A normalised copy of the start, by which to tell what a file is. Without memory it has no data.
 */
enum { TEXT_SAMPLE_BYTES = 64 << 10 };
struct bytes text_sample(const struct bytes *file);

#endif
