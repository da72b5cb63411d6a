/* Core 1 sends core 0 a message, and forgets to write it back. */
#define SENT (*(volatile int *)0xc0100000) /* past the caches of `clusters` */

volatile int message;

__attribute__((noinline)) void send(void)
{
    message = 42;
    SENT = 1;
}

__attribute__((noinline)) int receive(void)
{
    while (!SENT)
        continue;
    return message;
}

void other_core(int number)
{
    if (number == 1)
        send();
}

int main(void)
{
    return receive() == 42;
}
