/* Commits the fault that its argument names, and ends as tactus does on bad input. */
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *volatile block;
static volatile int number = INT_MAX;

static void *allocate(void *unused)
{
    block = malloc(8);
    return unused;
}

int main(int argc, char **argv)
{
    const char *fault = argc > 1 ? argv[1] : "";
    pthread_t thread; /* so that no stale copy of the pointer stays on this stack */
    pthread_create(&thread, NULL, allocate, NULL);
    pthread_join(thread, NULL);
    if (strcmp(fault, "overrun") == 0)
        block[8] = 0;
    if (strcmp(fault, "overflow") == 0)
        number++;
    if (strcmp(fault, "leak") == 0)
        block = NULL;
    _exit(2);
}
