/* Calls and returns: recursive descent parses expressions into trees, whose methods evaluate them.
 */
#include "kernel.h"

enum { TEXT_SIZE = 1 << 14, DEPTH = 9, EXPRESSIONS = 16 };

const unsigned kernel_rounds = 14000;

struct node {
    uint64_t (*evaluate)(const struct node *node);
    const struct node *left, *right;
    uint64_t number;
};

static char texts[EXPRESSIONS][TEXT_SIZE];
static const char *cursor;
static struct node nodes[TEXT_SIZE], *free_node;
static uint64_t variable;

static uint64_t evaluate_number(const struct node *node)
{
    return node->number;
}

static uint64_t evaluate_variable(const struct node *node)
{
    return variable + node->number;
}

static uint64_t evaluate_sum(const struct node *node)
{
    return node->left->evaluate(node->left) + node->right->evaluate(node->right);
}

static uint64_t evaluate_difference(const struct node *node)
{
    return node->left->evaluate(node->left) - node->right->evaluate(node->right);
}

static uint64_t evaluate_product(const struct node *node)
{
    return node->left->evaluate(node->left) * node->right->evaluate(node->right);
}

static const struct node *new_node(struct node node)
{
    *free_node = node;
    return free_node++;
}

static const struct node *parse_sum(void);

static const struct node *parse_factor(void)
{
    char first = *cursor++;
    if (first == 'x')
        return new_node((struct node){ .evaluate = evaluate_variable });
    if (first == '(') {
        const struct node *inner = parse_sum();
        cursor++;
        return inner;
    }
    uint64_t number = first - '0';
    while (*cursor >= '0' && *cursor <= '9')
        number = number * 10 + *cursor++ - '0';
    return new_node((struct node){ .evaluate = evaluate_number, .number = number });
}

static const struct node *parse_product(void)
{
    const struct node *left = parse_factor();
    while (*cursor == '*') {
        cursor++;
        left = new_node((struct node){ evaluate_product, left, parse_factor(), 0 });
    }
    return left;
}

static const struct node *parse_sum(void)
{
    const struct node *left = parse_product();
    while (*cursor == '+' || *cursor == '-') {
        bool adds = *cursor++ == '+';
        left = new_node(
            (struct node){ adds ? evaluate_sum : evaluate_difference, left, parse_product(), 0 });
    }
    return left;
}

static char *write_expression(char *out, int depth)
{
    if (depth == 0 || (depth < DEPTH / 2 && random_below(3) == 0)) {
        int digits = random_below(4);
        if (digits == 0)
            *out++ = 'x';
        while (digits-- > 0)
            *out++ = '0' + random_below(10);
        return out;
    }
    bool bracketed = random_below(2);
    if (bracketed)
        *out++ = '(';
    out = write_expression(out, depth - 1);
    *out++ = "+-*"[random_below(3)];
    out = write_expression(out, depth - 1);
    if (bracketed)
        *out++ = ')';
    return out;
}

void kernel_prepare(void)
{
    for (int i = 0; i < EXPRESSIONS; i++)
        write_expression(texts[i], DEPTH);
}

uint64_t kernel_round(void)
{
    uint64_t sum = 0;
    for (int i = 0; i < 4; i++) {
        cursor = texts[random_below(EXPRESSIONS)];
        free_node = nodes;
        const struct node *tree = parse_sum();
        for (int point = 0; point < 2; point++) {
            variable = random_word();
            sum += tree->evaluate(tree);
        }
    }
    return sum;
}
