/* Prints what differs from run to run on a real machine, and works for a time that depends on it.
 * With an argument, it prints the size and the bytes of each read of its standard input instead. */
#define _GNU_SOURCE
#include <sys/auxv.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <time.h>

#include "check.h"

static void show(const char *name, unsigned long value)
{
    printf("%s %lu\n", name, value);
    for (volatile unsigned long i = 0; i < value % 1009; i++)
        continue;
}

static void show_file(const char *name, int file)
{
    struct stat status;
    EQUAL(fstat(file, &status), 0);
    show(name, status.st_ino);
    show(name, status.st_mtim.tv_nsec);
}

static void show_surroundings(void)
{
    unsigned long value;
    memcpy(&value, (const void *)getauxval(AT_RANDOM), sizeof value);
    show("random:auxv", value);
    EQUAL(getrandom(&value, sizeof value, 0), sizeof value);
    show("random:call", value);
    EQUAL(read(open("/dev/urandom", O_RDONLY), &value, sizeof value), sizeof value);
    show("random:device", value);

    void *block = malloc(1 << 20);
    show("stack", (unsigned long)&value);
    show("code", (unsigned long)printf);
    show("heap", (unsigned long)sbrk(0));
    show("mapping", (unsigned long)block);
    free(block);
    show("process", getpid());

    struct timespec time;
    struct rusage usage;
    EQUAL(clock_gettime(CLOCK_REALTIME, &time), 0);
    show("time", time.tv_nsec);
    EQUAL(getrusage(RUSAGE_SELF, &usage), 0);
    show("memory", usage.ru_maxrss);
    show_file("output", STDOUT_FILENO);
    show_file("created", make_file("f", "text"));
}

int main(int count, char **arguments)
{
    (void)arguments;
    if (count == 1) {
        show_surroundings();
        return 0;
    }
    char bytes[8];
    for (ssize_t length; (length = read(STDIN_FILENO, bytes, sizeof bytes)) > 0; fflush(stdout))
        printf("%zd %.*s\n", length, (int)length, bytes);
    return 0;
}
