/* A dot product by the mac extension, on encore or on mcu. It exits with 0 if the sum is right. */

#ifdef __riscv
#define MAC ".insn r CUSTOM_0, 0, 1, zero, %0, %1"
#define WRITE_SUM "csrw 0x800, %0"
#define READ_SUM "csrr %0, 0x800"
__asm__(".globl _start\n_start: li sp, 0x80010000\n call main\n"
        " li t0, 0x5555\n beqz a0, 1f\n li t0, 0x13333\n" /* what the finisher takes */
        "1: li t1, 0x100000\n sw t0, (t1)\n");
#else
#define MAC "macc 0, %0, %1"
#define WRITE_SUM "sr %0, [mac_sum]"
#define READ_SUM "lr %0, [mac_sum]"
__asm__(".extInstruction macc, 7, 0x01, SUFFIX_COND|SUFFIX_FLAG, SYNTAX_3OP\n"
        ".extAuxRegister mac_sum, 0x1000, r|w\n"
        ".globl __start\n__start: mov sp, 0x80010000\n bl main\n flag 1\n");
#endif

int main(void)
{
    static const unsigned x[] = { 1, 2, 3, 4 }, y[] = { 5, 6, 7, 8 };
    unsigned sum = 100;
    __asm__ volatile(WRITE_SUM : : "r"(sum));
    for (unsigned i = 0; i < 4; i++)
        __asm__ volatile(MAC : : "r"(x[i]), "r"(y[i]));
    __asm__ volatile(READ_SUM : "=r"(sum));
    return sum != 100 + 5 + 12 + 21 + 32;
}
