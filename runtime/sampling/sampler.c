#include "sampling/sampler.h"

#include "simloom/bits.h"

static uint64_t now(const struct sl_sampler *sampler)
{
    return sl_nodes_instructions(sampler->machine) - sampler->origin;
}

static void wait_until(struct sl_sampler *sampler, enum sl_sampler_phase phase, uint64_t count)
{
    sampler->phase = phase;
    sampler->due = sl_sat_add(sampler->origin, count > now(sampler) ? count : now(sampler), 64);
}

static void plan_next(struct sl_sampler *sampler)
{
    uint64_t warm_up = sampler->plan.sampling->warm_up;
    sampler->sample = sl_plan_next(&sampler->plan, sl_estimates_spread(&sampler->estimates));
    wait_until(sampler, SL_SKIPPING, sl_sat_sub(sampler->sample.start, warm_up, 64));
}

bool sl_sampler_start(struct sl_sampler *sampler, struct sl_machine *machine,
                      const struct sl_sampling *sampling, struct sl_mode_history *history,
                      struct sl_error *error)
{
    *sampler = (struct sl_sampler){
        .machine = machine,
        .history = history,
        .mode = machine->mode,
        .estimates = {.events_are_exact = sampling->warming == SL_WARM_BY_CACHE,
                      .has_intervals = !sampling->simpoints},
        .origin = sl_nodes_instructions(machine),
    };
    machine->estimates = &sampler->estimates;
    if (!sl_plan_start(&sampler->plan, sampling, machine->options->seed, error))
        return false;
    plan_next(sampler);
    return true;
}

void sl_sampler_end(struct sl_sampler *sampler)
{
    sl_plan_end(&sampler->plan);
    sl_estimates_clear(&sampler->estimates);
}

/* A timed mode starts a round of its own. If the one that it interrupts were not taken up again,
 * the last cores might never get a turn between samples. */
static bool enter(struct sl_sampler *sampler, enum sl_mode mode, struct sl_error *error)
{
    struct sl_machine *machine = sampler->machine;
    bool was_in_step = sl_cores_are_in_step(machine);
    for (unsigned i = 0; !was_in_step && i < sl_machine_node_count(machine); i++)
        sampler->waiting[i] = sl_machine_node(machine, i)->turns.waiting;
    if (!sl_modes_enter(sampler->history, machine, mode, error))
        return false;
    for (unsigned i = 0; was_in_step && !sl_is_timed(mode) && i < sl_machine_node_count(machine);
         i++)
        sl_machine_node(machine, i)->turns.waiting = sampler->waiting[i];
    return true;
}

static bool follow(struct sl_sampler *sampler, struct sl_error *error)
{
    while (sl_nodes_instructions(sampler->machine) == sampler->due) {
        if (sampler->phase == SL_SKIPPING) {
            if (!enter(sampler, sampler->mode, error))
                return false;
            wait_until(sampler, SL_WARMING_UP, sampler->sample.start);
        } else if (sampler->phase == SL_WARMING_UP) {
            sl_estimates_open(&sampler->estimates, sampler->machine);
            wait_until(sampler, SL_MEASURING, sampler->sample.end);
        } else {
            sl_estimates_close(&sampler->estimates, sampler->machine, sampler->sample.weight);
            plan_next(sampler);
        }
    }
    return sampler->phase != SL_SKIPPING ||
           enter(sampler, sampler->estimates.events_are_exact ? SL_MODE_CACHE : SL_MODE_FAST,
                 error);
}

bool sl_sampler_follow(struct sl_sampler *sampler, struct sl_error *error)
{
    if (sampler->due == UINT64_MAX || follow(sampler, error))
        return true;
    sampler->due = UINT64_MAX;
    return false;
}

/* Listed samples keep their places. */
void sl_sampler_restart(struct sl_sampler *sampler)
{
    sl_estimates_clear(&sampler->estimates);
    if (!sampler->plan.listed) {
        sampler->origin = sl_nodes_instructions(sampler->machine);
        sampler->plan.planned = 0;
        plan_next(sampler);
    } else if (sampler->phase == SL_MEASURING) {
        sl_estimates_open(&sampler->estimates, sampler->machine);
    }
}

void sl_sampler_catch_up(struct sl_sampler *sampler)
{
    struct sl_sample *sample = &sampler->sample;
    if (sampler->phase != SL_MEASURING)
        return;
    double weight =
        sampler->plan.listed ? sample->weight : (double)(now(sampler) - sample->stretch);
    sl_estimates_close(&sampler->estimates, sampler->machine, weight);
    sl_estimates_open(&sampler->estimates, sampler->machine);
    sample->weight -= weight;
    sample->stretch = now(sampler);
}

bool sl_sampler_conclude(struct sl_sampler *sampler, struct sl_error *note)
{
    const struct sl_sample_plan *plan = &sampler->plan;
    bool awaits_one =
        plan->listed && sampler->sample.start != UINT64_MAX && sampler->phase != SL_MEASURING;
    sl_sampler_catch_up(sampler);
    return (!awaits_one && plan->next_listed == plan->listed_count) ||
           sl_fail(note, "the run ended before the last interval of --simpoints; give the program, "
                         "the input and the --interval that the vectors came from");
}
