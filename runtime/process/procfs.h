/* The files under /proc and /sys that describe the simulated process and machine. */
#ifndef SIMLOOM_PROCESS_PROCFS_H
#define SIMLOOM_PROCESS_PROCFS_H

#include <stdbool.h>

struct sl_process;

bool sl_procfs_has(const char *path);

/* Returns a host descriptor of what the file holds now, or -1 with errno set. */
int sl_procfs_open(struct sl_process *process, const char *path);

#endif
