#include "sweep/digest.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "support/cache_directory.h"
#include "sweep/file_tree.h"

struct survey {
    struct digest digest;
    enum digest_depth depth;
};

struct digest digest_of(const void *bytes, size_t size)
{
    XXH128_hash_t hash = XXH3_128bits(bytes, size);
    return (struct digest){hash.high64, hash.low64};
}

void digest_add_bytes(struct digest *digest, const void *bytes, size_t size)
{
    struct digest chain[] = {*digest, digest_of(bytes, size)};
    *digest = digest_of(chain, sizeof chain);
}

void digest_add(struct digest *digest, const char *text)
{
    digest_add_bytes(digest, text, strlen(text));
}

void digest_add_list(struct digest *digest, string_list texts)
{
    digest_add_bytes(digest, &texts.count, sizeof texts.count);
    FOR_EACH (text, texts)
        digest_add(digest, text);
}

const char *digest_text(struct arena *arena, struct digest digest)
{
    return arena_format(arena, "%s", sl_cache_name_from(digest.low, digest.high).text);
}

const char *digest_short_text(struct arena *arena, struct digest digest)
{
    return arena_format(arena, "%016" PRIx64, digest.high);
}

static bool digest_file(const char *path, struct digest *digest)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    XXH3_state_t *state = XXH3_createState();
    char buffer[1 << 16];
    ssize_t count = -1;
    if (state) {
        XXH3_128bits_reset(state);
        while ((count = read(file, buffer, sizeof buffer)) > 0)
            XXH3_128bits_update(state, buffer, count);
        XXH128_hash_t hash = XXH3_128bits_digest(state);
        *digest = (struct digest){hash.high64, hash.low64};
    }
    int cause = errno;
    XXH3_freeState(state);
    close(file);
    errno = cause;
    return count == 0;
}

static bool add_entry(void *context, const struct tree_entry *entry)
{
    struct survey *survey = context;
    const struct stat *status = &entry->status;
    if (!*entry->inside && S_ISREG(status->st_mode) && survey->depth == DIGEST_CONTENTS)
        return digest_file(entry->path, &survey->digest);
    if (S_ISDIR(status->st_mode))
        return true;
    digest_add(&survey->digest, entry->inside);
    digest_add(&survey->digest, entry->target);
    if (!S_ISREG(status->st_mode))
        return true;
    int64_t stamp[] = {status->st_size, status->st_mtim.tv_sec, status->st_mtim.tv_nsec};
    struct digest part = {0};
    if (survey->depth == DIGEST_STAMPS)
        digest_add_bytes(&part, stamp, sizeof stamp);
    else if (!digest_file(entry->path, &part))
        return false;
    digest_add_bytes(&survey->digest, &part, sizeof part);
    return true;
}

const char *digest_path(struct arena *arena, const char *path, enum digest_depth depth,
                        const char *skipped)
{
    struct survey survey = {.depth = depth};
    return tree_visit(arena, path, skipped, add_entry, &survey) ? digest_text(arena, survey.digest)
                                                                : NULL;
}
