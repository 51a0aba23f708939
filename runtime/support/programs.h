/* Other programs of the host, such as its compiler. */
#ifndef SIMLOOM_SUPPORT_PROGRAMS_H
#define SIMLOOM_SUPPORT_PROGRAMS_H

#include <limits.h>
#include <stdbool.h>

/* The variable's value, or FALLBACK if it is unset or blank. */
const char *sl_environment(const char *name, const char *fallback);

/* Looks for NAME as a shell would. PATH is absolute, and may be a link. */
bool sl_find_program(const char *name, char path[PATH_MAX]);

/* Its size and time stand for its contents, which would take too long to read at every run. The
 * text is empty unless it is a regular file. */
struct sl_file_identity {
    char text[64];
};

struct sl_file_identity sl_file_identity(const char *path);

/* Those that this process may use. */
unsigned sl_processor_count(void);

#endif
