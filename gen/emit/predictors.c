/* Writes the predictors: a header that handlers can inline, and their entry for the runtime. */
#include "behaviour/effects.h"
#include "emit/parts.h"

/* Above this weight, a copy in every handler with a branch would take too long to compile. */
#define MAX_INLINED_WEIGHT 250

static const struct role {
    const char *prefix, *member, *macro;
    const char *learning_parameters;
    bool sees_pc;
} roles[PREDICTOR_ROLES] = {
    {"direction_", "direction", "SL_HAS_DIRECTION_PREDICTOR", "uint64_t pc, uint64_t taken", true},
    {"target_", "targets", "SL_HAS_TARGET_BUFFER", "uint64_t pc, uint64_t target", true},
    {"return_", "returns", "SL_HAS_RETURN_STACK", "uint64_t address", false},
};

bool predictors_are_inlined(const struct machine *machine)
{
    size_t weight = 0;
    for (size_t role = 0; role < PREDICTOR_ROLES; role++)
        for (size_t i = 0; machine->predictors[role] && i < PREDICTOR_HOOKS; i++)
            weight += machine->predictors[role]->hooks[i]
                          ? machine->predictors[role]->hooks[i]->weight
                          : 0;
    return weight <= MAX_INLINED_WEIGHT;
}

static void follow_calls(const struct value *value)
{
    for (size_t i = 0; value && i < value->arguments.count; i++) {
        const struct value *argument = value->arguments.items[i];
        follow_calls(argument);
        if (value->kind == VALUE_CALL &&
            !(argument->kind == VALUE_VARIABLE && argument->variable->is_pc))
            value->function->parameters.items[i]->is_pc = false;
    }
}

static void follow_action(const struct action *action, SL_UNUSED void *context)
{
    follow_calls(action->target);
    follow_calls(action->value);
}

/* Finds the parameters that have the hooks' first in every call. Callers come after callees. */
static void find_pc(const struct predictor *predictor)
{
    function_list functions = predictor->component->behaviour.functions;
    FOR_EACH (function, functions) {
        bool is_hook = function == predictor->hooks[0] || function == predictor->hooks[1];
        FOR_EACH (parameter, function->parameters)
            parameter->is_pc = !parameter->assigned && parameter->type.flavour == FLAVOUR_PLAIN &&
                               (!is_hook || parameter == function->parameters.items[0]);
    }
    for (size_t i = functions.count; i-- > 0;)
        effects_visit(functions.items[i]->body, follow_action, NULL);
}

static void write_predictor(struct text *out, const struct role *role,
                            const struct predictor *predictor)
{
    const struct behaviour *behaviour = &predictor->component->behaviour;
    const char *tag = arena_format(out->arena, "%sstate", role->prefix);
    struct dialect dialect = {
        .prefix = role->prefix,
        .parameters = arena_format(out->arena, "struct %s *state, struct sl_cpu *cpu", tag),
        .arguments = "state, cpu",
        .random = "&cpu->random",
    };
    text_line(out, "/* %s */", emit_origin(out->arena, predictor->component->declaration->name));
    if (role->sees_pc)
        find_pc(predictor);
    emit_state(out, tag, behaviour);
    emit_functions(out, &dialect, behaviour);
    if (!predictor->hooks[1])
        text_line(out, "SL_INLINE void %s%s(%s, %s)\n{\n}\n", role->prefix,
                  predictor->hook_names[1], dialect.parameters, role->learning_parameters);
}

static void write_header(struct emitter *emitter)
{
    struct predictor *const *predictors = emitter->machine->predictors;
    emit_begin(emitter, "predictors.h", "The state and the code of the branch predictors");
    struct text *out = emitter->out;
    text_line(out, "#include \"simloom/jumps.h\"\n");
    for (size_t role = 0; role < PREDICTOR_ROLES; role++) {
        text_line(out, "#define %s %d\n", roles[role].macro, predictors[role] != NULL);
        if (predictors[role])
            write_predictor(out, &roles[role], predictors[role]);
    }
    text_line(out, "struct predictors {");
    for (size_t role = 0; role < PREDICTOR_ROLES; role++)
        if (predictors[role])
            text_line(out, "struct %sstate %s;", roles[role].prefix, roles[role].member);
    text_line(out, "};\n\n#include \"simloom/branch.h\"");
}

void emit_predictors(struct emitter *emitter)
{
    struct predictor *const *predictors = emitter->machine->predictors;
    write_header(emitter);
    emit_begin(emitter, "predictors.c", "The branch predictors as the runtime sees them");
    emitter->file->is_model = true;
    struct text *out = emitter->out;
    text_line(out, "#include \"simloom/model.h\"");
    if (emitter->machine->isa)
        emit_include(emitter, "isa.h");
    emit_include(emitter, "predictors.h");
    text_line(out, "static void reset(void *zeroed)\n{");
    for (size_t role = 0; role < PREDICTOR_ROLES; role++) {
        if (!predictors[role])
            continue;
        text_line(out, "{\nstruct %sstate *state = &((struct predictors *)zeroed)->%s;",
                  roles[role].prefix, roles[role].member);
        emit_initial_values(out, &predictors[role]->component->behaviour);
        text_line(out, "}");
    }
    text_line(out,
              "}\n\nvoid machine_predict(struct sl_cpu *cpu, unsigned traits, unsigned linkage, "
              "uint64_t pc,\n    uint64_t next_pc, bool taken, uint64_t target)\n{\n"
              "sl_predict(cpu, sl_predictor_state(cpu, %s), traits, "
              "linkage, pc, next_pc,\n    taken, target);\n}\n",
              emitter->machine->isa ? "sizeof(struct isa_state)" : "0");
    text_line(out, "static const struct sl_state_part state_parts[] = {");
    for (size_t role = 0; role < PREDICTOR_ROLES; role++)
        if (predictors[role])
            emit_state_entries(out, "predictors",
                               arena_format(out->arena, "%s.", roles[role].member),
                               &predictors[role]->component->behaviour);
    text_line(out, "{0},\n};\n");
    text_line(out, "const struct sl_predictors machine_predictors = {");
    for (size_t role = 0; role < PREDICTOR_ROLES; role++)
        if (predictors[role])
            text_line(out, ".%s = %s,\n.%s_bits = %" PRIu64 ",", roles[role].member,
                      symbol_quote(out->arena, predictors[role]->component->declaration->name.text),
                      roles[role].member, predictors[role]->storage_bits);
    text_line(out, ".counts_jumps = %d,", !emitter->machine->ignores_jumps);
    text_line(out, ".state_size = sizeof(struct predictors),\n.state_parts = state_parts,\n"
                   ".reset = reset,\n.jump = machine_predict,\n};");
}
