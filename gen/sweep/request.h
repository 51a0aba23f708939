/* A sweep as it was asked for, on the command line and perhaps in a sweep file. */
#ifndef SIMLOOM_SWEEP_REQUEST_H
#define SIMLOOM_SWEEP_REQUEST_H

#include "sweep/axis.h"
#include "syntax/tree.h"

/* An option of each job: one of `simloom run`, or one that only a sweep has. */
struct job_option {
    const char *name;  /* with its dashes */
    const char *value; /* or NULL */
    const char *base;  /* a path that its own paths are beside; "" for the working directory */
    struct location at;
    bool is_shared; /* by a sweep file's workloads, which may not all take it */
};

typedef VECTOR(struct job_option) job_option_list;

struct wanted_workload {
    struct name name, machine;
    job_option_list options; /* a later one wins */
    string_list program;     /* with its arguments; or the trace */
    bool replays;
    const char *base;
};

struct request {
    const char *name;
    const struct declaration *declaration; /* in a sweep file, or NULL */
    axis_list axes;
    expression_list exclusions;
    VECTOR(struct wanted_workload) workloads;

    const char *subject; /* the machine or the sweep file */
    job_option_list options;
    string_list operands;
    string_list arguments; /* the subject and the options that a resumed sweep keeps */
    const char *directory;
    unsigned width; /* of -j, or 0 */
    bool replays, quiet, help, on_slurm, waits;
    string_list for_sbatch;
};

extern const char sweep_help[];

/* Reads the arguments that follow `simloom sweep`. It leaves the workloads to be made. */
bool request_read(struct diagnostics *diagnostics, string_list arguments, struct request *request);

bool request_has_file(const struct request *request);

/* Makes the workloads from the operands. */
void request_use_operands(struct arena *arena, struct request *request);

/* Makes them from a sweep file's DECLARATION, and adds what that varies and excludes. */
bool request_use_declaration(struct diagnostics *diagnostics, const struct declaration *declaration,
                             struct request *request);

/* Whether NAME is an option of each job. If so, says whether it takes a value. */
bool job_option_exists(const char *name, bool *takes_value);
string_list job_option_names(struct arena *arena);

#endif
