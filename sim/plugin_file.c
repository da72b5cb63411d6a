/* Reads a library's symbols before loading it, since the loader's own messages explain nothing. */
#include "sim/plugin_file.h"

#include "base/input.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define QUOTED(name) #name
#define NAME_OF(macro) QUOTED(macro)

static const char entry_name[] = NAME_OF(TACTUS_PLUGIN_ENTRY);
static const char entry_stem[] = "tactus_plugin_abi_";
static const char interface_stem[] = "sc_api_version_";

struct interface {
    unsigned version[3];
    unsigned long standard; /* as __cplusplus; 0 before SystemC 2.3.2, which did not say */
};

static struct interface read_interface(const char *name)
{
    struct interface interface = { 0 };
    sscanf(name + strlen(interface_stem), "%u_%u_%u_cxx%lu", &interface.version[0],
           &interface.version[1], &interface.version[2], &interface.standard);
    return interface;
}

static unsigned long year_of(unsigned long standard)
{
    return standard == 199711 ? 98 : standard / 100 % 100;
}

/* `text` is a symbol, or a message that may hold one. */
static bool check_interface(const char *text, struct tactus_error *error)
{
    const char *name = strstr(text, interface_stem);
    if (!name)
        return true;
    struct interface theirs = read_interface(name);
    struct interface ours = read_interface(plugin_systemc_interface());
    if (theirs.version[0] == 0)
        return true;
    if (memcmp(theirs.version, ours.version, sizeof ours.version) != 0)
        return tactus_fail(error,
                           "it was built for SystemC %u.%u.%u, but this tactus has SystemC "
                           "%u.%u.%u; build it against that",
                           theirs.version[0], theirs.version[1], theirs.version[2], ours.version[0],
                           ours.version[1], ours.version[2]);
    return theirs.standard == ours.standard ||
           tactus_fail(error,
                       "it was built as C++%02lu, but this tactus and its SystemC are C++%02lu; "
                       "build it with -std=c++%02lu",
                       year_of(theirs.standard), year_of(ours.standard), year_of(ours.standard));
}

static bool check_symbol(const char *name, bool is_defined, struct tactus_error *error)
{
    size_t stem = strlen(entry_stem);
    if (is_defined && strncmp(name, entry_stem, stem) == 0 && strcmp(name, entry_name) != 0)
        return tactus_fail(error,
                           "it was built for ABI %s of tactus, but this one has ABI %s; build it "
                           "against this tactus",
                           name + stem, entry_name + stem);
    if (!check_interface(name, error))
        return false;
    return !is_defined || strcmp(name, "_ZN7sc_core18sc_curr_simcontextE") != 0 ||
           tactus_fail(error, "it holds a SystemC kernel of its own; link it with the shared "
                              "libsystemc that tactus uses");
}

static bool check_symbols(Elf *elf, struct tactus_error *error)
{
    GElf_Ehdr header;
    GElf_Shdr section;
    GElf_Sym symbol;
    bool has_entry = false;
    if (!elf || !gelf_getehdr(elf, &header) || header.e_type != ET_DYN)
        return tactus_fail(error, "not a shared library");
    for (Elf_Scn *each = NULL; (each = elf_nextscn(elf, each));) {
        if (!gelf_getshdr(each, &section) || section.sh_type != SHT_DYNSYM)
            continue;
        Elf_Data *table = elf_getdata(each, NULL);
        for (int i = 0; table && gelf_getsym(table, i, &symbol); i++) {
            const char *name = elf_strptr(elf, section.sh_link, symbol.st_name) ?: "";
            if (!check_symbol(name, symbol.st_shndx != SHN_UNDEF, error))
                return false;
            has_entry |= strcmp(name, entry_name) == 0;
        }
    }
    return has_entry || tactus_fail(error, "not a plug-in: it has no TACTUS_PLUGIN, or is damaged");
}

static bool inspect(const char *path, struct tactus_error *error)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return tactus_fail(error, "%s", strerror(errno));
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(descriptor, ELF_C_READ, NULL);
    bool ok = check_symbols(elf, error);
    elf_end(elf);
    close(descriptor);
    return ok;
}

static plugin_entry *open_library(const char *path, struct tactus_error *error)
{
    char explicit[PATH_MAX]; /* dlopen would search for a bare name */
    snprintf(explicit, sizeof explicit, "%s%s", strchr(path, '/') ? "" : "./", path);
    /* SystemC keeps pointers into it, as to the names of its extensions, to the end. */
    void *library = dlopen(explicit, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    void *entry = library ? dlsym(library, entry_name) : NULL;
    if (entry)
        return (plugin_entry *)entry;
    const char *cause = dlerror();
    size_t length = strlen(explicit);
    if (strncmp(cause, explicit, length) == 0 && cause[length] == ':')
        cause += length + 2;
    if (strstr(cause, "undefined symbol: tactus_") || strstr(cause, "undefined symbol: _ZN6tactus"))
        tactus_fail(error, "it was built for a newer tactus (%s)", cause);
    else if (check_interface(cause, error))
        tactus_fail(error, "%s", cause);
    else
        tactus_fail(error, "a library that it needs does not fit: %s (%s)", error->message, cause);
    return NULL;
}

const struct tactus_plugin *plugin_load(struct platform *platform, const char *path,
                                        struct tactus_error *error)
{
    if (!platform_note_input(platform, path)) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    if (!input_check(path, USE_PLUGIN, NULL, error))
        return NULL;
    plugin_entry *entry = inspect(path, error) ? open_library(path, error) : NULL;
    struct tactus_plugin **place = &platform->plugins;
    while (*place && (*place)->entry != entry)
        place = &(*place)->next;
    if (entry && !*place)
        *place = plugin_create(entry, error);
    if (!*place)
        tactus_fail(error, "%s: %s", path, error->message);
    return *place;
}

bool plugin_is_path(const char *name)
{
    size_t length = strlen(name);
    return strchr(name, '/') || (length > 3 && strcmp(name + length - 3, ".so") == 0);
}

const char *plugin_search(struct platform *platform, const char *name, const char *folder,
                          struct tactus_error *error)
{
    const char *list = getenv("TACTUS_PLUGIN_PATH") ?: "";
    char path[PATH_MAX];
    struct stat status;
    snprintf(path, sizeof path, "%s/%s.so", folder, name);
    for (const char *rest = list; stat(path, &status) != 0;) {
        rest += strspn(rest, ":");
        int length = (int)strcspn(rest, ":");
        if (length == 0) {
            tactus_fail(error, "there is no plug-in %s.so in %s, or along TACTUS_PLUGIN_PATH (%s)",
                        name, folder, list[0] ? list : "not set");
            return NULL;
        }
        snprintf(path, sizeof path, "%.*s/%s.so", length, rest, name);
        rest += length;
    }
    const char *kept = platform_copy_text(platform, path);
    if (!kept)
        tactus_fail(error, "out of memory");
    return kept;
}
