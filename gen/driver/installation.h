/* Where Simloom's own files are, whether it is installed, moved or still in its build tree. */
#ifndef SIMLOOM_DRIVER_INSTALLATION_H
#define SIMLOOM_DRIVER_INSTALLATION_H

#include "syntax/diagnostics.h"

struct installation {
    const char *descriptions, *headers; /* directories */
    const char *runtime;                /* the library */
};

bool installation_find(struct diagnostics *diagnostics, struct installation *installation);

#endif
