#include "assembler/pseudo.h"

#include <string.h>

#include "behaviour/scope.h"

#define MAX_VALUE_WIDTH 64

struct checker {
    struct isa *isa;
    struct arena *arena;
    struct diagnostics *diagnostics;
    pseudo_list pseudos;
    struct pseudo *current;
};

struct frame {
    const struct pseudo *pseudo;
    const uint64_t *values;
};

static uint64_t slot_value(const struct field *field, const void *context)
{
    const struct frame *frame = context;
    size_t slot = 0;
    while (frame->pseudo->slots.items[slot] != field)
        slot++;
    return frame->values[slot];
}

uint64_t pseudo_evaluate(const struct pseudo *pseudo, const struct value *value,
                         const uint64_t *values)
{
    return value_evaluate(value, slot_value, &(struct frame){pseudo, values});
}

const char *form_usage(struct arena *arena, const struct instruction *instruction)
{
    struct text text = text_start(arena);
    size_t next = 0, head = strcspn(instruction->assembly, " ");
    for (const char *at = instruction->assembly; *at; at++) {
        if (*at == '{')
            text_add(&text, at < instruction->assembly + head ? "{%s}" : "%s",
                     instruction->fields.items[next++]->operand->name.text);
        else if (*at != '}')
            text_append(&text, at, 1);
    }
    return text.data;
}

static bool add_field(const struct checker *checker, struct pseudo *pseudo, struct name name)
{
    const struct component *component = checker->isa->component;
    struct instruction *instruction = pseudo->instruction;
    const struct entry *entry = component_find(component, SPACE_VALUE, name.text);
    if (!entry || entry->member->kind != MEMBER_OPERAND) {
        component_report_unknown(component, SPACE_VALUE, "operand", name);
        return false;
    }
    if (instruction_field(instruction, entry->operand))
        return report_error(checker->diagnostics, name.at, "'%s' is written twice", name.text);
    if (instruction->fields.count == SL_MAX_OPERANDS)
        return report_error(checker->diagnostics, name.at, "an instruction has at most %d operands",
                            SL_MAX_OPERANDS);
    struct field *field = NEW(checker->arena, field, .operand = entry->operand,
                              .placed = sl_ones(entry->operand->width));
    PUSH(checker->arena, instruction->fields, field);
    PUSH(checker->arena, pseudo->slots, field);
    return true;
}

static bool check_assembly(const struct checker *checker, struct pseudo *pseudo)
{
    struct instruction *instruction = pseudo->instruction;
    struct name written = instruction->syntax->assembly;
    struct text text = text_start(checker->arena);
    for (const char *at = written.text; at && *at; at++) {
        if (*at != '{' && *at != '}') {
            text_append(&text, at, 1);
            continue;
        }
        size_t length = strcspn(at + 1, "{}");
        if (*at != '{' || at[1 + length] != '}')
            return report_error(checker->diagnostics, written.at,
                                "an operand is written {NAME} here");
        struct location place = {written.at.source, written.at.offset + 2 + (at - written.text),
                                 length};
        if (!add_field(checker, pseudo,
                       (struct name){arena_copy(checker->arena, at + 1, length), place}))
            return false;
        text_add(&text, "{}");
        at += length + 1;
    }
    FOR_EACH (field, instruction->fields)
        if (field->operand->less && !instruction_field(instruction, field->operand->less))
            return report_error(checker->diagnostics, written.at, "'%s' needs '%s' beside it",
                                field->operand->name.text, field->operand->less->name.text);
    bool joined = !text.length || (*text.data == '{' && instruction->fields.count &&
                                   operand_is_suffix(instruction->fields.items[0]->operand));
    instruction->assembly =
        arena_format(checker->arena, "%s%s%s", instruction->mnemonic, joined ? "" : " ", text.data);
    return true;
}

/* The file of the register that ARGUMENT names, or NULL if it is a number. */
static const struct storage *file_of(const struct scope *scope, const struct expression *argument)
{
    if (argument->kind != EXPRESSION_NAME || scope_local(scope, argument->name.text))
        return NULL;
    const struct entry *entry = component_find(scope->component, SPACE_VALUE, argument->name.text);
    if (entry)
        return entry->member->kind == MEMBER_OPERAND ? entry->operand->registers : NULL;
    const struct named_register *named =
        table_get(&scope->component->isa->register_names, argument->name.text);
    return named ? named->registers : NULL;
}

static bool takes(const struct scope *scope, const struct instruction *base,
                  expression_list arguments)
{
    if (base->fields.count != arguments.count)
        return false;
    for (size_t i = 0; i < arguments.count; i++)
        if (base->fields.items[i]->operand->registers != file_of(scope, arguments.items[i]))
            return false;
    return true;
}

static bool same_operands(const struct instruction *first, const struct instruction *second)
{
    for (size_t i = 0; i < first->fields.count; i++)
        if (first->fields.items[i]->operand != second->fields.items[i]->operand)
            return false;
    return true;
}

/* The forms called NAME: the real ones, and then the pseudo-instructions. */
static form_list forms_named(const struct checker *checker, const char *name)
{
    form_list forms = {0};
    const struct entry *entry = component_find(checker->isa->component, SPACE_INSTRUCTION, name);
    if (entry && entry->member->kind == MEMBER_INSTRUCTION)
        FOR_EACH (instruction, entry->forms)
            PUSH(checker->arena, forms, {instruction, NULL});
    FOR_EACH (pseudo, checker->pseudos)
        if (pseudo->role == PSEUDO_INSTRUCTION && text_equal(pseudo->instruction->name.text, name))
            PUSH(checker->arena, forms, {pseudo->instruction, pseudo});
    return forms;
}

static void report_call(const struct checker *checker, const struct expression *call,
                        form_list forms)
{
    struct component *component = checker->isa->component;
    if (!forms.count) {
        component_report_unknown(component, SPACE_INSTRUCTION, "instruction", call->name);
        return;
    }
    string_list usages = {0};
    FOR_EACH (form, forms) {
        struct text usage = text_start(checker->arena);
        FOR_EACH (field, form.instruction->fields)
            text_item(&usage, ", ", "%s", field->operand->name.text);
        PUSH(checker->arena, usages,
             arena_format(checker->arena, "%s(%s)", call->name.text, usage.data));
    }
    report_error(checker->diagnostics, call->at,
                 "give registers and numbers in the order of the assembly: %s",
                 text_enumerate(checker->arena, usages, "or"));
}

/* An argument can also be one of the names that assembly has for the operand's values. */
static struct value *check_argument(const struct scope *scope, const struct operand *wanted,
                                    const struct expression *argument)
{
    const char *name = argument->kind == EXPRESSION_NAME ? argument->name.text : NULL;
    if (name && !scope_local(scope, name) && !component_find(scope->component, SPACE_VALUE, name)) {
        for (size_t i = 0; i < wanted->names.count; i++)
            if (text_equal(wanted->names.items[i], name))
                return value_constant(scope->arena, i, wanted->type);
        FOR_EACH (control, scope->component->isa->controls)
            if (wanted->kind == OPERAND_CONTROL && text_equal(control.name.text, name))
                return value_constant(scope->arena, control.number, wanted->type);
    }
    return check_typed(scope, argument, BITS(wanted->type.width));
}

static bool was_removed(const struct component *component, const char *name)
{
    FOR_EACH (entry, component->entries)
        if (entry->removed && text_equal(entry->member->name.text, name))
            return true;
    return false;
}

static bool is_removed_control(const struct component *component, const char *name)
{
    const struct entry *entry = table_get(&component->spaces[SPACE_CONTROL], name);
    return entry && entry->removed;
}

/* The first form that takes such arguments decides their widths. Later ones with the same operands
 * serve where its guard fails. */
static void check_emission(const struct checker *checker, const struct scope *scope,
                           const struct expression *call, struct pseudo_step *step)
{
    form_list named = forms_named(checker, call->name.text);
    const struct instruction *first = NULL;
    FOR_EACH (form, named) {
        if (takes(scope, form.instruction, call->operands) &&
            (!first || same_operands(first, form.instruction))) {
            first = form.instruction;
            PUSH(checker->arena, step->forms, form);
        }
    }
    bool unusable = !first && was_removed(scope->component, call->name.text);
    FOR_EACH (argument, call->operands)
        unusable |= argument->kind == EXPRESSION_NAME && !scope_local(scope, argument->name.text) &&
                    is_removed_control(scope->component, argument->name.text);
    if (unusable) {
        checker->current->unusable = true;
        return;
    }
    if (!first)
        report_call(checker, call, named);
    for (size_t i = 0; first && i < first->fields.count; i++)
        PUSH(checker->arena, step->arguments,
             check_argument(scope, first->fields.items[i]->operand, call->operands.items[i]));
}

static struct value *check_narrow(const struct scope *scope, const struct expression *type,
                                  const struct expression *written)
{
    struct value *value = type ? check_typed(scope, written, check_type(scope, type))
                               : settle_alone(scope, check_bits(scope, written));
    if (value->type.width > MAX_VALUE_WIDTH)
        return scope_error(scope, written->at, "a value in assembly has at most %d bits",
                           MAX_VALUE_WIDTH);
    return value;
}

/* The name stands for a further operand, which the step fills in. */
static void check_let(const struct checker *checker, struct scope *scope,
                      const struct statement *statement, struct pseudo_step *step)
{
    struct pseudo *pseudo = checker->current;
    struct value *value = step->value = check_narrow(scope, statement->target, statement->value);
    step->slot = pseudo->slots.count;
    if (step->slot == PSEUDO_MAX_VALUES)
        scope_error(scope, statement->at,
                    "a pseudo-instruction has at most %d operands and `let` values",
                    PSEUDO_MAX_VALUES);
    struct field *field = NEW(checker->arena, field, .operand = NULL);
    PUSH(checker->arena, pseudo->slots, field);
    if (value->kind != VALUE_ERROR)
        value =
            NEW(checker->arena, value, .kind = VALUE_OPERAND, .type = value->type, .field = field);
    scope_bind(scope, statement->name, value);
}

static pseudo_step_list check_steps(const struct checker *checker, struct scope scope,
                                    statement_list statements)
{
    pseudo_step_list steps = {0};
    FOR_EACH (statement, statements) {
        if (!scope_enter(&scope, statement->at))
            break;
        struct pseudo_step *step = NEW(checker->arena, pseudo_step, .kind = PSEUDO_EMIT);
        PUSH(checker->arena, steps, step);
        if (statement->kind == STATEMENT_CALL) {
            check_emission(checker, &scope, statement->value, step);
        } else if (statement->kind == STATEMENT_LET) {
            step->kind = PSEUDO_LET;
            check_let(checker, &scope, statement, step);
        } else if (statement->kind == STATEMENT_IF) {
            step->kind = PSEUDO_IF;
            step->value = check_typed(&scope, statement->value, TRUTH);
            bool constant = step->value->kind == VALUE_CONSTANT;
            if (!constant || step->value->constant)
                step->body = check_steps(checker, scope, statement->body);
            if (!constant || !step->value->constant)
                step->otherwise = check_steps(checker, scope, statement->otherwise);
        } else {
            scope_error(&scope, statement->at,
                        "a pseudo-instruction lists instructions, as in `name(rd, 0);`, and may "
                        "use `let` and `if`");
        }
        scope_leave(&scope);
    }
    return steps;
}

static const struct expression *returned(const struct encoding_syntax *syntax)
{
    return syntax->body.count == 1 && syntax->body.items[0]->kind == STATEMENT_RETURN
               ? syntax->body.items[0]->value
               : NULL;
}

static void check_definition(const struct checker *checker, const struct scope *scope)
{
    struct pseudo *pseudo = checker->current;
    const struct instruction *instruction = pseudo->instruction;
    const struct expression *result = returned(instruction->syntax);
    if (pseudo->role == PSEUDO_ALIAS && result->kind == EXPRESSION_NAME)
        pseudo->alias = table_get(&checker->isa->register_names, result->name.text);
    if (pseudo->role == PSEUDO_OPERATOR && instruction->fields.count == 1 &&
        instruction->fields.items[0]->operand->kind == OPERAND_IMMEDIATE)
        pseudo->result = check_narrow(scope, NULL, result);
    if ((!pseudo->alias && !pseudo->result) || instruction->syntax->guard)
        scope_error(scope, result->at,
                    "`return` gives a register where there is no operand, or a number where there "
                    "is one immediate, and takes no guard");
}

/* An operand that is always passed on as it is has the alignment that its instruction needs. */
static void inherit_alignment(const struct pseudo *pseudo)
{
    FOR_EACH (step, pseudo->steps) {
        for (size_t i = 0; step->forms.count == 1 && i < step->arguments.count; i++) {
            const struct value *argument = step->arguments.items[i];
            const struct field *wanted = step->forms.items->instruction->fields.items[i];
            if (argument->kind == VALUE_OPERAND && argument->field->operand == wanted->operand)
                argument->field->placed &= wanted->placed;
        }
    }
}

static void check_body(struct checker *checker, struct pseudo *pseudo)
{
    struct instruction *instruction = pseudo->instruction;
    struct scope scope = scope_start(checker->isa->component, REALM_DECODING);
    scope.instruction = instruction;
    checker->current = pseudo;
    if (pseudo->role != PSEUDO_INSTRUCTION) {
        check_definition(checker, &scope);
        return;
    }
    if (instruction->syntax->guard)
        instruction->guard = check_decoding(instruction, instruction->syntax->guard, 1);
    pseudo->steps = check_steps(checker, scope, instruction->syntax->body);
    inherit_alignment(pseudo);
}

/* `override` replaces all the earlier ones of its name. */
static void declare(struct checker *checker, const struct member *member)
{
    const char *name = member->name.text;
    struct pseudo *pseudo = NEW(checker->arena, pseudo, .role = PSEUDO_INSTRUCTION);
    pseudo->instruction =
        NEW(checker->arena, instruction, .name = member->name, .isa = checker->isa,
            .syntax = &member->encoding, .format = &member->encoding,
            .mnemonic = arena_copy(checker->arena, name, 1 + strcspn(name + 1, "_")));
    if (!check_assembly(checker, pseudo))
        return;
    if (returned(&member->encoding))
        pseudo->role = pseudo->slots.count ? PSEUDO_OPERATOR : PSEUDO_ALIAS;
    if (member->overrides) {
        pseudo_list earlier = checker->pseudos;
        checker->pseudos = (pseudo_list){0};
        FOR_EACH (other, earlier)
            if (!text_equal(other->instruction->name.text, name))
                PUSH(checker->arena, checker->pseudos, other);
    }
    PUSH(checker->arena, checker->pseudos, pseudo);
}

pseudo_list pseudos_check(struct isa *isa)
{
    struct component *component = isa->component;
    struct checker checker = {
        .isa = isa, .arena = component->arena, .diagnostics = component->diagnostics};
    FOR_EACH (entry, component->entries)
        if (!entry->removed && entry->member->kind == MEMBER_PSEUDO)
            declare(&checker, entry->member);
    FOR_EACH (pseudo, checker.pseudos)
        check_body(&checker, pseudo);
    return checker.pseudos;
}
