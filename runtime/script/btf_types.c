/* Types from the BTF that Linux carries, through libbpf. */
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <stdlib.h>
#include <string.h>

#include "script/types.h"

#define DEEPEST_NESTING 16

// clang-format off
#define LIBBPF_FUNCTIONS(X)                                                                        \
    X(libbpf_set_print) X(btf__new) X(btf__free) X(btf__find_by_name_kind) X(btf__type_by_id)      \
    X(btf__name_by_offset) X(btf__resolve_type) X(btf__resolve_size)
// clang-format on

static struct {
    LIBBPF_FUNCTIONS(SL_POINTER_TO)
} libbpf;

/* A kernel's plain image has no sections, so its BTF is found by its header. */
bool sl_btf_load(struct sl_module *module, const char *path, struct sl_error *error)
{
    static const char *const names[] = {LIBBPF_FUNCTIONS(SL_NAME_OF) NULL};
    const struct btf_header start = {BTF_MAGIC, BTF_VERSION, 0, .hdr_len = sizeof start};
    size_t size;
    char *bytes = sl_library_bind("libbpf.so.1", "libbpf1", names, &libbpf, error)
                      ? sl_read_whole_file(path, &size, error)
                      : NULL;
    if (!bytes)
        return false;
    libbpf.libbpf_set_print(NULL);
    module->free_btf = libbpf.btf__free;
    struct btf_header header;
    for (char *at = bytes, *end = bytes + size;
         !module->btf &&
         (at = memmem(at, end - at, &start, offsetof(struct btf_header, type_off))) &&
         end - at > (ptrdiff_t)sizeof header;
         at++) {
        memcpy(&header, at, sizeof header);
        uint64_t length = (uint64_t)header.hdr_len + header.str_off + header.str_len;
        if (length <= (uint64_t)(end - at))
            module->btf = libbpf.btf__new(at, length);
    }
    free(bytes);
    return module->btf || sl_fail(error,
                                  "%s has no BTF; give an uncompressed kernel that was built with "
                                  "it, or a copy of /sys/kernel/btf/vmlinux",
                                  path);
}

static bool describe(struct sl_module *module, int written, struct sl_data_type *type)
{
    int id = written > 0 ? libbpf.btf__resolve_type(module->btf, written) : -1;
    const struct btf_type *entry = id > 0 ? libbpf.btf__type_by_id(module->btf, id) : NULL;
    if (!entry)
        return false;
    int64_t size = libbpf.btf__resolve_size(module->btf, id);
    const char *name = libbpf.btf__name_by_offset(module->btf, entry->name_off);
    bool is_signed = btf_is_int(entry) && btf_int_encoding(entry) & BTF_INT_SIGNED;
    *type = (struct sl_data_type){.kind = btf_is_composite(entry) ? SL_DATA_RECORD
                                          : btf_is_array(entry)   ? SL_DATA_ARRAY
                                          : btf_is_ptr(entry)     ? SL_DATA_POINTER
                                          : is_signed             ? SL_DATA_SIGNED
                                                                  : SL_DATA_UNSIGNED,
                                  .size = size > 0 ? size : 0,
                                  .is_character = name && strcmp(name, "char") == 0,
                                  .reader = &sl_btf_reader,
                                  .module = module,
                                  .id = id};
    return true;
}

static bool named(struct sl_module *module, const char *name, struct sl_data_type *type)
{
    static const unsigned kinds[] = {BTF_KIND_STRUCT, BTF_KIND_UNION, BTF_KIND_TYPEDEF,
                                     BTF_KIND_INT};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (describe(module, libbpf.btf__find_by_name_kind(module->btf, name, kinds[i]), type))
            return true;
    return false;
}

static bool find_member(const struct sl_data_type *record, const char *name,
                        struct sl_data_member *member, unsigned depth)
{
    const struct btf *btf = record->module->btf;
    const struct btf_type *entry = libbpf.btf__type_by_id(btf, record->id);
    for (unsigned i = 0; i < btf_vlen(entry) && depth < DEEPEST_NESTING; i++) {
        const char *own = libbpf.btf__name_by_offset(btf, btf_members(entry)[i].name_off);
        struct sl_data_type type;
        if (!own || (*own && strcmp(own, name) != 0) ||
            !describe(record->module, (int)btf_members(entry)[i].type, &type))
            continue;
        if (*own)
            *member = (struct sl_data_member){type, 0, btf_member_bitfield_size(entry, i)};
        else if (type.kind != SL_DATA_RECORD || !find_member(&type, name, member, depth + 1))
            continue;
        member->offset += btf_member_bit_offset(entry, i);
        return true;
    }
    return false;
}

static bool member_of(const struct sl_data_type *record, const char *name,
                      struct sl_data_member *member)
{
    return find_member(record, name, member, 0);
}

static bool target_of(const struct sl_data_type *type, struct sl_data_type *target)
{
    const struct btf_type *entry = libbpf.btf__type_by_id(type->module->btf, type->id);
    return describe(type->module, (int)(btf_is_array(entry) ? btf_array(entry)->type : entry->type),
                    target);
}

const struct sl_type_reader sl_btf_reader = {named, member_of, target_of};
