/* The guest's clocks and its sleeps, all in nanoseconds of simulated time. */
#ifndef SIMLOOM_PROCESS_CLOCKS_H
#define SIMLOOM_PROCESS_CLOCKS_H

#include <stdbool.h>
#include <stdint.h>

struct sl_process;
struct sl_record;

#define SL_SECOND UINT64_C(1000000000)
#define SL_MICROSECOND UINT64_C(1000)
#define SL_FOREVER UINT64_MAX

/* About 290 years. Simulated time stays below it, so that sums of two times cannot overflow. */
#define SL_END_OF_TIME ((uint64_t)INT64_MAX)

enum {
    /* Every run starts as 2030 does: after the host's files were written, so that none seems to
     * come from the future, and before a 32-bit time_t ends. */
    SL_EPOCH_SECONDS = 1893456000,
    SL_TICKS_PER_SECOND = 100,
};

enum sl_clock_kind {
    SL_CLOCK_UPTIME,
    SL_CLOCK_DAY, /* since 1970 */
    SL_CLOCK_PROCESS,
    SL_CLOCK_THREAD,
    SL_CLOCK_KIND_COUNT,
};

struct sl_clock {
    enum sl_clock_kind kind;
    int32_t id; /* of the process or thread whose processor time it shows */
};

static inline uint64_t sl_time_until(uint64_t deadline, uint64_t now)
{
    return deadline == SL_FOREVER ? SL_FOREVER : deadline > now ? deadline - now : 0;
}

static inline uint64_t sl_time_after(uint64_t now, uint64_t duration)
{
    return duration < sl_time_until(SL_END_OF_TIME, now) ? now + duration : SL_FOREVER;
}

/* What the guest is told: the time since the machine started, and since 1970. */
uint64_t sl_uptime(const struct sl_process *process);
uint64_t sl_time_of_day(const struct sl_process *process);

/* Finds the clock that the guest calls NUMBER, for a sleep or a timer. The raw and the coarse
 * clocks give -EOPNOTSUPP. */
int sl_clock_find_waitable(struct sl_process *process, uint64_t number, struct sl_clock *clock);

/* Unlike sl_uptime, it binds no other core to that time. An ended thread's clock shows 0. */
uint64_t sl_clock_peek(const struct sl_process *process, struct sl_clock clock);

/* The nanoseconds of a timespec or a timeval. They may come to more than a second. */
uint64_t sl_time_fraction(const struct sl_record *record);

/* Read and write a guest's timespec. One too long to count reads as SL_FOREVER. */
int sl_time_read(struct sl_process *process, uint64_t address, uint64_t *time);
int sl_time_write(struct sl_process *process, uint64_t address, uint64_t time);

/* The same for two in a row. */
int sl_times_read(struct sl_process *process, uint64_t address, uint64_t *first, uint64_t *second);
int sl_times_write(struct sl_process *process, uint64_t address, uint64_t first, uint64_t second);

/* Writes a struct rusage. */
int sl_usage_write(struct sl_process *process, uint64_t address, uint64_t time, uint64_t bytes);

#endif
