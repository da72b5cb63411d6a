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

/*
 * libfdt goes through the whole tree at every edit. So nodes with an address are set aside once
 * they are made, and put back last. Names are never dropped from a tree, so their references to
 * those still hold.
 */
struct aside {
    const char *parent;
    size_t room;
    char *bytes;  /* from malloc, once it is needed */
    size_t start; /* it grows downwards, as libfdt puts a new node before its siblings */
};

enum { ASIDE_PROCESSORS, ASIDE_DEVICES, ASIDE_MEMORIES, ASIDES };

static char *place_of(const struct tree *tree, int offset)
{
    return (char *)tree->fdt + fdt_off_dt_struct(tree->fdt) + offset;
}

static size_t size_of_node(struct tree *tree, int node)
{
    int end = node;
    for (int depth = 0; !tree->failure && (depth > 0 || end == node); note(tree, end)) {
        uint32_t tag = fdt_next_tag(tree->fdt, end, &end);
        depth += (tag == FDT_BEGIN_NODE) - (tag == FDT_END_NODE);
    }
    return tree->failure ? 0 : (size_t)(end - node);
}

/* Negative if the selected node has none. */
static int last_with_address(const struct tree *tree)
{
    int last = -1;
    for (int node = fdt_first_subnode(tree->fdt, tree->node); node >= 0;
         node = fdt_next_subnode(tree->fdt, node))
        if (strchr(fdt_get_name(tree->fdt, node, NULL), '@'))
            last = node;
    return last;
}

static void set_aside(struct tree *tree, struct aside *aside)
{
    if (!aside->bytes) {
        aside->bytes = malloc(aside->room);
        aside->start = aside->room;
    }
    tree_select(tree, aside->parent);
    for (int node; aside->bytes && !tree->failure && (node = last_with_address(tree)) >= 0;) {
        size_t size = size_of_node(tree, node);
        if (size > aside->start)
            return;
        aside->start -= size;
        memcpy(aside->bytes + aside->start, place_of(tree, node), size);
        note(tree, fdt_del_node(tree->fdt, node));
    }
}

/* They go last among their siblings. */
static void put_back(struct tree *tree, struct aside *aside)
{
    if (!aside->bytes)
        return;
    void *fdt = tree->fdt;
    size_t added = aside->room - aside->start;
    size_t used = (size_t)fdt_off_dt_strings(fdt) + fdt_size_dt_strings(fdt);
    if (used + added > fdt_totalsize(fdt))
        note(tree, -FDT_ERR_NOSPACE);
    tree_select(tree, aside->parent);
    size_t size = size_of_node(tree, tree->node);
    if (!tree->failure) {
        char *place = place_of(tree, tree->node) + size - FDT_TAGSIZE;
        memmove(place + added, place, (size_t)((char *)fdt + used - place));
        memcpy(place, aside->bytes + aside->start, added);
        fdt_set_size_dt_struct(fdt, fdt_size_dt_struct(fdt) + (uint32_t)added);
        fdt_set_off_dt_strings(fdt, fdt_off_dt_strings(fdt) + (uint32_t)added);
    }
    free(aside->bytes);
}

static bool describe_devices(const struct platform *platform, struct tree *whole,
                             struct aside *asides, const uint32_t *hart_phandles,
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
            set_aside(whole, &asides[ASIDE_DEVICES]);
            set_aside(whole, &asides[ASIDE_MEMORIES]);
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
    struct tree tree = { .fdt = calloc(1, room) };
    if (!tree.fdt)
        return tactus_fail(error, "out of memory");
    struct aside asides[ASIDES] = {
        [ASIDE_PROCESSORS] = { "/cpus", room },
        [ASIDE_DEVICES] = { "/soc", room },
        [ASIDE_MEMORIES] = { "/", room },
    };

    note(&tree, fdt_create_empty_tree(tree.fdt, (int)room));
    describe_frame(&tree, component_value(platform->self, "name")->text);
    /* The last first, since libfdt puts a new node before its siblings. */
    uint32_t hart_phandles[PLATFORM_MAX_PROCESSORS];
    for (unsigned hart = platform->processor_count; hart--;) {
        const struct component *processor = platform->processors[hart];
        hart_phandles[hart] = hart + 1;
        processor->type.processor->describe(processor, &tree, hart_phandles[hart]);
        if (hart > 0)
            set_aside(&tree, &asides[ASIDE_PROCESSORS]);
    }
    describe_choices(&tree, choices);
    bool ok = describe_devices(platform, &tree, asides, hart_phandles, error);
    for (size_t i = ASIDES; i--;)
        put_back(&tree, &asides[i]);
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
