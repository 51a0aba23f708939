/* The data that an expression of C names, such as `kernel::table[3].next->count`. */
#ifndef SIMLOOM_SCRIPT_EXPRESSION_H
#define SIMLOOM_SCRIPT_EXPRESSION_H

#include "script/state.h"
#include "script/types.h"

struct sl_datum {
    struct sl_data_type type;
    uint64_t address;
    bool is_address;     /* it stands for the address itself, as after `&` or a cast */
    unsigned bit, width; /* of a bit field */
    bool is_missing;     /* the failure was for want of a symbol */
};

bool sl_expression_evaluate(struct sl_interpreter *interpreter, const char *text,
                            struct sl_datum *datum, struct sl_error *error);

/* The first and the last byte of an expression, of an address, or of a list of an address and a
 * length. Sets *IS_MISSING as in a datum. */
bool sl_expression_range(struct sl_interpreter *interpreter, Tcl_Obj *text, uint64_t range[2],
                         bool *is_missing, struct sl_error *error);

#endif
