/* Prints the `tactus` module as a definition file for the Lua language server. */
#include "cli/cli.h"

#include "bus/plugin.h"
#include "lua/shipped.h"
#include "sim/network.h"

#include <string.h>

static const char preamble[] =
    "---@meta tactus\n"
    "\n"
    "local tactus = {}\n"
    "\n"
    "---@alias tactus.size integer|string bytes, or text such as \"32KiB\"\n"
    "---@alias tactus.time string text such as \"40ns\"\n"
    "---@alias tactus.frequency integer|string hertz, or text such as \"1GHz\"\n"
    "\n"
    "---@class tactus.input an interrupt input\n"
    "---@class tactus.component\n"
    "---@class tactus.target: tactus.component\n"
    "---@class tactus.processor: tactus.component\n"
    "---@field irq table<integer, tactus.input>\n"
    "\n"
    "---Declares what --set may change, and gives the values.\n"
    "---@param declarations table<string, { default?: any, help?: string, choices?: any[], "
    "range?: number[] }>\n"
    "---@return table<string, any>\n"
    "function tactus.parameters(declarations) end\n"
    "\n"
    "---A fresh copy of a core's table.\n"
    "---@param name string a shipped core's name, or a path\n"
    "---@return table\n"
    "function tactus.core(name) end\n"
    "\n"
    "---A core with another branch predictor. What is nil stays as the core has it.\n"
    "---@param core string|table\n"
    "---@param options { kind?: string, entries?: integer|string }\n"
    "---@return string|table\n"
    "function tactus.with_predictor(core, options) end\n"
    "\n"
    "---Loads a plug-in, whose components then join this module.\n"
    "---@param library string a name to search for, or a path\n"
    "function tactus.plugin(library) end\n"
    "\n"
    "---A device whose behaviour is written in Lua.\n"
    "---@param definition tactus.device.definition\n"
    "---@return tactus.device\n"
    "function tactus.device(definition) end\n"
    "\n"
    "---@param size tactus.size\n"
    "---@return integer bytes\n"
    "function tactus.size(size) end\n"
    "\n"
    "---@param frequency tactus.frequency\n"
    "---@return integer hertz\n"
    "function tactus.frequency(frequency) end\n"
    "\n"
    "---@param time tactus.time\n"
    "---@return number nanoseconds an integer, if it is whole\n"
    "function tactus.nanoseconds(time) end\n";

static void print_router_members(const struct component_type *type)
{
    printf("---@field map fun(self: tactus.%s, address: tactus.size, target: tactus.target, "
           "options?: { region?: \"cached\"|\"uncached\"|\"tight\"",
           type->name);
    if (type->network)
        printf(", %s?: integer })\n---@field %s table<integer, tactus.target>\n",
               type->network->targets.word, type->network->initiators.word);
    else
        printf(" })\n");
}

static void print_parameter(const struct component_type *type,
                            const struct tactus_parameter *parameter)
{
    static const char *const types[] = {
        [TACTUS_INTEGER] = "integer",         [TACTUS_SIZE] = "tactus.size",
        [TACTUS_TIME] = "tactus.time",        [TACTUS_FREQUENCY] = "tactus.frequency",
        [TACTUS_BOOLEAN] = "boolean",         [TACTUS_CHOICE] = "",
        [TACTUS_STRING] = "string",           [TACTUS_PATH] = "string",
        [TACTUS_INTERRUPT] = "tactus.input",  [TACTUS_HARTS] = "tactus.processor[]",
        [TACTUS_INITIATOR] = "tactus.target",
    };
    /* The fields of a table, or the elements of a list, make one field. */
    size_t stem = strcspn(parameter->name, ".");
    if (parameter->name[stem]) {
        if (parameter == type->parameters ||
            strncmp(parameter[-1].name, parameter->name, stem + 1) != 0)
            printf("---@field %.*s? table<string, %s>\n", (int)stem, parameter->name,
                   types[parameter->kind]);
        return;
    }
    const char *element = parameter->name + strcspn(parameter->name, "[");
    if (*element && strcmp(element, "[1]") != 0)
        return;
    bool takes_table = parameter_is_core(type, parameter) ||
                       (type->processor && strcmp(parameter->name, "extensions") == 0);
    printf("---@field %.*s%s %s%s%s", (int)(element - parameter->name), parameter->name,
           parameter->required ? "" : "?", types[parameter->kind], *element ? "[]" : "",
           takes_table ? "|table" : "");
    for (size_t i = 0; parameter->choices && parameter->choices[i]; i++)
        printf("%s\"%s\"", i ? "|" : "", parameter->choices[i]);
    struct quantity_text preset = parameter_preset(parameter);
    printf(" # %s%s%s\n", parameter->help, preset.text[0] ? "; by default " : "", preset.text);
}

static const char *class_of(unsigned roles)
{
    switch (roles) {
    case ROLE_CACHE: return "cache";
    case ROLE_MMU: return "mmu";
    default: return "target";
    }
}

static void print_type(const struct component_type *type)
{
    const char *parent = type->role & ROLES_TARGET ? "target" : "component";
    printf("\n---@class tactus.%s: tactus.%s\n", type->name,
           type->processor ? "processor" : parent);
    if (type->role == ROLE_PLATFORM)
        printf("---@field [string] any\n");
    if (type->role == ROLE_ROUTER)
        print_router_members(type);
    if (type->device && type->device->input)
        printf("---@field irq table<integer, tactus.input>\n");
    for (size_t i = 0; type->device && foreign_socket_name(type->device, i); i++)
        printf("---@field %s tactus.target\n", foreign_socket_name(type->device, i));

    printf("\n---@class (exact) tactus.%s.parameters\n", type->name);
    for (size_t i = 0; i < type->parameter_count; i++)
        print_parameter(type, &type->parameters[i]);
    for (size_t i = 0; i < type->link_count; i++)
        printf("---@field %s%s tactus.%s # %s\n", type->links[i].name,
               type->links[i].required ? "" : "?", class_of(type->links[i].accepts),
               type->links[i].help);

    printf("\n---%s\n---@param parameters tactus.%s.parameters\n---@return tactus.%s\n"
           "function tactus.%s(parameters) end\n",
           type->help, type->name, type->name, type->name);
}

/* Its classes and public functions, with the comments before them and without their bodies. */
static void print_library(const char *text)
{
    for (const char *comment = text, *line = text, *end; (end = strchr(line, '\n'));
         line = end + 1) {
        if (strncmp(line, "---", 3) == 0)
            continue;
        int length = (int)(end - comment);
        if (strncmp(line, "function ", strlen("function ")) == 0)
            printf("\n%.*s end\n", length, comment);
        else if (memmem(comment, (size_t)(line - comment), "---@class", strlen("---@class")))
            printf("\n%.*s%s", length, comment, line == end ? "" : "\n");
        comment = end + 1;
    }
}

void print_annotations(const struct tactus_plugin *plugins)
{
    fputs(preamble, stdout);
    for (size_t i = 0; i < component_type_count(); i++) {
        struct component_type type = component_type_at(i);
        print_type(&type);
    }
    for (const struct tactus_plugin *each = plugins; each; each = each->next) {
        for (size_t i = 0; i < each->device_count; i++) {
            struct component_type type = component_type_of_device(each->devices[i]);
            print_type(&type);
        }
    }
    for (const struct shipped_script *each = shipped_scripts; each->name; each++)
        if (each->kind == SHIPPED_LIBRARY)
            print_library(each->text);
    printf("\ntactus.simulation = simulation\n\nreturn tactus\n");
}
