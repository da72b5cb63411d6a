/* Branches that cannot be predicted: quicksort, with insertion sort for short runs. */
#include "kernel.h"

enum { COUNT = 50000, SHORT_RUN = 12 };

const unsigned kernel_rounds = 520;

static uint32_t values[COUNT];

static void insertion_sort(uint32_t *first, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        uint32_t value = first[i];
        size_t place = i;
        for (; place > 0 && first[place - 1] > value; place--)
            first[place] = first[place - 1];
        first[place] = value;
    }
}

static void quicksort(uint32_t *first, size_t count)
{
    while (count > SHORT_RUN) {
        uint32_t pivot = first[(count - 1) / 2];
        size_t low = 0, high = count - 1;
        for (;; low++, high--) {
            while (first[low] < pivot)
                low++;
            while (first[high] > pivot)
                high--;
            if (low >= high)
                break;
            uint32_t swapped = first[low];
            first[low] = first[high];
            first[high] = swapped;
        }
        quicksort(first, high + 1);
        first += high + 1;
        count -= high + 1;
    }
    insertion_sort(first, count);
}

void kernel_prepare(void)
{
}

uint64_t kernel_round(void)
{
    for (int i = 0; i < COUNT; i++)
        values[i] = random_word();
    quicksort(values, COUNT);
    uint64_t sum = 0;
    for (int i = 0; i < COUNT; i++)
        sum += (uint64_t)values[i] * i;
    return sum;
}
