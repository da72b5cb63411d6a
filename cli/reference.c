/* The reference of a component or an extension, printed from its own tables. */
#include "cli/cli.h"

#include "base/bits.h"
#include "bus/plugin.h"
#include "cli/columns.h"
#include "sim/network.h"
#include "sim/processor.h"
#include "tactus/extension.h"

#include <inttypes.h>
#include <string.h>

static const char *const kind_names[] = {
    [TACTUS_INTEGER] = "integer",     [TACTUS_SIZE] = "size",
    [TACTUS_TIME] = "time",           [TACTUS_FREQUENCY] = "frequency",
    [TACTUS_BOOLEAN] = "boolean",     [TACTUS_CHOICE] = "choice",
    [TACTUS_STRING] = "string",       [TACTUS_PATH] = "path",
    [TACTUS_INTERRUPT] = "interrupt", [TACTUS_HARTS] = "processors",
    [TACTUS_INITIATOR] = "component",
};

struct quantity_text parameter_preset(const struct tactus_parameter *parameter)
{
    struct quantity_text result = { "" };
    uint64_t preset = parameter->preset;
    if (parameter->required || parameter->kind > TACTUS_CHOICE)
        return result;
    if (parameter->kind == TACTUS_BOOLEAN)
        snprintf(result.text, sizeof result.text, "%s", preset ? "true" : "false");
    else if (parameter->kind == TACTUS_CHOICE)
        snprintf(result.text, sizeof result.text, "%s", parameter->choices[preset]);
    else if (preset != 0 || parameter->kind == TACTUS_TIME)
        result = quantity_format(parameter_quantity(parameter), preset);
    return result;
}

/* Whether they are two of a series of outputs, such as pin0 and pin1. */
static bool are_alike(const struct tactus_parameter *first, const struct tactus_parameter *second)
{
    size_t stem = strcspn(first->name, "0123456789");
    return first->kind == TACTUS_INTERRUPT && second->kind == TACTUS_INTERRUPT &&
           first->name[stem] && strncmp(first->name, second->name, stem) == 0 &&
           first->required == second->required && strcmp(first->help, second->help) == 0;
}

/* Names the parameter at `index`, or the whole of its series. Returns how many that is. */
static size_t name_series(const struct component_type *type, size_t index, struct cell *name)
{
    const struct tactus_parameter *first = &type->parameters[index];
    size_t count = 1;
    while (index + count < type->parameter_count && are_alike(first, first + count))
        count++;
    cell_append(name, "%s", first->name);
    if (count > 1)
        cell_append(name, " to %s", first[count - 1].name);
    return count;
}

/* Its help, and the values that it takes. A bound that only fits a field is not worth a word. */
static struct cell meaning_of(const struct tactus_parameter *parameter)
{
    struct cell meaning = { "" };
    cell_append(&meaning, "%s", parameter->help);
    for (size_t i = 0; parameter->choices && parameter->choices[i]; i++)
        cell_append(&meaning, "%s%s%s", i ? ", " : " (", parameter->choices[i],
                    parameter->choices[i + 1] ? "" : ")");
    bool is_bounded = parameter->maximum != 0 && parameter->maximum != UINT32_MAX &&
                      parameter->maximum < INT64_MAX;
    if (is_bounded && (parameter->kind == TACTUS_INTEGER || parameter->kind == TACTUS_SIZE))
        cell_append(&meaning, " (%s to %s)",
                    quantity_format(parameter_quantity(parameter), parameter->minimum).text,
                    quantity_format(parameter_quantity(parameter), parameter->maximum).text);
    return meaning;
}

static void print_parameters(const struct component_type *type)
{
    if (type->parameter_count)
        printf("\nParameters\n");
    for (struct columns table = { 0 }; columns_next_pass(&table);) {
        for (size_t i = 0; i < type->parameter_count;) {
            const struct tactus_parameter *parameter = &type->parameters[i];
            struct cell name = { "" };
            i += name_series(type, i, &name);
            ROW(table, name.text, kind_names[parameter->kind],
                parameter->required ? "required" : parameter_preset(parameter).text,
                meaning_of(parameter).text);
        }
        for (size_t i = 0; i < type->link_count; i++) {
            const struct component_link *link = &type->links[i];
            struct cell meaning = { "" };
            cell_append(&meaning, "%s (%s)", link->help, roles_in_words(link->accepts));
            ROW(table, link->name, "component", link->required ? "required" : "", meaning.text);
        }
    }
}

static void print_interrupt_inputs(uint64_t lines)
{
    for (unsigned first = 0, last = 0; first < 64; first = ++last) {
        if (!(lines & BIT(first)))
            continue;
        while (last < 63 && lines & BIT(last + 1))
            last++;
        if (last == first)
            printf("  irq[%u], an interrupt input\n", first);
        else
            printf("  irq[%u] to irq[%u], interrupt inputs\n", first, last);
    }
}

static void print_outputs(const struct component_type *type)
{
    for (size_t i = 0, count; i < type->parameter_count; i += count) {
        const struct tactus_parameter *parameter = &type->parameters[i];
        struct cell name = { "" };
        count = name_series(type, i, &name);
        if (parameter->kind == TACTUS_INTERRUPT)
            printf("  %s, %s%soutput%s\n", name.text, count > 1 ? "" : "an ",
                   parameter->wire ? "" : "interrupt ", count > 1 ? "s" : "");
        else if (parameter->kind == TACTUS_INITIATOR)
            printf("  an initiator socket, to '%s'\n", parameter->name);
    }
}

static void print_ports(const struct component_type *type)
{
    const struct tactus_device_type *device = type->device;
    if (!(type->role & (ROLE_PROCESSOR | ROLES_TARGET)))
        return;
    printf("\nPorts\n");
    bool is_foreign = device && device_is_foreign(device);
    bool has_addresses = !device || device->layout.size || (device->configure && !is_foreign);
    if (type->role & ROLES_TARGET && has_addresses)
        printf("  a target socket, for a router's map or another's 'memory'\n");
    for (size_t i = 0; is_foreign && foreign_socket_name(device, i); i++)
        printf("  %s, a further target socket\n", foreign_socket_name(device, i));
    if (type->network)
        printf("  %s[N], further target sockets, from 0\n"
               "  an initiator socket for each NETWORK:map(ADDRESS, TARGET, { %s = N })\n",
               type->network->initiators.word, type->network->targets.word);
    else if (type->role == ROLE_ROUTER)
        printf("  an initiator socket for each ROUTER:map(ADDRESS, TARGET)\n");
    else if (!device)
        printf("  an initiator socket, to 'memory'\n");
    if (type->processor)
        print_interrupt_inputs(type->processor->interrupt_lines);
    if (device && (device->input || device->layout.input_count))
        printf("  irq[N], interrupt inputs\n");
    print_outputs(type);
    for (size_t i = 0; device && i < device->hart_line_count; i++)
        printf("  an interrupt output to irq[%u] of each hart\n", device->hart_lines[i]);
}

static void print_registers(const struct tactus_device_type *device)
{
    static const char *const rights[] = {
        [TACTUS_RW] = "read, write",
        [TACTUS_RO] = "read",
        [TACTUS_WO] = "write",
        [TACTUS_W1C] = "read, write 1 to clear",
    };
    if (device->register_count)
        printf("\nRegisters\n");
    for (struct columns table = { 0 }; columns_next_pass(&table);) {
        for (size_t i = 0; i < device->register_count; i++) {
            const struct tactus_register *each = &device->registers[i];
            unsigned size = each->size ? each->size : device->register_size;
            struct cell offset = { "" }, width = { "" }, access = { "" };
            cell_append(&offset, "0x%06" PRIx64, each->offset);
            cell_append(&width, "%u bits", 8 * size);
            cell_append(&access, "%s", rights[each->access]);
            if (each->reset)
                cell_append(&access, "; 0x%" PRIx64 " at reset", each->reset);
            if (each->count > 1)
                cell_append(&access, "; %u of them, %u bytes apart", each->count,
                            each->stride ?: size);
            ROW(table, offset.text, each->name, width.text, access.text);
        }
    }
}

void print_component(const struct component_type *type)
{
    printf("%s: %s\n", type->name, type->help);
    print_parameters(type);
    print_ports(type);
    if (type->device)
        print_registers(type->device);
}

static void print_extension(const struct tactus_extension *extension)
{
    printf("%s, an extension for %s: %s\n", extension->name, extension->isa, extension->help);
    if (extension->instruction_count)
        printf("\nInstructions\n");
    for (struct columns table = { 0 }; columns_next_pass(&table);) {
        for (size_t i = 0; i < extension->instruction_count; i++) {
            const struct tactus_instruction *each = &extension->instructions[i];
            struct cell codes = { "" };
            cell_append(&codes, "%u, %#x", each->codes[0], each->codes[1]);
            if (each->codes[2])
                cell_append(&codes, ", %#x", each->codes[2]);
            ROW(table, each->mnemonic, each->form, codes.text, each->timing, each->help ?: "");
        }
    }
    if (extension->register_count)
        printf("\nRegisters\n");
    for (struct columns table = { 0 }; columns_next_pass(&table);) {
        for (size_t i = 0; i < extension->register_count; i++) {
            const struct tactus_extension_register *each = &extension->registers[i];
            struct cell number = { "" };
            cell_append(&number, "%#" PRIx32, each->number);
            ROW(table, each->name, number.text, each->read_only ? "read" : "read, write",
                each->help ?: "");
        }
    }
}

void print_plugins(const struct platform *platform, bool after_more)
{
    for (const struct tactus_plugin *each = platform->plugins; each; each = each->next) {
        for (size_t i = 0; i < each->device_count; i++, after_more = true) {
            struct component_type type = component_type_of_device(each->devices[i]);
            printf("%s", after_more ? "\n" : "");
            print_component(&type);
        }
        for (size_t i = 0; i < each->extension_count; i++, after_more = true) {
            printf("%s", after_more ? "\n" : "");
            print_extension(each->extensions[i]);
        }
    }
}
