/* A small shell of calls to the host: its first argument says what to do. */
#include <stdint.h>

enum { EXIT = 1, READ = 3, WRITE, OPEN, CLOSE, UNLINK = 10, SEEK = 19, TIME_OF_DAY = 78 };
enum { STAT = 106, FSTAT = 108, ARGC = 1000, ARGUMENT_SIZE, ARGUMENT };
enum { WRITE_ONLY = 1, CREATE = 0x40, TRUNCATE = 0x200, APPEND = 0x400 };

void put_character(char character);
void put_word(uint32_t word);

static int call(int number, long a, long b, long c)
{
    register long r8 __asm__("r8") = number, r0 __asm__("r0") = a;
    register long r1 __asm__("r1") = b, r2 __asm__("r2") = c;
    __asm__ volatile("trap0" : "+r"(r0) : "r"(r8), "r"(r1), "r"(r2) : "memory");
    return r0;
}

static char arguments[4][256], buffer[5000];

/* Gives the first failure. */
static int copy(int from, int to)
{
    int size;
    while ((size = call(READ, from, (long)buffer, sizeof buffer)) > 0)
        if ((size = call(WRITE, to, (long)buffer, size)) < 0)
            break;
    return size;
}

static int open(unsigned argument, int flags)
{
    return call(OPEN, (long)arguments[argument], flags, 0666);
}

static void tell_of(unsigned argument)
{
    struct {
        uint32_t device, inode;
        uint16_t mode, links;
        uint32_t owners, special, size, rest[10];
    } status;
    call(argument ? STAT : FSTAT, argument ? (long)arguments[argument] : 1, (long)&status, 0);
    put_word(status.mode >> 12);
    put_word(status.size);
}

/* For 1.5 seconds at 80 MHz. Timer 0's vector is the way out. */
static __attribute__((noinline)) void wait(void)
{
    __asm__ volatile("sr 120000000, [0x23]\n mov r0, 1\n sr r0, [0x22]\n"
                     "mov r0, 1f - 0x18\n sr r0, [0x25]\n sleep 1\n"
                     ".balign 1024\n .skip 0x18\n 1:"
                     :
                     :
                     : "r0");
}

static int act(char action)
{
    uint32_t time[2];
    switch (action) {
    case 'e': /* through both ways to the console, in turn */
        for (int i = 0; i < call(ARGC, 0, 0, 0); i++) {
            call(WRITE, 1 + i % 2, (long)arguments[i], call(ARGUMENT_SIZE, i, 0, 0) - 1);
            put_character(',');
        }
        return copy(0, 1);
    case 'o': return open(2, 0);
    case 'c': return copy(open(2, 0), open(3, WRITE_ONLY | CREATE | TRUNCATE));
    case 'a': return copy(0, open(2, WRITE_ONLY | APPEND));
    case 'p': return copy(open(2, 0), 1);
    case 't': put_word(call(SEEK, open(2, 0), -3, 2)); return copy(3, 1);
    case 'u': return call(UNLINK, (long)arguments[2], 0, 0);
    case 's': tell_of(0), tell_of(2); return 0;
    case 'w':
        wait();
        call(TIME_OF_DAY, (long)time, 0, 0);
        put_word(time[0]);
        put_word(time[1] / 1000);
        return 0;
    default:
        put_word(-call(12345, 0, 0, 0));
        put_word(-call(WRITE, 1, 0x1000, 1));
        put_word(-call(OPEN, 0x1000, 0, 0));
        put_word(-call(READ, 0x7fffffff, (long)buffer, 1));
        put_word(-call(CLOSE, 3, 0, 0));
        put_word(-call(ARGUMENT, 9, (long)buffer, 0));
        return 0;
    }
}

int main(void)
{
    for (int i = 0; i < 4; i++)
        call(ARGUMENT, i, (long)arguments[i], 0);
    call(EXIT, -act(arguments[1][0]), 0, 0);
    return 99;
}
