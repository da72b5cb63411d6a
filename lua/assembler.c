/* Describes, builds and loads what the public SystemC modules hold: one component, or a platform.
 */
#include "bus/assembler.h"

#include "base/bits.h"
#include "base/suggest.h"
#include "bus/external.h"
#include "lua/lone.h"
#include "lua/script.h"
#include "sim/module.h"
#include "sim/processor.h"
#include "sim/statistics.h"

#include <stdlib.h>
#include <string.h>

/* As much as a `rom` can be, which stands for each memory that a lone processor is told of. */
#define LARGEST_MEMORY BIT(40)

struct assembly {
    char *name;
    struct platform *platform;
    struct component *lone; /* NULL for a whole platform */
    struct system_options options;
    struct system *system; /* of a platform or a processor, once it is built */
    bool has_loaded;
};

static void destroy(struct assembly *assembly)
{
    if (!assembly)
        return;
    system_destroy(assembly->system);
    platform_destroy(assembly->platform);
    free(assembly->name);
    free(assembly);
}

static bool blame(const struct assembly *assembly, struct tactus_error *error)
{
    return tactus_fail(error, "%s: %s", assembly->name, error->message);
}

static bool choose(const char *what, const char *text, const char *const *choices, size_t *index,
                   struct tactus_error *error)
{
    for (*index = 0; choices[*index]; ++*index)
        if (strcmp(text, choices[*index]) == 0)
            return true;
    return tactus_fail(error, "there is no %s '%s'%s", what, text,
                       suggest_among(&(struct suggestion){ .wrong = text }, choices, SIZE_MAX));
}

static bool keep_text(struct assembly *assembly, const char **place, const char *text,
                      struct tactus_error *error)
{
    *place = platform_copy_text(assembly->platform, text);
    return *place || tactus_fail(error, "out of memory");
}

static bool set_option(struct assembly *assembly, const struct assembly_setting *option,
                       struct tactus_error *error)
{
    static const char *const names[] = { "elf",    "firmware", "kernel", "initrd",
                                         "append", "engine",   "timing", NULL };
    static const char *const truths[] = { "off", "on", "false", "true", NULL };
    struct system_options *options = &assembly->options;
    struct boot_files *files = &options->files;
    const char **texts[] = { &files->elf, &files->firmware, &files->kernel, &files->initrd,
                             &files->command_line };
    size_t index;
    if (!choose("option", option->name, names, &index, error))
        return false;
    if (index < COUNT_OF(texts))
        return keep_text(assembly, texts[index], option->text, error);
    bool is_engine = index == COUNT_OF(texts);
    if (!choose(option->name, option->text, is_engine ? engine_names : truths, &index, error))
        return false;
    if (is_engine)
        options->engine = (enum cpu_engine)index;
    else
        options->timing = index % 2;
    return true;
}

static struct platform *load_script(const struct assembly_request *request,
                                    struct tactus_error *error)
{
    size_t count = 0;
    while (request->parameters[count].name)
        count++;
    return script_describe(request->type, request->parameters, count, error);
}

static bool fill(struct assembly *assembly, const struct assembly_request *request,
                 struct tactus_error *error)
{
    static const enum component_role roles[] = {
        [ASSEMBLY_PROCESSOR] = ROLE_PROCESSOR,
        [ASSEMBLY_CACHE] = ROLE_CACHE,
        [ASSEMBLY_ROUTER] = ROLE_ROUTER,
        [ASSEMBLY_DEVICE] = ROLE_DEVICE,
    };
    if (request->kind == ASSEMBLY_PLATFORM) {
        if (!(assembly->platform = load_script(request, error)))
            return blame(assembly, error);
    } else {
        assembly->platform = lone_make(assembly->name, roles[request->kind], request->type,
                                       request->parameters, error);
        if (!assembly->platform)
            return false;
        assembly->lone = assembly->platform->last;
        assembly->lone->name = assembly->name;
    }
    assembly->options = (struct system_options){ .engine = CPU_ENGINE_JIT, .timing = true };
    for (const struct assembly_setting *each = request->options; each->name; each++)
        if (!set_option(assembly, each, error))
            return blame(assembly, error);
    return true;
}

static struct assembly *describe(const struct assembly_request *request, struct tactus_error *error)
{
    struct assembly *assembly = calloc(1, sizeof *assembly);
    if (!assembly || !(assembly->name = strdup(request->name)))
        tactus_fail(error, "out of memory");
    else if (fill(assembly, request, error))
        return assembly;
    destroy(assembly);
    return NULL;
}

/* A ROM, so that no boot protocol takes it for a place to put things of its own. */
static bool add_memory(struct assembly *assembly, const struct cpu_region *region,
                       struct tactus_error *error)
{
    struct platform *platform = assembly->platform;
    struct component *router = component_link(assembly->lone, "memory");
    struct origin origin = { assembly->name };
    struct component_type rom;
    struct fault fault;
    if (region->last < region->first || region->last - region->first >= LARGEST_MEMORY)
        return tactus_fail(error, "%s: a memory has from one byte to %s, within the addresses",
                           assembly->name, quantity_format(QUANTITY_SIZE, LARGEST_MEMORY).text);
    for (const struct mapping *each = router->mappings; each; each = each->next)
        if (each->base <= region->last &&
            region->first <= each->base + (component_number(each->target, "size") - 1))
            return tactus_fail(error, "%s: two of its memories overlap", assembly->name);

    component_type_find("rom", &rom);
    struct component *memory = platform_add(platform, &rom, origin, &fault);
    if (memory) {
        memory->name = "its memory";
        *component_value(memory, "size") =
            (struct device_value){ .given = true, .number = region->last - region->first + 1 };
    }
    struct mapping mapping = { region->first, memory, region->kind, origin };
    return (memory && platform_complete(platform, memory, &fault) &&
            platform_map(platform, router, mapping, &fault)) ||
           tactus_fail(error, "%s: %s", assembly->name, fault.error.message);
}

static bool set_program(struct assembly *assembly, const char *path, struct tactus_error *error)
{
    if (assembly->options.files.elf)
        return tactus_fail(error, "%s already loads %s", assembly->name,
                           assembly->options.files.elf);
    return keep_text(assembly, &assembly->options.files.elf, path, error);
}

static uint64_t interrupt_lines(const struct assembly *assembly)
{
    return assembly->lone->type.processor->interrupt_lines;
}

static bool finish_processor(struct assembly *assembly, struct tactus_error *error)
{
    struct component *processor = assembly->lone;
    if (!assembly->options.files.elf && !component_value(processor, "entry")->given)
        return tactus_fail(error, "%s has nothing to run; load an ELF file, or give it an 'entry'",
                           assembly->name);
    if (!component_link(processor, "memory")->mappings) {
        if (component_link(processor, "icache") || component_link(processor, "dcache"))
            return tactus_fail(error, "%s has caches; call memory() to say what they may hold",
                               assembly->name);
        unsigned bits = processor->type.processor->facts(processor).address_bits;
        struct cpu_region all = { 0, min_u64(low_mask(bits), LARGEST_MEMORY - 1),
                                  CPU_REGION_UNCACHED };
        if (!add_memory(assembly, &all, error))
            return false;
    }
    /* It cannot see what lies between its socket and memory, so it leaves a miss to that. */
    struct device_value *misses = component_value(processor, "miss_transactions");
    if (!misses->given)
        *misses = (struct device_value){ .given = true, .number = true };
    struct fault fault;
    return platform_finish(assembly->platform, &fault) ||
           tactus_fail(error, "%s: %s", assembly->name, fault.error.message);
}

static struct bus_module *build_lone(struct assembly *assembly, unsigned hart,
                                     struct tactus_error *error)
{
    struct component *lone = assembly->lone;
    if (lone->type.role != ROLE_PROCESSOR)
        return module_add(assembly->options.kernel, assembly->platform, lone, lone->type.name, NULL,
                          error);
    lone->hart = hart;
    assembly->options.core_only = true;
    assembly->system = system_create(assembly->platform, &assembly->options, error);
    return assembly->system ? assembly->system->modules[lone->index] : NULL;
}

static bool build(struct assembly *assembly, struct bus_kernel *kernel, unsigned hart,
                  assembly_visitor *visit, void *context, struct tactus_error *error)
{
    const struct platform *platform = assembly->platform;
    const struct component *lone = assembly->lone;
    assembly->options.kernel = kernel;
    if (lone) {
        if (lone->type.role == ROLE_PROCESSOR && !finish_processor(assembly, error))
            return false;
        struct bus_module *module = build_lone(assembly, hart, error);
        if (module)
            visit(context, lone->name, lone->type.name, module);
        return module || blame(assembly, error);
    }

    bus_kernel_prefer_quantum(kernel, component_number(platform->self, "quantum"));
    assembly->system = system_create(platform, &assembly->options, error);
    if (!assembly->system || !bus_kernel_start(kernel, error))
        return blame(assembly, error);
    for (const struct component *each = platform->components; each; each = each->next) {
        const struct component *shown = each;
        if (each->type.device == &external_initiator_type)
            shown = component_value(each, "memory")->target;
        if (component_is_module(each))
            visit(context, each->name, each->type.name, assembly->system->modules[shown->index]);
    }
    return true;
}

static bool check_times(const struct assembly *assembly, uint64_t tick_ps,
                        struct tactus_error *error)
{
    const struct platform *platform = assembly->platform;
    for (const struct component *each = platform->components; each; each = each->next) {
        for (size_t i = 0; each != platform->self && i < each->type.parameter_count; i++) {
            const struct tactus_parameter *parameter = &each->type.parameters[i];
            uint64_t time_ps = each->values[i].number;
            if (parameter->kind == TACTUS_TIME && each->values[i].given && time_ps % tick_ps != 0)
                return tactus_fail(error,
                                   "%s: %s's '%s' is %s, which a time resolution of %s cannot "
                                   "express",
                                   assembly->name,
                                   each == assembly->lone ? each->type.name : each->name,
                                   parameter->name, quantity_format(QUANTITY_TIME, time_ps).text,
                                   quantity_format(QUANTITY_TIME, tick_ps).text);
        }
    }
    return true;
}

static bool go_on(void *context, const char *path, size_t done, size_t total)
{
    (void)context, (void)path, (void)done, (void)total;
    return true;
}

static bool load(struct assembly *assembly, struct tactus_error *error)
{
    struct system *system = assembly->system;
    if (!system)
        return true;
    bool compiles = !assembly->has_loaded && assembly->options.engine == CPU_ENGINE_AOT;
    assembly->has_loaded = true;
    if (!system_load(system, error) ||
        (compiles && !system_compile_ahead(system, go_on, NULL, error)))
        return blame(assembly, error);
    if (assembly->lone)
        cpu_set_register(system->cpus[0], system->boot->hart_register, assembly->lone->hart);
    return true;
}

const struct tactus_assembler *tactus_find_assembler(void)
{
    static const struct tactus_assembler assembler = {
        describe, destroy, add_memory, set_program, interrupt_lines, build, check_times, load,
    };
    return &assembler;
}
