/* tactus check and tactus dtb: what follows from a platform's description, without running it. */
#include "cli/cli.h"

#include "sim/layout.h"
#include "sim/processor.h"
#include "sim/tree.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static int widest_name(const struct platform *platform)
{
    int width = 0;
    for (const struct component *each = platform->components; each; each = each->next)
        if (each->name && (int)strlen(each->name) > width)
            width = (int)strlen(each->name);
    return width;
}

static void print_memory_map(const struct platform *platform)
{
    static const char *const kinds[] = {
        [CPU_REGION_CACHED] = ", cached",
        [CPU_REGION_UNCACHED] = ", uncached",
        [CPU_REGION_TIGHT] = ", tightly coupled",
    };
    const struct memory_map *map = &platform->map;
    int digits = map->windows[map->count - 1].last > UINT32_MAX ? 16 : 8;
    int width = widest_name(platform);
    printf("\nMemory map\n");
    for (const struct window *each = map->windows; each < map->windows + map->count; each++) {
        const struct component *device = each->component;
        printf("  0x%0*" PRIx64 "-0x%0*" PRIx64 "  %8s  %-*s  %s%s%s\n", digits, each->first,
               digits, each->last, quantity_format(QUANTITY_SIZE, device->extent).text, width,
               device->name, device->type.name, window_is_memory(each) ? kinds[each->kind] : "",
               each->alias ? ", again" : "");
    }
}

static void print_interrupts(const struct platform *platform)
{
    printf("\nInterrupts\n");
    for (const struct component *each = platform->components; each; each = each->next) {
        for (size_t i = 0; each->device && i < device_output_count(each->device); i++) {
            const struct device_output *output = device_output_at(each->device, i);
            if (output->wire && !output->connected)
                continue;
            printf("  %s.%s", each->name, output->name);
            if (!output->connected) {
                printf(" is not connected\n");
                continue;
            }
            const struct component *receiver =
                output->controller ? platform_find_device(platform, output->controller)
                                   : platform->processors[output->hart];
            printf(" -> %s.irq[%u]\n", receiver->name, output->line);
        }
    }
}

static bool write_diagram(const struct platform *platform, const char *path,
                          struct tactus_error *error)
{
    struct output_file *file = output_file_open(path, error);
    if (!file)
        return false;
    json_t *layout = layout_collect(platform);
    bool drawn = layout_draw(layout, output_file_stream(file), error);
    json_decref(layout);
    if (!drawn)
        output_file_abandon(file);
    return drawn && output_file_commit(file, error);
}

int check_command(const struct arguments *arguments)
{
    struct platform *platform = load_platform(arguments);
    if (!platform)
        return STATUS_BAD_INPUT;
    printf("Platform %s, with a quantum of %s\n", component_value(platform->self, "name")->text,
           quantity_format(QUANTITY_TIME, component_number(platform->self, "quantum")).text);
    for (unsigned hart = 0; hart < platform->processor_count; hart++) {
        const struct component *processor = platform->processors[hart];
        printf("  %s: %s at %s\n", processor->name, processor->type.processor->facts(processor).isa,
               quantity_format(QUANTITY_FREQUENCY, component_number(processor, "clock")).text);
    }
    print_memory_map(platform);
    print_interrupts(platform);
    struct tactus_error error;
    bool ok = !arguments->output || write_diagram(platform, arguments->output, &error);
    platform_destroy(platform);
    return ok ? STATUS_OK : report_bad_input(&error);
}

int dtb_command(const struct arguments *arguments)
{
    struct tactus_error error;
    if (!arguments->output) {
        tactus_fail(&error, "tactus dtb: say where the tree goes, with -o FILE");
        return report_bad_input(&error);
    }
    struct platform *platform = load_platform(arguments);
    if (!platform)
        return STATUS_BAD_INPUT;
    struct tree_choices choices = { .command_line = arguments->files.command_line };
    struct bytes blob = { 0 };
    bool ok = tree_generate(platform, &choices, &blob, &error) &&
              file_write(arguments->output, blob.data, blob.size, &error);
    free(blob.data);
    platform_destroy(platform);
    return ok ? STATUS_OK : report_bad_input(&error);
}
