/* Installs the handlers, runs a program's checks, and prints the line and values of each failure.
 */
#include "harness.h"

void put_character(char character);
void put_word(uint32_t word);
extern char vectors[];

volatile struct seen seen;
volatile uint32_t taken, resume, marked;
void (*volatile exception_hook)(void);
void (*volatile interrupt_hook)(unsigned number);
static unsigned failures;

void on_exception(void)
{
    if (lr(ECR) != 0x25003f)
        seen = (struct seen){ lr(ECR),   lr(ERET),     lr(EFA),    lr(ERSTATUS),
                              lr(ERBTA), lr(STATUS32), lr(TLBPD0), lr(PID) };
    if (exception_hook && lr(ECR) != 0x25003f) {
        exception_hook();
        return;
    }
    sr(ERET, resume);
    sr(ERSTATUS, 0);
}

void on_interrupt(void)
{
    unsigned level = lr(STATUS32) & A2 ? 2 : 1, number = lr(level == 2 ? ICAUSE2 : ICAUSE1);
    taken = taken << 8 | level << 6 | number;
    if (interrupt_hook)
        interrupt_hook(number);
}

void expect(uint32_t actual, uint32_t expected, unsigned line)
{
    if (actual == expected)
        return;
    failures++;
    for (unsigned digit = 100; digit; digit /= 10)
        put_character('0' + line / digit % 10);
    put_character(' ');
    put_word(actual);
    put_word(expected);
    put_character('\n');
}

int main(void)
{
    sr(VECTOR_BASE, (uint32_t)vectors);
    run();
    put_character('.');
    return failures != 0;
}
