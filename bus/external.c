/* Describes the sockets and signals that a platform exports. Its module gives them their meaning.
 */
#include "bus/external.h"

#include "base/bits.h"
#include "bus/device_private.h"
#include "tactus/tree.h"

struct external {
    uint64_t size, base;
    const char *compatible;
    struct tactus_signal *irq;
    struct tactus_initiator *memory;
};

bool external_is_exit(const struct tactus_device *device)
{
    return device->type == &external_memory_type || device->type == &external_device_type;
}

uint64_t external_base(const struct tactus_device *device)
{
    return ((const struct external *)device->state)->base;
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    const struct external *external = state;
    (void)device;
    layout->size = external->size;
    return external->size - 1 <= UINT64_MAX - external->base ||
           tactus_fail(error, "'base' and 'size' run past the end of the address space");
}

static void describe_memory(const void *state, struct tactus_tree *tree)
{
    (void)state;
    tactus_tree_add_device(tree, "/", "memory");
    tactus_tree_set_string(tree, "device_type", "memory");
}

static void describe_device(const void *state, struct tactus_tree *tree)
{
    const struct external *external = state;
    if (!external->compatible)
        return;
    tactus_tree_add_device(tree, "/soc", "device");
    tactus_tree_set_string(tree, "compatible", external->compatible);
}

/* A memory has the first two. */
static const struct tactus_parameter exit_parameters[] = {
    { "size", TACTUS_SIZE, "how many addresses it takes", TACTUS_FIELD(struct external, size),
      .required = true, .minimum = 1 },
    { "base", TACTUS_INTEGER, "the address that its first byte has on the socket",
      TACTUS_FIELD(struct external, base) },
    { "irq", TACTUS_INTERRUPT, "what the input port of its name drives",
      TACTUS_FIELD(struct external, irq) },
    { "compatible", TACTUS_STRING, "gives it a node in the device tree",
      TACTUS_FIELD(struct external, compatible) },
};

const struct tactus_device_type external_memory_type = {
    .name = "external_memory",
    .help = "for embedding: memory behind an initiator socket of the platform's module",
    .state_size = sizeof(struct external),
    .parameters = exit_parameters,
    .parameter_count = 2,
    .storage = TACTUS_STORAGE_MEMORY,
    .configure = configure,
    .describe = describe_memory,
};

const struct tactus_device_type external_device_type = {
    .name = "external_device",
    .help = "for embedding: registers behind an initiator socket of the platform's module",
    .state_size = sizeof(struct external),
    .parameters = exit_parameters,
    .parameter_count = COUNT_OF(exit_parameters),
    .configure = configure,
    .describe = describe_device,
};

static const struct tactus_parameter initiator_parameters[] = {
    { "memory", TACTUS_INITIATOR, "where its transactions go",
      TACTUS_FIELD(struct external, memory), .required = true },
};

const struct tactus_device_type external_initiator_type = {
    .name = "external_initiator",
    .help = "for embedding: a target socket of the platform's module",
    .state_size = sizeof(struct external),
    .parameters = initiator_parameters,
    .parameter_count = COUNT_OF(initiator_parameters),
};

static const struct tactus_parameter input_parameters[] = {
    { "irq", TACTUS_INTERRUPT, "what it drives", TACTUS_FIELD(struct external, irq),
      .required = true },
};

const struct tactus_device_type external_input_type = {
    .name = "external_input",
    .help = "for embedding: an sc_in<bool> of the platform's module",
    .state_size = sizeof(struct external),
    .parameters = input_parameters,
    .parameter_count = COUNT_OF(input_parameters),
};

const struct tactus_device_type external_output_type = {
    .name = "external_output",
    .help = "for embedding: an sc_out<bool> of the platform's module, which follows its irq[0]",
    .layout = { .input_count = 1 },
};
