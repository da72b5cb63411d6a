/* Making a core, running it, and what the platform asks of it. */
#include "cpu/core.h"

#include "base/pages.h"
#include "cpu/extension/extended.h"
#include "cpu/group/checker.h"
#include "cpu/interp/interp.h"
#include "cpu/jit/jit.h"
#include "models/cache_access.h"

#include <stdlib.h>
#include <string.h>

static bool l1_init(struct l1_cache *cache, const struct cache_config *config)
{
    if (config->size == 0)
        return true;
    cache->tags = cache_create(config);
    if (!cache->tags)
        return false;
    cache->line_bits = log2_of(config->line_size);
    cache->line_count = config->size / config->line_size;
    cache->set_mask = cache->line_count / config->ways - 1;
    cache->usual = cache_has_usual_shape(cache->tags);
    cache->silent = cache_hits_are_silent(cache->tags);
    cache->permissions = calloc(cache->line_count, sizeof *cache->permissions);
    return cache->permissions != NULL;
}

static void l1_free(struct l1_cache *cache)
{
    if (cache->tags)
        cache_destroy(cache->tags);
    free(cache->permissions);
    *cache = (struct l1_cache){ 0 };
}

/* Makes all that depends on whether the core is timed. */
static bool build_engine(struct cpu *cpu, struct tactus_error *error)
{
    const struct cpu_config *config = &cpu->config;
    cpu->wrong_path_bytes = config->core ? pipeline_wrong_path_bytes(config->core) : 0;
    if (config->core &&
        !(l1_init(&cpu->icache, &config->icache) && l1_init(&cpu->dcache, &config->dcache)))
        return tactus_fail(error, "out of memory for a core's caches");
    lookaside_init(cpu);
    return config->grouped || jit_attach(cpu, error);
}

static void free_engine(struct cpu *cpu)
{
    jit_detach(cpu);
    l1_free(&cpu->icache);
    l1_free(&cpu->dcache);
}

struct cpu *cpu_create(const struct cpu_config *config, const struct front_end *front_end,
                       size_t size, struct tactus_error *error)
{
    if (config->clock_hz == 0) {
        tactus_fail(error, "a core needs a clock");
        return NULL;
    }
    if ((config->icache.size && !cache_config_check(&config->icache, error)) ||
        (config->dcache.size && !cache_config_check(&config->dcache, error)))
        return NULL;

    struct cpu *cpu = pages_reserve(size);
    struct cpu_region *regions = calloc(config->region_count + 1, sizeof *regions);
    if (!cpu || !regions) {
        pages_release(cpu, size);
        free(regions);
        tactus_fail(error, "out of memory for a core");
        return NULL;
    }
    for (size_t i = 0; i < config->region_count; i++)
        regions[i] = config->regions[i];
    cpu->size = size;
    cpu->code = &cpu->own_code;
    cpu->decoded = cpu->own_decoded;
    cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
    cpu->front_end = front_end;
    cpu->config = *config;
    cpu->config.regions = regions;
    cpu->instruction_limit = cpu->timer_cycle = UINT64_MAX;
    debug_init(cpu);
    if (build_engine(cpu, error))
        return cpu;
    cpu_destroy(cpu);
    return NULL;
}

void cpu_destroy(struct cpu *cpu)
{
    if (!cpu)
        return;
    cpu->front_end->destroy(cpu);
    free_engine(cpu);
    if (cpu->extensions)
        pages_release(cpu->extension_state, cpu->extensions->state_size);
    free(cpu->debug.points);
    free((void *)cpu->config.regions);
    pages_release(cpu, cpu->size);
}

void cpu_connect(struct cpu *cpu, const struct cpu_port *port)
{
    cpu->port = *port;
    cpu_invalidate(cpu, 0, UINT64_MAX);
}

bool cpu_prepend_region(struct cpu *cpu, struct cpu_region region)
{
    size_t size = cpu->config.region_count * sizeof region;
    struct cpu_region *regions = realloc((void *)cpu->config.regions, size + sizeof region);
    if (!regions)
        return false;
    memmove(regions + 1, regions, size);
    regions[0] = region;
    cpu->config.regions = regions;
    cpu->config.region_count++;
    cpu_invalidate(cpu, 0, UINT64_MAX);
    return true;
}

void cpu_clear_timing(struct cpu *cpu)
{
    cpu->pipeline = (struct pipeline_state){ .delay = cpu->pipeline.delay };
    cpu->previous_operands = (struct pipeline_operands){ 0 };
    if (cpu->config.core)
        predictor_reset(&cpu->predictor, pipeline_predictor(cpu->config.core));
    fetch_clear_cache(cpu);
    data_clear_cache(cpu);
}

bool cpu_set_timing(struct cpu *cpu, const struct core_table *core, struct tactus_error *error)
{
    physical_forget(cpu);
    free_engine(cpu);
    /* Their entries, even the empty ones, are laid out for the caches that have gone. */
    pages_zero(cpu->resident, sizeof cpu->resident);
    pages_zero(cpu->lookaside, sizeof cpu->lookaside);
    pages_zero(&cpu->lookaside_index, sizeof cpu->lookaside_index);
    pages_zero(cpu->own_decoded, sizeof cpu->own_decoded);
    cpu->config.core = core;
    if (!build_engine(cpu, error))
        return false;
    cpu_clear_timing(cpu);
    return !cpu->front_end->retime || cpu->front_end->retime(cpu, error);
}

void cpu_reset(struct cpu *cpu, uint64_t pc)
{
    memset(cpu->slots, 0, sizeof cpu->slots);
    cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
    cpu->pipeline.delay = (struct delay){ 0 };
    cpu->float_environment = (struct float_environment){ 0 };
    cpu->exception = cpu->redirected = cpu->sleeping = cpu->stuck = false;
    cpu->halted = cpu->wants_reset = cpu->held = false;
    cpu->mailbox.due = cpu->mailbox.written = 0;
    cpu_clear_timing(cpu);
    cpu_invalidate(cpu, 0, UINT64_MAX);
    cpu->front_end->reset(cpu);
    extension_reset(cpu);
    cpu->pc = pc & cpu->address_mask;
}

static struct decoded *decoded_place(struct cpu *cpu, uint64_t encoding)
{
    uint64_t hash = (encoding + cpu->mode) * UINT64_C(0x9e3779b97f4a7c15);
    return &cpu->decoded[(hash >> 32) % DECODED_INSTRUCTIONS];
}

void cpu_decode_soon(struct cpu *cpu, uint64_t encoding)
{
    const char *place = (const char *)decoded_place(cpu, encoding);
    for (size_t offset = 0; offset < sizeof(struct decoded); offset += 64)
        __builtin_prefetch(place + offset);
}

const struct decoded *cpu_decode(struct cpu *cpu, uint64_t encoding)
{
    struct decoded *decoded = decoded_place(cpu, encoding);
    if (LIKELY(decoded->encoding == encoding && decoded->mode_plus_one == cpu->mode + 1))
        return decoded;

    struct ir_instruction *instruction = &decoded->instruction;
    decoded->encoding = encoding;
    decoded->mode_plus_one = cpu->mode + 1;
    instruction->op_count = 0;
    instruction->interpret_only = false;
    cpu->front_end->lift(cpu, encoding, instruction);
    decoded->timed_by_operands =
        cpu->config.core && instruction->op_count && ir_multiplies_or_divides(instruction->ops) &&
        pipeline_depends_on_operands(cpu->config.core, instruction->timing.timing_class);
    return decoded;
}

enum cpu_stop cpu_run(struct cpu *cpu, uint64_t deadline)
{
    cpu->deadline = deadline;
    for (;;) {
        if (UNLIKELY(cpu->mailbox.written))
            mailbox_deliver(cpu);
        if (UNLIKELY(cpu->debug.active) && !debug_go_on(cpu))
            return CPU_STOP_DEBUG;
        if (cpu->stuck)
            return CPU_STOP_STUCK;
        if (cpu->halted)
            return CPU_STOP_HALTED;
        if (cpu->held)
            return CPU_STOP_HELD;
        if (cpu->events[EVENT_INSTRUCTIONS] >= cpu->instruction_limit)
            return CPU_STOP_INSTRUCTION_LIMIT;
        if (cpu->cycles >= cpu->deadline)
            return CPU_STOP_DEADLINE;
        if (cpu->cycles >= cpu->timer_cycle)
            cpu->front_end->timer_expired(cpu);
        if (cpu->wants_reset)
            return CPU_STOP_RESET;
        if (cpu_is_asleep(cpu))
            return CPU_STOP_SLEEPING;
        cpu->sleeping = false;

        cpu->stop_cycle = min_u64(cpu->deadline, cpu->timer_cycle);
        cpu->stop_instruction = cpu->instruction_limit;
        if (UNLIKELY(cpu->mailbox.written))
            cpu->stop_instruction = min_u64(cpu->stop_instruction, cpu->mailbox.due);
        if (UNLIKELY(cpu->debug.active) && !debug_admit(cpu))
            continue;
        if (cpu->observer)
            interp_observed_step(cpu);
        else if (cpu->interrupt_ready)
            interp_take_interrupt(cpu);
        else if (cpu->jit)
            jit_run(cpu);
        else
            while (cpu_may_step(cpu))
                interp_step(cpu);
    }
}

void cpu_connect_host(struct cpu *cpu, struct cpu_host host)
{
    cpu->host = host;
}

void cpu_halt(struct cpu *cpu)
{
    cpu->halted = true;
    cpu_attend(cpu);
}

int cpu_exit_code(const struct cpu *cpu)
{
    return cpu->front_end->exit_code(cpu);
}

void cpu_shorten(struct cpu *cpu, uint64_t deadline)
{
    if (deadline < cpu->deadline) {
        cpu->deadline = deadline;
        cpu_attend(cpu);
    }
}

void cpu_limit_instructions(struct cpu *cpu, uint64_t total)
{
    cpu->instruction_limit = total;
    cpu_attend(cpu);
}

uint64_t cpu_next_event(const struct cpu *cpu)
{
    return cpu->timer_cycle;
}

bool cpu_is_timed(const struct cpu *cpu)
{
    return cpu->config.core;
}

bool cpu_is_asleep(const struct cpu *cpu)
{
    return cpu->sleeping && !cpu->interrupt_pending && !cpu->mailbox.written;
}

void cpu_idle_until(struct cpu *cpu, uint64_t cycle)
{
    if (cycle > cpu->cycles)
        cpu_stall(cpu, EVENT_CYCLES_IDLE, cycle - cpu->cycles);
}

void cpu_set_interrupt(struct cpu *cpu, unsigned line, bool level)
{
    cpu->front_end->set_interrupt(cpu, line, level);
}

/* A reservation runs to the end of its doubleword, and is kept by its virtual address. */
static bool reservation_is_in(struct cpu *cpu, uint64_t first, uint64_t last)
{
    uint64_t address = cpu->slots[IR_RESERVATION], physical;
    if (!cpu->front_end->recall || !cpu->front_end->recall(cpu, address, &physical)) {
        /* It could be in any page, so take the first place that is not below the range. */
        physical = page_of(first) + page_offset(address);
        physical += (physical | 7) < first ? PAGE_BYTES : 0;
    }
    uint64_t home = cpu->group ? ownership_home(cpu->group, physical) : physical;
    return (physical <= last && (physical | 7) >= first) || (home <= last && (home | 7) >= first);
}

void cpu_end_reservation(struct cpu *cpu, uint64_t first, uint64_t last)
{
    if (cpu->slots[IR_RESERVATION] != IR_NOT_RESERVED && reservation_is_in(cpu, first, last))
        cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
}

void cpu_expose(struct cpu *cpu)
{
    cpu->exposed = true;
}

bool cpu_reservation(struct cpu *cpu, uint64_t *address)
{
    uint64_t reserved = cpu->slots[IR_RESERVATION];
    if (reserved == IR_NOT_RESERVED)
        return false;
    if (!cpu->front_end->recall || !cpu->front_end->recall(cpu, reserved, address))
        *address = reserved;
    *address &= ~UINT64_C(7);
    return true;
}

void cpu_note_write(struct cpu *cpu, uint64_t first, uint64_t last)
{
    cpu_end_reservation(cpu, first, last);
    if (cpu_is_checked(cpu))
        checker_note_write(cpu, first, last);
    code_pages_invalidate(cpu, first, last);
}

void cpu_invalidate(struct cpu *cpu, uint64_t first, uint64_t last)
{
    cpu_note_write(cpu, first, last);
    physical_forget(cpu);
}

uint64_t cpu_cycles(const struct cpu *cpu)
{
    return cpu->cycles;
}

struct clock_epoch cpu_epoch(const struct cpu *cpu)
{
    return cpu->epoch;
}

uint64_t cpu_event_count(const struct cpu *cpu, enum event event)
{
    return cpu->events[event] + (cpu->jit ? jit_unsettled_count(cpu->jit, event) : 0);
}

uint64_t cpu_register(const struct cpu *cpu, unsigned number)
{
    return number < TIMING_REGISTERS ? cpu->slots[number] : 0;
}

void cpu_set_register(struct cpu *cpu, unsigned number, uint64_t value)
{
    if (number != IR_ZERO && number < TIMING_REGISTERS)
        cpu->slots[number] = value & cpu->front_end->register_mask(cpu, number);
}

void cpu_describe_stop(const struct cpu *cpu, struct tactus_error *error)
{
    cpu->front_end->describe_stop(cpu, error);
}

void cpu_observe(struct cpu *cpu, void (*observer)(void *context, const struct cpu_step *step),
                 void *context)
{
    cpu->observer = observer;
    cpu->observer_context = context;
}

void cpu_listen_for_marks(struct cpu *cpu, cpu_mark_listener *listener, void *context)
{
    cpu->mark_listener = listener;
    cpu->mark_context = context;
}

uint64_t cpu_call_mark(struct cpu *cpu, uint64_t number, uint64_t unused, uint64_t mark)
{
    (void)unused;
    if (cpu->mark_listener && cpu_may_reach_out(cpu))
        cpu->mark_listener(cpu->mark_context, cpu->config.number, (enum cpu_mark)mark, number);
    return 0;
}

void cpu_disassemble(const struct cpu *cpu, uint64_t encoding, uint64_t pc, char *text, size_t size)
{
    cpu->front_end->disassemble(cpu, encoding, pc, text, size);
}

const char *cpu_register_name(const struct cpu *cpu, unsigned number)
{
    return cpu->front_end->register_name(number);
}
