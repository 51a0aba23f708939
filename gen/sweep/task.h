/* All that it takes to run one job, or one recording that jobs are sampled from. It is plain data:
 * as JSON it goes to a cluster's nodes, and into the result. */
#ifndef SIMLOOM_SWEEP_TASK_H
#define SIMLOOM_SWEEP_TASK_H

#include <jansson.h>
#include <stdint.h>

#include "support/text.h"

/* What a simulator may use of the host's memory beyond its job's limit. */
#define SIMULATOR_BYTES (UINT64_C(256) << 20)

/* An input's role is one of these, or the option that takes it, such as "--kernel". */
#define ROLE_PROGRAM "program"
#define ROLE_TRACE "trace"
#define ROLE_STDIN "stdin"
#define ROLE_COPIED "copied"     /* into the job's working directory */
#define ROLE_IN_PLACE "in_place" /* the guest has its absolute path */

struct input {
    const char *role;
    const char *name, *path; /* as it was given, and from the root */
    const char *hash;
    const char *stamp;      /* a quicker sign that it has not changed, or NULL not to look */
    const char *copy;       /* in the sweep's directory, for a cluster's nodes; or NULL */
    string_list companions; /* the members of its series of checkpoints; these are not stored */
};

typedef VECTOR(struct input) input_list;

struct task {
    const char *id; /* a hash of all that can change the result */
    bool is_recording, replays;
    const char *version, *build; /* Simloom's, and a hash of its own code */
    const char *machine;         /* a hash of the descriptions and the resolved settings */
    string_list settings, options, program;
    input_list inputs;
    int expected_status;
    bool has_instruction_limit;
    const char *recording; /* the id of the one that it samples, or NULL */
    uint64_t span, period; /* a recording's instructions in a sample, and from one to the next */

    /* These cannot change a result. */
    const char *engine;                /* or NULL */
    uint64_t time_limit, memory_limit; /* milliseconds and bytes, or 0 */
    const char *simulator;             /* in the sweep's directory, on a cluster; or NULL */
};

void task_identify(struct arena *arena, struct task *task);

/* NULL if some text is not UTF-8. */
json_t *task_to_json(const struct task *task);

/* TASK keeps pointers into JSON. */
bool task_from_json(struct arena *arena, json_t *json, struct task *task);

json_t *strings_to_json(string_list strings);
bool strings_from_json(struct arena *arena, const json_t *json, string_list *strings);

#endif
