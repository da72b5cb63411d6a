/* Runs commands and collects what they print. */
#include "invoke.h"

#include <sys/wait.h>

static void read_back(const char *path, char *text, size_t size)
{
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    text[fread(text, 1, size - 1, file)] = '\0';
    fclose(file);
}

struct outcome shell(const char *command)
{
    char line[4096];
    setenv("TACTUS", TACTUS, true);
    snprintf(line, sizeof line,
             "export XDG_CACHE_HOME=\"$PWD/.cache\"; "
             "tactus() { timeout 60 \"$TACTUS\" \"$@\"; }; { %s\n} </dev/null >.out 2>.err",
             command);
    int status = system(line);
    struct outcome outcome = { WEXITSTATUS(status) };
    read_back(".out", outcome.out, sizeof outcome.out);
    read_back(".err", outcome.err, sizeof outcome.err);
    return outcome;
}

struct outcome expect(const char *command, int status, const char *message)
{
    struct outcome outcome = shell(command);
    if (outcome.status != status)
        fail_msg("'%s' ended with %d, not %d: %s", command, outcome.status, status, outcome.err);
    assert_contains(outcome.err, message);
    return outcome;
}

void assemble(const char *text)
{
    char source[4096];
    snprintf(source, sizeof source, ".globl _start; _start: %s\n", text);
    scratch_write_text("a.s", source);
    expect("riscv64-unknown-elf-gcc -march=rv32ima_zicsr -mabi=ilp32 -mno-relax -g -nostdlib "
           "-Ttext=0x80000000 a.s -o a.elf",
           0, "");
}

json_t *read_statistics(const char *path)
{
    json_error_t error;
    json_t *root = json_load_file(path, 0, &error);
    if (!root)
        fail_msg("%s: %s", path, error.text);
    return root;
}

uint64_t number_at(json_t *root, const char *path)
{
    for (const char *key = path; *key; key += *key == '.') {
        size_t length = strcspn(key, ".");
        root = json_is_array(root) ? json_array_get(root, strtoul(key, NULL, 10))
                                   : json_object_getn(root, key, length);
        key += length;
    }
    if (!json_is_integer(root))
        fail_msg("there is no integer at %s", path);
    return (uint64_t)json_integer_value(root);
}
