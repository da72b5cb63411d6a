/* Puts a hazard in words, and among the statistics. */
#include "sim/hazards.h"

#include "sim/json_text.h"
#include "sim/symbols.h"

#include <inttypes.h>
#include <string.h>

/* Gives `object` the address under one key, and under the other its name, if there is one. */
static const char *describe(const struct boot *boot, uint64_t address, json_t *object,
                            const char *key, const char *name_key, struct tactus_error *text)
{
    tactus_fail(text, "0x%" PRIx64, address);
    json_object_set_new(object, key, json_string(text->message));
    for (size_t i = 0; i < boot->symbol_count && !json_object_get(object, name_key); i++) {
        struct tactus_error ignored;
        struct symbols *symbols =
            symbols_open(boot->symbols[i].path, boot->symbols[i].bias, &ignored);
        if (!symbols)
            continue;
        struct code_location code = { address };
        uint64_t offset = 0;
        symbols_locate(symbols, &code, 1);
        const char *name =
            code.function ? code.function : symbols_name_variable(symbols, address, &offset);
        if (name) {
            json_object_set_new(object, name_key, json_text(name, strlen(name)));
            tactus_fail(text, "%s (%s", text->message, name);
            if (offset)
                tactus_fail(text, "%s+%" PRIu64, text->message, offset);
            if (code.file)
                tactus_fail(text, "%s, %s:%u", text->message, code.file, code.line);
            tactus_fail(text, "%s)", text->message);
        }
        symbols_close(symbols);
    }
    return text->message;
}

void hazards_note(void *context, const struct hazard *hazard)
{
    struct system *system = context;
    const char *core = system->platform->processors[hazard->core]->name;
    const char *writer = system->platform->processors[hazard->writer]->name;
    bool reads = hazard->kind == HAZARD_STALE_READ;
    json_t *entry = json_pack("{sssisi}", "kind", reads ? "stale_read" : "conflicting_writeback",
                              "core", (int)hazard->core, "writer", (int)hazard->writer);
    struct tactus_error data, code, store, text;
    describe(system->boot, hazard->address, entry, "address", "symbol", &data);
    describe(system->boot, hazard->pc, entry, "pc", "function", &code);
    describe(system->boot, hazard->writer_pc, entry, "writer_pc", "writer_function", &store);
    json_array_append_new(system->hazards, entry);
    if (reads)
        tactus_fail(&text, "stale read of %s: %s at %s does not see what %s wrote at %s",
                    data.message, core, code.message, writer, store.message);
    else
        tactus_fail(&text,
                    "conflicting write-back of %s: a line that %s wrote at %s undoes what %s wrote "
                    "at %s",
                    data.message, core, code.message, writer, store.message);
    if (system->options.warn)
        system->options.warn(text.message);
}
