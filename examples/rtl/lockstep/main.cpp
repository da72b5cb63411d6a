/* The clock of the test bench. */
#include "Vbench.h"

/* With both of these, the compiler holds the package's imports against the C declarations. */
#include "Vbench__Dpi.h"
#include <tactus/lockstep.h>

int main(int argc, char **argv)
{
    constexpr int longest_run = 10'000'000; /* edges */
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vbench bench(&context);
    for (int edge = 0; edge < longest_run && !context.gotFinish(); edge++) {
        bench.clk = edge % 2;
        bench.eval();
    }
    bench.final();
    return bench.passed ? 0 : 1;
}
