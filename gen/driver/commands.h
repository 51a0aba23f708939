/* The commands of `simloom`. They report errors and add to `output`; main prints both. */
#ifndef SIMLOOM_DRIVER_COMMANDS_H
#define SIMLOOM_DRIVER_COMMANDS_H

#include "driver/installation.h"
#include "model/machine.h"

#define STATUS_USAGE 2

struct invocation {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct installation installation;
    struct library *library;
    struct text output;

    string_list operands, settings;
    const char *destination; /* of -o */
    bool portable;
    string_list plots;        /* of a report's --plot */
    const char *against, *by; /* and its other options, or NULL */
    char **training;          /* the arguments after --for, or NULL */
};

bool command_build(struct invocation *invocation);
bool command_cache(struct invocation *invocation);
bool command_gen(struct invocation *invocation);
bool command_check(struct invocation *invocation);
bool command_list(struct invocation *invocation);
bool command_show(struct invocation *invocation);
bool command_asm(struct invocation *invocation);
bool command_disasm(struct invocation *invocation);
bool command_explain(struct invocation *invocation);
bool command_reference(struct invocation *invocation);
bool command_report(struct invocation *invocation);

/* ARGUMENTS are those after MACHINE. It returns only after an error, or if they ask for help. */
bool command_run(struct invocation *invocation, const char *machine, char **arguments);

/* Likewise, but gives the exit status. */
int command_replay(struct invocation *invocation, const char *machine, char **arguments);

/* Hands ARGUMENTS to the program that compresses traces. It returns only after an error. */
bool command_bpc(struct invocation *invocation, char **arguments);

/* ARGUMENTS are all those after the command's name. It gives the exit status, and needs no library
 * to be open. */
int command_sweep(struct invocation *invocation, char **arguments);

/* Checks every job of a sweep file's DECLARATION, and runs none. */
bool check_sweep(const struct invocation *invocation, const struct declaration *declaration);

/* Reports an error if writing PATH would destroy a description in use. */
bool spares_descriptions(const struct invocation *invocation, const char *path);

bool is_assembly_path(const char *path);

/* Adds the program's bytes to ELF. MACHINE can be NULL. */
bool assemble_file(const struct invocation *invocation, struct isa *isa,
                   const struct machine *machine, const char *path, struct text *elf);

/* Gives the path of an ELF file that a program started with exec can open, and that goes away with
 * the process; or NULL after errors. */
const char *assemble_in_memory(const struct invocation *invocation, const struct machine *machine,
                               const char *path);

#endif
