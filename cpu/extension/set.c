/* Checks extensions, and gives each instruction its encoding and its timing class. */
#include "cpu/extension/set.h"

#include "base/bits.h"
#include "base/suggest.h"
#include "models/core_table.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MAX_NAME = 23, MAX_STATE = 16 << 20, STATE_ALIGNMENT = 64, BUILT_IN_NUMBERS = 4096 };

#define NAME_RULE "a name of at most %d letters, digits and underscores"

static bool is_name(const char *name, bool may_have_dots)
{
    if (!name || !name[0] || isdigit((unsigned char)name[0]) || strlen(name) > MAX_NAME)
        return false;
    while (isalnum((unsigned char)*name) || *name == '_' || (may_have_dots && *name == '.'))
        name++;
    return !*name;
}

/* The classes of accesses, transfers and the system bring rules that an extension cannot meet. */
static bool find_class(const char *name, enum timing_class *found, struct tactus_error *error)
{
    struct suggestion suggestion = { .wrong = name ?: "" };
    for (*found = 0; *found < CLASS_COUNT; ++*found) {
        if (*found > CLASS_DIV && *found < CLASS_FLOAT_MOVE)
            continue;
        if (strcmp(suggestion.wrong, timing_class_name(*found)) == 0)
            return true;
        suggestion_offer(&suggestion, timing_class_name(*found));
    }
    return tactus_fail(error, "an extension has no timing class '%s'%s", suggestion.wrong,
                       suggestion_text(&suggestion));
}

static bool check_instruction(const struct tactus_instruction *each, struct tactus_error *error)
{
    enum timing_class timing_class;
    if (!is_name(each->mnemonic, true))
        return tactus_fail(error, "it needs " NAME_RULE ", or dots", MAX_NAME);
    if (!each->form || !each->execute)
        return tactus_fail(error, "it needs a form and a function");
    return find_class(each->timing, &timing_class, error);
}

static bool check_register(const struct tactus_extension_register *each, size_t state_size,
                           struct tactus_error *error)
{
    size_t offset = each->field.offset, size = each->field.size;
    if (!is_name(each->name, false))
        return tactus_fail(error, "it needs " NAME_RULE, MAX_NAME);
    if (size && (!is_power_of_two(size) || size > sizeof(uint64_t) || offset % size ||
                 offset > state_size || size > state_size - offset))
        return tactus_fail(error, "its field must be an integer within state_size");
    return size || (each->read && (each->write || each->read_only)) ||
           tactus_fail(error, "it needs a field, or a function for each access");
}

static bool blame(const struct tactus_extension *extension, const char *kind, const char *name,
                  struct tactus_error *error)
{
    return tactus_fail(error, "extension %s's %s '%s': %s", extension->name, kind, name ?: "",
                       error->message);
}

bool extension_check(const struct tactus_extension *extension, struct tactus_error *error)
{
    if (!is_name(extension->name, false) || !extension->isa || !extension->help)
        return tactus_fail(error, "an extension needs an isa, a help text and " NAME_RULE,
                           MAX_NAME);
    if (extension->state_size > MAX_STATE)
        return tactus_fail(error, "extension %s's state is over 16MiB", extension->name);
    for (size_t i = 0; i < extension->instruction_count; i++)
        if (!check_instruction(&extension->instructions[i], error))
            return blame(extension, "instruction", extension->instructions[i].mnemonic, error);
    for (size_t i = 0; i < extension->register_count; i++)
        if (!check_register(&extension->registers[i], extension->state_size, error))
            return blame(extension, "register", extension->registers[i].name, error);
    return true;
}

static bool check_codes(const struct extension_form *form, const unsigned *codes,
                        struct tactus_error *error)
{
    for (unsigned i = 0; i < EXTENSION_CODES; i++) {
        const struct extension_code *code = &form->codes[i];
        if (!code->name && codes[i])
            return tactus_fail(error, "it has more codes than the form %s takes", form->name);
        if (codes[i] < code->least || codes[i] > code->most)
            return tactus_fail(error, "its %s is %u, but must be from %u to %u", code->name,
                               codes[i], code->least, code->most);
        if (code->escape && codes[i] == code->escape)
            return tactus_fail(error, "the %s %#x leads to other forms", code->name, codes[i]);
    }
    return true;
}

static bool encode(const struct extension_space *space, struct extension_instruction *instruction,
                   struct tactus_error *error)
{
    const struct tactus_instruction *definition = instruction->definition;
    struct suggestion suggestion = { .wrong = definition->form };
    for (unsigned i = 0; i < space->form_count; i++) {
        const struct extension_form *form = &space->forms[i];
        suggestion_offer(&suggestion, form->name);
        if (strcmp(form->name, definition->form) != 0)
            continue;
        if (!check_codes(form, definition->codes, error))
            return false;
        instruction->form = i;
        instruction->encoding =
            (struct extension_encoding){ definition->mnemonic, form->match(definition->codes),
                                         form->mask };
        return find_class(definition->timing, &instruction->timing_class, error);
    }
    return tactus_fail(error, "%s has no form '%s'%s", instruction->owner.extension->isa,
                       definition->form, suggestion_text(&suggestion));
}

/* What two instructions have in common, or NULL. */
static const char *clash(const struct extension_encoding *a, const struct extension_encoding *b)
{
    if (!((a->match ^ b->match) & a->mask & b->mask))
        return "encoding";
    return b->mnemonic && strcmp(a->mnemonic, b->mnemonic) == 0 ? "mnemonic" : NULL;
}

static void digest(struct extension_set *set, const char *name, uint32_t a, uint32_t b, uint32_t c)
{
    const uint32_t facts[] = { a, b, c };
    set->digest = XXH3_64bits_withSeed(name, strlen(name), set->digest);
    set->digest = XXH3_64bits_withSeed(facts, sizeof facts, set->digest);
}

static bool add_instruction(struct extension_set *set, const struct extension_space *space,
                            struct extension_instruction added, struct tactus_error *error)
{
    if (!encode(space, &added, error))
        return false;
    const char *common;
    struct extension_encoding built_in;
    for (unsigned i = 0; space->instruction(i, &built_in); i++)
        if ((common = clash(&added.encoding, &built_in)))
            return tactus_fail(error, "its %s clashes with the built-in '%s'", common,
                               built_in.mnemonic);
    for (size_t i = 0; i < set->instruction_count; i++) {
        const struct extension_instruction *other = &set->instructions[i];
        if ((common = clash(&added.encoding, &other->encoding)))
            return tactus_fail(error, "its %s clashes with %s's '%s'", common,
                               other->owner.extension->name, other->encoding.mnemonic);
    }
    digest(set, added.definition->mnemonic, added.encoding.match, added.form, added.timing_class);
    set->instructions[set->instruction_count++] = added;
    return true;
}

static bool is_built_in_name(const struct extension_space *space, const char *wanted)
{
    char name[MAX_NAME + 1];
    for (uint32_t number = 0; number < BUILT_IN_NUMBERS; number++)
        if (space->has_number(number, name, sizeof name) && strcmp(name, wanted) == 0)
            return true;
    return space->has_name(wanted);
}

static bool add_register(struct extension_set *set, const struct extension_space *space,
                         struct extension_register added, struct tactus_error *error)
{
    const struct tactus_extension_register *own = added.definition;
    char name[MAX_NAME + 1];
    if (space->has_number(own->number, name, sizeof name))
        return tactus_fail(error, "its number %#" PRIx32 " clashes with the built-in '%s'",
                           own->number, name);
    const char *refusal = space->refuse_number ? space->refuse_number(own->number) : NULL;
    if (refusal)
        return tactus_fail(error, "its number %#" PRIx32 " %s", own->number, refusal);
    if (is_built_in_name(space, own->name))
        return tactus_fail(error, "its name clashes with a built-in register's");
    for (size_t i = 0; i < set->register_count; i++) {
        const struct extension_register *other = &set->registers[i];
        bool same_number = other->definition->number == own->number;
        if (same_number || strcmp(other->definition->name, own->name) == 0)
            return tactus_fail(error, "its %s clashes with %s's '%s'",
                               same_number ? "number" : "name", other->owner.extension->name,
                               other->definition->name);
    }
    digest(set, own->name, own->number, own->read_only, own->user);
    set->registers[set->register_count++] = added;
    return true;
}

static bool add_extension(struct extension_set *set, const struct extension_space *space,
                          const struct tactus_extension *extension, struct tactus_error *error)
{
    struct extension_owner owner = { extension, set->state_size };
    set->owners[set->owner_count++] = owner;
    set->state_size += (extension->state_size / STATE_ALIGNMENT + 1) * STATE_ALIGNMENT;
    for (size_t i = 0; i < extension->instruction_count; i++) {
        const struct tactus_instruction *each = &extension->instructions[i];
        if (!add_instruction(set, space, (struct extension_instruction){ owner, each }, error))
            return blame(extension, "instruction", each->mnemonic, error);
    }
    for (size_t i = 0; i < extension->register_count; i++) {
        const struct tactus_extension_register *each = &extension->registers[i];
        if (!add_register(set, space, (struct extension_register){ owner, each }, error))
            return blame(extension, "register", each->name, error);
    }
    return true;
}

struct extension_set *extension_set_create(const struct extension_space *space,
                                           const struct tactus_extension *const *extensions,
                                           size_t count, struct tactus_error *error)
{
    size_t instructions = 0, registers = 0;
    for (size_t i = 0; i < count; i++) {
        instructions += extensions[i]->instruction_count;
        registers += extensions[i]->register_count;
    }
    struct extension_set *set = calloc(1, sizeof *set + count * sizeof *set->owners +
                                              instructions * sizeof *set->instructions +
                                              registers * sizeof *set->registers);
    if (!set) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    set->owners = (void *)(set + 1);
    set->instructions = (void *)(set->owners + count);
    set->registers = (void *)(set->instructions + instructions);
    for (size_t i = 0; i < count; i++) {
        if (!add_extension(set, space, extensions[i], error)) {
            free(set);
            return NULL;
        }
    }
    return set;
}
