#include "driver/build_cache.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/cache_directory.h"
#include "support/file.h"

static const char *built_directory(const struct build_cache *cache)
{
    return arena_format(cache->diagnostics->arena, "%s/" SL_CACHE_BUILT, cache->root);
}

static bool report_unusable(const struct build_cache *cache)
{
    return report_error(cache->diagnostics, NOWHERE,
                        "cannot keep built simulators in %s: %s; set SIMLOOM_CACHE to a directory "
                        "that can be written",
                        cache->root, strerror(errno));
}

bool build_cache_open(struct diagnostics *diagnostics, struct build_cache *cache)
{
    char root[PATH_MAX];
    *cache = (struct build_cache){.diagnostics = diagnostics, .lock = -1};
    if (sl_cache_directory(NULL, root))
        cache->root = arena_format(diagnostics->arena, "%s", root);
    return cache->root ||
           report_error(diagnostics, NOWHERE,
                        "there is no home directory; set SIMLOOM_CACHE to a directory for built "
                        "simulators");
}

const char *build_cache_path(const struct build_cache *cache, string_list inputs,
                             const char *suffix)
{
    return arena_format(cache->diagnostics->arena, "%s/%s%s", built_directory(cache),
                        sl_cache_name_of(inputs.items, inputs.count).text, suffix);
}

bool build_cache_has(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || status.st_size == 0)
        return false;
    utimensat(AT_FDCWD, path, NULL, 0);
    return true;
}

/* A hash's first digits choose one of 256 locks. Under a lock the work directory has one name, so
 * what an interrupted build left is cleared. Where the file system has no locks, each build has its
 * own. */
bool build_cache_begin(struct build_cache *cache, const char *path)
{
    struct arena *arena = cache->diagnostics->arena;
    const char *built = built_directory(cache);
    if (!sl_make_directory(built))
        return report_unusable(cache);
    cache->lock = open(arena_format(arena, "%s/.lock-%.2s", built, file_base_name(path)),
                       O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (cache->lock >= 0 && flock(cache->lock, LOCK_EX) == 0) {
        cache->work = arena_format(arena, "%s/" SL_CACHE_WORK "%.2s", built, file_base_name(path));
        sl_remove_directory(cache->work);
        if (mkdir(cache->work, 0777) == 0)
            return true;
    }
    cache->work = mkdtemp(arena_format(arena, "%s/" SL_CACHE_WORK "XXXXXX", built));
    return cache->work || report_unusable(cache);
}

bool build_cache_store(const struct build_cache *cache, const char *finished, const char *path)
{
    return rename(finished, path) == 0 || report_unusable(cache);
}

void build_cache_end(struct build_cache *cache)
{
    if (cache->work) {
        sl_remove_directory(cache->work);
        sl_cache_trim(built_directory(cache), SL_CACHE_LIMIT);
    }
    if (cache->lock >= 0)
        close(cache->lock);
}
