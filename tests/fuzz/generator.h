/* The generator, with the shipped descriptions and some ISAs read once for all inputs. */
#ifndef SIMLOOM_TESTS_FUZZ_GENERATOR_H
#define SIMLOOM_TESTS_FUZZ_GENERATOR_H

#include "assembler/dialect.h"
#include "driver/commands.h"

/* Reads the ISAs if it WANTS_DIALECTS. */
void fuzz_generator_start(bool wants_dialects);

/* Any number chooses one. */
const struct dialect *fuzz_dialect(unsigned number);

/* An invocation whose library has read nothing. All that is allocated between these two is freed,
 * for the dialects too. */
struct invocation *fuzz_invocation_begin(void);
void fuzz_invocation_end(void);

#endif
