/* Runs a workload for `simloom build --for`, and collects the translations of its hot code. */
#ifndef SIMLOOM_DRIVER_TRAINING_H
#define SIMLOOM_DRIVER_TRAINING_H

#include "driver/commands.h"
#include "emit/emit.h"

/* COMMAND starts a simulator, and is complete but for the options that make it train. */
bool training_run(const struct invocation *invocation, string_list command, emitted_list *sources);

#endif
