/* Timing trees and bucket selectors. Each core is in one node of a tree, which gets all that the
 * core counts until it moves. The root's children are processes, and theirs are phases. A process
 * keeps its place while no core runs it. A selector is a tree whose root has only buckets. */
#ifndef SIMLOOM_PROFILE_TREES_H
#define SIMLOOM_PROFILE_TREES_H

#include "profile/watch.h"

#define SL_DEEPEST_PHASE 64

struct sl_tree_node {
    const char *name;
    struct sl_tree_node *parent, *children, *next;
    unsigned depth;
    uint64_t entries;
    uint64_t nanoseconds, descheduled; /* with a core in it, and with its process waiting in it */
    int64_t counts[];                  /* without those of its children */
};

struct sl_tree {
    struct sl_tree *next;
    struct sl_watch *watch;
    const char *name;
    bool is_selector;
    struct sl_tree_node *root;
    struct sl_map processes;
    struct sl_tree_core *cores;
};

/* Gives NULL if memory is short. */
struct sl_tree *sl_tree_add(struct sl_watch *watch, const char *name, bool is_selector);
void sl_trees_end(struct sl_tree *first);

/* CORE is a number among those of all nodes. */
void sl_tree_select(struct sl_tree *tree, unsigned core, const char *bucket);

/* The first gives false if the phases are nested too deeply. The second does nothing outside all.
 */
bool sl_tree_start_phase(struct sl_tree *tree, unsigned core, const char *name);
void sl_tree_end_phase(struct sl_tree *tree, unsigned number);

/* Makes the core of that NUMBER run the process with that ID, which from now on has NAME. */
void sl_tree_switch(struct sl_tree *tree, unsigned number, uint64_t id, const char *name);

/* The process waits no longer, and its id can be another's. */
void sl_tree_forget(struct sl_tree *tree, unsigned core, uint64_t id);

void sl_tree_settle(struct sl_tree *tree);
void sl_tree_reset(struct sl_tree *tree);

#endif
