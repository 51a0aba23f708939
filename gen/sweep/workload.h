/* A workload with its options understood and its inputs hashed: what all its jobs share. */
#ifndef SIMLOOM_SWEEP_WORKLOAD_H
#define SIMLOOM_SWEEP_WORKLOAD_H

#include "model/machine.h"
#include "sweep/inputs.h"
#include "sweep/request.h"

struct workload {
    const struct wanted_workload *wanted;
    struct task task; /* lacks what is varied, and all about the machine but `settings` */
    bool records;     /* a job of its own may keep a record */
    bool shares_recording;
    struct task recording; /* likewise, if so */
    string_list checked;   /* the options of its jobs, as a single run would have them */
    const char *assembly;  /* the path of its program, if that is to be assembled */
};

bool workload_prepare(struct input_finder *finder, const struct request *request,
                      const struct wanted_workload *wanted, struct workload *workload);

/* Checks it as `simloom run` or `simloom replay` would, with the further options of VARIED. Errors
 * go to MACHINE's diagnostics. */
bool workload_check(const struct workload *workload, const struct machine *machine,
                    string_list varied);

#endif
