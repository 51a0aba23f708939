/* Writes the threaded handlers of one mode: one for each operation and each fused sequence. */
#include "emit/parts.h"

/* Fused handlers are spread over files of this many, which compile side by side. */
#define HANDLERS_PER_FILE 400

/* In a sequence, NULL stands for the engine's op that models a fetch. */
typedef VECTOR(struct fusion) fusion_list;

/* One mode's handlers, or those that two modes have in common. */
struct part {
    enum sl_handler_set set;
    const char *name, *header;
    bool is_common, borrows; /* the second: from the common part */
};

/* A careful step meets the models by calls, so only its jumps depend on the mode. Handlers that do
 * not are compiled once for all caches and predictors. */
static bool is_common(const struct instruction *operation, bool careful)
{
    return !(operation->traits & (SL_JUMPS | SL_ANNULS)) &&
           (careful || !(operation->body->effects & EFFECT_ACCESSES));
}

static bool belongs(struct part part, const struct instruction *operation, bool careful)
{
    return part.is_common ? is_common(operation, careful)
                          : !(part.borrows && is_common(operation, careful));
}

static const char *symbol_of(const struct instruction *operation)
{
    return operation ? operation->symbol : "fetch";
}

static const char *handler_name(struct arena *arena, const struct fusion *fusion)
{
    struct text name = text_start(arena);
    for (size_t i = 0; i < fusion->length; i++)
        text_item(&name, "__", "%s", symbol_of(fusion->operations[i]));
    return arena_format(arena, "run_%s", name.data);
}

static unsigned line_shift(const struct machine *machine, struct side side, enum sl_handler_set set)
{
    return set == SL_HANDLERS_RECORD  ? machine->record_shift
           : set == SL_HANDLERS_CACHE ? side_shift(side)
                                      : 0;
}

static void write_side(struct emitter *emitter, const char *name, struct side side,
                       enum sl_handler_set set)
{
    text_line(emitter->out, "#define SL_%s_SHIFT %u\n#define SL_%s_PAIRED %d", name,
              line_shift(emitter->machine, side, set), name,
              set == SL_HANDLERS_CACHE && side.cache && side.tlb);
}

static void write_mode_header(struct emitter *emitter, struct part part)
{
    const struct machine *machine = emitter->machine;
    enum sl_handler_set set = part.set;
    emit_begin(emitter, part.header, "How the handlers of one mode meet the models");
    struct text *out = emitter->out;
    emit_include(emitter, "isa.h");
    text_line(out, "#define SL_DATA_ENTRIES %s",
              set == SL_HANDLERS_FAST     ? "0"
              : set == SL_HANDLERS_RECORD ? "SL_LINE_ENTRIES"
                                          : emit_data_entries(machine));
    text_line(out, "#define SL_HAS_CONTEXTS %d", machine->isa->translate != NULL);
    text_line(out, "#define SL_RECORDS %d", set == SL_HANDLERS_RECORD);
    if (set != SL_HANDLERS_CACHE || machine->ignores_jumps) {
        text_line(out, "#define SL_PREDICT(...) false");
    } else if (predictors_are_inlined(machine)) {
        emit_include(emitter, "predictors.h");
        text_line(out, "#define SL_PREDICT(cpu, ...) \\\n"
                       "    sl_predict(cpu, sl_predictor_state(cpu, sizeof(struct isa_state)), "
                       "__VA_ARGS__)");
    } else {
        text_line(
            out, "void machine_predict(struct sl_cpu *, unsigned, unsigned, uint64_t, uint64_t, "
                 "bool, uint64_t);\n#define SL_PREDICT(...) (machine_predict(__VA_ARGS__), false)");
    }
    text_line(out, "#define SL_MODE(name) %s_##name", part.name);
    write_side(emitter, "DATA", machine->hierarchy.data, set);
    write_side(emitter, "FETCH", machine->hierarchy.instructions, set);
    text_line(out, "#define SL_FETCH_IS_VIRTUAL %d",
              set == SL_HANDLERS_RECORD ? machine->board != NULL
                                        : set == SL_HANDLERS_CACHE && fetch_is_virtual(machine));
}

static void write_borrowing(struct emitter *emitter, struct part part)
{
    emit_include(emitter, part.header);
    FOR_EACH (operation, emitter->machine->isa->operations)
        if (part.borrows && has_careful_handler(operation) && is_common(operation, true))
            text_line(emitter->out, "#define %s_careful_%s common_careful_%s", part.name,
                      operation->symbol, operation->symbol);
}

static void write_frame(struct emitter *emitter, struct part part)
{
    struct text *out = emitter->out;
    write_borrowing(emitter, part);
    text_line(out, "#include \"simloom/handler.h\"\n");
    FOR_EACH (operation, emitter->machine->isa->operations)
        if (!is_careful(operation) && belongs(part, operation, false))
            text_line(out, "SL_%s_OPERATION(%s, %s)",
                      has_careful_handler(operation) ? "QUICK" : "SURE", operation->symbol,
                      emit_traits(out->arena, operation->traits));
}

/* The order is that of enum sl_template_index and enum sl_engine_op. */
static void write_templates(struct emitter *emitter, struct part part)
{
    const char *mode = part.name;
    static const char *const own[] = {"divert_template",
                                      "leave_template",
                                      "template_fetch",
                                      "template_fetch_more",
                                      "template_continue",
                                      "template_delayed",
                                      "template_delayed_indirect",
                                      "template_far",
                                      "template_native",
                                      "template_leg"};
    struct arena *arena = emitter->arena;
    emit_begin(emitter, arena_format(arena, "templates_%s.c", mode),
               "The code of each operation, with holes, for the engine to splice into blocks");
    struct emitted_file *file = emitter->file;
    file->template_table = arena_format(arena, "machine_%s_templates", mode);
    text_line(emitter->out, "#include \"simloom/template.h\"\n");
    write_borrowing(emitter, part);
    if (!part.is_common)
        text_line(emitter->out, "SL_ENGINE_TEMPLATES()\n");
    for (size_t i = 0; i < COUNT_OF(own); i++)
        PUSH(arena, file->templates,
             part.is_common ? "" : arena_format(arena, "%s_%s", mode, own[i]));
    FOR_EACH (operation, emitter->machine->isa->operations) {
        PUSH(arena, file->templates,
             arena_format(arena, "%s_template_%s", mode, operation->symbol));
        if (!is_careful(operation) && belongs(part, operation, false))
            text_line(emitter->out, "SL_TEMPLATE(%s, %s) /* %s */", operation->symbol,
                      emit_traits(arena, operation->traits), emit_origin(arena, operation->name));
    }
}

static void write_handler(struct text *out, const struct fusion *fusion)
{
    text_line(out, "SL_HANDLER(%s)\n{\nSL_ENTER()", handler_name(out->arena, fusion));
    for (size_t i = 0; i < fusion->length; i++) {
        const struct instruction *operation = fusion->operations[i];
        if (operation)
            text_line(out, "SL_PERFORM(%s) /* %s */", operation->symbol,
                      emit_origin(out->arena, operation->name));
        else
            text_line(out, "SL_PERFORM(fetch)");
    }
    text_line(out, "SL_DISPATCH();\n}\n");
}

/* Where fetches are modelled, one can come before or after any operation that pairs with others. */
static fusion_list sequences_of(struct arena *arena, const struct machine *machine,
                                enum sl_handler_set set)
{
    const struct isa *isa = machine->isa;
    fusion_list sequences = {0};
    bool *paired = arena_allocate(arena, isa->operations.count * sizeof *paired);
    FOR_EACH (fusion, isa->fusions) {
        PUSH(arena, sequences, fusion);
        for (size_t i = 0; i < fusion.length; i++)
            paired[fusion.operations[i]->operation] = true;
    }
    FOR_EACH (operation, isa->operations) {
        if (!paired[operation->operation] ||
            !line_shift(machine, machine->hierarchy.instructions, set))
            continue;
        PUSH(arena, sequences, {2, {NULL, operation}});
        if (!(operation->traits & SL_ENDS_BLOCK))
            PUSH(arena, sequences, {2, {operation, NULL}});
    }
    return sequences;
}

static void write_row(struct text *out, const char *handler, const struct fusion *fusion)
{
    struct text ops = text_start(out->arena);
    for (size_t i = 0; i < fusion->length; i++)
        text_item(&ops, ", ", fusion->operations[i] ? "OP(%s)" : "SL_OP_FETCH",
                  symbol_of(fusion->operations[i]));
    text_line(out, "{%s, %zu, {%s}},", handler, fusion->length, ops.data);
}

static const char *single_name(struct arena *arena, struct part part,
                               const struct instruction *operation)
{
    bool careful = is_careful(operation);
    return arena_format(arena, "%s_%s_%s", belongs(part, operation, careful) ? part.name : "common",
                        careful ? "careful" : "run", operation->symbol);
}

static void write_table(struct emitter *emitter, struct part part, fusion_list sequences)
{
    struct text *out = emitter->out;
    struct arena *arena = out->arena;
    const struct isa *isa = emitter->machine->isa;
    FOR_EACH (operation, isa->operations)
        if (!belongs(part, operation, is_careful(operation)))
            text_line(out, "sl_handler %s;", single_name(arena, part, operation));
    FOR_EACH (fusion, sequences)
        text_line(out, "SL_HANDLER(%s);", handler_name(arena, &fusion));
    text_line(out, "\n#define OP(name) (SL_OP_FIRST_OPERATION + isa_op_##name)\n");
    text_line(out, "static const struct sl_fusion fusions[] = {\nSL_ENGINE_FUSIONS,");
    FOR_EACH (operation, isa->operations)
        write_row(out, single_name(arena, part, operation), &(struct fusion){1, {operation}});
    FOR_EACH (fusion, sequences)
        write_row(out, arena_format(arena, "SL_MODE(%s)", handler_name(arena, &fusion)), &fusion);
    text_line(out, "};\n");
    if (emitter->splices)
        text_line(out,
                  "extern const struct sl_template machine_%s_templates[], "
                  "machine_common_templates[];",
                  part.name);
    text_line(out, "enum sl_exit SL_MODE(enter)(const struct sl_op *, struct sl_cpu *, int64_t);\n"
                   "sl_native_code SL_MODE(leave_native);\n");
    text_line(out, "const struct sl_handlers machine_%s_handlers = {", part.name);
    text_line(out, ".fusions = fusions,\n.count = sizeof fusions / sizeof *fusions,");
    text_line(out, ".enter = SL_MODE(enter),\n.leave_native = SL_MODE(leave_native),");
    if (emitter->splices)
        text_line(out, ".templates = machine_%s_templates,", part.name);
    if (part.borrows)
        text_line(out, ".common_templates = machine_common_templates,");
    text_line(out, "};");
}

static void write_singles(struct emitter *emitter, struct part part)
{
    struct arena *arena = emitter->arena;
    emit_begin(emitter, arena_format(arena, "handlers_%s.c", part.name),
               part.is_common
                   ? "The handlers that are the same in fast and cache mode"
                   : "Handlers for single operations, and the table of all of the mode's");
    write_frame(emitter, part);
    struct text *out = emitter->out;
    if (!part.is_common)
        text_line(out, "#include \"simloom/engine_ops.h\"\n");
    FOR_EACH (operation, emitter->machine->isa->operations) {
        if (has_careful_handler(operation) && belongs(part, operation, true))
            text_line(out, "SL_CAREFUL_HANDLER(%s, %s) /* %s */\n", operation->symbol,
                      emit_traits(arena, operation->traits), emit_origin(arena, operation->name));
        if (!is_careful(operation) && belongs(part, operation, false))
            write_handler(out, &(struct fusion){1, {operation}});
    }
}

void emit_common_handlers(struct emitter *emitter)
{
    struct part part = {SL_HANDLERS_FAST, "common", "mode_common.h", .is_common = true};
    write_mode_header(emitter, part);
    write_singles(emitter, part);
    write_templates(emitter, part);
}

void emit_handlers(struct emitter *emitter, enum sl_handler_set set)
{
    struct arena *arena = emitter->arena;
    struct part part = {set, handler_set_names[set],
                        arena_format(arena, "mode_%s.h", handler_set_names[set]),
                        .borrows = emitter->splices && set != SL_HANDLERS_RECORD};
    write_mode_header(emitter, part);
    emit_native(emitter, set, part.header);
    fusion_list sequences = {0};
    if (emitter->splices)
        write_templates(emitter, part);
    else if (set != SL_HANDLERS_RECORD)
        sequences = sequences_of(arena, emitter->machine, set);

    size_t files = (sequences.count + HANDLERS_PER_FILE - 1) / HANDLERS_PER_FILE;
    for (size_t file = 0; file < files; file++) {
        emit_begin(emitter, arena_format(arena, "fused_%s_%zu.c", part.name, file + 1),
                   "Handlers that run several operations for one dispatch");
        write_frame(emitter, part);
        for (size_t i = sequences.count * file / files; i < sequences.count * (file + 1) / files;
             i++)
            write_handler(emitter->out, &sequences.items[i]);
    }
    write_singles(emitter, part);
    write_table(emitter, part, sequences);
}
