/* Smooths a grid again and again, with weights from two more grids, and looks each result up in a
 * table. The grids lie 64 KiB apart, as arrays whose sizes are powers of two often do. */
#include <stdio.h>

#define SIDE 32
#define CELLS (SIDE * SIDE)
#define TABLE 4096
#define ROUNDS 400

static struct {
    _Alignas(65536) unsigned cells[CELLS];
} grid, next, across, down;
static unsigned table[TABLE];

int main(void)
{
    for (unsigned i = 0; i < TABLE; i++)
        table[i] = i * 2654435761U;
    for (unsigned i = 0; i < CELLS; i++) {
        grid.cells[i] = table[i];
        across.cells[i] = i % 3 + 1;
        down.cells[i] = i % 5 + 1;
    }
    unsigned check = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = SIDE; i < CELLS - SIDE; i++) {
            next.cells[i] = across.cells[i] * (grid.cells[i - 1] + grid.cells[i + 1]) +
                            down.cells[i] * (grid.cells[i - SIDE] + grid.cells[i + SIDE]);
            next.cells[i] += table[(next.cells[i] >> 16) % TABLE];
        }
        for (int i = 0; i < CELLS; i++)
            check += grid.cells[i] = next.cells[i];
    }
    printf("%08x\n", check);
    return 0;
}
