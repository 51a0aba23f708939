/* Collects the exceptions that the operations of float_host.h leave in the FPU. */
#include "simloom/float_host.h"

#ifdef __x86_64__

/* The flags of MXCSR (Intel's Software Developer's Manual, volume 1, section 10.2.3). Bit 1, for a
 * subnormal operand, is not one of IEEE 754's. */
enum {
    MXCSR_INVALID = 1 << 0,
    MXCSR_DIVIDE_BY_ZERO = 1 << 2,
    MXCSR_OVERFLOW = 1 << 3,
    MXCSR_UNDERFLOW = 1 << 4,
    MXCSR_INEXACT = 1 << 5,
    MXCSR_FLAGS =
        MXCSR_INVALID | MXCSR_DIVIDE_BY_ZERO | MXCSR_OVERFLOW | MXCSR_UNDERFLOW | MXCSR_INEXACT,
};

static uint32_t read_status(void)
{
    uint32_t status;
    __asm__ volatile("stmxcsr %0" : "=m"(status));
    return status;
}

static uint8_t flags_in(uint32_t status)
{
    return (status & MXCSR_INVALID ? SL_FLOAT_INVALID : 0) |
           (status & MXCSR_DIVIDE_BY_ZERO ? SL_FLOAT_DIVIDE_BY_ZERO : 0) |
           (status & MXCSR_OVERFLOW ? SL_FLOAT_OVERFLOW : 0) |
           (status & MXCSR_UNDERFLOW ? SL_FLOAT_UNDERFLOW : 0) |
           (status & MXCSR_INEXACT ? SL_FLOAT_INEXACT : 0);
}

uint8_t sl_float_host_flags(void)
{
    return flags_in(read_status());
}

uint8_t sl_float_host_take_flags(void)
{
    uint32_t status = read_status(), cleared = status & ~MXCSR_FLAGS;
    if (cleared != status)
        __asm__ volatile("ldmxcsr %0" : : "m"(cleared));
    return flags_in(status);
}

#else

uint8_t sl_float_host_flags(void)
{
    return 0;
}

uint8_t sl_float_host_take_flags(void)
{
    return 0;
}

#endif
