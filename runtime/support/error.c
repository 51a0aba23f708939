#include "support/error.h"

#include <stdarg.h>
#include <stdio.h>

bool sl_fail(struct sl_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return false;
}
