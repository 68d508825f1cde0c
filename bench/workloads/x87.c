/* x87 workloads. Their checksums are coarse, since compilers round spilled values differently. */
#include "workloads.h"

enum {
    BODIES = 5,
    AXES = 3,
    SIDE = 96,
};

typedef struct {
    double place[AXES];
    double speed[AXES];
    double mass;
} Body;

static void attract(Body *a, Body *b, double step)
{
    double gap[AXES];
    double square = 0;
    for (int axis = 0; axis < AXES; axis++) {
        gap[axis] = a->place[axis] - b->place[axis];
        square += gap[axis] * gap[axis];
    }
    double pull = step / (square * __builtin_sqrt(square));
    for (int axis = 0; axis < AXES; axis++) {
        a->speed[axis] -= gap[axis] * b->mass * pull;
        b->speed[axis] += gap[axis] * a->mass * pull;
    }
}

uint32_t orbits(uint32_t rounds)
{
    const double step = 0.001;
    static Body bodies[BODIES];
    bodies[0].mass = 1;
    for (int i = 1; i < BODIES; i++)
        bodies[i] = (Body){{i * i, 0, 0.01 * i}, {0, 1.0 / i, 0}, 1e-6};
    for (uint32_t tick = 0; tick < rounds * 5000; tick++) {
        for (Body *a = bodies; a < bodies + BODIES; a++) {
            for (Body *b = a + 1; b < bodies + BODIES; b++)
                attract(a, b, step);
            for (int axis = 0; axis < AXES; axis++)
                a->place[axis] += step * a->speed[axis];
        }
    }
    return (uint32_t)(int32_t)(bodies[2].place[0] * 100);
}

uint32_t mandelbrot(uint32_t rounds)
{
    uint32_t inside = 0;
    for (uint32_t point = 0; point < rounds * 128 * 128; point++) {
        double real = (int)(point % 128) / 64.0 - 1.5;
        double imaginary = (int)(point / 128 % 128) / 64.0 - 1;
        double x = 0;
        double y = 0;
        int left = 40;
        for (; left > 0 && x * x + y * y < 4; left--) {
            double next = x * x - y * y + real;
            y = 2 * x * y + imaginary;
            x = next;
        }
        inside += left == 0;
    }
    return inside;
}

uint32_t matrix(uint32_t rounds)
{
    static double a[SIDE][SIDE];
    static double product[SIDE][SIDE];
    uint32_t seed = 11;
    uint32_t sum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        for (int i = 0; i < SIDE * SIDE; i++)
            a[i / SIDE][i % SIDE] = (int)(next_random(&seed) % 64);
        for (int row = 0; row < SIDE; row++) {
            for (int column = 0; column < SIDE; column++) {
                double total = 0;
                for (int k = 0; k < SIDE; k++)
                    total += a[row][k] * a[k][column];
                product[row][column] = total;
            }
        }
        sum += (uint32_t)(int32_t)product[round % SIDE][7];
    }
    return sum;
}
