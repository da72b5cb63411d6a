/* An ARC700 on its own: its settings. It has no host to call, so trap0 is always an exception. */
#include "standalone/isa.h"

#include "base/bits.h"
#include "cpu/arc/arc.h"

#include <elf.h>
#include <strings.h>

static bool check(const char *name, uint64_t page, uint32_t vectors, struct tactus_error *error)
{
    if (strcasecmp(name, "arc700") != 0)
        return tactus_fail(error, "'%s' is not an ISA; the one ARC is arc700", name);
    if (!is_power_of_two(page))
        return tactus_fail(error, "the setting 'page' must be 4KiB, 8KiB or 16KiB");
    return vectors % ARC_VECTOR_ALIGNMENT == 0 ||
           tactus_fail(error, "the setting 'vectors' must be a multiple of %d",
                       ARC_VECTOR_ALIGNMENT);
}

static struct cpu *create(const char *name, struct settings *settings,
                          const struct cpu_config *config, struct isa_facts *facts)
{
    static const char *const byte_orders[] = { "little", "big", NULL };
    static const char *const mmus[] = { "none", "v3", NULL };
    struct arc_config arc = { .host_calls = ARC_HOST_CALLS_OFF };
    arc.big_endian = settings_choice(settings, "endian", byte_orders, 0);
    arc.vector_base = settings_number(settings, "vectors", QUANTITY_COUNT, 0, UINT32_MAX, 0);
    uint64_t page = settings_number(settings, "page", QUANTITY_SIZE, 4096, 16384, 8192);
    arc.page_bits = settings_choice(settings, "mmu", mmus, 0) ? log2_of(page) : 0;
    if (!settings_finish(settings) || !check(name, page, arc.vector_base, settings->error))
        return NULL;
    *facts = (struct isa_facts){ 32, arc.big_endian, BIT(ARC_IRQS) - BIT(ARC_FIRST_DEVICE_IRQ) };
    return arc_create(config, &arc, settings->error);
}

const struct isa arc_standalone = { "arc", "arc700", EM_ARC_COMPACT, create };
