/* Ends a guest whose own check fails. */
#ifndef SIMLOOM_TESTS_CHECK_H
#define SIMLOOM_TESTS_CHECK_H

#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            printf("line %d is false\n", __LINE__);                                                \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)

#endif
