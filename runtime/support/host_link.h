/* The path by which the host names the file of one of Simloom's descriptors. */
#ifndef SIMLOOM_SUPPORT_HOST_LINK_H
#define SIMLOOM_SUPPORT_HOST_LINK_H

#include <stdio.h>

enum {
    SL_LINK_SIZE = 32
};

/* Writes it to LINK, and returns that. */
static inline const char *sl_host_link(int host, char link[SL_LINK_SIZE])
{
    snprintf(link, SL_LINK_SIZE, "/proc/self/fd/%d", host);
    return link;
}

#endif
