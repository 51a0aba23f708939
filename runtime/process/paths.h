/* From a guest's path to the host's: through its working directory, its descriptors, the sysroot,
 * and the names under /proc, /sys and /dev that must mean the simulation and not the host. Every
 * path that a guest gives passes through here. For a confined guest the result leaves the host no
 * link and no ".." to follow, even if another program changes the directories meanwhile. */
#ifndef SIMLOOM_PROCESS_PATHS_H
#define SIMLOOM_PROCESS_PATHS_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "process/guest.h"

struct sl_file;

enum {
    SL_MOST_LINKS = 40, /* as in path_resolution(7) */
};

/* What a call means to do with a path. These go with the host's AT_ flags. */
enum sl_path_purpose {
    SL_PATH_READS = 1 << 20,
    SL_PATH_CHANGES = 1 << 21, /* its length, mode, owner, times or links */
    SL_PATH_CREATES = 1 << 22, /* it need not exist */
    SL_PATH_NAMES = 1 << 23,   /* makes or removes the name itself */
    SL_PATH_ON_HOST = 1 << 24, /* without a look in the sysroot */
};

/* What to hand to one of the host's *at calls, unless it is a pseudo-file. */
struct sl_place {
    int directory;
    char path[PATH_MAX];
    mode_t pseudo_mode;   /* if not 0, PATH is a pseudo-file of this mode */
    unsigned rights;      /* a set of enum sl_file_right */
    bool absent;          /* the host must not follow a link that has appeared there since */
    bool holds;           /* DIRECTORY, or the descriptor that PATH names, is its own */
    int held;             /* that descriptor */
    struct sl_file *file; /* the open file that it is, or NULL */
};

void sl_place_release(struct sl_place *place);

/* Declares a place that is released when it goes out of scope. */
#define SL_PLACE(name) __attribute__((cleanup(sl_place_release))) struct sl_place name = {0}

/* The host's form of the guest's AT_ FLAGS, or -EINVAL if one is none of AT_EMPTY_PATH,
 * AT_SYMLINK_NOFOLLOW and the guest's OTHERS. */
int sl_path_flags(const struct sl_process *process, uint64_t flags, uint64_t others);

/* Finds the path at the guest's ADDRESS, relative to its descriptor DIRECTORY. Of the host's FLAGS,
 * AT_SYMLINK_NOFOLLOW and AT_EMPTY_PATH matter. Returns 0 or a negated errno. */
int sl_path_read(struct sl_process *process, uint64_t directory, uint64_t address, int flags,
                 struct sl_place *place);

/* The same for a path that is already in hand. */
int sl_path_find(struct sl_process *process, uint64_t directory, const char *path, int flags,
                 struct sl_place *place);

/* The same for an open FILE, which may be NULL. The place's path is empty. */
int sl_path_find_file(struct sl_file *file, int flags, struct sl_place *place);

/* Opens that path with O_PATH, for calls that have no *at form. Returns the host's descriptor. */
int sl_path_open(struct sl_process *process, uint64_t directory, uint64_t address, int flags);
int sl_path_open_named(struct sl_process *process, uint64_t directory, const char *path, int flags);
int sl_place_open(const struct sl_place *place, int flags);

/* The guest's AT_FDCWD. */
uint64_t sl_path_working_directory(const struct sl_process *process);

/* Writes where FILE is now, or "" if that is unknown. */
void sl_path_of_file(const struct sl_file *file, char path[PATH_MAX]);

/* Finds an absolute PATH in the sysroot, whose links cannot lead out of it, and writes where it is
 * on the host. PATH may already start with the sysroot. Returns false if it is not there. */
bool sl_path_in_sysroot(const struct sl_process *process, const char *path, bool follow,
                        char host[PATH_MAX]);

/* What follows PREFIX in PATH if PATH is PREFIX or lies under it, and otherwise NULL. */
const char *sl_path_after(const char *path, const char *prefix);

/* Returns 0 or -ENAMETOOLONG. */
int sl_path_join(char path[PATH_MAX], const char *head, const char *tail);

#endif
