#include "support/quantity.h"

#include <inttypes.h>
#include <stdio.h>

#define UNITS 4

struct sl_quantity sl_grouped(uint64_t count)
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    struct sl_quantity quantity = {{0}};
    char *out = quantity.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return quantity;
}

static struct sl_quantity exact(uint64_t value, uint64_t step, const char *const *units)
{
    unsigned unit = 0;
    for (; unit + 1 < UNITS && value && value % step == 0; unit++)
        value /= step;
    struct sl_quantity quantity;
    snprintf(quantity.text, sizeof quantity.text, "%" PRIu64 " %s", value, units[unit]);
    return quantity;
}

struct sl_quantity sl_bytes(uint64_t bytes)
{
    return exact(bytes, 1024, (const char *const[UNITS]){"B", "KiB", "MiB", "GiB"});
}

struct sl_quantity sl_hertz(uint64_t hertz)
{
    return exact(hertz, 1000, (const char *const[UNITS]){"Hz", "kHz", "MHz", "GHz"});
}

struct sl_quantity sl_duration(double seconds)
{
    static const char *const units[UNITS] = {"s", "ms", "us", "ns"};
    unsigned unit = 0;
    for (; unit + 1 < UNITS && seconds < 1; unit++)
        seconds *= 1000;
    int decimals = seconds < 10 ? 2 : seconds < 100 ? 1 : 0;
    struct sl_quantity quantity;
    snprintf(quantity.text, sizeof quantity.text, "%.*f %s", decimals, seconds, units[unit]);
    return quantity;
}
