/* Bytes, tables and short loops: LZ77 with hash chains packs generated text and unpacks it. */
#include "kernel.h"

enum { SIZE = 1 << 17, WINDOW = 1 << 13, HASHES = 1 << 12, SHORTEST = 4, LONGEST = 127, TRIES = 8 };
enum { VOCABULARY = 2000, MATCH = 0x80 };

const unsigned kernel_rounds = 500;

static uint8_t text[SIZE + LONGEST], packed[SIZE], unpacked[SIZE + LONGEST];
static int32_t newest[HASHES], older[WINDOW];

/* Returns the position that had the same hash before. */
static int remember(int position)
{
    const uint8_t *at = &text[position];
    unsigned hash = (at[0] | at[1] << 7 | at[2] << 14 | at[3] << 21) * 2654435761u >> 20;
    older[position % WINDOW] = newest[hash];
    newest[hash] = position;
    return older[position % WINDOW];
}

static int longest_match(int position, int *distance)
{
    int best = 0, candidate = remember(position);
    for (int tries = TRIES; tries > 0 && position - candidate < WINDOW; tries--) {
        int length = 0;
        while (length < LONGEST && text[candidate + length] == text[position + length])
            length++;
        if (length > best) {
            best = length;
            *distance = position - candidate;
        }
        candidate = older[candidate % WINDOW];
    }
    return best;
}

static int pack(void)
{
    for (int i = 0; i < HASHES; i++)
        newest[i] = -WINDOW;
    int size = 0;
    for (int position = 0; position < SIZE;) {
        int distance = 0, length = longest_match(position, &distance);
        if (length < SHORTEST) {
            packed[size++] = text[position++];
            continue;
        }
        packed[size++] = MATCH | length;
        packed[size++] = distance >> 8;
        packed[size++] = distance;
        for (position++; --length > 0 && position < SIZE; position++)
            remember(position);
    }
    return size;
}

static void unpack(int size)
{
    uint8_t *out = unpacked;
    for (const uint8_t *in = packed; in < packed + size; in++) {
        if (!(*in & MATCH)) {
            *out++ = *in;
            continue;
        }
        int distance = in[1] << 8 | in[2];
        for (int length = *in & ~MATCH; length > 0; length--, out++)
            *out = out[-distance];
        in += 2;
    }
}

/* Words of a vocabulary, some far commoner than others. */
void kernel_prepare(void)
{
    for (int position = 0; position < SIZE; text[position++] = ' ') {
        uint32_t word = random_below(random_below(random_below(VOCABULARY) + 1) + 1) * 2654435761u;
        for (word >>= word % 16; word > 0; word /= 26)
            text[position++] = 'a' + word % 26;
    }
}

uint64_t kernel_round(void)
{
    text[random_below(SIZE)] = 'a' + random_below(26);
    uint64_t sum = pack();
    unpack(sum);
    for (int i = 0; i < SIZE; i += 7)
        sum = sum * 3 + unpacked[i];
    return sum;
}
