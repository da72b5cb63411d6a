/* Setting up the reference model of a lock-step run, and reaching its state. */
#include "standalone/lockstep.h"

#include "base/bits.h"
#include "cpu/debug.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool split(char *text, const char *separators, const char **words,
                  struct tactus_error *error)
{
    size_t count = 0;
    for (char *rest = NULL; (words[count] = strtok_r(count ? NULL : text, separators, &rest));)
        if (++count == LOCKSTEP_MAX_WORDS)
            return tactus_fail(error, "there are too many settings");
    return true;
}

static bool find_register(struct lockstep *model, const char *name, unsigned *number)
{
    return debug_find_register(model->core->cpu, name, number) ||
           tactus_fail(&model->error, "the model has no register '%s'", name);
}

static void measure_registers(struct lockstep *model)
{
    const struct cpu *cpu = model->core->cpu;
    struct debug_register row;
    for (unsigned i = 0, number; i < TIMING_REGISTERS; i++)
        if (debug_find_register(cpu, cpu_register_name(cpu, i), &number) &&
            debug_describe_register(cpu, number, &row))
            model->register_masks[i] = low_mask(row.bits);
}

static bool set_up(struct lockstep *model, const char *isa)
{
    static const char *const misaligned[] = { "allow", "trap", NULL };
    const char *words[LOCKSTEP_MAX_WORDS];
    if (!split(model->text, " \t\n", words, &model->error))
        return false;
    struct settings settings = { words, &model->error };
    model->traps_if_misaligned = settings_choice(&settings, "misaligned", misaligned, 0);
    model->user_mode = settings_boolean(&settings, "user_mode", true);
    char *followed = (char *)settings_text(&settings, "follow", NULL); /* it lies in `text` */
    struct cpu_config config = { CPU_ENGINE_INTERP, 1000000000, .tlb_entries = 1, .tlb_ways = 1 };
    model->core = standalone_create(isa, &settings, config);
    if (!model->core || (followed && !split(followed, ",", model->followed, &model->error)))
        return false;
    if (!model->core->isa->lockstep)
        return tactus_fail(&model->error, "there is no lock-step model of %s", isa);
    unsigned number;
    for (const char *const *name = model->followed; *name; name++)
        if (!find_register(model, *name, &number))
            return false;
    measure_registers(model);
    model->core->isa->lockstep->begin(model->core->cpu);
    model->core->gaps = (struct mapping){ .callback = lockstep_device, .context = model };
    return true;
}

void *tactus_lockstep_create(const char *isa, const char *settings)
{
    size_t size = settings ? strlen(settings) : 0;
    struct lockstep *model = calloc(1, sizeof *model + size + 1);
    if (!model)
        return NULL;
    if (size)
        memcpy(model->text, settings, size + 1);
    model->failed = !set_up(model, isa);
    return model;
}

void tactus_lockstep_destroy(void *handle)
{
    struct lockstep *model = handle;
    if (model)
        tactus_core_destroy(model->core);
    free(model);
}

const char *tactus_lockstep_message(void *handle)
{
    const struct lockstep *model = handle;
    return !model ? "the model has not been created" : model->failed ? model->error.message : "";
}

void tactus_lockstep_add_memory(void *handle, unsigned long long address, unsigned long long size)
{
    struct lockstep *model = handle;
    if (lockstep_is_sound(model))
        model->failed =
            !tactus_core_map_memory(model->core, address, size, 0, NULL, 0, &model->error);
}

void tactus_lockstep_load_elf(void *handle, const char *path)
{
    struct lockstep *model = handle;
    if (lockstep_is_sound(model))
        model->failed = !tactus_core_load_elf(model->core, path, &model->error);
}

/* Even after a failure, memory and registers can be read: that is when they are of most interest.
 */
static bool move(struct lockstep *model, uint64_t address, unsigned size, uint64_t *value,
                 bool write)
{
    if (!model || !model->core || (write && model->failed))
        return false;
    if (size >= 1 && size <= sizeof *value &&
        (write ? tactus_core_write(model->core, address, value, size)
               : tactus_core_read(model->core, address, value, size)))
        return true;
    if (!model->failed)
        tactus_fail(&model->error, "cannot %s %u bytes of memory at 0x%" PRIx64,
                    write ? "write" : "read", size, address);
    model->failed = true;
    return false;
}

unsigned long long tactus_lockstep_read_memory(void *handle, unsigned long long address,
                                               unsigned size)
{
    uint64_t value = 0;
    return move(handle, address, size, &value, false) ? value : 0;
}

void tactus_lockstep_write_memory(void *handle, unsigned long long address, unsigned size,
                                  unsigned long long value)
{
    move(handle, address, size, &(uint64_t){ value }, true);
}

unsigned long long tactus_lockstep_register(void *handle, const char *name)
{
    struct lockstep *model = handle;
    uint64_t value = 0;
    unsigned number;
    if (model && model->core && !tactus_core_register(model->core, name, &value) && !model->failed)
        model->failed = !find_register(model, name, &number);
    return value;
}

void tactus_lockstep_set_register(void *handle, const char *name, unsigned long long value)
{
    struct lockstep *model = handle;
    unsigned number;
    if (lockstep_is_sound(model))
        model->failed = !find_register(model, name, &number) ||
                        !(debug_write_register(model->core->cpu, number, value) ||
                          tactus_fail(&model->error, "the register '%s' is read-only", name));
}
