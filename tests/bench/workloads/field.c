/* A floating-point kernel without libraries: heat spreads over a plate, and bodies attract one
 * another. */
#include "../../programs/guests/freestanding.h"

enum {
    ROUNDS = 10000,
    SIDE = 64,
    BODIES = 40,
    AXES = 3,
};

static double plates[2][SIDE][SIDE], places[BODIES][AXES], speeds[BODIES][AXES];

SEPARATE static void spread(double from[SIDE][SIDE], double to[SIDE][SIDE])
{
    for (int y = 1; y < SIDE - 1; y++)
        for (int x = 1; x < SIDE - 1; x++)
            to[y][x] = 0.6 * from[y][x] +
                       0.1 * (from[y - 1][x] + from[y + 1][x] + from[y][x - 1] + from[y][x + 1]);
}

SEPARATE static void attract(double step)
{
    for (int i = 0; i < BODIES; i++) {
        for (int k = 0; k < i; k++) {
            double apart[AXES], square = 0.01;
            for (int axis = 0; axis < AXES; axis++) {
                apart[axis] = places[i][axis] - places[k][axis];
                square += apart[axis] * apart[axis];
            }
            double pull = step / (square * __builtin_sqrt(square));
            for (int axis = 0; axis < AXES; axis++) {
                speeds[i][axis] -= apart[axis] * pull;
                speeds[k][axis] += apart[axis] * pull;
            }
        }
    }
    for (int i = 0; i < BODIES; i++)
        for (int axis = 0; axis < AXES; axis++)
            places[i][axis] += speeds[i][axis] * step;
}

int main(void)
{
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            plates[0][y][x] = plates[1][y][x] = 1 + x * y % 17;
    for (int i = 0; i < BODIES; i++)
        for (int axis = 0; axis < AXES; axis++)
            places[i][axis] = (i + 1) * (axis + 2) * 37 % 101 / 10.0;
    for (int round = 0; round < ROUNDS; round++) {
        spread(plates[round % 2], plates[1 - round % 2]);
        attract(1e-3);
    }
    show("plate", bits_of(plates[0][SIDE / 2][SIDE / 3]));
    show("body", bits_of(places[0][0]));
    return 0;
}
