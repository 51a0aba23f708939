/* What the self-checking guests share. Such a guest is a list of cases: with no argument it prints
 * them, and with a number it runs that one, in the working directory, and prints each check that
 * fails. Expected values are those of the Linux manual pages. */
#ifndef SIMLOOM_TESTS_CHECK_H
#define SIMLOOM_TESTS_CHECK_H

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PAGE 4096L

/* Whether the peer can vouch for a case. It cannot where it departs from Linux, or where the case
 * is about the simulated machine. */
enum witness {
    WITH_PEER,
    ALONE,
    /* For a narrower guest the peer keeps all addresses reserved, and passes on positions in
     * directories that do not fit. */
    WITH_64_BIT_PEER = sizeof(long) == 8 ? WITH_PEER : ALONE,
};

struct test_case {
    void (*run)(void);
    enum witness witness;
    const char *name;
};

static inline void check_equal(int line, const char *text, long long got, long long expected)
{
    if (got == expected)
        return;
    printf("line %d: %s is %lld, not %lld (errno: %s)\n", line, text, got, expected,
           strerror(errno));
    exit(1);
}

static inline long error_of(long returned)
{
    return returned == -1 ? errno : 0;
}

/* Pointers are compared too, whatever their width. */
#pragma GCC diagnostic ignored "-Wpointer-to-int-cast"
#define EQUAL(got, expected) check_equal(__LINE__, #got, (long long)(got), (long long)(expected))
#define CHECK(condition) check_equal(__LINE__, #condition, !!(condition), true)
#define FAILS(call, error) check_equal(__LINE__, "errno of " #call, error_of((long)(call)), error)

/* Returns a new file that holds TEXT, open for reading and writing from its start. */
static inline int make_file(const char *path, const char *text)
{
    int file = open(path, O_RDWR | O_CREAT | O_EXCL, 0666);
    EQUAL(pwrite(file, text, strlen(text), 0), strlen(text));
    return file;
}

static inline bool holds(const char *path, const char *text)
{
    char bytes[PAGE];
    int file = open(path, O_RDONLY);
    ssize_t length = read(file, bytes, sizeof bytes);
    close(file);
    return length == (ssize_t)strlen(text) && memcmp(bytes, text, length) == 0;
}

static inline int run_cases(const struct test_case *cases, size_t count, char **arguments)
{
    if (arguments[1])
        cases[strtoul(arguments[1], NULL, 10) % count].run();
    for (size_t i = 0; !arguments[1] && i < count; i++)
        printf("%zu %s %s\n", i, cases[i].witness == ALONE ? "alone" : "peer", cases[i].name);
    return 0;
}

#define RUN_CASES(cases, arguments) run_cases(cases, sizeof(cases) / sizeof *(cases), arguments)

#endif
