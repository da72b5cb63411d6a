/* Lets a device add its own nodes to a device tree. */
#include "tactus/tree.h"

#include "base/bits.h"
#include "bus/device_private.h"

#include <inttypes.h>
#include <libfdt.h>
#include <stdio.h>

struct tactus_tree {
    const struct device_tree *whole;
    const struct tactus_device *device;
    uint64_t base;
    char path[256]; /* of the selected node: offsets move whenever the tree is edited */
    int status;     /* the first failure, as libfdt's negative code */
};

static bool check(struct tactus_tree *tree, int result)
{
    if (tree->status == 0 && result < 0)
        tree->status = result;
    return tree->status == 0;
}

static int selected(const struct tactus_tree *tree)
{
    return fdt_path_offset(tree->whole->fdt, tree->path);
}

static uint32_t phandle_of(const struct device_tree *whole, const struct tactus_device *device)
{
    for (size_t i = 0; i < whole->device_count; i++)
        if (whole->devices[i] == device)
            return whole->first_phandle + (uint32_t)i;
    return 0;
}

static uint32_t parent_of(struct tactus_tree *tree, const struct device_output *output)
{
    uint32_t phandle = 0;
    if (output->controller)
        phandle = phandle_of(tree->whole, output->controller);
    else if (output->hart < tree->whole->hart_count)
        phandle = tree->whole->hart_phandles[output->hart];
    check(tree, phandle ? 0 : -FDT_ERR_BADPHANDLE);
    return phandle;
}

static void append_cell(struct tactus_tree *tree, const char *name, uint32_t value)
{
    check(tree, fdt_appendprop_u32(tree->whole->fdt, selected(tree), name, value));
}

/* A line that leaves the platform goes to nothing that has a node. */
static bool is_described(const struct device_output *output)
{
    return output->connected && !output->wire &&
           !(output->controller && output->controller->layout.size == 0);
}

/* Lines that all go to one controller take the short form, which every loader understands. */
static void add_interrupts(struct tactus_tree *tree)
{
    const struct tactus_device *device = tree->device;
    const struct tactus_device *shared = NULL;
    bool extended = false;
    for (size_t i = 0; i < device->signal_count; i++) {
        const struct device_output *output = &device->signals[i].output;
        if (!is_described(output))
            continue;
        extended |= !output->controller || (shared && shared != output->controller);
        shared = output->controller;
    }
    for (size_t i = 0; i < device->signal_count; i++) {
        const struct device_output *output = &device->signals[i].output;
        if (!is_described(output))
            continue;
        if (extended)
            append_cell(tree, "interrupts-extended", parent_of(tree, output));
        else
            tactus_tree_set_cell(tree, "interrupt-parent", parent_of(tree, output));
        append_cell(tree, extended ? "interrupts-extended" : "interrupts", output->line);
    }
}

void tactus_tree_add_device(struct tactus_tree *tree, const char *parent, const char *name)
{
    void *fdt = tree->whole->fdt;
    char unit[128];
    snprintf(unit, sizeof(unit), "%s@%" PRIx64, name, tree->base);
    snprintf(tree->path, sizeof(tree->path), "%s/%s", parent[1] ? parent : "", unit);
    int offset = fdt_path_offset(fdt, parent);
    if (!check(tree, offset) || !check(tree, fdt_add_subnode(fdt, offset, unit)))
        return;

    fdt64_t reg[] = { cpu_to_fdt64(tree->base), cpu_to_fdt64(tree->device->layout.size) };
    tactus_tree_set(tree, "reg", reg, sizeof(reg));
    /* A device that is mapped twice has two nodes, but a phandle must name only one. */
    uint32_t phandle = tactus_tree_phandle(tree);
    if (phandle && fdt_node_offset_by_phandle(fdt, phandle) < 0)
        tactus_tree_set_cell(tree, "phandle", phandle);
    add_interrupts(tree);
}

void tactus_tree_select(struct tactus_tree *tree, const char *name)
{
    snprintf(tree->path, sizeof(tree->path), "/%s", name);
    if (selected(tree) == -FDT_ERR_NOTFOUND)
        check(tree, fdt_add_subnode(tree->whole->fdt, 0, name));
}

void tactus_tree_add_child(struct tactus_tree *tree, const char *name)
{
    check(tree, fdt_add_subnode(tree->whole->fdt, selected(tree), name));
    size_t length = strlen(tree->path);
    snprintf(tree->path + length, sizeof(tree->path) - length, "/%s", name);
}

void tactus_tree_set(struct tactus_tree *tree, const char *name, const void *value, size_t size)
{
    check(tree, fdt_setprop(tree->whole->fdt, selected(tree), name, value, (int)size));
}

void tactus_tree_set_string(struct tactus_tree *tree, const char *name, const char *value)
{
    tactus_tree_set(tree, name, value, strlen(value) + 1);
}

void tactus_tree_set_cell(struct tactus_tree *tree, const char *name, uint32_t value)
{
    fdt32_t cell = cpu_to_fdt32(value);
    tactus_tree_set(tree, name, &cell, sizeof(cell));
}

void tactus_tree_set_clock(struct tactus_tree *tree, uint32_t hz)
{
    const struct device_tree *whole = tree->whole;
    struct tactus_tree clock = *tree;
    char name[32];
    snprintf(name, sizeof(name), "clock-%" PRIu32, hz);
    tactus_tree_select(&clock, name);
    uint32_t phandle = fdt_get_phandle(whole->fdt, selected(&clock));
    if (phandle == 0) {
        check(&clock, fdt_generate_phandle(whole->fdt, &phandle));
        phandle = (uint32_t)max_u64(phandle, whole->first_phandle + whole->device_count);
        tactus_tree_set_string(&clock, "compatible", "fixed-clock");
        tactus_tree_set_cell(&clock, "#clock-cells", 0);
        tactus_tree_set_cell(&clock, "clock-frequency", hz);
        tactus_tree_set_cell(&clock, "phandle", phandle);
    }
    check(tree, clock.status);
    tactus_tree_set_cell(tree, "clocks", phandle);
}

uint32_t tactus_tree_phandle(const struct tactus_tree *tree)
{
    return phandle_of(tree->whole, tree->device);
}

void tactus_tree_offer_console(struct tactus_tree *tree)
{
    struct tactus_tree chosen = *tree;
    tactus_tree_select(&chosen, "chosen");
    if (!fdt_getprop(tree->whole->fdt, selected(&chosen), "stdout-path", NULL))
        tactus_tree_set_string(&chosen, "stdout-path", tree->path);
    check(tree, chosen.status);
}

bool device_describe(const struct tactus_device *device, const struct device_tree *tree,
                     uint64_t base, struct tactus_error *error)
{
    struct tactus_tree cursor = { .whole = tree, .device = device, .base = base, .path = "/" };
    if (device->type->describe)
        device->type->describe(device->state, &cursor);
    if (cursor.status != 0)
        return tactus_fail(error, "cannot add %s to the device tree: %s", cursor.path,
                           fdt_strerror(cursor.status));
    return true;
}
