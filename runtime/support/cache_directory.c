#include "support/cache_directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "support/hash.h"

#define SECONDS_PER_DAY 86400

bool sl_cache_directory(const char *part, char path[PATH_MAX])
{
    static const char *const places[][2] = {
        {"SIMLOOM_CACHE", ""}, {"XDG_CACHE_HOME", "/simloom"}, {"HOME", "/.cache/simloom"}};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        const char *base = getenv(places[i][0]);
        if (base && *base)
            return snprintf(path, PATH_MAX, "%s%s%s%s%s", *base == '/' ? "" : "./", base,
                            places[i][1], part ? "/" : "", part ? part : "") < PATH_MAX;
    }
    return false;
}

struct sl_cache_name sl_cache_name_from(uint64_t low, uint64_t high)
{
    struct sl_cache_name name;
    snprintf(name.text, sizeof name.text, "%016" PRIx64 "%016" PRIx64, high, low);
    return name;
}

struct sl_cache_name sl_cache_name_of(const char *const *inputs, size_t count)
{
    XXH128_hash_t chain[2] = {0};
    for (size_t i = 0; i < count; i++) {
        chain[1] = XXH3_128bits(inputs[i], strlen(inputs[i]));
        chain[0] = XXH3_128bits(chain, sizeof chain);
    }
    return sl_cache_name_from(chain->low64, chain->high64);
}

struct stored {
    const char *name;
    int64_t bytes, used;
};

static int latest_first(const void *first, const void *second)
{
    const struct stored *a = first, *b = second;
    return (a->used < b->used) - (a->used > b->used);
}

/* Gives whether NAME is a finished file. One with two names counts half under each. */
static bool examine(const char *directory, const char *name, struct stored *file)
{
    char path[PATH_MAX];
    struct stat status;
    if (snprintf(path, sizeof path, "%s/%s", directory, name) >= (int)sizeof path ||
        lstat(path, &status) != 0 || !status.st_nlink)
        return false;
    if (S_ISDIR(status.st_mode) && strncmp(name, SL_CACHE_WORK, strlen(SL_CACHE_WORK)) == 0 &&
        status.st_mtime + SECONDS_PER_DAY < time(NULL))
        sl_remove_directory(path);
    *file = (struct stored){name, status.st_size / (int64_t)status.st_nlink, status.st_mtime};
    return S_ISREG(status.st_mode) && strspn(name, "0123456789abcdef") == SL_CACHE_NAME_DIGITS;
}

struct sl_cache_usage sl_cache_trim(const char *directory, uint64_t limit)
{
    struct sl_cache_usage usage = {0};
    struct dirent **entries;
    int entry_count = scandir(directory, &entries, NULL, NULL);
    if (entry_count < 0)
        return usage;
    struct stored *files = calloc(entry_count + 1, sizeof *files);
    size_t count = 0;
    for (int i = 0; files && i < entry_count; i++)
        count += examine(directory, entries[i]->d_name, &files[count]);
    if (count)
        qsort(files, count, sizeof *files, latest_first);
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", directory, files[i].name);
        total += files[i].bytes;
        if ((total <= limit && limit) || (unlink(path) != 0 && errno != ENOENT)) {
            usage.files++;
            usage.bytes += files[i].bytes;
        }
    }
    while (entry_count)
        free(entries[--entry_count]);
    free(entries);
    free(files);
    return usage;
}

bool sl_make_directory(const char *directory)
{
    char parent[PATH_MAX];
    for (const char *slash = directory; *slash && (slash = strchr(slash + 1, '/'));) {
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - directory), directory);
        mkdir(parent, 0777);
    }
    struct stat status;
    if (mkdir(directory, 0777) == 0)
        return true;
    if (errno != EEXIST || stat(directory, &status) != 0)
        return false;
    errno = ENOTDIR;
    return S_ISDIR(status.st_mode);
}

void sl_remove_directory(const char *directory)
{
    DIR *listing = opendir(directory);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(directory);
}
