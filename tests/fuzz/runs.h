/* A run of one of the machines, as the command line would start it. */
#ifndef SIMLOOM_TESTS_FUZZ_RUNS_H
#define SIMLOOM_TESTS_FUZZ_RUNS_H

#include "command/session.h"
#include "machines.h"

struct fuzz_run {
    struct sl_options options;
    struct sl_session session;
};

/* A guest has no directory but `cell`. */
#define FUZZ_ARGUMENTS(...) ((char *[]){"--engine=reference", "--confine=cell", __VA_ARGS__, NULL})

/* Takes FUZZ_ARGUMENTS. Gives false if the input is refused. Call fuzz_run_end whatever the result.
 */
bool fuzz_run_start(struct fuzz_run *run, enum fuzz_machine machine, char **arguments);
void fuzz_run_end(struct fuzz_run *run);

/* Runs at most COUNT instructions, and writes the report. */
void fuzz_run_finish(struct fuzz_run *run, uint64_t count);

#endif
