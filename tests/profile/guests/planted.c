/* Has a hot line, two arrays that conflict, and data of every kind for scripts to read. With an
 * argument, it first reads memory that nothing has written: `s` on the stack, and `h` on the heap.
 */
#include <stdio.h>
#include <stdlib.h>

#define ROUNDS 1000
#define ROWS 5
#define WAY 4096 /* of rv64's l1d, which has 8 */
#define KEPT __attribute__((noipa))

volatile char left[ROWS][WAY] __attribute__((aligned(WAY)));
volatile char right[ROWS][WAY] __attribute__((aligned(WAY)));
volatile long counter;

struct item {
    struct item *next;
    short grid[2][3];
    union {
        double weight;
    };
    unsigned flag : 3;
    int level : 7;
    char name[24];
} last = {NULL, {{1, 2, 3}, {4, -5, 6}}, {2.5}, 5, -9, "[exit 3] $x"}, first = {.next = &last};

/* Ten lines of one set, in turn, so that every access misses. */
KEPT static void clash(void)
{
    for (int round = 0; round < ROUNDS; round++) {
        for (int row = 0; row < ROWS; row++) {
            (void)left[row][0];  /* left */
            (void)right[row][0]; /* right */
        }
    }
}

KEPT static unsigned long churn(unsigned long seed)
{
    for (int i = 0; i < 100 * ROUNDS; i++)
        seed = (seed ^ seed >> 7) * 0x9e3779b1 + (seed << 3); /* hot */
    return seed;
}

KEPT static long twice(long value)
{
    counter++; /* counted */
    return 2 * value;
}

KEPT static long relay(long value)
{
    return twice(value + 1);
}

KEPT static long peek(const volatile long *words, int index)
{
    // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.UndefReturn)
    return words[index]; /* uninitialised */
}

KEPT static long use_stack(int index)
{
    long words[2 * WAY];
    words[0] = 0;
    return peek(words, index);
}

int main(int argc, char **argv)
{
    char wrong = argc > 1 ? *argv[1] : 0;
    long *fresh = malloc(WAY * sizeof(long)), *zeroed = calloc(64 * WAY, sizeof(long)), sum = 0;
    fresh[0] = 0;
    sum +=
        peek(zeroed, WAY) + peek(fresh, wrong == 'h' ? 100 : 0) + use_stack(wrong == 's' ? 100 : 0);
    clash();
    churn(argc);
    for (int i = 0; i < 10; i++)
        sum += relay(i);
    printf("sum %ld, level %d\n", sum, last.level);
    return 0;
}
