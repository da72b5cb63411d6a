/* Any bytes as a JSON string. */
#ifndef TACTUS_SIM_JSON_TEXT_H
#define TACTUS_SIM_JSON_TEXT_H

#include <jansson.h>

/* What is not UTF-8 becomes '?'. NULL if memory runs out. */
json_t *json_text(const char *bytes, size_t size);

#endif
