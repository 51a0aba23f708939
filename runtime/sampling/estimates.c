#include "sampling/estimates.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>

#include "simloom/bits.h"
#include "support/interval.h"

#define ENOUGH_FOR_VARIANCE 30

/* Keeps two guides that move together from cancelling each other with huge factors. */
#define RIDGE 1.01

/* Where a guide is far off, the samples have missed some events, and those need not cost what the
 * sampled ones do. So a correction is taken to have this share of itself for its standard error. */
#define DOUBT 0.5

void sl_estimates_clear(struct sl_estimates *estimates)
{
    json_decref(estimates->places);
    free(estimates->items);
    *estimates = (struct sl_estimates){.events_are_exact = estimates->events_are_exact,
                                       .has_intervals = estimates->has_intervals};
}

static bool is_exact(const struct sl_estimates *estimates, const struct sl_key *key)
{
    return key->source == SL_FROM_ANY_MODE ||
           (key->source == SL_FROM_MODELS && estimates->events_are_exact);
}

static struct sl_estimate *find(const struct sl_estimates *estimates, const char *name)
{
    const json_t *place = json_object_get(estimates->places, name);
    return place ? &estimates->items[json_integer_value(place)] : NULL;
}

static struct sl_estimate *add(struct sl_estimates *estimates, const char *name)
{
    if (!estimates->places)
        estimates->places = json_object();
    if (!estimates->items || estimates->count == estimates->room) {
        void *items =
            reallocarray(estimates->items, 2 * estimates->room + 1, sizeof *estimates->items);
        if (!items)
            return NULL;
        estimates->items = items;
        estimates->room = 2 * estimates->room + 1;
    }
    if (json_object_set_new(estimates->places, name, json_integer((json_int_t)estimates->count)))
        return NULL;
    estimates->items[estimates->count] = (struct sl_estimate){0};
    return &estimates->items[estimates->count++];
}

static void note(void *context, const struct sl_key *key)
{
    struct sl_estimates *estimates = context;
    if (!key->value || is_exact(estimates, key))
        return;
    struct sl_estimate *estimate = find(estimates, key->name);
    if (estimate || (estimate = add(estimates, key->name)))
        estimate->closed = key->value;
    else
        estimates->incomplete = true;
}

static uint64_t guide_of(const struct sl_model *model, const struct sl_tally *tally, unsigned guide)
{
    uint64_t waits = 0;
    for (size_t i = 0; i < model->hierarchy->count; i++)
        waits += (tally->caches[i].read_misses + tally->caches[i].write_misses) *
                 model->hierarchy->caches[i].miss_latency;
    return guide ? waits : tally->mispredicted + tally->target_mispredicted;
}

static void read_counts(struct sl_estimates *estimates, const struct sl_machine *machine)
{
    for (size_t i = 0; i < estimates->count; i++)
        estimates->items[i].closed = 0;
    struct sl_tally tally = sl_tally_nodes(machine);
    for (unsigned i = 0; i < SL_GUIDES; i++)
        estimates->guides[i].closed = guide_of(machine->model, &tally, i);
    estimates->incomplete |= !sl_keys_visit(machine, note, estimates);
}

void sl_estimates_open(struct sl_estimates *estimates, const struct sl_machine *machine)
{
    read_counts(estimates, machine);
    for (size_t i = 0; i < estimates->count; i++)
        estimates->items[i].opened = estimates->items[i].closed;
    for (unsigned i = 0; i < SL_GUIDES; i++)
        estimates->guides[i].opened = estimates->guides[i].closed;
    estimates->opened_at = sl_nodes_instructions(machine);
}

struct sample {
    double instructions, weight;
    double factor; /* on the product of two differences */
    double guide_differences[SL_GUIDES];
};

static double rate_in(const struct sample *sample, const struct sl_estimate *estimate)
{
    return (double)(int64_t)(estimate->closed - estimate->opened) / sample->instructions;
}

static void add_sample(struct sl_estimate *estimate, const struct sample *sample)
{
    double rate = rate_in(sample, estimate), difference = rate - estimate->rate;
    estimate->rate = rate;
    estimate->sum += sample->weight * rate;
    double term = sample->factor * difference * difference;
    estimate->variance += term;
    estimate->squares += term * term;
    for (unsigned i = 0; i < SL_GUIDES; i++)
        estimate->covariances[i] += sample->factor * difference * sample->guide_differences[i];
}

/* One sample cannot show the variance within its stretch. Half the square of its difference from
 * the one before is taken for that, which errs upwards where the program changes phase. */
void sl_estimates_close(struct sl_estimates *estimates, const struct sl_machine *machine,
                        double weight)
{
    uint64_t instructions = sl_nodes_instructions(machine) - estimates->opened_at;
    if (!instructions)
        return;
    double unmeasured = fmax(weight - (double)instructions, 0);
    struct sample sample = {(double)instructions, weight,
                            .factor = estimates->samples ? weight * unmeasured / 2 : 0};
    read_counts(estimates, machine);
    for (unsigned i = 0; i < SL_GUIDES; i++)
        sample.guide_differences[i] =
            rate_in(&sample, &estimates->guides[i]) - estimates->guides[i].rate;
    for (unsigned i = 0; i < SL_GUIDES; i++)
        add_sample(&estimates->guides[i], &sample);
    for (size_t i = 0; i < estimates->count; i++)
        add_sample(&estimates->items[i], &sample);
    estimates->samples++;
    estimates->partial_samples += unmeasured > 0;
    estimates->measured_instructions += instructions;
    estimates->weight += weight;
}

/* Least squares, for two guides. One that never moves gets 0. */
static double slope_for(const struct sl_estimates *estimates, const struct sl_estimate *estimate,
                        unsigned guide)
{
    const struct sl_estimate *own = &estimates->guides[guide], *other = &estimates->guides[!guide];
    double shared = own->covariances[!guide],
           spread = other->variance > 0 ? RIDGE * other->variance : 1;
    if (!estimates->events_are_exact || !estimates->has_intervals ||
        estimates->partial_samples < ENOUGH_FOR_VARIANCE || !(own->variance > 0))
        return 0;
    return (estimate->covariances[guide] * spread - estimate->covariances[!guide] * shared) /
           (RIDGE * own->variance * spread - shared * shared);
}

/* Neighbouring differences share a sample, which leaves two thirds of a degree of freedom to each.
 * There are fewer where a few of them make most of the variance, by Satterthwaite's rule. */
static uint64_t freedom_of(const struct sl_estimates *estimates, const struct sl_estimate *estimate)
{
    uint64_t most = (2 * estimates->partial_samples + 1) / 3;
    if (!(estimate->squares > 0))
        return most;
    return sl_lesser(most,
                     llround(2 * estimate->variance * estimate->variance / estimate->squares));
}

/* Half the 95% interval of the sum, once it has had CORRECTION. */
static double interval_of(const struct sl_estimates *estimates, const struct sl_estimate *estimate,
                          double correction)
{
    double variance = estimate->variance;
    for (unsigned i = 0; i < SL_GUIDES; i++)
        variance -= slope_for(estimates, estimate, i) * estimate->covariances[i];
    return sl_student_quantile(freedom_of(estimates, estimate)) *
           hypot(sqrt(fmax(variance, 0)), DOUBT * correction);
}

double sl_estimates_spread(const struct sl_estimates *estimates)
{
    const struct sl_estimate *cycles = find(estimates, "cycles");
    return cycles && cycles->sum > 0 && estimates->partial_samples >= ENOUGH_FOR_VARIANCE
               ? interval_of(estimates, cycles, 0) / cycles->sum
               : INFINITY;
}

struct sl_estimated sl_estimate(const struct sl_estimates *estimates, const struct sl_key *counted,
                                const struct sl_model *model, const struct sl_tally *total)
{
    const struct sl_estimate *estimate = find(estimates, counted->name);
    uint64_t partial = estimates->partial_samples;
    bool has_interval = estimates->has_intervals && counted->source != SL_FROM_ANY_MODE &&
                        (estimates->samples > 1 || (estimates->samples && !partial));
    struct sl_estimated result = {is_exact(estimates, counted) ? counted->value : 0,
                                  has_interval ? 0 : -1};
    if (!estimate || !(estimates->weight > 0) || !total->instructions)
        return result;
    double scale = (double)total->instructions / estimates->weight;
    double correction = 0;
    for (unsigned i = 0; i < SL_GUIDES; i++)
        correction += slope_for(estimates, estimate, i) *
                      ((double)guide_of(model, total, i) / scale - estimates->guides[i].sum);
    result.value = (uint64_t)llround(fmax(scale * (estimate->sum + correction), 0));
    if (has_interval && partial)
        result.interval = scale * interval_of(estimates, estimate, correction);
    return result;
}
