/* Numbers as people read them. Each function returns its text by value. */
#ifndef SIMLOOM_SUPPORT_QUANTITY_H
#define SIMLOOM_SUPPORT_QUANTITY_H

#include <stdint.h>

struct sl_quantity {
    char text[32];
};

/* 1,234,567 */
struct sl_quantity sl_grouped(uint64_t count);

/* In the largest unit that is exact: 32 KiB, 1000 B; 1 GHz, 2500 MHz. */
struct sl_quantity sl_bytes(uint64_t bytes);
struct sl_quantity sl_hertz(uint64_t hertz);

/* To three digits: 1.20 ms. */
struct sl_quantity sl_duration(double seconds);

#endif
