/* The user's cache on disk. A file's name is a hash of all that went into it, and it appears whole
 * or not at all, so any number of runs can share the cache. */
#ifndef SIMLOOM_SUPPORT_CACHE_DIRECTORY_H
#define SIMLOOM_SUPPORT_CACHE_DIRECTORY_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Its two parts, and how the name of a directory of unfinished files starts. */
#define SL_CACHE_BUILT "built"
#define SL_CACHE_TRANSLATED "translated"
#define SL_CACHE_WORK ".work-"

/* The path of PART, or with NULL of the whole. Gives false if the user has no home. */
bool sl_cache_directory(const char *part, char path[PATH_MAX]);

#define SL_CACHE_NAME_DIGITS 32

struct sl_cache_name {
    char text[SL_CACHE_NAME_DIGITS + 1];
};

struct sl_cache_name sl_cache_name_of(const char *const *inputs, size_t count);
struct sl_cache_name sl_cache_name_from(uint64_t low, uint64_t high);

/* The bytes that each part may hold. */
#define SL_CACHE_LIMIT (UINT64_C(1) << 30)

struct sl_cache_usage {
    uint64_t files, bytes;
};

/* Drops the files used longest ago until LIMIT bytes are left, and what killed processes left a day
 * ago or more. Gives what remains. It touches no file with another kind of name. */
struct sl_cache_usage sl_cache_trim(const char *directory, uint64_t limit);

/* Makes DIRECTORY and its missing parents. On failure the reason is in errno. */
bool sl_make_directory(const char *directory);

/* Removes a directory that holds only files. */
void sl_remove_directory(const char *directory);

#endif
