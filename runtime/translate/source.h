/* Writes a plan as C, in the terms of simloom/native_ops.h. Only numbers come from the guest. */
#ifndef SIMLOOM_TRANSLATE_SOURCE_H
#define SIMLOOM_TRANSLATE_SOURCE_H

#include <stdio.h>

#include "translate/plan.h"

/* The text is a whole file. The model's kit must have SET. */
void sl_native_write(FILE *out, const struct sl_model *model, enum sl_handler_set set,
                     const struct sl_native_plan *plan);

#endif
