/* The instructions that `main:START`, `main:END` and `file.c:42` name, each with or without an
 * `object::` before it. */
#ifndef SIMLOOM_SCRIPT_PLACES_H
#define SIMLOOM_SCRIPT_PLACES_H

#include "script/state.h"

#define SL_LONGEST_PLACE 1024

struct sl_code_place {
    char object[SL_LONGEST_PLACE]; /* or empty */
    char name[SL_LONGEST_PLACE];   /* of a function, or of a file if there is a line */
    unsigned line;
    bool is_end;
};

/* Copies what TEXT has before `::` or `:` to OBJECT, and gives the rest. */
const char *sl_split_object(const char *text, char object[SL_LONGEST_PLACE]);

bool sl_code_place_parse(const char *text, struct sl_code_place *place, struct sl_error *error);

/* Adds to ADDRESSES those of the place in one module, as it was linked. */
void sl_code_place_find(struct sl_interpreter *interpreter, const struct sl_code_place *place,
                        struct sl_instance instance, struct sl_buffer *addresses);

/* Whether a library or another program that is not loaded now may come to be. */
bool sl_may_load_more(struct sl_interpreter *interpreter);

/* Says that nothing is called NAME, and what may have been meant. */
bool sl_fail_for_symbol(struct sl_interpreter *interpreter, const char *object, const char *name,
                        struct sl_error *error);

#endif
