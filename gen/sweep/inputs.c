#include "sweep/inputs.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command/options.h"
#include "support/file.h"
#include "support/output_file.h"
#include "sweep/digest.h"

#define DIGITS "0123456789"

const char *input_path(struct arena *arena, const char *base, const char *name)
{
    const char *path =
        file_beside(arena, base, text_starts_with(name, "./") && name[2] != '/' ? name + 2 : name);
    char here[PATH_MAX];
    return *path == '/' || !getcwd(here, sizeof here) ? path
                                                      : arena_format(arena, "%s/%s", here, path);
}

const struct input *inputs_find(input_list inputs, const char *role)
{
    while (inputs.count--)
        if (text_equal(inputs.items[inputs.count].role, role))
            return &inputs.items[inputs.count];
    return NULL;
}

static const char *hash_once(struct input_finder *finder, const char *path, enum digest_depth depth)
{
    struct arena *arena = finder->diagnostics->arena;
    const char *key = arena_format(arena, "%d%s", depth, path);
    const char *hash = table_get(&finder->hashes, key);
    if (!hash && (hash = digest_path(arena, path, depth, finder->skipped)))
        table_set(arena, &finder->hashes, key, (void *)hash);
    return hash;
}

/* Whether NAME differs from PATTERN only in its numbers, or has one for the %n. */
static bool is_of_series(const char *name, const char *pattern)
{
    while (*pattern) {
        size_t wanted = text_starts_with(pattern, SL_COUNT_MARK) ? strlen(SL_COUNT_MARK)
                                                                 : strspn(pattern, DIGITS);
        size_t found = wanted ? strspn(name, DIGITS) : *name == *pattern;
        if (!found)
            return false;
        name += found;
        pattern += wanted ? wanted : 1;
    }
    return !*name;
}

/* A recorded checkpoint also reads those before it in its series. */
static bool hash_series(struct input_finder *finder, struct input *input)
{
    struct arena *arena = finder->diagnostics->arena;
    const char *pattern = file_base_name(input->path);
    bool is_whole = strstr(pattern, SL_COUNT_MARK);
    struct dirent **entries = NULL;
    int count = scandir(file_beside(arena, input->path, "."), &entries, NULL, versionsort);
    struct digest digest = {0};
    if (!is_whole)
        digest_add(&digest, input->hash);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name, *path, *hash;
        if (is_of_series(name, pattern) && (is_whole || strverscmp(name, pattern) < 0) &&
            (hash = hash_once(finder, path = file_beside(arena, input->path, name),
                              DIGEST_CONTENTS))) {
            PUSH(arena, input->companions, path);
            digest_add(&digest, hash);
        }
        free(entries[i]);
    }
    free((void *)entries);
    if (input->companions.count) {
        input->hash = digest_text(arena, digest);
        input->stamp = NULL;
    }
    errno = ENOENT;
    return input->hash;
}

/* A sysroot is too large to read at every start, so its listing stands for it. */
static bool hash_input(struct input_finder *finder, struct input *input)
{
    bool restores = text_equal(input->role, "--restore");
    if (restores && strstr(input->name, SL_COUNT_MARK))
        return hash_series(finder, input);
    if (text_equal(input->role, "--sysroot"))
        return (input->hash = sl_same_file(input->path, "/")
                                  ? ""
                                  : hash_once(finder, input->path, DIGEST_STAMPS));
    return (input->stamp = hash_once(finder, input->path, DIGEST_STAMPS)) &&
           (input->hash = hash_once(finder, input->path, DIGEST_CONTENTS)) &&
           (!restores || hash_series(finder, input));
}

/* A job's copy of such a directory would lie in it. */
static bool holds_jobs(const struct input_finder *finder, const char *path)
{
    return sl_same_file(path, finder->skipped) ||
           sl_same_file(path, arena_format(finder->diagnostics->arena, "%s/jobs", finder->skipped));
}

bool inputs_add(struct input_finder *finder, input_list *inputs, const char *role, const char *base,
                const char *name, struct location at)
{
    struct diagnostics *diagnostics = finder->diagnostics;
    struct input input = {
        .role = role, .name = name, .path = input_path(diagnostics->arena, base, name)};
    struct stat status;
    bool exists = stat(input.path, &status) == 0;
    if (!*name)
        return report_error(diagnostics, at, "the path of an input is empty; give one");
    if (exists ? !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode) : text_equal(name, "-"))
        return report_error(diagnostics, at,
                            "every job reads %s anew, so it must be a regular file; write it to "
                            "one first",
                            name);
    if (exists && S_ISDIR(status.st_mode) && !text_equal(role, ROLE_COPIED) &&
        !text_equal(role, ROLE_IN_PLACE) && !text_equal(role, "--sysroot"))
        return report_error(diagnostics, at, "%s is a directory; give the path of a file", name);
    if (holds_jobs(finder, input.path))
        return report_error(
            diagnostics, at,
            "%s cannot be an input and hold the jobs too; give -o another directory", name);
    if (!hash_input(finder, &input))
        return report_error(diagnostics, at, "cannot read %s: %s; check the path",
                            file_beside(diagnostics->arena, base, name), strerror(errno));
    PUSH(diagnostics->arena, *inputs, input);
    return true;
}

static bool is_in_sysroot(struct arena *arena, input_list inputs, const char *name)
{
    const struct input *sysroot = inputs_find(inputs, "--sysroot");
    struct stat status;
    return sysroot && *sysroot->hash && *name == '/' &&
           lstat(arena_format(arena, "%s%s", sysroot->path, name), &status) == 0;
}

/* A directory such as `..` is rather a place than an input. */
static bool holds(const char *directory, const char *base)
{
    char outer[PATH_MAX], inner[PATH_MAX];
    return realpath(directory, outer) && realpath(base, inner) && text_starts_with(inner, outer) &&
           (!outer[1] || !inner[strlen(outer)] || inner[strlen(outer)] == '/');
}

static bool names_input(const struct input_finder *finder, input_list inputs, const char *base,
                        const char *name)
{
    struct arena *arena = finder->diagnostics->arena;
    const char *path = input_path(arena, base, name);
    struct stat status;
    if (!*name || stat(path, &status) != 0 || text_starts_with(name, "/proc/") ||
        text_starts_with(name, "/sys/") || text_starts_with(name, "/dev/std") ||
        text_starts_with(name, "/dev/fd/") || is_in_sysroot(arena, inputs, name))
        return false;
    if (!S_ISDIR(status.st_mode))
        return S_ISREG(status.st_mode);
    return *name != '/' && !holds(path, input_path(arena, base, ".")) && !holds_jobs(finder, path);
}

bool inputs_add_program(struct input_finder *finder, input_list *inputs, const char *base,
                        string_list program, struct location at)
{
    if (!is_in_sysroot(finder->diagnostics->arena, *inputs, program.items[0]) &&
        !inputs_find(*inputs, "--image") &&
        !inputs_add(finder, inputs, ROLE_PROGRAM, base, program.items[0], at))
        return false;
    for (size_t i = 1; i < program.count; i++) {
        const char *name = program.items[i], *equals = strchr(name, '=');
        if (equals && !names_input(finder, *inputs, base, name))
            name = equals + 1;
        if (names_input(finder, *inputs, base, name) &&
            !inputs_add(finder, inputs, *name == '/' ? ROLE_IN_PLACE : ROLE_COPIED, base, name, at))
            return false;
    }
    return true;
}
