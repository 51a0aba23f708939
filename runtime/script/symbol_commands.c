/* `symbol`: the guest's data and code by their names. */
#include <inttypes.h>
#include <string.h>

#include "script/expression.h"
#include "script/places.h"

#define MOST_ELEMENTS 65536

/* The bytes that hold a number, and where it lies in them. */
struct field {
    size_t size;
    unsigned shift, width;
};

/* A listing has no sizes, so its data is taken for words. */
static bool find_field(const struct sl_command_call *call, const struct sl_datum *datum,
                       struct field *field)
{
    const struct sl_isa *isa = call->watch->machine->model->isa;
    const struct sl_data_type *type = &datum->type;
    bool is_word = !type->reader && (!type->module || !type->module->elf);
    size_t size = datum->width ? (datum->bit + datum->width + 7) / 8
                  : is_word    ? isa->address_width / 8
                               : type->size;
    unsigned width = datum->width ? datum->width : 8 * size;
    *field =
        (struct field){size, isa->big_endian ? 8 * size - datum->bit - width : datum->bit, width};
    return (type->kind < SL_DATA_ARRAY && size && size <= sizeof(uint64_t)) ||
           sl_fail(call->error, "'%s' is no single number; %s", sl_argument(call, 0),
                   type->reader ? "choose a field or an element"
                                : "compile with -g, or use a cast");
}

static Tcl_Obj *read_datum(struct sl_command_call *call, const struct sl_datum *datum);

static Tcl_Obj *read_array(struct sl_command_call *call, const struct sl_datum *array)
{
    struct sl_datum element = {.address = array->address};
    if (!array->type.reader->target(&array->type, &element.type) || !element.type.size ||
        (!element.type.is_character && array->type.size / element.type.size > MOST_ELEMENTS)) {
        sl_fail(call->error, "'%s' is too large to read at once; choose an element",
                sl_argument(call, 0));
        return NULL;
    }
    if (element.type.is_character)
        return sl_interpreter_read_text(call->interpreter, array->address,
                                        array->type.size ? array->type.size : SIZE_MAX,
                                        call->error);
    Tcl_Obj *list = sl_tcl.Tcl_NewListObj(0, NULL);
    for (; element.address - array->address < array->type.size;
         element.address += element.type.size) {
        Tcl_Obj *value = read_datum(call, &element);
        if (!value) {
            sl_tcl_release(sl_tcl_keep(list));
            return NULL;
        }
        sl_tcl.Tcl_ListObjAppendElement(NULL, list, value);
    }
    return list;
}

union real {
    uint64_t bits;
    float single;
    double whole;
};

static Tcl_Obj *read_datum(struct sl_command_call *call, const struct sl_datum *datum)
{
    struct field field;
    union real value;
    if (datum->is_address)
        return sl_tcl_address(datum->address);
    if (datum->type.kind == SL_DATA_ARRAY)
        return read_array(call, datum);
    if (!find_field(call, datum, &field) ||
        !sl_interpreter_copy_number(call->interpreter, datum->address, &value.bits, field.size,
                                    false, call->error))
        return NULL;
    value.bits = sl_low(value.bits >> field.shift, field.width);
    switch (datum->type.kind) {
    case SL_DATA_SIGNED:
        return sl_tcl.Tcl_NewWideIntObj(sl_signed(value.bits, field.width));
    case SL_DATA_FLOAT:
        return sl_tcl.Tcl_NewDoubleObj(field.size == sizeof(float) ? value.single : value.whole);
    case SL_DATA_POINTER:
        return sl_tcl_address(value.bits);
    default:
        return sl_tcl_unsigned(value.bits);
    }
}

static bool read_symbol(struct sl_command_call *call)
{
    struct sl_datum datum;
    return sl_expression_evaluate(call->interpreter, sl_argument(call, 0), &datum, call->error) &&
           (call->result = read_datum(call, &datum));
}

static bool parse_value(const struct sl_command_call *call, const struct sl_data_type *type,
                        union real *value)
{
    if (type->kind != SL_DATA_FLOAT)
        return sl_tcl_number(call->arguments[1], &value->bits, call->error);
    if (sl_tcl.Tcl_GetDoubleFromObj(NULL, call->arguments[1], &value->whole) != TCL_OK)
        return sl_fail(call->error, "'%s' is not a number", sl_argument(call, 1));
    if (type->size == sizeof(float))
        value->single = (float)value->whole;
    return true;
}

static bool write_symbol(struct sl_command_call *call)
{
    struct sl_datum datum;
    struct field field;
    union real value;
    uint64_t bits;
    if (!sl_expression_evaluate(call->interpreter, sl_argument(call, 0), &datum, call->error))
        return false;
    if (datum.is_address)
        return sl_fail(call->error, "'%s' is an address; put * before it", sl_argument(call, 0));
    if (!find_field(call, &datum, &field) || !parse_value(call, &datum.type, &value) ||
        !sl_interpreter_copy_number(call->interpreter, datum.address, &bits, field.size, false,
                                    call->error))
        return false;
    bits ^= sl_low(bits >> field.shift ^ value.bits, field.width) << field.shift;
    return sl_interpreter_copy_number(call->interpreter, datum.address, &bits, field.size, true,
                                      call->error);
}

static bool give_address(struct sl_command_call *call)
{
    struct sl_datum datum;
    return sl_expression_evaluate(call->interpreter, sl_argument(call, 0), &datum, call->error) &&
           sl_give(call, sl_tcl_address(datum.address));
}

static bool give_size(struct sl_command_call *call)
{
    struct sl_datum datum;
    return sl_expression_evaluate(call->interpreter, sl_argument(call, 0), &datum, call->error) &&
           sl_give(call, sl_tcl_unsigned(datum.type.size));
}

/* Sets *ADDRESS to that of the first argument, as it was linked. */
static bool locate(struct sl_command_call *call, struct sl_module **module, uint64_t *address)
{
    if (!sl_tcl_number(call->arguments[0], address, call->error))
        return false;
    struct sl_instance home =
        sl_modules_at(&call->watch->modules, sl_core_of(call->interpreter->cpu)->space, *address);
    *module = home.module;
    *address -= home.bias;
    return true;
}

static bool give_name(struct sl_command_call *call)
{
    struct sl_module *module;
    uint64_t address, low, high;
    if (!locate(call, &module, &address))
        return false;
    const struct sl_symbol *symbol = module ? sl_module_symbol(module, address, &low, &high) : NULL;
    return sl_give(call, sl_tcl_text(symbol ? symbol->name : ""));
}

static bool give_line(struct sl_command_call *call)
{
    struct sl_module *module;
    uint64_t address;
    char text[SL_LONGEST_PLACE] = "";
    if (!locate(call, &module, &address))
        return false;
    struct sl_source_line line = sl_dwarf_line(&call->watch->modules, module, address);
    if (line.file)
        snprintf(text, sizeof text, "%s:%u", basename(line.file), line.number);
    return sl_give(call, sl_tcl_text(text));
}

static bool load(struct sl_command_call *call)
{
    struct sl_module *module = sl_modules_load(&call->watch->modules, sl_argument(call, 0),
                                               sl_argument(call, 1), call->error);
    return module && (call->count < 3 || sl_btf_load(module, sl_argument(call, 2), call->error));
}

const struct sl_command sl_symbol_commands[] = {
    {"symbol", "read", "EXPRESSION", 1, 1, read_symbol},
    {"symbol", "write", "EXPRESSION VALUE", 2, 2, write_symbol},
    {"symbol", "address", "EXPRESSION", 1, 1, give_address},
    {"symbol", "size", "EXPRESSION", 1, 1, give_size},
    {"symbol", "name", "ADDRESS", 1, 1, give_name},
    {"symbol", "line", "ADDRESS", 1, 1, give_line},
    {"symbol", "load", "OBJECT FILE ?BTF?", 2, 3, load},
    {0},
};
