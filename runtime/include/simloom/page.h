/* The granule of translation, of protection and of decoded code. */
#ifndef SIMLOOM_PAGE_H
#define SIMLOOM_PAGE_H

#include <stdint.h>

#define SL_PAGE_SHIFT 12
#define SL_PAGE_SIZE (UINT64_C(1) << SL_PAGE_SHIFT)
#define SL_PAGE_MASK (SL_PAGE_SIZE - 1)

#endif
