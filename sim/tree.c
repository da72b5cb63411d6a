/* Generates the device tree: the frame and /chosen here, the rest by processors and devices. */
#include "sim/tree.h"

#include "base/input.h"
#include "sim/processor.h"
#include "sim/tree_editor.h"

#include <libfdt.h>
#include <stdlib.h>
#include <string.h>

enum { FRAME_ROOM = 16384, ROOM_PER_NODE = 2048 };

static void select_bus(struct tree *tree, const char *path)
{
    tree_select(tree, path);
    tree_append_cell(tree, "#address-cells", 2);
    tree_append_cell(tree, "#size-cells", 2);
}

static void describe_frame(struct tree *tree, const char *name)
{
    select_bus(tree, "/");
    /* OpenSBI 1.1 prints a model of under seven letters with the end of "Generic" behind it. */
    char model[64];
    snprintf(model, sizeof model, "tactus %s", name);
    tree_set_string(tree, "model", model);
    tree_set_string(tree, "compatible", "tactus,platform");
    select_bus(tree, "/soc");
    tree_set_string(tree, "compatible", "simple-bus");
    tree_set_empty(tree, "ranges");
}

static void describe_choices(struct tree *tree, const struct tree_choices *choices)
{
    tree_select(tree, "/chosen");
    if (choices->command_line)
        tree_set_string(tree, "bootargs", choices->command_line);
    if (choices->initrd_end > choices->initrd_start) {
        fdt_delprop(tree->fdt, tree->node, "linux,initrd-start");
        fdt_delprop(tree->fdt, tree->node, "linux,initrd-end");
        tree_append_double_cell(tree, "linux,initrd-start", choices->initrd_start);
        tree_append_double_cell(tree, "linux,initrd-end", choices->initrd_end);
    }
    /* A seed spares the guest a wait for entropy. It is the same in every run, so runs repeat. */
    for (uint32_t i = 1; i <= 8 && !choices->own; i++)
        tree_append_cell(tree, "rng-seed", i * UINT32_C(0x9e3779b9));
}

enum { ASIDE_PROCESSORS, ASIDE_DEVICES, ASIDE_MEMORIES, ASIDES };

static bool describe_devices(const struct platform *platform, struct tree *whole,
                             struct tree_aside *asides, const uint32_t *hart_phandles,
                             struct tactus_error *error)
{
    enum { DEVICES_AT_ONCE = 32 };
    const struct memory_map *map = &platform->map;
    struct tactus_device **devices = calloc(map->count, sizeof *devices);
    if (!devices)
        return tactus_fail(error, "out of memory");
    struct device_tree tree = {
        .fdt = whole->fdt,
        .hart_phandles = hart_phandles,
        .hart_count = platform->processor_count,
        .devices = devices,
        .first_phandle = platform->processor_count + 1,
    };
    for (size_t i = 0; i < map->count; i++)
        if (!map->windows[i].alias)
            devices[tree.device_count++] = map->windows[i].component->device;

    bool ok = true;
    for (size_t i = 0; ok && i < map->count; i++) {
        const struct window *window = &map->windows[i];
        if (!window->alias &&
            !device_describe(window->component->device, &tree, window->first, error))
            ok = tactus_fail(error, "%s: %s", window->component->name, error->message);
        if ((i + 1) % DEVICES_AT_ONCE == 0) {
            tree_set_aside(whole, &asides[ASIDE_DEVICES]);
            tree_set_aside(whole, &asides[ASIDE_MEMORIES]);
        }
    }
    free(devices);
    return ok;
}

static bool adopt(const struct tree_choices *choices, struct bytes *blob,
                  struct tactus_error *error)
{
    struct input input;
    if (!input_read(&input, choices->own, USE_TREE, error)) {
        free(input.bytes.data);
        return false;
    }
    struct bytes file = input.bytes;
    size_t room =
        file.size + FRAME_ROOM + (choices->command_line ? strlen(choices->command_line) : 0);
    struct tree tree = { calloc(1, room), .failure = fdt_check_full(file.data, file.size) };
    bool is_tree = file.size >= sizeof(fdt32_t) && fdt_magic(file.data) == FDT_MAGIC;
    if (tree.fdt && !tree.failure &&
        !(tree.failure = fdt_open_into(file.data, tree.fdt, (int)room))) {
        describe_choices(&tree, choices);
        tree_note(&tree, fdt_pack(tree.fdt));
    }
    free(file.data);
    if (!tree.fdt)
        return tactus_fail(error, "out of memory");
    if (!tree.failure) {
        *blob = (struct bytes){ tree.fdt, fdt_totalsize(tree.fdt) };
        return true;
    }
    free(tree.fdt);
    if (!is_tree)
        return tactus_fail(error, "%s: not a flattened device tree; compile a source with dtc",
                           choices->own);
    return tactus_fail(error, "%s: the device tree is %s", choices->own,
                       tree.failure == -FDT_ERR_TRUNCATED ? "truncated" : "damaged");
}

bool tree_generate(const struct platform *platform, const struct tree_choices *choices,
                   struct bytes *blob, struct tactus_error *error)
{
    if (choices->own)
        return adopt(choices, blob, error);
    size_t room = FRAME_ROOM + (platform->map.count + platform->processor_count) * ROOM_PER_NODE +
                  (choices->command_line ? strlen(choices->command_line) : 0);
    struct tree tree = { .fdt = calloc(1, room) };
    if (!tree.fdt)
        return tactus_fail(error, "out of memory");
    struct tree_aside asides[ASIDES] = {
        [ASIDE_PROCESSORS] = { "/cpus", room },
        [ASIDE_DEVICES] = { "/soc", room },
        [ASIDE_MEMORIES] = { "/", room },
    };

    tree_note(&tree, fdt_create_empty_tree(tree.fdt, (int)room));
    describe_frame(&tree, component_value(platform->self, "name")->text);
    /* The last first, since libfdt puts a new node before its siblings. */
    uint32_t hart_phandles[PLATFORM_MAX_PROCESSORS];
    for (unsigned hart = platform->processor_count; hart--;) {
        const struct component *processor = platform->processors[hart];
        hart_phandles[hart] = hart + 1;
        processor->type.processor->describe(processor, &tree, hart_phandles[hart]);
        if (hart > 0)
            tree_set_aside(&tree, &asides[ASIDE_PROCESSORS]);
    }
    describe_choices(&tree, choices);
    bool ok = describe_devices(platform, &tree, asides, hart_phandles, error);
    for (size_t i = ASIDES; i--;)
        tree_put_back(&tree, &asides[i]);
    tree_note(&tree, fdt_pack(tree.fdt));
    if (ok && tree.failure)
        ok = tactus_fail(error, "cannot make the device tree: %s", fdt_strerror(tree.failure));
    if (!ok) {
        free(tree.fdt);
        return false;
    }
    *blob = (struct bytes){ tree.fdt, fdt_totalsize(tree.fdt) };
    return true;
}
