/* An ARC700's nodes in the device tree, after Linux's bindings for its timers and interrupts. */
#include "sim/arc/arc.h"

#include "base/bits.h"
#include "sim/platform.h"
#include "sim/tree_editor.h"

#include <stdio.h>

enum { FIRST_CLOCK_PHANDLE = 0x10000 }; /* above those of all components */

static void select_own(struct tree *tree, const char *name, unsigned hart, const char *compatible)
{
    char path[64];
    snprintf(path, sizeof path, "/%s-%u", name, hart);
    tree_select(tree, path);
    tree_set_string(tree, "compatible", compatible);
}

void arc_describe(const struct component *processor, struct tree *tree, uint32_t phandle)
{
    unsigned hart = processor->hart;
    uint32_t clock = FIRST_CLOCK_PHANDLE + hart;
    if (hart == 0) {
        /* Linux halts on a machine that it does not know, and this one asks nothing special. */
        tree_select(tree, "/");
        tree_append_string(tree, "compatible", "snps,nsim");
        tree_select(tree, "/cpus");
        tree_append_cell(tree, "#address-cells", 1);
        tree_append_cell(tree, "#size-cells", 0);
    }
    char path[64];
    snprintf(path, sizeof path, "/cpus/cpu@%x", hart);
    tree_select(tree, path);
    tree_set_string(tree, "device_type", "cpu");
    tree_set_string(tree, "compatible", "snps,arc770d");
    tree_append_cell(tree, "reg", hart);
    tree_append_cell(tree, "clocks", clock);

    /* Linux takes its ticks from the first timer in the tree, which is the last to be added. */
    select_own(tree, "timer1", hart, "snps,arc-timer");
    tree_append_cell(tree, "clocks", clock);
    select_own(tree, "timer0", hart, "snps,arc-timer");
    tree_append_cell(tree, "clocks", clock);
    tree_append_cell(tree, "interrupt-parent", phandle);
    tree_append_cell(tree, "interrupts", ARC_TIMER0_IRQ);

    select_own(tree, "interrupt-controller", hart, "snps,arc700-intc");
    tree_set_empty(tree, "interrupt-controller");
    tree_append_cell(tree, "#interrupt-cells", 1);
    tree_append_cell(tree, "#address-cells", 0);
    tree_append_cell(tree, "phandle", phandle);

    select_own(tree, "clock", hart, "fixed-clock");
    tree_append_cell(tree, "#clock-cells", 0);
    tree_append_cell(tree, "clock-frequency",
                     (uint32_t)min_u64(component_number(processor, "clock"), UINT32_MAX));
    tree_append_cell(tree, "phandle", clock);
}
