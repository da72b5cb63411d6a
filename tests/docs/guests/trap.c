/* A loop and a trap, for the manual's trace. */
int main(void)
{
    __asm__ volatile(".option push; .option norvc\n"
                     "   la    t0, 2f\n"
                     "   csrw  mtvec, t0\n"
                     "   li    t1, 3\n"
                     "1: addi  t1, t1, -1\n"
                     "   bnez  t1, 1b\n"
                     "   ecall\n"
                     "   .balign 4\n"
                     "2: csrr  t0, mcause\n"
                     ".option pop" ::
                         : "t0", "t1");
    return 0;
}
