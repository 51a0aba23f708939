/* Stands for the definitions that a generated machine makes before it includes the headers of a
 * mode, so that tools/lint can check those with every model switched on. */
#ifndef SIMLOOM_LINT_MACHINE_H
#define SIMLOOM_LINT_MACHINE_H

#include "simloom/cpu.h"

#define SL_MODE(name) cache_##name
#define SL_DATA_SHIFT 6
#define SL_HAS_CONTEXTS 1
#define SL_FETCH_SHIFT 6
#define SL_DATA_PAIRED 1
#define SL_FETCH_PAIRED 1
#define SL_FETCH_IS_VIRTUAL 1
#define SL_DATA_ENTRIES SL_LINE_ENTRIES
#define SL_RECORDS 0
#define SL_COUNTS_JUMPS 1
#define SL_FETCHES_ALL 0
#define SL_PREDICT(...) false
#define SL_HAS_DIRECTION_PREDICTOR 1
#define SL_HAS_TARGET_BUFFER 1
#define SL_HAS_RETURN_STACK 1

struct predictors {
    uint64_t direction, targets, returns;
};

void predict(struct sl_cpu *cpu, ...);
bool direction_predict(void *state, ...);
void direction_update(void *state, ...);
uint64_t target_predict(void *state, ...);
void target_update(void *state, ...);
uint64_t return_pop(void *state, ...);
void return_push(void *state, ...);

#endif
