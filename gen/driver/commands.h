/* The commands of `simloom`. They report errors and add to `output`; main prints both. */
#ifndef SIMLOOM_DRIVER_COMMANDS_H
#define SIMLOOM_DRIVER_COMMANDS_H

#include "driver/installation.h"
#include "model/machine.h"

struct invocation {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct installation installation;
    struct library *library;
    struct text output;

    string_list operands, settings;
    const char *destination; /* of -o */
    bool portable;
};

bool command_build(struct invocation *invocation);
bool command_gen(struct invocation *invocation);
bool command_check(struct invocation *invocation);
bool command_list(struct invocation *invocation);
bool command_show(struct invocation *invocation);

/* ARGUMENTS are those after MACHINE. It returns only after an error, or if they ask for help. */
bool command_run(struct invocation *invocation, const char *machine, char **arguments);

#endif
