/* Finds the line on which a Lua source file writes a key, since a table does not remember it. */
#ifndef TACTUS_LUA_KEY_LINE_H
#define TACTUS_LUA_KEY_LINE_H

/*
 * `path` is a list of keys, as in "classes.load.operands.2". A key that is not spelt out in the
 * source gets the line of the nearest table around it that is, or failing that, of the last
 * `return`; 1 if there is none.
 */
unsigned key_line(const char *source, const char *path);

/* The line of a key of the first table that opens on or after `line`; `line` if it has none. */
unsigned key_line_in_call(const char *source, unsigned line, const char *key);

#endif
