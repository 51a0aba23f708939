/* The guest's clocks, its sleeps and its alarm, all in nanoseconds of simulated time. */
#ifndef SIMLOOM_PROCESS_CLOCKS_H
#define SIMLOOM_PROCESS_CLOCKS_H

#include <stdint.h>

struct sl_process;
struct sl_record;

#define SL_SECOND UINT64_C(1000000000)
#define SL_FOREVER UINT64_MAX

enum {
    /* Every run starts as 2030 does: after the host's files were written, so that none seems to
     * come from the future, and before a 32-bit time_t ends. */
    SL_EPOCH_SECONDS = 1893456000,
    SL_TICKS_PER_SECOND = 100,
};

struct sl_alarm {
    uint64_t deadline; /* since the machine started; 0 if it is not set */
    uint64_t interval;
};

/* The time since 1970. */
uint64_t sl_time_of_day(const struct sl_process *process);

/* The nanoseconds of a timespec or a timeval. They may come to more than a second. */
uint64_t sl_time_fraction(const struct sl_record *record);

/* Read and write a guest's timespec. One too long to count reads as SL_FOREVER. */
int sl_time_read(struct sl_process *process, uint64_t address, uint64_t *time);
int sl_time_write(struct sl_process *process, uint64_t address, uint64_t time);

/* Lets DURATION pass, or returns -EINTR when the alarm cuts it short. A wait that nothing could
 * ever end kills the process. */
int sl_time_wait(struct sl_process *process, uint64_t duration);

/* Raises SIGALRM if it is due. */
void sl_alarm_check(struct sl_process *process);

#endif
