/* Uses picolibc's semihosting. Its folder holds `given`, and `link`, which leads out of it. */
#include <errno.h>
#include <semihost.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void try_path(const char *path, const char *mode)
{
    errno = 0;
    FILE *file = fopen(path, mode);
    printf("%s %s\n", path, file ? "opens" : errno == EACCES ? "is refused" : "fails");
}

int main(int count, char **arguments)
{
    char line[32] = "";
    char **last = &arguments[count - 1]; /* only some releases put a name before them */
    printf("%s, %s\n", last[-1], *last);

    FILE *in = fopen("given", "r"), *out = fopen("made", "w");
    if (!in || !out)
        return 100 + errno;
    fseek(in, -6, SEEK_END);
    fprintf(out, "%s!", fgets(line, sizeof line, in));
    fclose(out);
    printf("%d %d", sys_semihost_rename("made", "kept"), sys_semihost_rename("kept", "../kept"));
    printf(" %d %d\n", remove("../secret"), sys_semihost_system("true"));
    try_path("../secret", "r");
    try_path("link", "w");
    try_path("missing", "r");

    clock_t start = clock();
    for (volatile int i = 0; i < 20000; i++)
        continue;
    printf("%c %lu %lu\n", getchar(), (unsigned long)time(NULL), clock() - start);
    return atoi(*last);
}
