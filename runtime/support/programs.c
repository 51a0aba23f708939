#include "support/programs.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *sl_environment(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && value[strspn(value, " \t\n")] ? value : fallback;
}

struct sl_file_identity sl_file_identity(const char *path)
{
    struct sl_file_identity identity = {""};
    struct stat status;
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode))
        snprintf(identity.text, sizeof identity.text, "%lld %lld.%ld", (long long)status.st_size,
                 (long long)status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
    return identity;
}

/* Tries NAME in the directory that has the first LENGTH bytes of DIRECTORY as its path. */
static bool try_place(const char *directory, int length, const char *name, char path[PATH_MAX])
{
    char here[PATH_MAX] = "";
    bool is_relative = *(length ? directory : name) != '/';
    return (!is_relative || getcwd(here, sizeof here)) &&
           snprintf(path, PATH_MAX, "%s%s%.*s%s%s", here, is_relative ? "/" : "", length, directory,
                    length ? "/" : "", name) < PATH_MAX &&
           access(path, X_OK) == 0 && *sl_file_identity(path).text;
}

bool sl_find_program(const char *name, char path[PATH_MAX])
{
    for (const char *at = strchr(name, '/') ? "" : sl_environment("PATH", "/usr/bin:/bin");; at++) {
        int length = (int)strcspn(at, ":");
        if (try_place(at, length, name, path))
            return true;
        at += length;
        if (!*at)
            return false;
    }
}

unsigned sl_processor_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}
