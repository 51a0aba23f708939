/* Every description file in use, and how a name finds its declaration: first in the file that uses
 * the name and in what that file imports, then among the shipped descriptions. */
#ifndef SIMLOOM_MODEL_LIBRARY_H
#define SIMLOOM_MODEL_LIBRARY_H

#include "syntax/diagnostics.h"
#include "syntax/tree.h"

enum kind {
    KIND_MACHINE,
    KIND_ISA,
    KIND_ABI,
    KIND_HIERARCHY,
    KIND_POLICY,
    KIND_PREFETCHER,
    KIND_PROTOCOL,
    KIND_PREDICTOR,
    KIND_TARGET_BUFFER,
    KIND_RETURN_STACK,
    KIND_CORE,
    KIND_SWEEP,
    KIND_COUNT,
};

extern const struct kind_name {
    const char *keyword, *extension;
} kind_names[KIND_COUNT];

struct description_file {
    const struct source *source;
    struct syntax_file syntax;
    VECTOR(struct description_file *) visible; /* itself, then all that it imports */
    bool loading, broken;
};

struct library {
    struct arena *arena;
    struct diagnostics *diagnostics;
    string_list shipped; /* paths; each file declares what it is named after */
    VECTOR(struct description_file *) files;
    struct table by_real_path;
};

struct library *library_open(struct diagnostics *diagnostics, const char *shipped_directory);

/* KIND_COUNT if DECLARATION is of no known kind. */
enum kind declaration_kind(const struct declaration *declaration);

/* Reads PATH and its imports, once. These and the next two give NULL after reporting an error. */
struct description_file *library_load(struct library *library, const char *path,
                                      struct location from);

/* The declaration that NAME means at its place. It is never EXCEPT, which may be NULL. */
const struct declaration *library_find(struct library *library, enum kind kind, struct name name,
                                       const struct declaration *except);

/* The last declaration of KIND in the file at PATH. */
const struct declaration *library_find_in(struct library *library, enum kind kind, const char *path,
                                          struct location from);

/* Lets names in SOURCE, which is no file, mean what they would in the file of NEIGHBOUR. */
void library_adopt(struct library *library, const struct source *source,
                   const struct declaration *neighbour);

/* Whether TEXT, from a command line, is a file's path and not a name. */
bool library_is_path(const char *text);

#endif
