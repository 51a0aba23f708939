#include "host_paths.h"

#include "simloom/float_host.h"

bool host_offers(enum operation operation)
{
#if defined __x86_64__ && defined __FMA__
    return operation < OPERATION_COUNT;
#elif defined __x86_64__
    return operation != FMA;
#else
    (void)operation;
    return false;
#endif
}

static inline __attribute__((always_inline)) bool attempt(uint64_t *result, unsigned result_width,
                                                          unsigned width, const struct problem *p)
{
    switch (p->operation) {
    case ADD:
        return sl_float_host_add(result, width, p->a, p->b, p->rounding);
    case SUB:
        return sl_float_host_sub(result, width, p->a, p->b, p->rounding);
    case MUL:
        return sl_float_host_mul(result, width, p->a, p->b, p->rounding);
    case DIV:
        return sl_float_host_div(result, width, p->a, p->b, p->rounding);
    case SQRT:
        return sl_float_host_sqrt(result, width, p->a, p->rounding);
    case FMA:
        return sl_float_host_fma(result, width, p->a, p->b, p->c, p->rounding);
    case CONVERT:
        return sl_float_host_convert(result, result_width, width, p->a, p->rounding);
    case FROM_SIGNED:
        return sl_float_host_from_signed(result, result_width, width, p->a, p->rounding);
    case FROM_UNSIGNED:
        return sl_float_host_from_unsigned(result, result_width, width, p->a, p->rounding);
    case TO_SIGNED:
        return sl_float_host_to_signed(result, result_width, width, p->a, p->rounding);
    case TO_UNSIGNED:
        return sl_float_host_to_unsigned(result, result_width, width, p->a, p->rounding);
    case EQUAL:
        return sl_float_host_equal(result, width, p->a, p->b);
    case LESS:
        return sl_float_host_less(result, width, p->a, p->b);
    case LESS_EQUAL:
        return sl_float_host_less_equal(result, width, p->a, p->b);
    default:
        return sl_float_host_less_quiet(result, width, p->a, p->b);
    }
}

bool host_attempt(uint64_t *result, const struct problem *problem)
{
    if (problem->result_width == 32)
        return problem->width == 32 ? attempt(result, 32, 32, problem)
                                    : attempt(result, 32, 64, problem);
    return problem->width == 32 ? attempt(result, 64, 32, problem)
                                : attempt(result, 64, 64, problem);
}

uint8_t host_divide_constants(void)
{
    uint64_t result;
    sl_float_host_take_flags();
    sl_float_host_div(&result, 64, 0x3ff0000000000000, 0x4008000000000000, SL_ROUND_NEAREST_EVEN);
    return sl_float_host_take_flags();
}

uint8_t host_divide_and_discard(uint64_t a, uint64_t b)
{
    uint64_t result;
    sl_float_host_take_flags();
    sl_float_host_div(&result, 64, a, b, SL_ROUND_NEAREST_EVEN);
    return sl_float_host_take_flags();
}

uint8_t host_divide_again(uint64_t a, uint64_t b)
{
    uint64_t first = 0, second = 0;
    sl_float_host_div(&first, 64, a, b, SL_ROUND_NEAREST_EVEN);
    sl_float_host_take_flags();
    sl_float_host_div(&second, 64, a, b, SL_ROUND_NEAREST_EVEN);
    uint8_t flags = sl_float_host_take_flags();
    return first == second ? flags : 0;
}

uint8_t host_divide_where(const bool *wanted, uint64_t *results, int count, uint64_t a, uint64_t b)
{
    sl_float_host_take_flags();
    for (int i = 0; i < count; i++)
        if (wanted[i])
            sl_float_host_div(&results[i], 64, a, b, SL_ROUND_NEAREST_EVEN);
    return sl_float_host_take_flags();
}
