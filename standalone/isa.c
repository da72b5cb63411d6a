/* The instruction sets, and the choice among them by an ISA string. */
#include "standalone/isa.h"

#include "base/bits.h"

#include <string.h>

static const struct isa *const isas[] = { &riscv_standalone, &arc_standalone };

const struct isa *isa_find(const char *name, struct tactus_error *error)
{
    tactus_fail(error, "'%s' is not an ISA; try", name);
    for (size_t i = 0; i < COUNT_OF(isas); i++) {
        if (strncasecmp(name, isas[i]->prefix, strlen(isas[i]->prefix)) == 0)
            return isas[i];
        tactus_fail(error, "%s%s %s", error->message, i ? "," : "", isas[i]->examples);
    }
    return NULL;
}
