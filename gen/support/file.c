#include "support/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

bool file_read(const char *path, size_t limit, struct text *contents)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    char buffer[1 << 16];
    size_t total = 0;
    ssize_t count;
    while ((count = read(descriptor, buffer, sizeof buffer)) > 0 && (total += count) <= limit)
        text_append(contents, buffer, count);
    int reason = count > 0 ? EFBIG : errno;
    close(descriptor);
    errno = reason;
    return count == 0;
}

void file_list(struct arena *arena, const char *directory, string_list *paths)
{
    struct dirent **entries;
    int count = scandir(directory, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *path = arena_format(arena, "%s/%s", directory, entries[i]->d_name);
        struct stat status;
        if (entries[i]->d_name[0] != '.' && lstat(path, &status) == 0) {
            if (S_ISDIR(status.st_mode))
                file_list(arena, path, paths);
            else
                PUSH(arena, *paths, path);
        }
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
}

const char *file_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool file_has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

const char *file_beside(struct arena *arena, const char *path, const char *name)
{
    int length = *name == '/' ? 0 : (int)(file_base_name(path) - path);
    return arena_format(arena, "%.*s%s", length, path, name);
}
