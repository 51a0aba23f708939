/* How the runtime hands a failure to main: one message that names the cause and what to do. */
#ifndef SIMLOOM_SUPPORT_ERROR_H
#define SIMLOOM_SUPPORT_ERROR_H

#include <stdbool.h>

struct sl_error {
    char message[2048];
};

/* Fills ERROR and returns false, so that a caller can write `return sl_fail(...)`. */
bool sl_fail(struct sl_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
