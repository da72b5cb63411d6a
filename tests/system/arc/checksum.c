/* Runs a program in the form of those in tests/timing, on ARC or the host, and prints its checksum.
 */
#include <stdint.h>

void setup(void);
uint32_t kernel(void);

#ifdef __ARC700__
void put_word(uint32_t word);
#else
#include <stdio.h>
#define put_word(word) printf("%08x ", word)
#endif

int main(void)
{
    setup();
    put_word(kernel());
    return 0;
}
