#include "script/tcl.h"

#include <inttypes.h>
#include <jansson.h>
#include <string.h>

struct sl_tcl sl_tcl;

Tcl_Interp *sl_tcl_create(struct sl_error *error)
{
    static const char *const names[] = {SL_TCL_FUNCTIONS(SL_NAME_OF) NULL};
    if (!sl_library_bind("libtcl8.6.so", "libtcl8.6", names, &sl_tcl, error))
        return NULL;
    sl_tcl.Tcl_FindExecutable(NULL);
    Tcl_Interp *tcl = sl_tcl.Tcl_CreateInterp();
    if (sl_tcl.Tcl_Init(tcl) == TCL_OK)
        return tcl;
    sl_fail(error, "Tcl cannot start: %s", sl_tcl.Tcl_GetString(sl_tcl.Tcl_GetObjResult(tcl)));
    sl_tcl.Tcl_DeleteInterp(tcl);
    return NULL;
}

Tcl_Obj *sl_tcl_text(const char *text)
{
    return sl_tcl.Tcl_NewStringObj(text, -1);
}

Tcl_Obj *sl_tcl_unsigned(uint64_t number)
{
    char text[sizeof "18446744073709551615"];
    if (number <= INT64_MAX)
        return sl_tcl.Tcl_NewWideIntObj((Tcl_WideInt)number);
    snprintf(text, sizeof text, "%" PRIu64, number);
    return sl_tcl_text(text);
}

Tcl_Obj *sl_tcl_address(uint64_t address)
{
    char text[sizeof "0xffffffffffffffff"];
    snprintf(text, sizeof text, "0x%" PRIx64, address);
    return sl_tcl_text(text);
}

Tcl_Obj *sl_tcl_from_json(json_t *value)
{
    Tcl_Obj *result = json_is_string(value)    ? sl_tcl_text(json_string_value(value))
                      : json_is_integer(value) ? sl_tcl.Tcl_NewWideIntObj(json_integer_value(value))
                                               : sl_tcl.Tcl_NewListObj(0, NULL);
    const char *key;
    json_t *member;
    json_object_foreach (value, key, member) {
        sl_tcl.Tcl_ListObjAppendElement(NULL, result, sl_tcl_text(key));
        sl_tcl.Tcl_ListObjAppendElement(NULL, result, sl_tcl_from_json(json_incref(member)));
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        sl_tcl.Tcl_ListObjAppendElement(NULL, result,
                                        sl_tcl_from_json(json_incref(json_array_get(value, i))));
    json_decref(value);
    return result;
}

bool sl_tcl_number(Tcl_Obj *value, uint64_t *number, struct sl_error *error)
{
    Tcl_WideInt wide = 0;
    bool is_number = sl_tcl.Tcl_GetWideIntFromObj(NULL, value, &wide) == TCL_OK;
    *number = wide;
    return is_number ||
           sl_fail(error, "'%s' is not a whole number of 64 bits", sl_tcl.Tcl_GetString(value));
}

Tcl_Obj *sl_tcl_member(Tcl_Obj *dictionary, const char *key)
{
    Tcl_Obj **words;
    int count = 0;
    sl_tcl.Tcl_ListObjGetElements(NULL, dictionary, &count, &words);
    for (int i = 0; i + 1 < count; i += 2)
        if (strcmp(sl_tcl.Tcl_GetString(words[i]), key) == 0)
            return words[i + 1];
    return NULL;
}

Tcl_Obj *sl_tcl_keep(Tcl_Obj *value)
{
    sl_tcl.Tcl_DbIncrRefCount(value, __FILE__, __LINE__);
    return value;
}

void sl_tcl_release(Tcl_Obj *value)
{
    sl_tcl.Tcl_DbDecrRefCount(value, __FILE__, __LINE__);
}
