#include "sampling/plan.h"

#include <math.h>
#include <stdlib.h>

#include "simloom/bits.h"

/* Nobody knows how long a run will be. So a stretch is a share of what has run, up to a limit. */
#define STRETCHES_SO_FAR 200
#define LONGEST_STRETCH 200 /* in samples */

/* Samples are thinned while the interval is tighter than this share of the cycles. Its square grows
 * with their distance, so it settles half way there, by ratio. The two limits are for a later phase
 * that is less even. */
#define TIGHT_INTERVAL 0.01
#define MOST_THINNING 4
#define FEWEST_STRETCHES_SO_FAR 100

bool sl_plan_start(struct sl_sample_plan *plan, const struct sl_sampling *sampling, uint64_t seed,
                   struct sl_error *error)
{
    *plan = (struct sl_sample_plan){.sampling = sampling, .random = ~(seed << 1)};
    return !sampling->simpoints || sl_simpoints_read(plan, error);
}

void sl_plan_end(struct sl_sample_plan *plan)
{
    free(plan->listed);
}

static uint64_t default_places(const struct sl_sample_plan *plan, double spread)
{
    uint64_t so_far = plan->planned / plan->sampling->size;
    double room = spread > 0 ? TIGHT_INTERVAL / spread : MOST_THINNING;
    double places = (double)sl_lesser(so_far / STRETCHES_SO_FAR, LONGEST_STRETCH) *
                    fmax(1, fmin(room * room, MOST_THINNING));
    return sl_lesser((uint64_t)places, so_far / FEWEST_STRETCHES_SO_FAR);
}

struct sl_sample sl_plan_next(struct sl_sample_plan *plan, double spread)
{
    if (plan->listed)
        return plan->next_listed < plan->listed_count
                   ? plan->listed[plan->next_listed++]
                   : (struct sl_sample){.start = UINT64_MAX, .end = UINT64_MAX};
    uint64_t size = plan->sampling->size, period = plan->sampling->period, first = plan->planned;
    uint64_t places = period ? period / size : default_places(plan, spread);
    places += !places;
    uint64_t start = first + size * sl_random(&plan->random, places);
    plan->planned += places * size;
    return (struct sl_sample){start, start + size, first, (double)(places * size)};
}
