#include "sweep/exclusion.h"

#include "support/spelling.h"

struct point {
    struct diagnostics *diagnostics;
    const struct request *request;
    const unsigned *choices;
    const char *workload;
};

/* Whether EXPRESSION is a varied key or `workload`. If so, gives its value. */
static bool look_up(const struct point *point, const struct expression *expression,
                    struct choice *value)
{
    if (expression->kind != EXPRESSION_NAME)
        return false;
    axis_list axes = point->request->axes;
    size_t index = axis_find(axes, expression->name.text);
    *value = index < axes.count ? axes.items[index].choices.items[point->choices[index]]
                                : (struct choice){.label = point->workload};
    return index < axes.count || text_equal(expression->name.text, WORKLOAD_KEY);
}

static string_list labels_of(const struct point *point, const char *key)
{
    struct arena *arena = point->diagnostics->arena;
    const struct request *request = point->request;
    size_t index = axis_find(request->axes, key);
    string_list labels = {0};
    if (index < request->axes.count)
        FOR_EACH (choice, request->axes.items[index].choices)
            PUSH(arena, labels, choice.label);
    else
        FOR_EACH (workload, request->workloads)
            PUSH(arena, labels, workload.name.text);
    return labels;
}

/* Whether `KEY == WORD` compares words. If so, gives the answer. */
static bool compare_words(const struct point *point, const struct expression *key,
                          const struct expression *word, bool *equal)
{
    struct choice value, other;
    if (!look_up(point, key, &value) ||
        (word->kind != EXPRESSION_NAME && word->kind != EXPRESSION_STRING))
        return false;
    if (look_up(point, word, &other)) {
        *equal = text_equal(value.label, other.label);
        return !value.is_number || !other.is_number;
    }
    *equal = text_equal(value.label, word->name.text);
    if (*equal)
        return true;
    struct suggestion suggestion = {.wanted = word->name.text};
    string_list labels = labels_of(point, key->name.text);
    FOR_EACH (label, labels)
        if (text_equal(label, word->name.text))
            return true;
    FOR_EACH (label, labels)
        suggestion_offer(&suggestion, label);
    report_error(point->diagnostics, word->at, "'%s' is never '%s' in this sweep%s", key->name.text,
                 word->name.text, suggestion_text(point->diagnostics->arena, &suggestion, ""));
    return true;
}

static __int128 evaluate_name(const struct point *point, const struct expression *name)
{
    struct choice value;
    if (!look_up(point, name, &value)) {
        struct suggestion suggestion = {.wanted = name->name.text};
        FOR_EACH (axis, point->request->axes)
            suggestion_offer(&suggestion, axis.key);
        suggestion_offer(&suggestion, WORKLOAD_KEY);
        return report_error(point->diagnostics, name->at, "'%s' is not varied%s", name->name.text,
                            suggestion_text(point->diagnostics->arena, &suggestion,
                                            "; an exclusion names varied keys and `workload`"));
    }
    if (value.is_number)
        return value.number;
    if (!text_equal(value.label, "true") && !text_equal(value.label, "false"))
        report_error(point->diagnostics, name->at,
                     "'%s' has values that are no numbers; compare it with a name, by == or !=",
                     name->name.text);
    return text_equal(value.label, "true");
}

static bool report_unsupported(const struct point *point, const struct expression *expression)
{
    return report_error(point->diagnostics, expression->at,
                        "an exclusion is made of varied keys and numbers, with + - * / %%, "
                        "comparisons, &&, || and !");
}

static __int128 combine(const struct point *point, const struct expression *expression, __int128 a,
                        __int128 b)
{
    switch (expression->operation) {
    case OP_ADD:
        return (__int128)((sl_wide)a + b);
    case OP_SUBTRACT:
        return (__int128)((sl_wide)a - b);
    case OP_MULTIPLY:
        return (__int128)((sl_wide)a * b);
    case OP_DIVIDE:
        return b > 0 ? a / b : 0;
    case OP_REMAINDER:
        return b > 0 ? a % b : 0;
    case OP_EQUAL:
        return a == b;
    case OP_NOT_EQUAL:
        return a != b;
    case OP_LESS:
        return a < b;
    case OP_LESS_EQUAL:
        return a <= b;
    case OP_GREATER:
        return a > b;
    case OP_GREATER_EQUAL:
        return a >= b;
    case OP_BOTH:
        return a && b;
    case OP_EITHER:
        return a || b;
    default:
        return report_unsupported(point, expression);
    }
}

static __int128 evaluate(const struct point *point, const struct expression *expression)
{
    if (expression->kind == EXPRESSION_NUMBER)
        return (__int128)expression->number.value;
    if (expression->kind == EXPRESSION_NAME)
        return evaluate_name(point, expression);
    if (expression->kind != EXPRESSION_OPERATION)
        return report_unsupported(point, expression);
    struct expression **operands = expression->operands.items;
    enum operation operation = expression->operation;
    if (operation == OP_NOT)
        return !evaluate(point, operands[0]);
    if (expression->operands.count != 2)
        return report_unsupported(point, expression);
    bool equal;
    if ((operation == OP_EQUAL || operation == OP_NOT_EQUAL) &&
        (compare_words(point, operands[0], operands[1], &equal) ||
         compare_words(point, operands[1], operands[0], &equal)))
        return equal == (operation == OP_EQUAL);
    __int128 first = evaluate(point, operands[0]);
    return combine(point, expression, first, evaluate(point, operands[1]));
}

bool is_excluded(struct diagnostics *diagnostics, const struct request *request,
                 const unsigned *choices, const char *workload)
{
    struct point point = {diagnostics, request, choices, workload};
    bool excluded = false;
    FOR_EACH (condition, request->exclusions)
        excluded |= evaluate(&point, condition) != 0;
    return excluded;
}
