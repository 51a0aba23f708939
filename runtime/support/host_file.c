#include "support/host_file.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

const char *sl_host_link(int host, char link[SL_LINK_SIZE])
{
    snprintf(link, SL_LINK_SIZE, "/proc/self/fd/%d", host);
    return link;
}

bool sl_same_status(const struct stat *a, const struct stat *b)
{
    return a->st_ino == b->st_ino && a->st_dev == b->st_dev;
}

bool sl_is_open_as(const struct stat *status, int host)
{
    struct stat other;
    return fstat(host, &other) == 0 && sl_same_status(&other, status);
}

bool sl_write_all(int host, const void *bytes, size_t length, off_t offset)
{
    for (size_t done = 0; done < length;) {
        const char *rest = (const char *)bytes + done;
        ssize_t count = offset == SL_AT_POSITION
                            ? write(host, rest, length - done)
                            : pwrite(host, rest, length - done, offset + (off_t)done);
        if (count == 0)
            errno = ENOSPC;
        if (count > 0)
            done += count;
        else if (errno != EINTR)
            return false;
    }
    return true;
}
