/* Types from DWARF, of versions 4 and 5. */
#include <dwarf.h>
#include <string.h>

#include "script/types.h"

/* Of records without a name, inside one another. */
#define DEEPEST_NESTING 16

static bool number_of(Dwarf_Die *die, unsigned name, uint64_t *number)
{
    Dwarf_Attribute attribute;
    return sl_libdw.dwarf_formudata(sl_libdw.dwarf_attr(die, name, &attribute), number) == 0;
}

static bool has(Dwarf_Die *die, unsigned name)
{
    Dwarf_Attribute attribute;
    return sl_libdw.dwarf_attr(die, name, &attribute);
}

static bool is_called(Dwarf_Die *die, const char *name)
{
    const char *own = sl_libdw.dwarf_diename(die);
    return own && strcmp(own, name) == 0;
}

static bool is_record(int tag)
{
    return tag == DW_TAG_structure_type || tag == DW_TAG_union_type || tag == DW_TAG_class_type;
}

/* Finds the first entry at the top of any unit that FITS. */
static bool search(struct sl_module *module, bool (*fits)(Dwarf_Die *die, const void *wanted),
                   const void *wanted, Dwarf_Die *die)
{
    Dwarf_Die top;
    for (Dwarf_CU *unit = NULL;
         sl_libdw.dwarf_get_units(module->dwarf, unit, &unit, NULL, NULL, &top, NULL) == 0;)
        for (int end = sl_libdw.dwarf_child(&top, die); !end;
             end = sl_libdw.dwarf_siblingof(die, die))
            if (fits(die, wanted))
                return true;
    return false;
}

static bool defines_record(Dwarf_Die *die, const void *name)
{
    return is_record(sl_libdw.dwarf_tag(die)) && is_called(die, name) &&
           !has(die, DW_AT_declaration);
}

static bool names_type(Dwarf_Die *die, const void *name)
{
    int tag = sl_libdw.dwarf_tag(die);
    return (tag == DW_TAG_typedef || tag == DW_TAG_base_type) && is_called(die, name);
}

static bool defines_variable(Dwarf_Die *die, const void *symbol)
{
    const struct sl_symbol *variable = symbol;
    Dwarf_Attribute attribute;
    Dwarf_Op *steps;
    size_t count;
    return sl_libdw.dwarf_tag(die) == DW_TAG_variable && is_called(die, variable->name) &&
           sl_libdw.dwarf_attr(die, DW_AT_location, &attribute) &&
           sl_libdw.dwarf_getlocation(&attribute, &steps, &count) == 0 && count &&
           (steps->atom != DW_OP_addr || steps->number == variable->address);
}

static bool describe(struct sl_module *module, Dwarf_Die *die, struct sl_data_type *type)
{
    *type = (struct sl_data_type){.reader = &sl_dwarf_reader, .module = module};
    if (sl_libdw.dwarf_peel_type(die, &type->die) != 0)
        return false;
    int tag = sl_libdw.dwarf_tag(&type->die);
    const char *name = sl_libdw.dwarf_diename(&type->die);
    Dwarf_Die whole;
    if (is_record(tag) && name && has(&type->die, DW_AT_declaration) &&
        search(module, defines_record, name, &whole))
        type->die = whole;
    uint64_t encoding = 0;
    number_of(&type->die, DW_AT_encoding, &encoding);
    if (sl_libdw.dwarf_aggregate_size(&type->die, &type->size) != 0)
        type->size = 0;
    type->is_character = name && strcmp(name, "char") == 0;
    type->kind = is_record(tag)                                                ? SL_DATA_RECORD
                 : tag == DW_TAG_array_type                                    ? SL_DATA_ARRAY
                 : tag == DW_TAG_pointer_type || tag == DW_TAG_reference_type  ? SL_DATA_POINTER
                 : encoding == DW_ATE_float                                    ? SL_DATA_FLOAT
                 : encoding == DW_ATE_signed || encoding == DW_ATE_signed_char ? SL_DATA_SIGNED
                                                                               : SL_DATA_UNSIGNED;
    return true;
}

static bool describe_type_of(struct sl_module *module, Dwarf_Die *die, struct sl_data_type *type)
{
    Dwarf_Attribute attribute;
    Dwarf_Die its;
    return sl_libdw.dwarf_formref_die(sl_libdw.dwarf_attr_integrate(die, DW_AT_type, &attribute),
                                      &its) &&
           describe(module, &its, type);
}

bool sl_dwarf_type_of(struct sl_module *module, const struct sl_symbol *variable,
                      struct sl_data_type *type)
{
    Dwarf_Die die;
    return search(module, defines_variable, variable, &die) && describe_type_of(module, &die, type);
}

static bool named(struct sl_module *module, const char *name, struct sl_data_type *type)
{
    Dwarf_Die die;
    return (search(module, defines_record, name, &die) || search(module, names_type, name, &die)) &&
           describe(module, &die, type);
}

/* The older way to place a bit field counts from the most significant bit of its unit. */
static void place_member(Dwarf_Die *die, struct sl_data_member *member)
{
    uint64_t bytes = 0, width = 0, bits = 0, unit = member->type.size;
    number_of(die, DW_AT_data_member_location, &bytes);
    number_of(die, DW_AT_bit_size, &width);
    number_of(die, DW_AT_byte_size, &unit);
    if (number_of(die, DW_AT_bit_offset, &bits) &&
        member->type.module->image[EI_DATA] == ELFDATA2LSB)
        bits = 8 * unit - bits - width;
    number_of(die, DW_AT_data_bit_offset, &bits);
    member->offset = 8 * bytes + bits;
    member->width = width;
}

static bool find_member(const struct sl_data_type *record, const char *name,
                        struct sl_data_member *member, unsigned depth)
{
    Dwarf_Die parent = record->die, die;
    for (int end = sl_libdw.dwarf_child(&parent, &die); !end && depth < DEEPEST_NESTING;
         end = sl_libdw.dwarf_siblingof(&die, &die)) {
        int tag = sl_libdw.dwarf_tag(&die);
        bool is_it = is_called(&die, name);
        struct sl_data_member own;
        if ((tag != DW_TAG_member && tag != DW_TAG_inheritance) ||
            (!is_it && sl_libdw.dwarf_diename(&die)) ||
            !describe_type_of(record->module, &die, &own.type))
            continue;
        place_member(&die, &own);
        if (is_it)
            *member = own;
        else if (own.type.kind == SL_DATA_RECORD && find_member(&own.type, name, member, depth + 1))
            member->offset += own.offset;
        else
            continue;
        return true;
    }
    return false;
}

static bool member_of(const struct sl_data_type *record, const char *name,
                      struct sl_data_member *member)
{
    return find_member(record, name, member, 0);
}

/* One entry has all the dimensions of an array. */
static bool target_of(const struct sl_data_type *type, struct sl_data_type *target)
{
    Dwarf_Die die = type->die, range;
    if (!describe_type_of(type->module, &die, target))
        return false;
    uint64_t size = target->size;
    unsigned dimensions = 0;
    for (int end = sl_libdw.dwarf_child(&die, &range); !end && type->kind == SL_DATA_ARRAY;
         end = sl_libdw.dwarf_siblingof(&range, &range)) {
        uint64_t count = 0;
        if (!number_of(&range, DW_AT_count, &count) && number_of(&range, DW_AT_upper_bound, &count))
            count++;
        size *= dimensions++ > type->dimension ? count : 1;
    }
    if (type->dimension + 1 < dimensions) {
        *target = *type;
        target->dimension++;
        target->size = size;
    }
    return true;
}

const struct sl_type_reader sl_dwarf_reader = {named, member_of, target_of};
