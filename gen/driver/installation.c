#include "driver/installation.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/file.h"

static bool try_place(struct arena *arena, const char *data, const char *runtime,
                      struct installation *installation)
{
    char real[PATH_MAX];
    if (!realpath(data, real))
        return false;
    *installation = (struct installation){
        .descriptions = arena_format(arena, "%s/desc", real),
        .headers = arena_format(arena, "%s/runtime/include", real),
        .runtime = runtime,
    };
    return access(runtime, R_OK) == 0 && access(installation->descriptions, R_OK) == 0;
}

bool installation_find(struct diagnostics *diagnostics, struct installation *installation)
{
    struct arena *arena = diagnostics->arena;
    static const char *const places[][2] = {
        {SOURCE_DIRECTORY, "libsimloom.a"},
        {"../share/simloom", "../lib/simloom/libsimloom.a"},
        {DATA_DIRECTORY, LIBRARY_DIRECTORY "/libsimloom.a"},
    };
    char self[PATH_MAX] = "";
    if (!realpath("/proc/self/exe", self))
        *self = '\0';
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (try_place(arena, file_beside(arena, self, places[i][0]),
                      file_beside(arena, self, places[i][1]), installation))
            return true;
    return report_error(diagnostics, NOWHERE,
                        "cannot find the shipped descriptions in %s and the runtime in %s; run "
                        "`make install` again",
                        DATA_DIRECTORY, LIBRARY_DIRECTORY);
}
