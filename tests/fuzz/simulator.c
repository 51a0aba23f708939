/* A sanitized simulator of any of this directory's machines.
 *
 *   simulator MACHINE [options] PROGRAM [ARG...] */
#include <stdlib.h>

#include "machines.h"

int main(int argc, char **argv)
{
    enum fuzz_machine machine = argc > 1 ? fuzz_machine_named(argv[1]) : FUZZ_MACHINES;
    if (machine == FUZZ_MACHINES)
        return EXIT_FAILURE;
    argv[1] = "--engine=reference";
    return sl_main(fuzz_model(machine), argc, argv);
}
