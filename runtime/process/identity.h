/* Who a process is and what machine it finds itself on. All but the user and groups, which decide
 * its file rights, are the same on every host. */
#ifndef SIMLOOM_PROCESS_IDENTITY_H
#define SIMLOOM_PROCESS_IDENTITY_H

struct sl_task;

enum {
    SL_FIRST_ID = 1000, /* of the first process, its thread, its group and its session */
    SL_FIRST_PARENT_ID = 999,
    SL_INIT_ID = 1,
    SL_NAME_SIZE = 16,
};

/* These name TASK, and its process too if it leads that. The second takes the last part of PATH. */
void sl_task_rename(struct sl_task *task, const char *name);
void sl_task_name(struct sl_task *task, const char *path);

#endif
