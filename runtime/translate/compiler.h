/* The host compiler, as a running simulator has it work in the background. */
#ifndef SIMLOOM_TRANSLATE_COMPILER_H
#define SIMLOOM_TRANSLATE_COMPILER_H

#include <stdio.h>
#include <sys/types.h>

#include "translate/store.h"

struct sl_compiler {
    char path[PATH_MAX];
    char *identity; /* changes when its output could; NULL if there is no compiler */
    char *words;
    char **command; /* of a supervisor */
};

struct sl_compilation {
    pid_t supervisor;
    int lifeline;
};

/* Looks for the one that SIMLOOM_CC names, or else the kit's. Unless it IS_AWAITED, it gets only
 * the time that the host can spare. Call sl_compiler_end in any case. */
bool sl_compiler_find(struct sl_compiler *compiler, const struct sl_native_kit *kit,
                      bool is_awaited);
void sl_compiler_end(struct sl_compiler *compiler);

/* A file for the source, or NULL. */
FILE *sl_compiler_new_source(void);

/* Has SOURCE compiled into NAME in DIRECTORY. Only that file tells whether it went well. */
bool sl_compilation_start(struct sl_compilation *compilation, const struct sl_compiler *compiler,
                          FILE *source, const char *directory, const char *name);

bool sl_compilation_is_over(const struct sl_compilation *compilation);

/* Ends one that has been started, whether it is over or not, with all its processes. */
void sl_compilation_end(const struct sl_compilation *compilation);

#endif
