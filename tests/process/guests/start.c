/* Prints what a program finds when it starts, and exits with its count of arguments. */
#define _GNU_SOURCE
#include <link.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/auxv.h>
#include <unistd.h>

#ifdef __mips__
#define _start __start
#endif

extern const ElfW(Ehdr) __ehdr_start;
extern char _start[];

static volatile char zeros[100000];
static volatile double initialised = 2;
static __thread volatile int per_thread = 42;
static _Alignas(4096) char aligned[1];

__attribute__((constructor)) static void before(void)
{
    puts("constructor");
}

__attribute__((destructor)) static void after(void)
{
    puts("destructor");
}

int main(int count, char **arguments)
{
    for (int i = 0; i < count; i++)
        printf("argument [%s]\n", arguments[i]);
    for (char **variable = environ; *variable; variable++)
        printf("variable [%s]\n", *variable);

    int dirty = 0;
    for (size_t i = 0; i < sizeof zeros; i++)
        dirty += zeros[i] != 0;
    char *volatile place = aligned;
    printf("data %d %.9f %d %d\n", dirty, log(initialised), per_thread,
           (int)((uintptr_t)place % 4096));
    printf("stack alignment %d\n", (int)((uintptr_t)(arguments - 1) % 16));

    printf("headers %d %d\n", getauxval(AT_PHDR) == (uintptr_t)&__ehdr_start + __ehdr_start.e_phoff,
           getauxval(AT_PHNUM) == __ehdr_start.e_phnum);
    printf("entry %d\n", getauxval(AT_ENTRY) == (uintptr_t)_start);
    printf("interpreter %d\n", getauxval(AT_BASE) != 0);
    printf("capabilities %#lx\n", getauxval(AT_HWCAP));
    printf("user %lu %lu\n", getauxval(AT_UID), getauxval(AT_SECURE));
    printf("file %s\n", (const char *)getauxval(AT_EXECFN));
    return count;
}
