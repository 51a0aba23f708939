/* A declaration with its ancestors folded in: what remains after `extends`, `override`, `remove`,
 * `if` and the settings that its machine passes down. */
#ifndef SIMLOOM_MODEL_COMPONENT_H
#define SIMLOOM_MODEL_COMPONENT_H

#include "behaviour/code.h"
#include "model/library.h"
#include "support/spelling.h"

#define MAX_INSTRUCTIONS 16384 /* each form counts */

/* Two members can share a name only if they are in different spaces. */
enum space {
    SPACE_VALUE, /* params, state, registers and operands */
    SPACE_FUNCTION,
    SPACE_HOOK,
    SPACE_BLOCK,
    SPACE_FORMAT,
    SPACE_INSTRUCTION, /* and groups */
    SPACE_TRAP,
    SPACE_CONTROL,
    SPACE_COUNT,
};

/* A member, and what the model has made of it. */
struct entry {
    const struct member *member;
    bool removed;
    bool checking; /* meeting it again means that it depends on itself */
    union {        /* zero until checked, and after an error */
        struct storage *storage;
        struct operand *operand;
        VECTOR(struct instruction *) forms; /* one for each form of its format */
        function_list instances;
    };
};

/* `key = values;`. A param's default is one too, and so is each line of a block, as `block.key`. */
struct setting {
    struct name key;
    expression_list values;
    struct component *home; /* where its names are looked up */
    const void *layer;      /* the declaration or command line that it came from */
    struct value *value;    /* once evaluated */
    bool evaluating, used, dropped;
};

typedef VECTOR(struct setting *) setting_list;

enum resolved_type {
    RESOLVED_NUMBER,
    RESOLVED_TRUTH,
    RESOLVED_TEXT,
};

/* A setting as it was finally used, defaults included. */
struct resolved {
    const char *key;     /* as a machine spells it */
    const char *written; /* as a description would give it */
    enum resolved_type type;
    int64_t number;
    const char *text;
};

typedef VECTOR(struct resolved) resolved_list;

struct component {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct library *library;
    const struct declaration *declaration;
    enum kind kind;
    const char *path;        /* what a machine puts before its keys, such as "predictor." */
    resolved_list *resolved; /* shared by a machine and its parts */

    VECTOR(const struct declaration *) layers; /* ancestors first */
    size_t member_counts[MEMBER_KINDS];        /* of those */
    VECTOR(struct setting) passed_down;
    VECTOR(struct entry *) entries;
    struct table spaces[SPACE_COUNT];
    setting_list settings;
    struct table settings_by_key;
    struct table parts_by_key; /* the settings under each, as `l1d.size` is under `l1d` */

    struct isa *isa; /* whose registers its behaviour sees, or NULL */

    /* What a policy or a prefetcher is told of its cache, under this name. */
    const char *given_name;
    uint64_t given;
    struct behaviour behaviour;
};

/* Finds the ancestors. PARENT's settings that start with `KEY.` are passed down; both may be NULL.
 * Gives NULL after an error. */
struct component *component_create(struct library *library, const struct declaration *declaration,
                                   struct component *parent, const char *key);

bool component_has_layer(const struct component *component, const struct declaration *declaration);

/* Puts DECLARATION and its ancestors before all the layers. */
bool component_underlay(struct component *component, const struct declaration *declaration);

/* Puts DECLARATION and those of its ancestors that are not there yet after all the layers. */
bool component_overlay(struct component *component, const struct declaration *declaration);

/* Makes the entries and settings from the layers. */
void component_expand(struct component *component);

/* NULL if there is none, or it was removed. */
struct entry *component_find(const struct component *component, enum space space, const char *name);
struct setting *component_setting(const struct component *component, const char *key);

void component_suggest(const struct component *component, enum space space,
                       struct suggestion *suggestion);

/* Reports that NAME is no WHAT, with the nearest name in SPACE. */
void component_report_unknown(const struct component *component, enum space space, const char *what,
                              struct name name);

#endif
