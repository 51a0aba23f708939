/* Makes code hot, and then does to it what native code finds hardest. It checks its results, and
 * prints a sum that depends on the counters. */
#include <fenv.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "../../engines/guests/check.h"

#define PAGE 4096
#define ROUNDS 3000

/* patching(where, word) stores WORD at WHERE, and gives 1 plus its own address. `constant` is the
 * instruction that has the 1.
 *
 * spill(words) stores 1 to 6 in descending order, and gives their sum as it loads them. */
__asm__(".text\n.option push\n.option norvc\n.balign 4\n"
        "patching: auipc t0, 0\n sw a1, 0(a0)\n fence.i\n"
        "constant: li a0, 1\n add a0, a0, t0\n ret\n"
        "patching_end:\n"
        "spill: li t1, 1\n li t2, 2\n li t3, 3\n li t4, 4\n li t5, 5\n li t6, 6\n"
        " sd t1, 40(a0)\n sd t2, 32(a0)\n sd t3, 24(a0)\n"
        "fourth_store: sd t4, 16(a0)\n sd t5, 8(a0)\n sd t6, 0(a0)\n"
        " ld t1, 0(a0)\n ld t2, 8(a0)\n add t1, t1, t2\n ld t2, 16(a0)\n add t1, t1, t2\n"
        " ld t2, 24(a0)\n ld t3, 32(a0)\n ld a0, 40(a0)\n"
        " add a0, a0, t1\n add a0, a0, t2\n add a0, a0, t3\n ret\n.option pop");

extern const char patching[], constant[], patching_end[], fourth_store[];
long spill(void *words);

#define LI_A0(value) ((uint32_t)(value) << 20 | 0x513)

static char *map(void *where, size_t pages)
{
    char *start = mmap(where, pages * PAGE, PROT_READ | PROT_WRITE | PROT_EXEC,
                       MAP_PRIVATE | MAP_ANONYMOUS | (where ? MAP_FIXED : 0), -1, 0);
    CHECK(start != MAP_FAILED);
    return start;
}

static char *copy_patching(void *where)
{
    char *code = memcpy(map(where, 1), patching, patching_end - patching);
    __builtin___clear_cache(code, code + PAGE);
    return code;
}

static long call(char *code, void *where, uint32_t word)
{
    return ((long (*)(void *, uint32_t))code)(where, word) - (long)code;
}

static void heat(char *code, long expected)
{
    uint32_t elsewhere;
    for (int i = 0; i < ROUNDS; i++)
        CHECK(call(code, &elsewhere, 0) == expected);
}

static void change_hot_code(void)
{
    char *code = copy_patching(NULL), *twin = copy_patching(NULL);
    ptrdiff_t place = constant - patching;
    heat(code, 1);
    heat(twin, 1);

    /* By itself, and by a copy at another address. */
    CHECK(call(code, code + place, LI_A0(2)) == 2);
    heat(code, 2);
    CHECK(call(twin, code + place, LI_A0(1)) == 1);
    heat(code, 1);

    /* Data beside it, and then a new mapping in its place. */
    CHECK(call(code, code + PAGE / 2, 7) == 1);
    CHECK(call(twin, twin + place, LI_A0(2)) == 2);
    heat(twin, 2);
    heat(copy_patching(twin), 1);
}

static char *guarded;
static int faults;

/* The three stores before it are done, and the page is as it was. */
static void on_fault(int number, siginfo_t *info, void *context)
{
    const uint64_t *above = (uint64_t *)(guarded + PAGE);
    CHECK(number == SIGSEGV && info->si_addr == above - 1);
    CHECK(((ucontext_t *)context)->uc_mcontext.__gregs[REG_PC] == (uintptr_t)fourth_store);
    CHECK(above[0] == 3 && above[1] == 2 && above[2] == 1);
    CHECK(mprotect(guarded, PAGE, PROT_READ | PROT_WRITE) == 0);
    faults++;
}

static void spill_everywhere(void)
{
    enum {
        PAGES = 40
    };
    guarded = map(NULL, PAGES);
    for (int i = 0; i < 4 * ROUNDS; i++) {
        size_t offset = (size_t)i * 7919 * 8 % ((PAGES - 1) * PAGE);
        CHECK(spill(guarded + offset + (i % 16 ? 0 : i % 7)) == 21);
    }
    CHECK(sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO},
                    NULL) == 0);
    for (int i = 0; i < 20; i++) {
        memset(guarded + PAGE, 0, 24);
        CHECK(mprotect(guarded, PAGE, PROT_NONE) == 0);
        CHECK(spill(guarded + PAGE - 24) == 21);
    }
    CHECK(faults == 20);
}

/* A third is rounded down to the nearest, and 0 / 0 is not a number. */
static uint64_t divide_and_count(void)
{
    static volatile double one = 1, three = 3, zero = 0;
    uint64_t sum = 0, cycles, retired;
    for (int i = 0; i < ROUNDS; i++) {
        fesetround(i % 50 ? FE_TONEAREST : FE_UPWARD);
        double quotient = (i % 70 ? one : zero) / (i % 70 ? three : zero);
        uint64_t bits;
        memcpy(&bits, &quotient, sizeof bits);
        CHECK(bits == (i % 70 ? 0x3fd5555555555555U + !(i % 50) : 0x7ff8000000000000U));
        __asm__ volatile("rdcycle %0\n rdinstret %1" : "=r"(cycles), "=r"(retired));
        sum = sum * 3 + cycles + retired;
    }
    return sum;
}

/* The result depends on where each turn ends. */
static void *race(void *shared)
{
    volatile uint64_t *total = shared;
    for (int i = 0; i < 5 * ROUNDS; i++) {
        *total = *total * 3 + (i % 3 ? (uint64_t)i : (uintptr_t)&i);
        __atomic_fetch_add(&total[1], 1, __ATOMIC_RELAXED);
    }
    return NULL;
}

int main(void)
{
    static uint64_t shared[2];
    pthread_t others[2];
    change_hot_code();
    spill_everywhere();
    uint64_t sum = divide_and_count();
    for (int i = 0; i < 2; i++)
        CHECK(pthread_create(&others[i], NULL, race, shared) == 0);
    for (int i = 0; i < 2; i++)
        CHECK(pthread_join(others[i], NULL) == 0);
    CHECK(shared[1] == 10 * ROUNDS);
    printf("sum %" PRIu64 "\n", sum + shared[0]);
    return 0;
}
