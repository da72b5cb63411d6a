/* The generated device tree agrees with its platform, in the terms of Linux's bindings. */
#include "lua/script.h"
#include "scratch.h"
#include "sim/tree.h"

#include <libfdt.h>

static void *generate(const char *name, const char *setting)
{
    struct tactus_error error;
    struct bytes blob;
    struct platform *platform = script_load_platform(name, &setting, setting != NULL, &error);
    if (!platform || !tree_generate(platform, &(struct tree_choices){ 0 }, &blob, &error))
        fail_msg("%s", error.message);
    platform_destroy(platform);
    assert_int_equal(fdt_check_full(blob.data, blob.size), 0);
    return blob.data;
}

static const void *property(const void *tree, const char *path, const char *name, int *size)
{
    const void *value = fdt_getprop(tree, fdt_path_offset(tree, path), name, size);
    if (!value)
        fail_msg("%s has no %s", path, name);
    return value;
}

static uint32_t cell(const void *tree, const char *path, const char *name, int index)
{
    return fdt32_ld((const fdt32_t *)property(tree, path, name, NULL) + index);
}

static void the_hart_is_described_in_both_forms(void **state)
{
    (void)state;
    static const char extensions[] = "i\0m\0c\0zicsr\0zbb";
    void *tree = generate("virt", "isa=rv32imc_zicsr_zbb");
    const char *cpu = "/cpus/cpu@0";
    int size;
    assert_string_equal(property(tree, cpu, "riscv,isa-base", NULL), "rv32i");
    assert_contains(property(tree, cpu, "riscv,isa", NULL), "rv32imc_");
    const char *list = property(tree, cpu, "riscv,isa-extensions", &size);
    for (const char *each = extensions; each < extensions + sizeof extensions;
         each += strlen(each) + 1)
        assert_true(fdt_stringlist_contains(list, size, each));
    assert_false(fdt_stringlist_contains(list, size, "a"));
    assert_string_equal(property(tree, cpu, "mmu-type", NULL), "riscv,sv32");
    assert_int_equal(cell(tree, cpu, "d-cache-sets", 0), 32768 / 64 / 4);
    free(tree);
}

static void memory_console_and_interrupts_follow_the_script(void **state)
{
    (void)state;
    void *tree = generate("virt", "ram=5G");
    const fdt64_t *reg = property(tree, "/memory@80000000", "reg", NULL);
    assert_int_equal(fdt64_ld(reg), 0x80000000);
    assert_int_equal(fdt64_ld(reg + 1), UINT64_C(5) << 30);

    const char *console = property(tree, "/chosen", "stdout-path", NULL);
    assert_int_equal(cell(tree, console, "reg", 1), 0x10000000);
    int plic = fdt_node_offset_by_phandle(tree, cell(tree, console, "interrupt-parent", 0));
    assert_int_equal(fdt_node_check_compatible(tree, plic, "riscv,plic0"), 0);
    assert_int_equal(cell(tree, console, "interrupts", 0), 10);
    assert_int_equal(fdt32_ld(fdt_getprop(tree, plic, "interrupts-extended", NULL)),
                     cell(tree, "/cpus/cpu@0/interrupt-controller", "phandle", 0));
    free(tree);
}

static uint32_t selector_of(const void *tree, uint32_t sbi_event)
{
    int size;
    const fdt32_t *rows = property(tree, "/pmu", "riscv,event-to-mhpmevent", &size);
    for (int i = 0; i < size / 4; i += 3)
        if (fdt32_ld(rows + i) == sbi_event)
            return fdt32_ld(rows + i + 2);
    return 0;
}

/* The event numbers are those of the SBI specification's chapter on performance monitoring. */
static void perf_events_select_the_matching_counters(void **state)
{
    (void)state;
    void *tree = generate("virt", NULL);
    assert_int_equal(selector_of(tree, 6), EVENT_MISPREDICTS + 1);
    assert_int_equal(selector_of(tree, 0x10009), EVENT_ICACHE_MISSES + 1);
    assert_int_equal(selector_of(tree, 0x10019), EVENT_DTLB_MISSES + 1);
    assert_int_equal(selector_of(tree, 0x10021), EVENT_ITLB_MISSES + 1);
    uint32_t fixed_bits = cell(tree, "/pmu", "riscv,raw-event-to-mhpmcounters", 3);
    for (uint32_t selector = 1; selector <= EVENT_COUNT; selector++)
        assert_int_equal(selector & fixed_bits, 0);
    free(tree);
}

static void the_tree_is_the_same_every_time(void **state)
{
    (void)state;
    void *first = generate("virt", NULL), *second = generate("virt", "quantum=1us");
    property(first, "/chosen", "rng-seed", NULL);
    assert_memory_equal(first, second, fdt_totalsize(first));
    free(first);
    free(second);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hart_is_described_in_both_forms),
        cmocka_unit_test(memory_console_and_interrupts_follow_the_script),
        cmocka_unit_test(perf_events_select_the_matching_counters),
        cmocka_unit_test(the_tree_is_the_same_every_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
