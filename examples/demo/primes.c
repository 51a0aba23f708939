/* Surveys the primes below twenty million with a segmented sieve of Eratosthenes.
 *
 *     primes [KIB]
 *
 * The sieve works on KIB kibibytes at a time (default 64). That changes the misses, but not the
 * answer: a segment that fits in a cache is struck out there. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LIMIT = 20000000,
    ROOT = 4473, /* every composite below LIMIT has a factor below this */
    DEFAULT_KIB = 64,
    MOST_KIB = 32768,
};

/* A small prime, and the next of its multiples to strike out. */
struct striker {
    long prime, multiple;
};

struct survey {
    long primes, twins, latest, widest_gap, before_gap;
};

/* Fills STRIKERS with the primes below ROOT, and returns how many there are. */
static int find_strikers(struct striker *strikers)
{
    int count = 0;
    for (long number = 2; number < ROOT; number++) {
        int i = 0;
        while (i < count && number % strikers[i].prime != 0)
            i++;
        if (i == count)
            strikers[count++] = (struct striker){number, number * number};
    }
    return count;
}

/* COMPOSITE stands for the numbers from START up to END. */
static void strike(struct striker *striker, bool *composite, long start, long end)
{
    long multiple = striker->multiple;
    for (; multiple < end; multiple += striker->prime)
        composite[multiple - start] = true;
    striker->multiple = multiple;
}

static void note_prime(struct survey *survey, long prime)
{
    long gap = survey->primes ? prime - survey->latest : 0;
    survey->twins += gap == 2;
    if (gap > survey->widest_gap) {
        survey->widest_gap = gap;
        survey->before_gap = survey->latest;
    }
    survey->latest = prime;
    survey->primes++;
}

static struct survey sieve(bool *composite, long segment)
{
    static struct striker strikers[ROOT];
    int count = find_strikers(strikers);
    struct survey survey = {0};
    for (long start = 2; start < LIMIT; start += segment) {
        long end = start + segment < LIMIT ? start + segment : LIMIT;
        memset(composite, 0, end - start);
        for (int i = 0; i < count; i++)
            strike(&strikers[i], composite, start, end);
        for (long number = start; number < end; number++)
            if (!composite[number - start])
                note_prime(&survey, number);
    }
    return survey;
}

int main(int argc, char **argv)
{
    char *rest = "";
    long kib = argc > 1 ? strtol(argv[1], &rest, 10) : DEFAULT_KIB;
    if (argc > 2 || *rest || kib < 1 || kib > MOST_KIB) {
        fprintf(stderr, "usage: primes [KIB], where KIB is from 1 to %d\n", MOST_KIB);
        return 2;
    }
    bool *composite = malloc(kib * 1024);
    if (!composite) {
        perror("primes");
        return 1;
    }
    struct survey survey = sieve(composite, kib * 1024);
    free(composite);
    printf("There are %ld primes below %d, with %ld pairs of twins.\n", survey.primes, LIMIT,
           survey.twins);
    printf("The widest gap is %ld, after %ld.\n", survey.widest_gap, survey.before_gap);
    return 0;
}
