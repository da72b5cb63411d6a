/* A step of the reference model: what it takes from the RTL's report, and what it holds against it.
 */
#include "standalone/lockstep.h"

#include "base/bits.h"
#include "cpu/debug.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static void record(struct account *account, int field, uint64_t value, uint64_t mask)
{
    account->values[field] = value & mask;
    account->masks[field] = mask;
}

static bool reports(const struct lockstep *model, int field, uint64_t value)
{
    return model->rtl.masks[field] && model->rtl.values[field] == value;
}

/* The error holds the cause, which follows the step's number and instruction. */
static void fail_step(struct lockstep *model)
{
    char text[96], instruction[128] = "";
    uint64_t pc = model->own.values[TACTUS_LOCKSTEP_PC];
    if (model->step.length) {
        cpu_disassemble(model->core->cpu, model->step.encoding, pc, text, sizeof text);
        snprintf(instruction, sizeof instruction, " (%0*" PRIx64 "  %s)",
                 2 * (int)model->step.length, model->step.encoding, text);
    }
    tactus_fail(&model->error, "step %" PRIu64 ", pc 0x%" PRIx64 "%s: %s", model->steps, pc,
                instruction, model->error.message);
    model->failed = true;
}

bool lockstep_device(void *context, struct tactus_core_access *access)
{
    struct lockstep *model = context;
    bool is_fetch = model->step.length == 0;
    if (is_fetch || reports(model, TACTUS_LOCKSTEP_TRAP, TACTUS_LOCKSTEP_EXCEPTION))
        return false;
    if (access->write)
        return true;
    if (!model->rtl.masks[TACTUS_LOCKSTEP_READ_DATA] && !model->step.conditional_store) {
        tactus_fail(&model->error,
                    "it reads 0x%" PRIx64 ", which is not memory, and no data was reported",
                    access->address);
        fail_step(model);
        return false;
    }
    /* An access that straddles two pages comes in two parts. */
    for (uint8_t *byte = access->data; byte < (uint8_t *)access->data + access->size; byte++)
        *byte = model->rtl.values[TACTUS_LOCKSTEP_READ_DATA] >> 8 * (model->device_bytes++ % 8);
    return true;
}

static void describe(const struct lockstep *model, int field, uint64_t value, char *text,
                     size_t size)
{
    static const char *const traps[] = { "none", "an exception", "an interrupt" };
    if (field == TACTUS_LOCKSTEP_TRAP && value < COUNT_OF(traps))
        snprintf(text, size, "%s", traps[value]);
    else if (field == TACTUS_LOCKSTEP_REGISTER && value < TIMING_REGISTERS)
        snprintf(text, size, "%s", value ? cpu_register_name(model->core->cpu, value) : "none");
    else
        snprintf(text, size, value < 16 ? "%" PRIu64 : "0x%" PRIx64, value);
}

static void compare(struct lockstep *model)
{
    static const char *const names[FIELD_COUNT] = {
        [TACTUS_LOCKSTEP_PC] = "the pc",
        [TACTUS_LOCKSTEP_ENCODING] = "the encoding",
        [TACTUS_LOCKSTEP_TRAP] = "the trap",
        [TACTUS_LOCKSTEP_CAUSE] = "the trap's cause",
        [TACTUS_LOCKSTEP_TRAP_VALUE] = "the trap's value",
        [TACTUS_LOCKSTEP_REGISTER] = "the register written",
        [TACTUS_LOCKSTEP_READ_SIZE] = "the size read",
        [TACTUS_LOCKSTEP_WRITE_SIZE] = "the size written",
        [TACTUS_LOCKSTEP_ADDRESS] = "the address",
        [TACTUS_LOCKSTEP_READ_DATA] = "the data read",
        [TACTUS_LOCKSTEP_WRITE_DATA] = "the data written",
        [TACTUS_LOCKSTEP_NEXT_PC] = "the next pc",
    };
    const struct account *own = &model->own;
    for (int field = 0; field < FIELD_COUNT && !model->failed; field++) {
        uint64_t reported = model->rtl.values[field] & own->masks[field];
        if (!model->rtl.masks[field] || reported == own->values[field])
            continue;
        char theirs[24], ours[24];
        describe(model, field, reported, theirs, sizeof theirs);
        describe(model, field, own->values[field], ours, sizeof ours);
        tactus_fail(&model->error, "%s is %s in the RTL, but %s in tactus",
                    field == TACTUS_LOCKSTEP_REGISTER_VALUE
                        ? cpu_register_name(model->core->cpu, model->step.destination)
                        : names[field],
                    theirs, ours);
        if (field == TACTUS_LOCKSTEP_TRAP && own->masks[TACTUS_LOCKSTEP_CAUSE])
            tactus_fail(&model->error, "%s, with cause %" PRIu64, model->error.message,
                        own->values[TACTUS_LOCKSTEP_CAUSE]);
        fail_step(model);
    }
}

static bool matches_any(const char *const *patterns, const char *name)
{
    while (*patterns && fnmatch(*patterns, name, 0) != 0)
        patterns++;
    return *patterns;
}

static void follow_system_register(struct lockstep *model)
{
    const struct isa_lockstep *isa = model->core->isa->lockstep;
    char name[24];
    if (model->step.destination && model->rtl.masks[TACTUS_LOCKSTEP_REGISTER_VALUE] &&
        isa->system_source(model->step.encoding, name, sizeof name) &&
        (matches_any(isa->unpredictable, name) || matches_any(model->followed, name)))
        cpu_set_register(model->core->cpu, model->step.destination,
                         model->rtl.values[TACTUS_LOCKSTEP_REGISTER_VALUE]);
}

/* An RTL's reservation may be lost at any time, for reasons of its own. */
static bool reports_failed_store(const struct lockstep *model)
{
    if (model->rtl.masks[TACTUS_LOCKSTEP_WRITE_SIZE])
        return reports(model, TACTUS_LOCKSTEP_WRITE_SIZE, 0);
    return model->rtl.values[TACTUS_LOCKSTEP_REGISTER_VALUE] != 0;
}

static void begin_step(struct lockstep *model)
{
    struct cpu *cpu = model->core->cpu;
    model->steps++;
    model->device_bytes = 0;
    model->step = (struct step){ model->traps_if_misaligned, reports_failed_store(model) };
    model->own = (struct account){ 0 };
    record(&model->own, TACTUS_LOCKSTEP_PC, debug_pc(cpu), low_mask(model->core->facts.word_bits));
    if (!model->user_mode)
        model->core->isa->lockstep->stay_privileged(cpu);
}

static int end_step(struct lockstep *model, enum tactus_lockstep_trap trap)
{
    const struct cpu *cpu = model->core->cpu;
    const struct step *step = &model->step;
    struct account *own = &model->own;
    uint64_t word = own->masks[TACTUS_LOCKSTEP_PC];
    struct isa_trap taken = model->core->isa->lockstep->last_trap(cpu);
    record(own, TACTUS_LOCKSTEP_ENCODING, step->encoding, low_mask(8 * step->length));
    record(own, TACTUS_LOCKSTEP_TRAP, trap, UINT64_MAX);
    record(own, TACTUS_LOCKSTEP_CAUSE, taken.cause, trap ? word >> 1 : 0);
    record(own, TACTUS_LOCKSTEP_TRAP_VALUE, taken.value, trap ? word : 0);
    record(own, TACTUS_LOCKSTEP_REGISTER, step->destination, UINT64_MAX);
    record(own, TACTUS_LOCKSTEP_READ_SIZE, step->read_size, UINT64_MAX);
    record(own, TACTUS_LOCKSTEP_WRITE_SIZE, step->write_size, UINT64_MAX);
    record(own, TACTUS_LOCKSTEP_ADDRESS, step->address,
           step->read_size || step->write_size ? word : 0);
    record(own, TACTUS_LOCKSTEP_READ_DATA, step->read_data, low_mask(8 * step->read_size));
    record(own, TACTUS_LOCKSTEP_WRITE_DATA, step->write_data, low_mask(8 * step->write_size));
    record(own, TACTUS_LOCKSTEP_REGISTER_VALUE, cpu_register(cpu, step->destination),
           step->destination ? model->register_masks[step->destination] : 0);
    record(own, TACTUS_LOCKSTEP_NEXT_PC, debug_pc(cpu), word);
    compare(model);
    model->rtl = (struct account){ 0 };
    return !model->failed;
}

int tactus_lockstep_step(void *handle)
{
    struct lockstep *model = handle;
    if (!lockstep_is_sound(model))
        return 0;
    begin_step(model);
    step_instruction(model->core->cpu, &model->step);
    follow_system_register(model);
    return end_step(model,
                    model->step.retired ? TACTUS_LOCKSTEP_NO_TRAP : TACTUS_LOCKSTEP_EXCEPTION);
}

int tactus_lockstep_interrupt(void *handle, unsigned line)
{
    struct lockstep *model = handle;
    if (!lockstep_is_sound(model))
        return 0;
    begin_step(model);
    record(&model->rtl, TACTUS_LOCKSTEP_CAUSE, line, UINT64_MAX);
    bool exists = line < 64 && (model->core->facts.interrupt_lines & BIT(line));
    if (exists && step_interrupt(model->core->cpu, line))
        return end_step(model, TACTUS_LOCKSTEP_INTERRUPT);
    tactus_fail(&model->error, "the RTL takes interrupt %u, which tactus %s", line,
                exists ? "has masked" : "does not have");
    fail_step(model);
    return 0;
}

static bool check_field(struct lockstep *model, int field)
{
    bool exists = field >= 0 && field < FIELD_COUNT;
    if (!exists && lockstep_is_sound(model))
        model->failed = !tactus_fail(&model->error, "a step has no field %d", field);
    return model && exists;
}

void tactus_lockstep_report(void *handle, int field, unsigned long long value)
{
    struct lockstep *model = handle;
    if (check_field(model, field))
        record(&model->rtl, field, value, UINT64_MAX);
}

unsigned long long tactus_lockstep_get(void *handle, int field)
{
    struct lockstep *model = handle;
    return check_field(model, field) ? model->own.values[field] : 0;
}
