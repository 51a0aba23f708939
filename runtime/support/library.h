/* Loads a shared library when a run first needs it, so that other runs neither wait for it nor
 * require it. */
#ifndef SIMLOOM_SUPPORT_LIBRARY_H
#define SIMLOOM_SUPPORT_LIBRARY_H

#include "support/error.h"

/* For a list of functions: the members of a structure of pointers to them, and their names. */
#define SL_POINTER_TO(name) __typeof__(name) *(name);
#define SL_NAME_OF(name) #name,

/* Fills POINTERS with the functions of NAMES, which ends with NULL. PACKAGE is Debian's for FILE.
 */
bool sl_library_bind(const char *file, const char *package, const char *const *names,
                     void *pointers, struct sl_error *error);

#endif
