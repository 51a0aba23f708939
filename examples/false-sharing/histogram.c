/* Four threads count the odd and the even among their own random numbers. With -DPADDED, each
 * thread's counts have a cache line to themselves. */
#include <pthread.h>
#include <stdio.h>

#define THREADS 4
#define DRAWS 20000

#ifdef PADDED
#define ALIGNMENT 64
#else
#define ALIGNMENT 16
#endif

struct tally {
    _Alignas(ALIGNMENT) volatile long counts[2];
};

_Alignas(64) struct tally tallies[THREADS];

static void *count(void *own)
{
    struct tally *tally = own;
    unsigned long state = tally - tallies + 1;
    for (int i = 0; i < DRAWS; i++) {
        state = state * 6364136223846793005 + 1442695040888963407;
        tally->counts[state >> 63]++;
    }
    return NULL;
}

int main(void)
{
    pthread_t threads[THREADS];
    long total = 0;
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, count, &tallies[i]);
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        total += tallies[i].counts[0] + tallies[i].counts[1];
    }
    printf("%ld draws\n", total);
    return 0;
}
