#include "driver/build_cache.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "support/file.h"

#define MAX_BYTES (INT64_C(1) << 30)
#define HASH_DIGITS 32

static bool report_unusable(const struct build_cache *cache)
{
    return report_error(cache->diagnostics, NOWHERE,
                        "cannot keep built simulators in %s: %s; set SIMLOOM_CACHE to a directory "
                        "that can be written",
                        cache->root, strerror(errno));
}

bool build_cache_open(struct diagnostics *diagnostics, struct build_cache *cache)
{
    static const char *const places[][2] = {
        {"SIMLOOM_CACHE", ""}, {"XDG_CACHE_HOME", "/simloom"}, {"HOME", "/.cache/simloom"}};
    *cache = (struct build_cache){.diagnostics = diagnostics, .lock = -1};
    for (size_t i = 0; i < COUNT_OF(places) && !cache->root; i++) {
        const char *base = getenv(places[i][0]);
        if (base && *base)
            cache->root = arena_format(diagnostics->arena, "%s%s%s", *base == '/' ? "" : "./", base,
                                       places[i][1]);
    }
    return cache->root ||
           report_error(diagnostics, NOWHERE,
                        "there is no home directory; set SIMLOOM_CACHE to a directory for built "
                        "simulators");
}

const char *build_cache_path(const struct build_cache *cache, string_list inputs,
                             const char *suffix)
{
    XXH128_hash_t chain[2] = {0};
    FOR_EACH (input, inputs) {
        chain[1] = XXH3_128bits(input, strlen(input));
        chain[0] = XXH3_128bits(chain, sizeof chain);
    }
    return arena_format(cache->diagnostics->arena, "%s/built/%016" PRIx64 "%016" PRIx64 "%s",
                        cache->root, chain->high64, chain->low64, suffix);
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
    const char *built = arena_format(arena, "%s/built", cache->root);
    if (!file_make_directory(arena, built))
        return report_unusable(cache);
    cache->lock = open(arena_format(arena, "%s/.lock-%.2s", built, file_base_name(path)),
                       O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (cache->lock >= 0 && flock(cache->lock, LOCK_EX) == 0) {
        cache->work = arena_format(arena, "%s/.work-%.2s", built, file_base_name(path));
        file_remove_directory(arena, cache->work);
        if (mkdir(cache->work, 0777) == 0)
            return true;
    }
    cache->work = mkdtemp(arena_format(arena, "%s/.work-XXXXXX", built));
    return cache->work || report_unusable(cache);
}

bool build_cache_store(const struct build_cache *cache, const char *finished, const char *path)
{
    return rename(finished, path) == 0 || report_unusable(cache);
}

struct stored {
    const char *path;
    int64_t bytes, used;
};

static int latest_first(const void *first, const void *second)
{
    const struct stored *a = first, *b = second;
    return (a->used < b->used) - (a->used > b->used);
}

static void trim(const struct build_cache *cache)
{
    struct arena *arena = cache->diagnostics->arena;
    string_list paths = {0};
    file_list(arena, arena_format(arena, "%s/built", cache->root), &paths);
    VECTOR(struct stored) files = {0};
    FOR_EACH (path, paths) {
        struct stat status;
        if (strspn(file_base_name(path), "0123456789abcdef") == HASH_DIGITS &&
            stat(path, &status) == 0 && status.st_nlink)
            PUSH(arena, files, {path, status.st_size / (int64_t)status.st_nlink, status.st_mtime});
    }
    if (files.count)
        qsort(files.items, files.count, sizeof *files.items, latest_first);
    int64_t total = 0;
    FOR_EACH (file, files)
        if ((total += file.bytes) > MAX_BYTES)
            unlink(file.path);
}

void build_cache_end(struct build_cache *cache)
{
    if (cache->work) {
        file_remove_directory(cache->diagnostics->arena, cache->work);
        trim(cache);
    }
    if (cache->lock >= 0)
        close(cache->lock);
}
