/* The floating-point workload: gravitating bodies, heat diffusion and a dense linear system. None
 * is chaotic over its run, so the digits printed do not depend on whether the compiler fuses
 * multiplications with additions. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>

enum {
    ROUNDS = 10,
    BODIES = 256,
    BODY_STEPS = 20,
    PLATE = 160,
    PLATE_STEPS = 100,
    UNKNOWNS = 240,
};

struct body {
    double position[3], velocity[3], mass;
};

/* Uniform in [0, 1). */
static double next_random(uint64_t *seed)
{
    *seed = *seed * 48271 % 2147483647;
    return (double)*seed / 2147483647;
}

static void attract(struct body *a, struct body *b, double interval)
{
    const double softening = 0.01;
    double x = b->position[0] - a->position[0];
    double y = b->position[1] - a->position[1];
    double z = b->position[2] - a->position[2];
    double square = x * x + y * y + z * z + softening;
    double pull = interval / (square * sqrt(square));
    double on_a = pull * b->mass, on_b = pull * a->mass;
    a->velocity[0] += x * on_a;
    a->velocity[1] += y * on_a;
    a->velocity[2] += z * on_a;
    b->velocity[0] -= x * on_b;
    b->velocity[1] -= y * on_b;
    b->velocity[2] -= z * on_b;
}

/* Lets a cloud fall in on itself, and returns its kinetic energy. */
static double collapse(uint64_t *seed)
{
    const double interval = 0.005;
    static struct body bodies[BODIES];
    for (int i = 0; i < BODIES; i++) {
        bodies[i] = (struct body){.mass = next_random(seed) / BODIES};
        for (int axis = 0; axis < 3; axis++)
            bodies[i].position[axis] = next_random(seed);
    }
    for (int step = 0; step < BODY_STEPS; step++) {
        for (int i = 0; i < BODIES; i++)
            for (int j = 0; j < i; j++)
                attract(&bodies[i], &bodies[j], interval);
        for (int i = 0; i < BODIES; i++)
            for (int axis = 0; axis < 3; axis++)
                bodies[i].position[axis] += bodies[i].velocity[axis] * interval;
    }
    double energy = 0;
    for (int i = 0; i < BODIES; i++)
        for (int axis = 0; axis < 3; axis++)
            energy += bodies[i].mass * bodies[i].velocity[axis] * bodies[i].velocity[axis] / 2;
    return energy;
}

/* Cools a plate with cold edges, in single precision, and returns its mean temperature. */
static double diffuse(uint64_t *seed)
{
    static float plates[2][PLATE][PLATE];
    for (int y = 1; y < PLATE - 1; y++)
        for (int x = 1; x < PLATE - 1; x++)
            plates[0][y][x] = (float)next_random(seed);
    for (int step = 0; step < PLATE_STEPS; step++) {
        float(*old)[PLATE] = plates[step % 2], (*next)[PLATE] = plates[1 - step % 2];
        for (int y = 1; y < PLATE - 1; y++) {
            for (int x = 1; x < PLATE - 1; x++) {
                float around = old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1];
                next[y][x] = 0.5f * old[y][x] + 0.125f * around;
            }
        }
    }
    double heat = 0;
    for (int y = 0; y < PLATE; y++)
        for (int x = 0; x < PLATE; x++)
            heat += plates[PLATE_STEPS % 2][y][x];
    return heat / (PLATE * PLATE);
}

/* Solves a system by elimination, and returns the length of the solution. The heavy diagonal makes
 * pivoting needless. */
static double solve(uint64_t *seed)
{
    static double rows[UNKNOWNS][UNKNOWNS + 1];
    for (int i = 0; i < UNKNOWNS; i++)
        for (int j = 0; j <= UNKNOWNS; j++)
            rows[i][j] = next_random(seed) + (i == j ? UNKNOWNS : 0);
    for (int pivot = 0; pivot < UNKNOWNS; pivot++) {
        for (int i = pivot + 1; i < UNKNOWNS; i++) {
            double factor = rows[i][pivot] / rows[pivot][pivot];
            for (int j = pivot; j <= UNKNOWNS; j++)
                rows[i][j] -= factor * rows[pivot][j];
        }
    }
    double solution[UNKNOWNS], square = 0;
    for (int i = UNKNOWNS - 1; i >= 0; i--) {
        double rest = rows[i][UNKNOWNS];
        for (int j = i + 1; j < UNKNOWNS; j++)
            rest -= rows[i][j] * solution[j];
        solution[i] = rest / rows[i][i];
        square += solution[i] * solution[i];
    }
    return sqrt(square);
}

int main(void)
{
    uint64_t seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        printf("energy %.6e", collapse(&seed));
        printf(", temperature %.4f", diffuse(&seed));
        printf(", length %.6e\n", solve(&seed));
    }
    return 0;
}
