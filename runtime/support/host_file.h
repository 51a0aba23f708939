/* Files that Simloom has open on the host: their names, their identity, and writes in full. */
#ifndef SIMLOOM_SUPPORT_HOST_FILE_H
#define SIMLOOM_SUPPORT_HOST_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/stat.h>

enum {
    SL_LINK_SIZE = 32,
    SL_AT_POSITION = -1,
};

/* Writes to LINK the path by which the host names the file of descriptor HOST, and returns it. */
const char *sl_host_link(int host, char link[SL_LINK_SIZE]);

/* Whether both describe one file. */
bool sl_same_status(const struct stat *a, const struct stat *b);
bool sl_is_open_as(const struct stat *status, int host);

/* Writes at OFFSET, or SL_AT_POSITION. Gives false and sets errno unless all of it is written. */
bool sl_write_all(int host, const void *bytes, size_t length, off_t offset);

#endif
