/* Loads each library that it is given in turn, at the address that the last has left, and calls it.
 * A library's name is followed by the number to pass, where 0 passes a null pointer. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments)
{
    for (int i = 1; i + 1 < count; i += 2) {
        void *library = dlopen(arguments[i], RTLD_NOW);
        if (!library) {
            puts(dlerror());
            return 1;
        }
        int (*step)(const int *) = (int (*)(const int *))dlsym(library, "library_step");
        int by = (int)strtol(arguments[i + 1], NULL, 10);
        printf("%d\n", step(by ? &by : NULL));
        dlclose(library);
    }
    return 0;
}
