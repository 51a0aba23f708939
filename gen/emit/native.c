/* Writes what the translations of one mode are compiled against, and the code that they call. */
#include "emit/parts.h"
#include "model/plain_access.h"
#include "model/usage.h"

static bool has_own_step(const struct instruction *operation)
{
    enum sl_kind kind = usage_infer(operation).kind;
    return (kind == SL_KIND_LOAD || kind == SL_KIND_STORE) && !is_careful(operation);
}

/* The runtime writes translations, and knows an operation only by its number. */
static void write_operation(struct text *out, const struct instruction *operation)
{
    unsigned number = operation->operation;
    const char *step = has_own_step(operation)
                           ? arena_format(out->arena, "step_native_%s", operation->symbol)
                           : "step_native";
    if (is_careful(operation)) {
        text_line(out, "SL_NATIVE_CAREFUL(%u, %s)", number, operation->symbol);
        step = arena_format(out->arena, "always_%u", number);
    } else {
        text_line(out, "SL_NATIVE_QUICK(quick_%u, %s, %s, false)", number, operation->symbol,
                  emit_traits(out->arena, operation->traits));
    }
    if (plain_access_infer(operation).base)
        text_line(out, "SL_NATIVE_QUICK(covered_%u, %s, 0, true)", number, operation->symbol);
    if (has_own_step(operation))
        text_line(out, "SL_COLD SL_CAREFUL_STEP(%s);", step);
    text_line(out, "#define SL_CAREFUL_%u SL_MODE(%s)", number, step);
}

void emit_plain_accesses(struct text *out, const struct isa *isa)
{
    text_line(out, "SL_MANY_CASES static bool find_plain_access(const struct sl_decoded *decoded,\n"
                   "    struct sl_plain_access *access)\n{\nswitch (decoded->operation) {");
    FOR_EACH (operation, isa->operations) {
        struct plain_access access = plain_access_infer(operation);
        if (!access.base)
            continue;
        const struct storage *file = access.base->registers;
        emit_operation_case(out, operation);
        text_line(out,
                  "*access = (struct sl_plain_access){%u + operands->%s,\n"
                  "    offsetof(struct isa_state, %s[operands->%s]), operands->%s, %u, %d};\n"
                  "return true;\n}",
                  storage_first_resource(isa, file), access.base->symbol, file->symbol,
                  access.base->symbol, access.offset->symbol, access.size, access.writes);
    }
    text_line(out, "}\nreturn false;\n}\n");
}

void emit_native(struct emitter *emitter, enum sl_handler_set set, const char *mode_header)
{
    const char *mode = handler_set_names[set];
    const struct isa *isa = emitter->machine->isa;
    const char *header = arena_format(emitter->arena, "native_%s.h", mode);
    emit_begin(emitter, header, "The operations as translations use them");
    text_line(emitter->out, "#include \"simloom/native_state.h\"");
    emit_include(emitter, mode_header);
    text_line(emitter->out, "#define SL_ADDRESS_WIDTH %u\n#define SL_ADDRESS_TYPE %s",
              isa->address_width, emit_integer_type(isa->address_width));
    text_line(emitter->out, "#define SL_FETCHES_ALL %d",
              set == SL_HANDLERS_CACHE && notices_repeats(&emitter->machine->hierarchy));
    text_line(emitter->out, "#define SL_COUNTS_JUMPS %d",
              set == SL_HANDLERS_CACHE && !emitter->machine->ignores_jumps);
    text_line(emitter->out, "#include \"simloom/native_ops.h\"\n");
    FOR_EACH (operation, isa->operations)
        write_operation(emitter->out, operation);

    emit_begin(emitter, arena_format(emitter->arena, "glue_%s.c", mode),
               "The ways into and out of translations");
    emitter->file->is_native = true;
    emit_include(emitter, header);
    text_line(emitter->out, "#include \"simloom/native_glue.h\"\n");
    FOR_EACH (operation, isa->operations)
        if (has_own_step(operation))
            text_line(emitter->out, "SL_NATIVE_ACCESS(%s) /* %s */", operation->symbol,
                      emit_origin(emitter->arena, operation->name));
}
