/* Checks types, and the declarations of state and registers. */
#include "behaviour/scope.h"
#include "support/quantity.h"
#include "support/symbol.h"

#define MAX_DIMENSIONS 4
#define MAX_REGISTERS 4096

struct type check_type(const struct scope *scope, const struct expression *type)
{
    bool named = type->kind == EXPRESSION_NAME, call = type->kind == EXPRESSION_CALL;
    if (named && text_equal(type->name.text, "time") && scope->component->kind == KIND_POLICY)
        return (struct type){64, FLAVOUR_TIME};
    bool is_signed = call && text_equal(type->name.text, "signed");
    uint64_t width = 0;
    if (!call || type->operands.count != 1 || !(is_signed || text_equal(type->name.text, "bits")))
        scope_error(scope, type->at, "a type is bits(WIDTH), signed(WIDTH) or, in a policy, time");
    else if (!check_range(scope, type->operands.items[0], "a width", 1, MAX_WIDTH, &width))
        width = 0;
    return (struct type){width, is_signed ? FLAVOUR_SIGNED : FLAVOUR_PLAIN};
}

static void check_register_attribute(const struct scope *scope, struct storage *storage,
                                     struct attribute attribute)
{
    uint64_t count = storage->dimensions.items[0], number;
    const char *name = attribute.name.text;
    const struct expression *only = attribute.values.count == 1 ? attribute.values.items[0] : NULL;
    if (text_equal(name, "zero") && only) {
        storage->has_zero = check_range(scope, only, "a register's number", 0, count - 1, &number);
        storage->zero = number;
    } else if (text_equal(name, "link") && attribute.values.count) {
        FOR_EACH (written, attribute.values)
            if (check_range(scope, written, "a register's number", 0, count - 1, &number))
                PUSH(scope->arena, storage->links, number);
    } else if (text_equal(name, "names") && only && only->kind == EXPRESSION_STRING) {
        string_list names = text_words(scope->arena, only->name.text);
        if (names.count == count)
            storage->register_names = names;
        else
            scope_error(scope, only->at, "these are %zu names for %zu registers", names.count,
                        (size_t)count);
    } else if (text_equal(name, "prefix") && only && only->kind == EXPRESSION_STRING) {
        storage->prefix = only->name.text;
    } else {
        scope_error(scope, attribute.name.at,
                    "registers take `zero NUMBER`, `link NUMBER, ...`, `names \"...\"` and `prefix "
                    "\"...\"`");
    }
}

/* Gives its bytes, or 0 after an error. More than LIMIT are given as just above it. */
static size_t check_shape(const struct scope *scope, struct storage *storage,
                          const struct data_syntax *syntax, size_t limit)
{
    size_t most = storage->is_registers ? 1 : MAX_DIMENSIONS;
    if (syntax->dimensions.count > most || syntax->dimensions.count < storage->is_registers) {
        scope_error(scope, storage->name.at, "%s",
                    storage->is_registers
                        ? "registers come as one array, as in X[32]; use `state` for others"
                        : "state has at most four dimensions");
        return 0;
    }
    sl_wide bytes = storage->type.width ? width_in_bytes(storage->type.width) : 0;
    FOR_EACH (written, syntax->dimensions) {
        uint64_t size;
        if (!check_range(scope, written, "the size of an array", 1,
                         storage->is_registers ? MAX_REGISTERS : UINT32_MAX, &size))
            return 0;
        PUSH(scope->arena, storage->dimensions, size);
        bytes = bytes * size > limit ? limit + 1 : bytes * size;
    }
    return bytes;
}

size_t check_storage(struct component *component, size_t limit)
{
    struct scope scope = scope_start(component, REALM_CONSTANT);
    struct table symbols = {0};
    size_t total = 0;
    FOR_EACH (entry, component->entries) {
        const struct member *member = entry->member;
        if (entry->removed || (member->kind != MEMBER_STATE && member->kind != MEMBER_REGISTERS))
            continue;
        struct storage *storage =
            NEW(scope.arena, storage, .name = member->name, .prefix = "",
                .symbol = symbol_claim(scope.arena, &symbols, member->name.text),
                .type = check_type(&scope, member->data.type),
                .is_registers = member->kind == MEMBER_REGISTERS);
        size_t bytes = check_shape(&scope, storage, &member->data, limit);
        if (!bytes)
            continue;
        unsigned alignment = width_in_bytes(storage->type.width);
        size_t end = (total + alignment - 1) / alignment * alignment + bytes;
        if (end > limit)
            scope_error(&scope, member->name.at,
                        "with '%s', the state of this %s passes its limit of %s", member->name.text,
                        component->declaration->kind.text, sl_bytes(limit).text);
        else
            total = end;
        if (member->data.initial)
            storage->initial = check_typed(&scope, member->data.initial, storage->type)->constant;
        FOR_EACH (attribute, member->data.attributes)
            check_register_attribute(&scope, storage, attribute);
        entry->storage = storage;
        PUSH(scope.arena, component->behaviour.storages, storage);
    }
    return total;
}
