/* The functions of Tcl 8.6 that scripts need. The library is loaded by the first of them. */
#ifndef SIMLOOM_SCRIPT_TCL_H
#define SIMLOOM_SCRIPT_TCL_H

#include <stdint.h>
#include <tcl.h>

#include "support/library.h"

// clang-format off
#define SL_TCL_FUNCTIONS(X)                                                                        \
    X(Tcl_FindExecutable) X(Tcl_CreateInterp) X(Tcl_Init) X(Tcl_DeleteInterp)                      \
    X(Tcl_CreateObjCommand) X(Tcl_EvalEx) X(Tcl_EvalObjEx) X(Tcl_FSEvalFileEx)                     \
    X(Tcl_AllowExceptions) X(Tcl_CommandComplete) X(Tcl_GetErrorLine) X(Tcl_GetVar2)               \
    X(Tcl_LinkVar) X(Tcl_GetObjResult) X(Tcl_SetObjResult) X(Tcl_ResetResult) X(Tcl_GetString)     \
    X(Tcl_GetWideIntFromObj) X(Tcl_GetDoubleFromObj) X(Tcl_NewStringObj) X(Tcl_NewWideIntObj)      \
    X(Tcl_NewDoubleObj) X(Tcl_NewListObj) X(Tcl_ListObjAppendElement) X(Tcl_ListObjGetElements)    \
    X(Tcl_DbIncrRefCount) X(Tcl_DbDecrRefCount) X(Tcl_FSAccess)
// clang-format on

extern struct sl_tcl {
    SL_TCL_FUNCTIONS(SL_POINTER_TO)
} sl_tcl;

struct json_t;

/* Gives NULL and fills ERROR on failure. */
Tcl_Interp *sl_tcl_create(struct sl_error *error);

Tcl_Obj *sl_tcl_text(const char *text);
Tcl_Obj *sl_tcl_unsigned(uint64_t number);
Tcl_Obj *sl_tcl_address(uint64_t address); /* in hex */

/* Objects become dictionaries, and arrays lists. It takes the reference to VALUE. */
Tcl_Obj *sl_tcl_from_json(struct json_t *value);

/* Takes anything of 64 bits, with or without a sign. */
bool sl_tcl_number(Tcl_Obj *value, uint64_t *number, struct sl_error *error);

/* The value of KEY in a dictionary, or NULL. */
Tcl_Obj *sl_tcl_member(Tcl_Obj *dictionary, const char *key);

Tcl_Obj *sl_tcl_keep(Tcl_Obj *value);
void sl_tcl_release(Tcl_Obj *value);

#endif
