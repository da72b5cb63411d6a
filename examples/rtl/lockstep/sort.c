/* Sorts values of each width from a device, and returns 0 if they end in order. */
#include <stdint.h>

#define NOISE (*(volatile uint32_t *)0x10000004)

enum { COUNT = 40 };

static struct item {
    int32_t word;
    int16_t half;
    int8_t byte;
    uint8_t unsigned_byte;
} items[COUNT];

static uint32_t key_of(const struct item *item)
{
    return (uint32_t)((item->word >> (item->byte & 7)) ^ (item->half * item->unsigned_byte)) / 3;
}

int main(void)
{
    for (int i = 0; i < COUNT; i++) {
        struct item item = { (int32_t)NOISE, (int16_t)NOISE, (int8_t)NOISE, (uint8_t)NOISE };
        int place = i;
        for (; place > 0 && key_of(&items[place - 1]) > key_of(&item); place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
    for (int i = 1; i < COUNT; i++)
        if (key_of(&items[i - 1]) > key_of(&items[i]))
            return 1;
    return 0;
}
