/* What GCC expects of a C library even in a program that has none. */
#include <stddef.h>

void *memmove(void *to, const void *from, size_t size)
{
    char *out = to;
    const char *in = from;
    if (out <= in)
        while (size--)
            *out++ = *in++;
    else
        while (size--)
            out[size] = in[size];
    return to;
}

void *memcpy(void *to, const void *from, size_t size)
{
    return memmove(to, from, size);
}

void *memset(void *to, int value, size_t size)
{
    for (char *out = to; size--;)
        *out++ = value;
    return to;
}

int memcmp(const void *a, const void *b, size_t size)
{
    for (const unsigned char *left = a, *right = b; size--; left++, right++)
        if (*left != *right)
            return *left - *right;
    return 0;
}
