/* A little of everything that the engines do in their own ways. It checks its results, and prints a
 * sum that depends on the counters. With an argument it ends in a fault. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "check.h"

#define PAGE 4096
#define RET 0x00008067
#define LI_A0(value) ((uint32_t)(value) << 20 | 0x513)
#define SW_A1_AT_A0 0x00b52023
#define J(offset) ((uint32_t)(offset) << 20 | 0x6f) /* forward, below 2 KiB */
#define FENCE_I 0x0000100f

typedef long function(void *, long);

static char *map(int rights)
{
    char *pages = mmap(NULL, 3 * PAGE, rights, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED);
    return pages;
}

static void put(char *at, uint32_t word)
{
    memcpy(at, &word, sizeof word);
    __builtin___clear_cache(at, at + sizeof word);
}

static long call(char *code, void *first, long second)
{
    return ((function *)code)(first, second);
}

static void rewrite_code(void)
{
    char *code = map(PROT_READ | PROT_WRITE | PROT_EXEC);
    for (int i = 0; i < 50; i++) {
        /* Between calls, with the instruction across two pages. */
        put(code + PAGE - 2, LI_A0(i));
        put(code + PAGE + 2, RET);
        CHECK(call(code + PAGE - 2, NULL, 0) == i);

        /* Behind a jump that has been taken before and is itself left alone. */
        if (i == 0)
            put(code + 2 * PAGE - 8, J(512));
        put(code + 2 * PAGE + 504, LI_A0(i + 100));
        put(code + 2 * PAGE + 508, RET);
        CHECK(call(code + 2 * PAGE - 8, NULL, 0) + call(code + 2 * PAGE - 8, NULL, 0) ==
              2 * i + 200);

        /* By the block that is running. */
        put(code, SW_A1_AT_A0);
        put(code + 4, FENCE_I);
        put(code + 8, LI_A0(0));
        put(code + 12, RET);
        CHECK(call(code, code + 8, LI_A0(i + 1)) == i + 1);
    }
    /* By a new mapping at the same address. */
    CHECK(mmap(code, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC,
               MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == code);
    put(code, LI_A0(7));
    put(code + 4, RET);
    CHECK(call(code, NULL, 0) == 7);
}

static void cross_boundaries(void)
{
    char *data = map(PROT_READ | PROT_WRITE);
    for (int offset = PAGE - 80; offset < PAGE + 8; offset++) {
        uint64_t value = 0x0807060504030201, back;
        __asm__ volatile("sd %1, 0(%2)\n ld %0, 0(%2)"
                         : "=r"(back)
                         : "r"(value), "r"(data + offset)
                         : "memory");
        CHECK(back == value);
        for (int i = 0; i < 8; i++)
            CHECK(data[offset + i] == i + 1);
    }
}

static int compare(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static uint64_t compute(void)
{
    static int numbers[3000];
    uint64_t sum = 0, cycles, retired;
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        numbers[i] = (int)(i * 7919 % 10007);
    qsort(numbers, sizeof numbers / sizeof *numbers, sizeof *numbers, compare);
    for (size_t i = 1; i < sizeof numbers / sizeof *numbers; i += 15) {
        char text[32];
        CHECK(numbers[i - 1] < numbers[i]);
        snprintf(text, sizeof text, "%.3f", sqrt(numbers[i]) * sin(numbers[i]));
        __asm__ volatile("rdcycle %0\n rdinstret %1" : "=r"(cycles), "=r"(retired));
        uint64_t old = __atomic_fetch_add(&sum, strlen(text) + cycles + retired, __ATOMIC_SEQ_CST);
        CHECK(!__atomic_compare_exchange_n(&sum, &old, 0, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST));
        CHECK(__atomic_compare_exchange_n(&sum, &old, old * 3, 0, __ATOMIC_SEQ_CST,
                                          __ATOMIC_SEQ_CST));
    }
    return sum;
}

int main(int argc, char **argv)
{
    (void)argv;
    rewrite_code();
    cross_boundaries();
    printf("sum %llu\n", (unsigned long long)compute());
    fflush(stdout);
    return argc > 1 ? *(volatile char *)map(PROT_NONE) : 0;
}
