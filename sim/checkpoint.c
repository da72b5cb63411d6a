/* The top of a checkpoint: the platform, the images for a reboot, and the state of the run. */
#include "sim/checkpoint.h"

#include "base/bits.h"
#include "base/input.h"
#include "base/pages.h"
#include "base/state_file.h"
#include "sim/host_files.h"
#include "sim/platform_record.h"

#include <stdlib.h>
#include <string.h>

static void visit_segment_data(struct boot *boot, struct tactus_state *state)
{
    uint8_t *buffer = NULL;
    if (tactus_state_restoring(state)) {
        uint64_t total = 0;
        for (size_t i = 0; i < boot->segment_count; i++) {
            const struct segment *segment = &boot->segments[i];
            tactus_state_require(
                state, "sizes",
                segment->data_size <= segment->size &&
                    memory_map_holds(&boot->platform->map, segment->address, segment->size));
            total += segment->data_size;
        }
        if (!state_failed(state) && !(buffer = calloc(total + 1, 1)))
            tactus_state_fail(state, "out of memory");
        if (!buffer)
            return;
        pages_prefer_huge(buffer, total);
        boot_keep(boot, buffer);
    }
    for (size_t i = 0; i < boot->segment_count; i++) {
        struct segment *segment = &boot->segments[i];
        if (buffer) {
            segment->data = buffer;
            segment->owner = "an image in the checkpoint";
            buffer += segment->data_size;
        }
        char name[32];
        snprintf(name, sizeof name, "segment %zu", i);
        tactus_state_memory(state, name, (void *)segment->data, segment->data_size);
    }
}

static void visit_boot(struct boot *boot, struct tactus_state *state)
{
    tactus_state_enter(state, "(boot)");
    TACTUS_STATE(state, "entry", boot->entry);
    TACTUS_STATE_MEMBERS(state, "power_offs", boot->power_offs, BOOT_POWER_OFFS, address,
                         UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "power_off_sizes", boot->power_offs, BOOT_POWER_OFFS, size,
                         UINT64_MAX);
    TACTUS_STATE(state, "mailbox", boot->mailbox);
    TACTUS_STATE(state, "reply_box", boot->reply_box);
    TACTUS_STATE(state, "hart_register", boot->hart_register);
    TACTUS_STATE_UP_TO(state, "register_count", boot->register_count, BOOT_MAX_REGISTERS);
    size_t count = boot->register_count;
    TACTUS_STATE_MEMBERS(state, "registers", boot->registers, count, number, UINT32_MAX);
    TACTUS_STATE_MEMBERS(state, "values", boot->registers, count, value, UINT64_MAX);
    TACTUS_STATE_UP_TO(state, "segment_count", boot->segment_count, BOOT_MAX_SEGMENTS);
    count = boot->segment_count;
    TACTUS_STATE_MEMBERS(state, "addresses", boot->segments, count, address, UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "sizes", boot->segments, count, size, BIT(48));
    TACTUS_STATE_MEMBERS(state, "data_sizes", boot->segments, count, data_size, BIT(48));
    visit_segment_data(boot, state);
    tactus_state_leave(state);
}

/* What does not change while a system runs, so that a snapshot can do without it. */
static void visit_setting(void *context, struct tactus_state *state)
{
    struct system *system = context;
    platform_record(system->platform, system->options.timing, state, &system->other_timing,
                    system->options.warn);
    visit_boot(system->boot, state);
}

static void visit_statistics_base(struct system *system, struct tactus_state *state)
{
    const char *text = tactus_state_text(state, "statistics_base", system->statistics_base);
    if (text == system->statistics_base)
        return;
    free(system->statistics_base);
    system->statistics_base = text ? strdup(text) : NULL;
    if (text && !system->statistics_base)
        tactus_state_fail(state, "out of memory");
}

static void visit_run(void *context, struct tactus_state *state)
{
    struct system *system = context;
    bool is_snapshot = tactus_state_purpose(state) == TACTUS_STATE_SNAPSHOT;
    if (tactus_state_restoring(state) && !is_snapshot && system->other_timing.message[0])
        state_make_cold(state);

    bool timing = system->options.timing, exited = system->stop.reason == BUS_STOP_EXIT;
    struct tactus_error error;
    tactus_state_enter(state, "(run)");
    TACTUS_STATE(state, "reboots", system->reboots);
    regions_checkpoint(&system->regions, system->cpu_count, state);
    visit_statistics_base(system, state);
    if (is_snapshot) {
        TACTUS_STATE(state, "timing", timing);
        if (!system_set_timing(system, timing, &error))
            tactus_state_fail(state, "%s", error.message);
    } else {
        TACTUS_STATE(state, "exited", exited);
        TACTUS_STATE(state, "exit_code", system->stop.exit_code);
        if (tactus_state_restoring(state) && exited)
            system->stop.reason = BUS_STOP_EXIT, system->ended = true;
    }
    host_files_checkpoint(system->files, state);
    tactus_state_leave(state);
    bus_kernel_checkpoint(system->kernel, state);
    timeline_checkpoint(system, state);
}

static void visit_all(void *context, struct tactus_state *state)
{
    visit_setting(context, state);
    visit_run(context, state);
}

bool system_save(struct system *system, const char *path, struct tactus_error *error)
{
    return state_file_save(path, visit_all, system, error);
}

bool system_try_save(struct system *system, const char *path, struct tactus_error *error)
{
    return state_file_try(path, visit_all, system, error);
}

struct snapshot *system_snapshot(struct system *system, const struct snapshot *previous,
                                 struct tactus_error *error)
{
    return snapshot_take(previous, visit_run, system, error);
}

bool system_try_snapshot(struct system *system, struct tactus_error *error)
{
    struct state_medium without_memories = { TACTUS_STATE_SNAPSHOT };
    struct bytes records = { 0 };
    if (!state_save(&without_memories, visit_run, system, &records, error))
        return false;
    free(records.data);
    return true;
}

bool system_rewind(struct system *system, const struct snapshot *snapshot,
                   struct tactus_error *error)
{
    /* A model that has done what cannot be undone refuses to be saved, before anything changes. */
    struct bytes records;
    if (!state_save(&(struct state_medium){ TACTUS_STATE_SNAPSHOT }, visit_run, system, &records,
                    error))
        return false;
    free(records.data);
    return snapshot_restore(snapshot, visit_run, system, error);
}

/* Images that are given as well are not loaded, and serve only to name code. */
static bool borrow_symbols(struct system *system, struct tactus_error *error)
{
    const struct boot_files *files = &system->options.files;
    if (!files->elf && !files->firmware && !files->kernel && !files->load_count)
        return true;
    struct boot *plan = boot_plan(system->platform, files, error);
    if (!plan)
        return false;
    memcpy(system->boot->symbols, plan->symbols, sizeof plan->symbols);
    system->boot->symbol_count = plan->symbol_count;
    boot_destroy(plan);
    return true;
}

bool checkpoint_open(struct system *system, struct tactus_error *error)
{
    system->boot = calloc(1, sizeof *system->boot);
    if (!system->boot)
        return tactus_fail(error, "out of memory");
    system->boot->platform = system->platform;
    if (!input_check(system->options.restore, USE_RESTORE, NULL, error))
        return false;
    system->checkpoint = state_file_open(system->options.restore, error);
    return system->checkpoint &&
           state_file_restore(system->checkpoint, visit_setting, system, error) &&
           borrow_symbols(system, error);
}

bool checkpoint_restore(struct system *system, struct tactus_error *error)
{
    bool ok = state_file_restore(system->checkpoint, visit_run, system, error);
    state_file_close(system->checkpoint);
    system->checkpoint = NULL;
    return ok;
}
