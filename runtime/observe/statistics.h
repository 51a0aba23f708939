/* The results of a run, as JSON. */
#ifndef SIMLOOM_OBSERVE_STATISTICS_H
#define SIMLOOM_OBSERVE_STATISTICS_H

#include "observe/modes.h"

#define SL_STATISTICS_FORMAT 1

struct json_t;

/* A trace that has been replayed. */
struct sl_trace_summary {
    const char *name, *format;
    uint64_t records;
    bool has_accesses, has_branches;
};

/* What the machine does not know about a run that has ended. */
struct sl_summary {
    int exit_status;
    double seconds;
    double speed;                         /* in millions of instructions a second */
    double translated;                    /* the share of them that ran as native code */
    const struct sl_trace_summary *trace; /* NULL unless it was a replay */
    const struct sl_mode_history *modes;  /* NULL if it was */
    struct json_t *findings;              /* more members for the file, or NULL */
};

/* LABEL as a string, though JSON has no way to write bytes that are not UTF-8. */
struct json_t *sl_statistics_text(const char *label);

/* The counts so far, as an element of DUMPS. Gives NULL if memory is short. */
struct json_t *sl_statistics_dump(const struct sl_machine *machine, const char *label);

/* DUMPS can be NULL. */
bool sl_statistics_write(const char *path, const struct sl_machine *machine,
                         const struct sl_summary *run, struct json_t *dumps,
                         struct sl_error *error);

#endif
