/* The types of a module's data, from its DWARF or its BTF. */
#ifndef SIMLOOM_SCRIPT_TYPES_H
#define SIMLOOM_SCRIPT_TYPES_H

#include "profile/dwarf.h"

enum sl_data_kind {
    SL_DATA_UNKNOWN,
    SL_DATA_UNSIGNED,
    SL_DATA_SIGNED,
    SL_DATA_FLOAT,
    SL_DATA_POINTER,
    SL_DATA_ARRAY,
    SL_DATA_RECORD,
};

/* It has no typedefs and no qualifiers. */
struct sl_data_type {
    enum sl_data_kind kind;
    uint64_t size;
    bool is_character;
    const struct sl_type_reader *reader; /* NULL if nothing more is known */
    struct sl_module *module;

    Dwarf_Die die;
    unsigned dimension; /* how many of the array's have been indexed */
    uint32_t id;        /* in BTF */
};

struct sl_data_member {
    struct sl_data_type type;
    uint64_t offset; /* in bits */
    unsigned width;  /* 0 unless it is a bit field */
};

/* Each gives false if there is no such thing. The last is for pointers and arrays. */
struct sl_type_reader {
    bool (*named)(struct sl_module *module, const char *name, struct sl_data_type *type);
    bool (*member)(const struct sl_data_type *record, const char *name,
                   struct sl_data_member *member);
    bool (*target)(const struct sl_data_type *type, struct sl_data_type *target);
};

/* These two are for modules whose `dwarf` is open, and that have a `btf`. */
extern const struct sl_type_reader sl_dwarf_reader, sl_btf_reader;

bool sl_dwarf_type_of(struct sl_module *module, const struct sl_symbol *variable,
                      struct sl_data_type *type);

/* Gives MODULE the BTF that the file at PATH holds, alone or inside a kernel. */
bool sl_btf_load(struct sl_module *module, const char *path, struct sl_error *error);

#endif
