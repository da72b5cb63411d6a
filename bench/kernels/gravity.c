/* Double precision with square roots and division: bodies that attract each other. */
#include "kernel.h"

enum { BODIES = 64 };

const unsigned kernel_rounds = 6500;

static struct body {
    double position[3], velocity[3], mass;
} bodies[BODIES];

static const double time_step = 1e-3, softening = 1e-2;

static void attract(struct body *a, struct body *b)
{
    double offset[3], square = softening;
    for (int axis = 0; axis < 3; axis++) {
        offset[axis] = b->position[axis] - a->position[axis];
        square += offset[axis] * offset[axis];
    }
    double impulse = time_step / (square * __builtin_sqrt(square));
    for (int axis = 0; axis < 3; axis++) {
        a->velocity[axis] += offset[axis] * b->mass * impulse;
        b->velocity[axis] -= offset[axis] * a->mass * impulse;
    }
}

void kernel_prepare(void)
{
    for (struct body *body = bodies; body < bodies + BODIES; body++) {
        body->mass = random_fraction() / BODIES;
        for (int axis = 0; axis < 3; axis++) {
            body->position[axis] = random_fraction();
            body->velocity[axis] = random_fraction() - 0.5;
        }
    }
}

uint64_t kernel_round(void)
{
    double energy = 0;
    for (struct body *body = bodies; body < bodies + BODIES; body++) {
        for (struct body *other = body + 1; other < bodies + BODIES; other++)
            attract(body, other);
        for (int axis = 0; axis < 3; axis++) {
            body->position[axis] += body->velocity[axis] * time_step;
            energy += body->mass * body->velocity[axis] * body->velocity[axis];
        }
    }
    return bits_of(energy);
}
