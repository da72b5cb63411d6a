/* Indirect jumps: a stack machine's dispatch loop counts the steps of Collatz sequences. */
#include "kernel.h"

const unsigned kernel_rounds = 200;

enum opcode {
    PUSH,
    GET,
    SET,
    ADD,
    MULTIPLY,
    AND,
    SHIFT,
    LESS,
    DUPLICATE,
    JUMP,
    JUMP_IF_ZERO,
    HALT
};
enum variable { START, LIMIT, VALUE, STEPS, VARIABLES };
enum label { OUTER = 0, INNER = 6, EVEN = 20, COUNT = 24, NEXT = 29, DONE = 34 };

/* Not constant, so that the compiler cannot specialise the machine for it. */
struct instruction {
    uint8_t opcode, operand;
} program[] = {
    /* clang-format off */
    [OUTER] = { GET, START }, { GET, LIMIT }, { LESS }, { JUMP_IF_ZERO, DONE },
              { GET, START }, { SET, VALUE },
    [INNER] = { PUSH, 1 }, { GET, VALUE }, { LESS }, { JUMP_IF_ZERO, NEXT },
              { GET, VALUE }, { DUPLICATE }, { PUSH, 1 }, { AND }, { JUMP_IF_ZERO, EVEN },
              { PUSH, 3 }, { MULTIPLY }, { PUSH, 1 }, { ADD }, { JUMP, EVEN + 2 },
    [EVEN]  = { PUSH, 1 }, { SHIFT }, { SET, VALUE }, { JUMP, COUNT },
    [COUNT] = { GET, STEPS }, { PUSH, 1 }, { ADD }, { SET, STEPS }, { JUMP, INNER },
    [NEXT]  = { GET, START }, { PUSH, 1 }, { ADD }, { SET, START }, { JUMP, OUTER },
    [DONE]  = { HALT },
    /* clang-format on */
};

/* NOLINTBEGIN(clang-analyzer-core.*): it cannot see that the program pushes before it pops */
static void interpret(uint64_t *variables)
{
    uint64_t stack[16], *top = stack;
    for (const struct instruction *next = program;;) {
        struct instruction instruction = *next++;
        switch (instruction.opcode) {
        case PUSH: *++top = instruction.operand; break;
        case GET: *++top = variables[instruction.operand]; break;
        case SET: variables[instruction.operand] = *top--; break;
        case ADD: top--, top[0] += top[1]; break;
        case MULTIPLY: top--, top[0] *= top[1]; break;
        case AND: top--, top[0] &= top[1]; break;
        case SHIFT: top--, top[0] >>= top[1]; break;
        case LESS: top--, top[0] = top[0] < top[1]; break;
        case DUPLICATE: top++, top[0] = top[-1]; break;
        case JUMP: next = &program[instruction.operand]; break;
        case JUMP_IF_ZERO: next = *top-- == 0 ? &program[instruction.operand] : next; break;
        case HALT: return;
        }
    }
}
/* NOLINTEND(clang-analyzer-core.*) */

void kernel_prepare(void)
{
}

uint64_t kernel_round(void)
{
    uint64_t start = 1 + random_below(1000000);
    uint64_t variables[VARIABLES] = { [START] = start, [LIMIT] = start + 200 };
    interpret(variables);
    return variables[STEPS];
}
