/* Single precision over strided arrays: a fast Fourier transform finds a signal's loudest tone. */
#include "kernel.h"

enum { POINTS = 4096 };

const unsigned kernel_rounds = 1800;

struct complex {
    float real, imaginary;
};

static struct complex signal[POINTS], roots[POINTS / 2];

static struct complex multiply(struct complex a, struct complex b)
{
    return (struct complex){ a.real * b.real - a.imaginary * b.imaginary,
                             a.real * b.imaginary + a.imaginary * b.real };
}

/* The result is in bit-reversed order. */
static void transform(void)
{
    for (int half = POINTS / 2, stride = 1; half > 0; half /= 2, stride *= 2) {
        for (struct complex *block = signal; block < signal + POINTS; block += 2 * half) {
            for (int i = 0; i < half; i++) {
                struct complex a = block[i], b = block[i + half];
                struct complex difference = { a.real - b.real, a.imaginary - b.imaginary };
                block[i] = (struct complex){ a.real + b.real, a.imaginary + b.imaginary };
                block[i + half] = multiply(difference, roots[i * stride]);
            }
        }
    }
}

void kernel_prepare(void)
{
    /* The angle is small enough for two terms of each series. */
    const double angle = -6.283185307179586 / POINTS;
    const double cosine = 1 - angle * angle / 2, sine = angle - angle * angle * angle / 6;
    double real = 1, imaginary = 0;
    for (int i = 0; i < POINTS / 2; i++) {
        roots[i] = (struct complex){ real, imaginary };
        double next = real * cosine - imaginary * sine;
        imaginary = real * sine + imaginary * cosine;
        real = next;
    }
}

uint64_t kernel_round(void)
{
    int period = 3 + random_below(100);
    for (int i = 0; i < POINTS; i++)
        signal[i] = (struct complex){ 2 * (i % period) - period + (float)random_fraction(), 0 };
    transform();

    int loudest = 0;
    float peak = 0, total = 0;
    for (int i = 0; i < POINTS; i++) {
        float power = signal[i].real * signal[i].real + signal[i].imaginary * signal[i].imaginary;
        total += power;
        if (power > peak) {
            peak = power;
            loudest = i;
        }
    }
    return bits_of(total) + loudest;
}
