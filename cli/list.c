/* tactus list: finds what a name stands for, or lists all that there is. */
#include "cli/cli.h"

#include "cli/columns.h"
#include "lua/shipped.h"
#include "sim/plugin_file.h"

#include <string.h>

/* A script starts with a comment, which says what it is before a stop, a colon or a bracket. */
static struct cell summary_of(const struct shipped_script *script)
{
    const char *comment = script->text + strspn(script->text, "- ");
    size_t length = strcspn(comment, ".:(\n");
    struct cell summary = { "" };
    cell_append(&summary, "%.*s", (int)length - (comment[length] == '('), comment);
    return summary;
}

static void print_shipped(const char *title, enum shipped_kind kind)
{
    printf("\n%s\n", title);
    for (struct columns table = { 0 }; columns_next_pass(&table);)
        for (const struct shipped_script *each = shipped_scripts; each->name; each++)
            if (each->kind == kind)
                ROW(table, each->name, summary_of(each).text);
}

static void print_everything(void)
{
    printf("Components\n");
    for (struct columns table = { 0 }; columns_next_pass(&table);)
        for (size_t i = 0; i < component_type_count(); i++)
            ROW(table, component_type_at(i).name, component_type_at(i).help);
    print_shipped("Platforms", SHIPPED_PLATFORM);
    print_shipped("Cores", SHIPPED_CORE);
    printf("\n'tactus list NAME' gives the details of one.\n");
}

/* The path of a plug-in, if the name is one's, or else NULL. Scripts are paths too. */
static const char *plugin_named(struct platform *holder, const char *name)
{
    struct tactus_error ignored;
    const char *suffix = strrchr(name, '.');
    if (plugin_is_path(name))
        return suffix && strcmp(suffix, ".so") == 0 ? name : NULL;
    return plugin_search(holder, name, ".", &ignored);
}

/* Returns -1 if the operand names no plug-in. */
static int list_plugin(const struct arguments *arguments)
{
    struct platform *holder = platform_create();
    const char *path = holder ? plugin_named(holder, arguments->operand) : NULL;
    struct tactus_error error;
    int status = path ? STATUS_OK : -1;
    if (path && !plugin_load(holder, path, &error))
        status = report_bad_input(&error);
    else if (path && arguments->annotations)
        print_annotations(holder->plugins);
    else if (path)
        print_plugins(holder, false);
    platform_destroy(holder);
    return status;
}

static int list_platform(const struct arguments *arguments)
{
    struct platform *platform = load_platform(arguments);
    if (!platform)
        return STATUS_BAD_INPUT;
    if (arguments->annotations) {
        print_annotations(platform->plugins);
    } else {
        printf("Parameters of %s, for --set NAME=VALUE\n", arguments->operand);
        for (struct columns table = { 0 }; columns_next_pass(&table);)
            for (const struct platform_parameter *each = platform->parameters; each;
                 each = each->next)
                ROW(table, each->name, each->preset ?: "", each->help ?: "");
        print_plugins(platform, true);
    }
    platform_destroy(platform);
    return STATUS_OK;
}

static int list_one(const struct arguments *arguments)
{
    const char *name = arguments->operand;
    struct component_type type;
    struct suggestion suggestion;
    bool is_shipped = shipped_find(SHIPPED_PLATFORM, name, &suggestion);
    if (!arguments->annotations && component_type_find(name, &type)) {
        print_component(&type);
        return STATUS_OK;
    }
    const struct shipped_script *core = shipped_find(SHIPPED_CORE, name, &suggestion);
    if (core && !arguments->annotations) {
        fputs(core->text, stdout);
        return STATUS_OK;
    }
    int status = is_shipped ? -1 : list_plugin(arguments);
    if (status >= 0)
        return status;
    if (is_shipped || names_a_file(name) || arguments->annotations)
        return list_platform(arguments);

    suggestion = (struct suggestion){ .wrong = name };
    for (size_t i = 0; i < component_type_count(); i++)
        suggestion_offer(&suggestion, component_type_at(i).name);
    for (const struct shipped_script *each = shipped_scripts; each->name; each++)
        if (each->kind != SHIPPED_LIBRARY)
            suggestion_offer(&suggestion, each->name);
    fprintf(stderr, "there is no component, platform or core '%s'%s\n", name,
            suggestion_text(&suggestion));
    return STATUS_BAD_INPUT;
}

int list_command(const struct arguments *arguments)
{
    if (arguments->operand)
        return list_one(arguments);
    if (arguments->annotations)
        print_annotations(NULL);
    else
        print_everything();
    return STATUS_OK;
}
