/* Generates the device tree: the frame and /chosen here, the rest by processors and devices. */
#include "sim/tree.h"

#include "base/input.h"
#include "sim/processor.h"

#include <libfdt.h>
#include <stdlib.h>
#include <string.h>

enum { FRAME_ROOM = 16384, ROOM_PER_NODE = 2048 };

struct tree {
    void *fdt;
    int node;
    int failure; /* the first of libfdt's error codes, or 0 */
};

static void note(struct tree *tree, int result)
{
    if (result < 0 && !tree->failure)
        tree->failure = result;
}

void tree_select(struct tree *tree, const char *path)
{
    tree->node = 0;
    for (path += strspn(path, "/"); *path && tree->node >= 0; path += strspn(path, "/")) {
        int length = (int)strcspn(path, "/");
        int child = fdt_subnode_offset_namelen(tree->fdt, tree->node, path, length);
        tree->node =
            child >= 0 ? child : fdt_add_subnode_namelen(tree->fdt, tree->node, path, length);
        path += length;
    }
    note(tree, tree->node);
}

void tree_set_string(struct tree *tree, const char *name, const char *value)
{
    note(tree, fdt_setprop_string(tree->fdt, tree->node, name, value));
}

void tree_set_empty(struct tree *tree, const char *name)
{
    note(tree, fdt_setprop_empty(tree->fdt, tree->node, name));
}

void tree_append_string(struct tree *tree, const char *name, const char *value)
{
    note(tree, fdt_appendprop_string(tree->fdt, tree->node, name, value));
}

void tree_append_cell(struct tree *tree, const char *name, uint32_t value)
{
    note(tree, fdt_appendprop_u32(tree->fdt, tree->node, name, value));
}

void tree_append_double_cell(struct tree *tree, const char *name, uint64_t value)
{
    note(tree, fdt_appendprop_u64(tree->fdt, tree->node, name, value));
}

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

static bool describe_devices(const struct platform *platform, void *fdt,
                             const uint32_t *hart_phandles, struct tactus_error *error)
{
    const struct memory_map *map = &platform->map;
    struct tactus_device **devices = calloc(map->count, sizeof *devices);
    if (!devices)
        return tactus_fail(error, "out of memory");
    struct device_tree tree = {
        .fdt = fdt,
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
    }
    free(devices);
    return ok;
}

/*
 * libfdt goes through the whole tree at every edit. So each processor's node but the first's is
 * set aside once it is made, and they are put back last. Names are never dropped from a tree, so
 * their references to those still hold.
 */
struct aside {
    char *start, *end; /* it grows downwards */
};

/* Where the first node in /cpus starts, and its size. */
static char *first_processor(struct tree *tree, size_t *size)
{
    tree_select(tree, "/cpus");
    int node = fdt_first_subnode(tree->fdt, tree->node), end = node;
    note(tree, node);
    for (int depth = 0; !tree->failure && (depth > 0 || end == node); note(tree, end)) {
        uint32_t tag = fdt_next_tag(tree->fdt, end, &end);
        depth += (tag == FDT_BEGIN_NODE) - (tag == FDT_END_NODE);
    }
    if (tree->failure)
        return NULL;
    tree->node = node;
    *size = (size_t)(end - node);
    return (char *)tree->fdt + fdt_off_dt_struct(tree->fdt) + node;
}

static void set_aside(struct tree *tree, struct aside *aside)
{
    size_t size;
    const char *node = first_processor(tree, &size);
    if (node && size > ROOM_PER_NODE)
        note(tree, -FDT_ERR_NOSPACE);
    if (!node || tree->failure)
        return;
    aside->start = memcpy(aside->start - size, node, size);
    note(tree, fdt_del_node(tree->fdt, tree->node));
}

static void put_back(struct tree *tree, const struct aside *aside)
{
    void *fdt = tree->fdt;
    size_t size, added = (size_t)(aside->end - aside->start);
    size_t used = (size_t)fdt_off_dt_strings(fdt) + fdt_size_dt_strings(fdt);
    if (used + added > fdt_totalsize(fdt))
        note(tree, -FDT_ERR_NOSPACE);
    char *place = added ? first_processor(tree, &size) : NULL;
    if (!place)
        return;
    place += size;
    memmove(place + added, place, (size_t)((char *)fdt + used - place));
    memcpy(place, aside->start, added);
    fdt_set_size_dt_struct(fdt, fdt_size_dt_struct(fdt) + (uint32_t)added);
    fdt_set_off_dt_strings(fdt, fdt_off_dt_strings(fdt) + (uint32_t)added);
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
        note(&tree, fdt_pack(tree.fdt));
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
    size_t aside_room = (size_t)platform->processor_count * ROOM_PER_NODE;
    struct tree tree = { .fdt = calloc(1, room + aside_room) };
    if (!tree.fdt)
        return tactus_fail(error, "out of memory");
    char *end = (char *)tree.fdt + room + aside_room;
    struct aside aside = { end, end };

    note(&tree, fdt_create_empty_tree(tree.fdt, (int)room));
    describe_frame(&tree, component_value(platform->self, "name")->text);
    /* The last first, since libfdt puts a new node before its siblings. */
    uint32_t hart_phandles[PLATFORM_MAX_PROCESSORS];
    for (unsigned hart = platform->processor_count; hart--;) {
        const struct component *processor = platform->processors[hart];
        hart_phandles[hart] = hart + 1;
        processor->type.processor->describe(processor, &tree, hart_phandles[hart]);
        if (hart > 0)
            set_aside(&tree, &aside);
    }
    describe_choices(&tree, choices);
    bool ok = describe_devices(platform, tree.fdt, hart_phandles, error);
    put_back(&tree, &aside);
    note(&tree, fdt_pack(tree.fdt));
    if (ok && tree.failure)
        ok = tactus_fail(error, "cannot make the device tree: %s", fdt_strerror(tree.failure));
    if (!ok) {
        free(tree.fdt);
        return false;
    }
    *blob = (struct bytes){ tree.fdt, fdt_totalsize(tree.fdt) };
    return true;
}
