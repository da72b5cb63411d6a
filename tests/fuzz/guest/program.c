/* Never run: it has a little of all that a loader looks for, as a seed for image.c. */
volatile unsigned long long tohost, fromhost;

#ifdef __arc__
const char banner[] = "Linux version 0, snps,arc700-intc";
#endif

void machine_halt(void)
{
    tohost = 1;
}

void (*volatile handler)(void) = machine_halt;

void _start(void)
{
    for (;;)
        handler();
}
