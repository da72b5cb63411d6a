/* The RISC-V platform-level interrupt controller, version 1.0.0, with level-triggered gateways. */
#include "base/bits.h"
#include "cpu/riscv/riscv.h"
#include "tactus/tree.h"

#include <string.h>

/* Each hart has a context for each of these, in this order. */
static const unsigned hart_lines[] = { RISCV_MACHINE_EXTERNAL, RISCV_SUPERVISOR_EXTERNAL };

enum {
    MAX_SOURCES = 1024, /* with source 0, which means "none" */
    WORDS = MAX_SOURCES / 32,
    MAX_HARTS = 1024,
    MAX_CONTEXTS = MAX_HARTS * COUNT_OF(hart_lines),
    PRIORITY_MASK = 7,
    CONTEXT_BASE = 0x200000,
    CONTEXT_STRIDE = 0x1000,
};

struct plic {
    struct tactus_device *device;
    unsigned harts, sources, contexts;
    uint8_t priority[MAX_SOURCES];
    uint32_t level[WORDS];
    uint32_t pending[WORDS];
    uint32_t forwarded[WORDS]; /* the gateway has sent a request, and waits for its completion */
    uint8_t threshold[MAX_CONTEXTS];
    uint32_t enable[MAX_CONTEXTS][WORDS];
};

static uint32_t bit_of(unsigned source)
{
    return UINT32_C(1) << (source % 32);
}

/* The highest priority wins, then the lowest number. Priority 0 never does. */
static unsigned best_source(const struct plic *plic, unsigned context)
{
    unsigned best = 0;
    for (unsigned word = 0; word <= plic->sources / 32; word++) {
        for (uint32_t ready = plic->pending[word] & plic->enable[context][word]; ready;
             ready &= ready - 1) {
            unsigned source = 32 * word + (unsigned)__builtin_ctz(ready);
            if (plic->priority[source] > plic->priority[best])
                best = source;
        }
    }
    return best;
}

/* A request stays pending when its line falls: a gateway cannot take it back. */
static void update(struct plic *plic)
{
    for (unsigned word = 0; word <= plic->sources / 32; word++) {
        plic->pending[word] |= plic->level[word] & ~plic->forwarded[word];
        plic->forwarded[word] |= plic->level[word];
    }
    for (unsigned context = 0; context < plic->contexts; context++) {
        struct tactus_signal *line = tactus_device_hart_signal(
            plic->device, context / COUNT_OF(hart_lines), context % COUNT_OF(hart_lines));
        tactus_signal_set(line,
                          plic->priority[best_source(plic, context)] > plic->threshold[context]);
    }
}

static void input(void *state, unsigned source, bool level)
{
    struct plic *plic = state;
    if (level)
        plic->level[source / 32] |= bit_of(source);
    else
        plic->level[source / 32] &= ~bit_of(source);
    update(plic);
}

static void write_priority(void *state, unsigned source, uint64_t value)
{
    struct plic *plic = state;
    plic->priority[source] = source >= 1 && source <= plic->sources ? (uint8_t)value : 0;
    update(plic);
}

static uint64_t peek_enable(void *state, unsigned index)
{
    struct plic *plic = state;
    return plic->enable[index / WORDS][index % WORDS];
}

static void write_enable(void *state, unsigned index, uint64_t value)
{
    struct plic *plic = state;
    unsigned context = index / WORDS, word = index % WORDS;
    if (context >= plic->contexts || 32 * word > plic->sources)
        return;
    value &= low_mask(plic->sources + 1 - 32 * word);
    plic->enable[context][word] = (uint32_t)(word == 0 ? value & ~BIT(0) : value);
    update(plic);
}

static void write_threshold(void *state, unsigned context, uint64_t value)
{
    struct plic *plic = state;
    plic->threshold[context] = context < plic->contexts ? (uint8_t)value : 0;
    update(plic);
}

/* The threshold has no bearing on a claim. */
static uint64_t peek_claim(void *state, unsigned context)
{
    return best_source(state, context);
}

static uint64_t claim(void *state, unsigned context)
{
    struct plic *plic = state;
    unsigned source = best_source(plic, context);
    plic->pending[source / 32] &= ~bit_of(source);
    update(plic);
    return source;
}

/* The completion of a source that the context has not enabled is ignored. */
static void complete(void *state, unsigned context, uint64_t value)
{
    struct plic *plic = state;
    unsigned source = (unsigned)value;
    if (source > plic->sources || !(plic->enable[context][source / 32] & bit_of(source)))
        return;
    plic->forwarded[source / 32] &= ~bit_of(source);
    update(plic);
}

static void reset(void *state)
{
    struct plic *plic = state;
    memset(plic->forwarded, 0, sizeof(plic->forwarded));
    memset(plic->enable, 0, plic->contexts * sizeof(plic->enable[0]));
    update(plic);
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct plic *plic = state;
    TACTUS_STATE_ARRAY(saved, "level", plic->level, WORDS);
    TACTUS_STATE_ARRAY(saved, "forwarded", plic->forwarded, WORDS);
    TACTUS_STATE_ARRAY(saved, "enable", (uint32_t *)plic->enable, (size_t)plic->contexts * WORDS);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct plic *plic = state;
    (void)error;
    plic->device = device;
    plic->contexts = plic->harts * COUNT_OF(hart_lines);
    layout->size = max_u64(layout->size, CONTEXT_BASE + plic->contexts * CONTEXT_STRIDE);
    layout->input_count = plic->sources;
    return true;
}

static void describe(const void *state, struct tactus_tree *tree)
{
    static const char compatible[] = "sifive,plic-1.0.0\0riscv,plic0";
    const struct plic *plic = state;
    tactus_tree_add_device(tree, "/soc", "plic");
    tactus_tree_set(tree, "compatible", compatible, sizeof(compatible));
    tactus_tree_set(tree, "interrupt-controller", NULL, 0);
    tactus_tree_set_cell(tree, "#interrupt-cells", 1);
    tactus_tree_set_cell(tree, "#address-cells", 0);
    tactus_tree_set_cell(tree, "riscv,ndev", plic->sources);
}

static const struct tactus_parameter parameters[] = {
    { "harts", TACTUS_HARTS, "the harts that it interrupts; each has two contexts, M then S",
      TACTUS_FIELD(struct plic, harts), .required = true, .minimum = 1, .maximum = MAX_HARTS },
    { "sources", TACTUS_INTEGER, "how many interrupt inputs it has, from irq[1]",
      TACTUS_FIELD(struct plic, sources), .preset = 95, .minimum = 1, .maximum = MAX_SOURCES - 1 },
};

static const struct tactus_register registers[] = {
    { "PRIORITY", 0x0000, TACTUS_RW, TACTUS_FIELD(struct plic, priority), .count = MAX_SOURCES,
      .mask = PRIORITY_MASK, .write = write_priority },
    { "PENDING", 0x1000, TACTUS_RO, TACTUS_FIELD(struct plic, pending), .count = WORDS,
      .sync = true },
    { "ENABLE", 0x2000, TACTUS_RW, .count = MAX_CONTEXTS * WORDS, .peek = peek_enable,
      .write = write_enable },
    { "THRESHOLD", CONTEXT_BASE, TACTUS_RW, TACTUS_FIELD(struct plic, threshold),
      .count = MAX_CONTEXTS, .stride = CONTEXT_STRIDE, .mask = PRIORITY_MASK,
      .write = write_threshold },
    { "CLAIM", CONTEXT_BASE + 4, TACTUS_RO, .count = MAX_CONTEXTS, .stride = CONTEXT_STRIDE,
      .read = claim, .peek = peek_claim, .sync = true },
    { "COMPLETE", CONTEXT_BASE + 4, TACTUS_WO, .count = MAX_CONTEXTS, .stride = CONTEXT_STRIDE,
      .write = complete, .sync = true },
};

const struct tactus_device_type plic_type = {
    .name = "plic",
    .help = "RISC-V platform-level interrupt controller",
    .state_size = sizeof(struct plic),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 4,
    .layout = { .size = 0x600000, .first_input = 1 },
    .hart_lines = hart_lines,
    .hart_line_count = COUNT_OF(hart_lines),
    .configure = configure,
    .describe = describe,
    .reset = reset,
    .input = input,
    .checkpoint = checkpoint,
};
