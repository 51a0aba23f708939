#include "support/library.h"

#include <dlfcn.h>
#include <string.h>

bool sl_library_bind(const char *file, const char *package, const char *const *names,
                     void *pointers, struct sl_error *error)
{
    void *library = dlopen(file, RTLD_NOW | RTLD_NODELETE), *function = library;
    for (size_t i = 0; function && names[i]; i++) {
        function = dlsym(library, names[i]);
        memcpy((void **)pointers + i, &function, sizeof function);
    }
    if (!function)
        sl_fail(error, "cannot load %s: %s; install it (on Debian, %s)", file, dlerror(), package);
    if (library)
        dlclose(library);
    return function;
}
