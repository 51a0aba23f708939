/* Does what its first argument says, for the tests of sweeps. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#define PAGE 4096

/* Prints the sum of the bytes of each file, and adds a line to it. */
static int sum(char **paths)
{
    for (; *paths; paths++) {
        FILE *file = strcmp(*paths, "-") == 0 ? stdin : fopen(*paths, "r+");
        if (!file) {
            perror(*paths);
            return 3;
        }
        long total = 0;
        for (int byte; (byte = getc(file)) != EOF;)
            total += byte;
        printf("%ld\n", total);
        if (file != stdin && (fputs("seen\n", file) == EOF || fclose(file) != 0))
            return 4;
    }
    return 0;
}

static int touch(size_t bytes)
{
    volatile char *memory = malloc(bytes);
    if (!memory)
        return 5;
    for (size_t at = 0; at < bytes; at += PAGE)
        memory[at] = 1;
    free((void *)memory);
    return 0;
}

int main(int argc, char **argv)
{
    unsigned char chance = 0;
    if (argc < 2 || getrandom(&chance, 1, 0) != 1)
        return 2;
    if (strcmp(argv[1], "sum") == 0)
        return sum(argv + 2);
    if (strcmp(argv[1], "hidden") == 0)
        return sum((char *[]){"private/file", NULL});
    if (strcmp(argv[1], "grow") == 0)
        return touch((size_t)64 << 20);
    if (strcmp(argv[1], "chance") == 0)
        return touch(((size_t)chance + 1) * PAGE);
    for (volatile int spins = strcmp(argv[1], "spin") == 0; spins;)
        continue;
    return 0;
}
