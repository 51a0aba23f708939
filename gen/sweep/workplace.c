#include "sweep/workplace.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "support/cache_directory.h"
#include "sweep/digest.h"
#include "sweep/store.h"

const char *input_source(struct arena *arena, const char *directory, const struct input *input)
{
    return input->copy ? store_path(arena, directory, input->copy) : input->path;
}

static bool has_digest(struct arena *arena, const char *directory, const char *path,
                       enum digest_depth depth, const char *expected)
{
    const char *found = digest_path(arena, path, depth, directory);
    return found && text_equal(found, expected);
}

bool inputs_check(struct arena *arena, const char *directory, input_list inputs,
                  struct sl_error *error)
{
    FOR_EACH (input, inputs) {
        if (input.copy || !input.stamp ||
            has_digest(arena, directory, input.path, DIGEST_STAMPS, input.stamp) ||
            has_digest(arena, directory, input.path, DIGEST_CONTENTS, input.hash))
            continue;
        return sl_fail(error, "%s %s since the sweep began%s", input.name,
                       access(input.path, R_OK) == 0 ? "has changed" : "is out of reach",
                       text_equal(input.role, ROLE_IN_PLACE)
                           ? "; with a relative path, each job gets a copy of its own"
                           : "");
    }
    return true;
}

static bool is_placed(const struct input *input)
{
    return *input->name != '/' &&
           (text_equal(input->role, ROLE_COPIED) || text_equal(input->role, ROLE_PROGRAM));
}

/* How many levels NAME reaches above where it starts. */
static int climb_of(const char *name)
{
    int depth = 0, most = 0;
    while (*(name += strspn(name, "/"))) {
        size_t length = strcspn(name, "/");
        if (length > 2 || strncmp(name, "..", length) != 0)
            depth--;
        else if (length == 2 && ++depth > most)
            most = depth;
        name += length;
    }
    return most;
}

static void note_made(struct arena *arena, struct workplace *workplace, const char *path)
{
    struct tree_entry made = {.path = path};
    if (lstat(path, &made.status) == 0)
        PUSH(arena, workplace->made, made);
}

/* Makes the directories that lead to PATH, which is under the root. */
static void make_way(struct arena *arena, struct workplace *workplace, const char *path)
{
    for (const char *slash = path + strlen(workplace->root); slash;
         slash = strchr(slash + 1, '/')) {
        const char *directory = arena_copy(arena, path, slash - path);
        if (mkdir(directory, 0777) == 0)
            note_made(arena, workplace, directory);
    }
}

/* The program is a link, so that /proc/self/exe reads as it does in a single run. */
static bool place(struct arena *arena, const char *directory, const struct input *input,
                  struct workplace *workplace)
{
    const char *path = store_path(arena, workplace->start, input->name);
    make_way(arena, workplace, path);
    if (text_equal(input->role, ROLE_COPIED))
        return tree_copy(arena, input_source(arena, directory, input), path, directory,
                         &workplace->made);
    const char *target =
        access(input->path, R_OK) == 0 ? input->path : input_source(arena, directory, input);
    if (symlink(target, path) != 0)
        return false;
    note_made(arena, workplace, path);
    return true;
}

bool workplace_prepare(struct arena *arena, const char *directory, input_list inputs,
                       struct workplace *workplace, struct sl_error *error)
{
    int climb = 0;
    FOR_EACH (input, inputs)
        if (is_placed(&input) && climb_of(input.name) > climb)
            climb = climb_of(input.name);
    *workplace = (struct workplace){.root = workplace->root, .start = workplace->root};
    while (climb--)
        workplace->start = store_path(arena, workplace->start, "start");
    if (!tree_remove(workplace->root))
        return sl_fail(error, "cannot empty %s: %s", workplace->root, strerror(errno));
    make_way(arena, workplace, store_path(arena, workplace->start, ""));
    if (access(workplace->start, F_OK) != 0 && !sl_make_directory(workplace->start))
        return sl_fail(error, "cannot make %s: %s", workplace->start, strerror(errno));

    /* The program comes first, since a copied directory may hold it too. */
    static const char *const roles[] = {ROLE_PROGRAM, ROLE_COPIED};
    for (size_t i = 0; i < COUNT_OF(roles); i++)
        FOR_EACH (input, inputs)
            if (is_placed(&input) && text_equal(input.role, roles[i]) &&
                !place(arena, directory, &input, workplace))
                return sl_fail(error, "cannot copy %s for the job: %s", input.name,
                               strerror(errno));
    return true;
}

void workplace_tidy(const struct workplace *workplace)
{
    tree_remove_unchanged(workplace->made);
}
