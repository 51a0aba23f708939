#include "machines.h"

#include <string.h>

const struct sl_handlers machine_fast_handlers, machine_cache_handlers, machine_record_handlers;

/* local.mk gives these names to each generated `main`, and to the sl_main that it calls. */
int process_main(int argc, char **argv), complete_main(int argc, char **argv),
    bare_main(int argc, char **argv);
int fuzz_take_model(const struct sl_model *model, int argc, char **argv);

static const struct sl_model *taken;

int fuzz_take_model(const struct sl_model *model, int argc, char **argv)
{
    (void)argc, (void)argv;
    taken = model;
    return 0;
}

const struct sl_model *fuzz_model(enum fuzz_machine machine)
{
    static int (*const mains[FUZZ_MACHINES])(int, char **) = {
        [FUZZ_PROCESS] = process_main, [FUZZ_COMPLETE] = complete_main, [FUZZ_BARE] = bare_main};
    mains[machine](0, NULL);
    return taken;
}

enum fuzz_machine fuzz_machine_named(const char *name)
{
    enum fuzz_machine machine = 0;
    while (machine < FUZZ_MACHINES &&
           strncmp(name, fuzz_model(machine)->name, strlen(fuzz_model(machine)->name)) != 0)
        machine++;
    return machine;
}
