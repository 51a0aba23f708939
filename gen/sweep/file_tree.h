/* Walks, copies and removes trees of files. On failure these leave the reason in errno. */
#ifndef SIMLOOM_SWEEP_FILE_TREE_H
#define SIMLOOM_SWEEP_FILE_TREE_H

#include <stdbool.h>
#include <sys/stat.h>

#include "support/arena.h"

struct tree_entry {
    const char *path;
    const char *inside; /* "" for the root, else "/a/b" */
    const char *target; /* of a link, else "" */
    struct stat status;
};

typedef VECTOR(struct tree_entry) tree_entry_list;

/* Visits ROOT and all under it in the order of the names, a directory before its contents. Only
 * ROOT is followed if it is a link. SKIPPED is a directory under it to leave out, or NULL. */
bool tree_visit(struct arena *arena, const char *root, const char *skipped,
                bool (*visit)(void *context, const struct tree_entry *entry), void *context);

/* Copies files with their times, directories and links, and makes TO's parents. What is there
 * already is never touched. What it makes is added to MADE. */
bool tree_copy(struct arena *arena, const char *from, const char *to, const char *skipped,
               tree_entry_list *made);

/* Removes those of MADE that nobody has changed since. */
void tree_remove_unchanged(tree_entry_list made);

/* Follows no link. It is no failure if PATH is not there. */
bool tree_remove(const char *path);

#endif
