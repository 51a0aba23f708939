/* An input is a byte that chooses the format or leaves it to be detected, and a trace, which is
 * replayed. */
#include "../fuzz.h"
#include "../machines.h"
#include "replay/formats.h"

#define PATH "input.trace"

static void run(struct fuzz_input input)
{
    unsigned choice = fuzz_take(&input, 1), format = choice % (SL_FORMAT_COUNT + 1);
    fuzz_write(PATH, input);
    struct sl_model model = *fuzz_model(FUZZ_PROCESS);
    model.isa = NULL;
    model.abi = NULL;
    char *arguments[] = {"replay", choice & 128 ? "--classify" : "--seed=1", PATH, NULL, NULL,
                         NULL};
    int count = 3;
    if (format != SL_FORMAT_UNKNOWN) {
        arguments[count++] = "--format";
        arguments[count++] = (char *)sl_format_names[format];
    }
    sl_replay_main(&model, count, arguments);
}

const struct fuzz_target fuzz_trace = {.name = "trace", .run = run, .takes_text = true};
