/* Seeded operand values that favour the corners. */
#ifndef SIMLOOM_TESTS_VALUES_H
#define SIMLOOM_TESTS_VALUES_H

#include <stdbool.h>
#include <stdint.h>

enum theme {
    THEME_INTEGER,
    THEME_SINGLE, /* under all ones, as a wider register holds it */
    THEME_DOUBLE,
    THEME_COUNT,
};

uint64_t random_bits(uint64_t *seed);
uint64_t random_integer(uint64_t *seed, unsigned width);
uint64_t random_value(uint64_t *seed, enum theme theme, unsigned width);
bool is_nan(uint64_t value, unsigned width);

#endif
