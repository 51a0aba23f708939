#include "runs.h"

#include "fuzz.h"

bool fuzz_run_start(struct fuzz_run *run, enum fuzz_machine machine, char **arguments)
{
    static const sig_atomic_t never;
    const struct sl_model *model = fuzz_model(machine);
    struct sl_error error = {""};
    run->session = (struct sl_session){0};
    FUZZ_REQUIRE(sl_options_parse(&run->options, arguments, &error));
    bool started = sl_options_check(&run->options, model, &error) &&
                   sl_session_start(&run->session, model, &run->options, &never, NULL, &error);
    FUZZ_REQUIRE(started || *error.message);
    return started;
}

void fuzz_run_end(struct fuzz_run *run)
{
    sl_session_end(&run->session);
    sl_options_free(&run->options);
}

void fuzz_run_finish(struct fuzz_run *run, uint64_t count)
{
    if (count && sl_session_goes_on(&run->session))
        sl_session_advance(&run->session, count);
    sl_session_conclude(&run->session, &(int){0}, &(struct sl_error){""});
}
