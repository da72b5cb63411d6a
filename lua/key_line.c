/*
 * Follows table constructors and assignments through Lua source, and scores each key that it meets
 * against the wanted path. The source is not run or checked: Lua has done that.
 */
#include "lua/key_line.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { MAX_KEYS = 32, KEY_SIZE = 48 };

struct path {
    char keys[MAX_KEYS][KEY_SIZE];
    unsigned count;
};

/* `kind` is 'a' for a name, '0' for a number, '"' for a string, 0 at the end, or the symbol. */
struct token {
    char kind;
    const char *text;
    size_t length;
    unsigned line;
};

struct lexer {
    const char *at;
    unsigned line;
};

struct search {
    struct lexer lexer;
    struct path wanted, here;
    unsigned best_score, best_line;
};

static void append(struct path *path, const char *key, size_t length)
{
    if (path->count < MAX_KEYS)
        snprintf(path->keys[path->count++], KEY_SIZE, "%.*s", (int)length, key);
}

static void step(struct lexer *lexer)
{
    lexer->line += *lexer->at++ == '\n';
}

/* Skips [[...]] or [==[...]==] if one starts here. */
static bool skip_long_bracket(struct lexer *lexer)
{
    if (*lexer->at != '[')
        return false;
    size_t level = strspn(lexer->at + 1, "=");
    if (lexer->at[1 + level] != '[')
        return false;
    for (; *lexer->at; step(lexer)) {
        if (*lexer->at == ']' && strspn(lexer->at + 1, "=") == level &&
            lexer->at[1 + level] == ']') {
            lexer->at += level + 2;
            break;
        }
    }
    return true;
}

static void skip_blanks(struct lexer *lexer)
{
    for (;;) {
        while (isspace((unsigned char)*lexer->at))
            step(lexer);
        if (strncmp(lexer->at, "--", 2) != 0)
            return;
        lexer->at += 2;
        if (!skip_long_bracket(lexer))
            lexer->at += strcspn(lexer->at, "\n");
    }
}

static struct token next_token(struct lexer *lexer)
{
    skip_blanks(lexer);
    struct token token = { .kind = *lexer->at, .text = lexer->at, .line = lexer->line };
    if (isalnum((unsigned char)token.kind) || token.kind == '_') {
        while (isalnum((unsigned char)*lexer->at) || *lexer->at == '_')
            lexer->at++;
        token.kind = isdigit((unsigned char)token.kind) ? '0' : 'a';
        token.length = (size_t)(lexer->at - token.text);
    } else if (token.kind == '"' || token.kind == '\'') {
        for (token.text = ++lexer->at; *lexer->at && *lexer->at != token.kind; step(lexer))
            lexer->at += lexer->at[0] == '\\' && lexer->at[1];
        token.length = (size_t)(lexer->at - token.text);
        token.kind = '"';
        lexer->at += *lexer->at != 0;
    } else if (skip_long_bracket(lexer)) {
        token.kind = '"';
    } else if (token.kind && strchr("=~<>", token.kind) && lexer->at[1] == '=') {
        token.kind = '<';
        lexer->at += 2;
    } else if (token.kind) {
        lexer->at++;
    }
    return token;
}

static struct token peek_token(struct lexer lexer)
{
    return next_token(&lexer);
}

/*
 * The path that leads here may start anywhere (in a variable, or in a platform that holds the
 * core), so the two are compared from their ends. A longer part of the wanted path beats a surer
 * match of a shorter one, and of equals the last wins, as an assignment does.
 */
static void score(struct search *search, unsigned line)
{
    const struct path *here = &search->here, *wanted = &search->wanted;
    for (unsigned length = 1; length <= wanted->count; length++) {
        unsigned same = 0;
        while (same < length && same < here->count &&
               !strcmp(here->keys[here->count - 1 - same], wanted->keys[length - 1 - same]))
            same++;
        unsigned points = length * (MAX_KEYS + 1) + same;
        if (same && (same == length || same + 1 >= here->count) && points >= search->best_score) {
            search->best_score = points;
            search->best_line = line;
        }
    }
}

/* Takes `name =`, `["name"] =` or `a.b["c"] =` into the current path, if that comes next. */
static bool take_target(struct search *search)
{
    struct lexer lexer = search->lexer;
    unsigned count = search->here.count, line = peek_token(lexer).line;
    for (bool first = true;; first = false) {
        struct token token = next_token(&lexer), key = token;
        if (token.kind == '=' && !first) {
            search->lexer = lexer;
            score(search, line);
            return true;
        }
        if (token.kind == '.' || token.kind == '[')
            key = next_token(&lexer);
        bool is_key = token.kind == '['
                          ? (key.kind == '"' || key.kind == '0') && next_token(&lexer).kind == ']'
                          : key.kind == 'a' && first == (token.kind == 'a');
        if (!is_key) {
            search->here.count = count;
            return false;
        }
        append(&search->here, key.text, key.length);
    }
}

/* From after its opening brace to after its closing one. Lua limits how deep they nest. */
static void scan_constructor(struct search *search)
{
    unsigned count = search->here.count, position = 0;
    for (;;) {
        struct token token = peek_token(search->lexer);
        if (token.kind != '}' && !take_target(search)) {
            char key[16];
            append(&search->here, key, (size_t)snprintf(key, sizeof key, "%u", ++position));
            score(search, token.line);
        }
        int parentheses = 0;
        do {
            token = next_token(&search->lexer);
            parentheses += (token.kind == '(') - (token.kind == ')');
            if (token.kind == '{')
                scan_constructor(search);
        } while (token.kind && token.kind != '}' &&
                 (parentheses > 0 || (token.kind != ',' && token.kind != ';')));
        search->here.count = count;
        if (!token.kind || token.kind == '}')
            return;
    }
}

unsigned key_line(const char *source, const char *path)
{
    struct search search = { .lexer = { source, 1 }, .best_line = 1 };
    for (size_t length; *path; path += length + (path[length] == '.'))
        append(&search.wanted, path, length = strcspn(path, "."));

    for (;;) {
        search.here.count = 0;
        take_target(&search);
        struct token token = next_token(&search.lexer);
        if (!token.kind)
            return search.best_line;
        if (token.kind == '{')
            scan_constructor(&search);
        if (!search.best_score && token.kind == 'a' && token.length == strlen("return") &&
            !strncmp(token.text, "return", token.length))
            search.best_line = token.line;
    }
}

unsigned key_line_in_call(const char *source, unsigned line, const char *key)
{
    struct lexer lexer = { source, 1 };
    int depth = 0;
    for (struct token token; (token = next_token(&lexer)).kind;) {
        if (token.line < line)
            continue;
        depth += (token.kind == '{') - (token.kind == '}');
        if (token.kind == '}' && depth <= 0)
            break;
        if (depth == 1 && token.kind == 'a' && token.length == strlen(key) &&
            !strncmp(token.text, key, token.length) && peek_token(lexer).kind == '=')
            return token.line;
    }
    return line;
}
