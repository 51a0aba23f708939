#include "translate/store.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/hash.h"

#define MOST_BYTES (1 << 26)

/* Each takes several of the host's mappings, of which Linux allows 65,530. */
#define MOST_LIBRARIES 4096

bool sl_store_start(struct sl_store *store, const struct sl_model *model, const char *compiler)
{
    *store = (struct sl_store){.model = model, .compiler = compiler};
    return sl_cache_directory(SL_CACHE_TRANSLATED, store->directory);
}

void sl_store_end(struct sl_store *store)
{
    while (store->library_count)
        dlclose(store->libraries[--store->library_count]);
    free(store->libraries);
}

struct sl_cache_name sl_store_name(struct sl_store *store, const struct sl_hot_page *page)
{
    const struct sl_native_kit *kit = store->model->kit;
    struct sl_cache_name *identity = &store->identities[page->set];
    if (!*identity->text) {
        const char *inputs[] = {PACKAGE_VERSION, store->compiler, kit->flags, kit->common,
                                kit->sets[page->set]};
        *identity = sl_cache_name_of(inputs, sizeof inputs / sizeof *inputs);
    }
    const char *inputs[] = {identity->text, NULL};
    struct sl_cache_name bytes = sl_cache_name_from(page->hash[0], page->hash[1]);
    inputs[1] = bytes.text;
    return sl_cache_name_of(inputs, sizeof inputs / sizeof *inputs);
}

/* Of the first SIZE bytes of FILE, which is to have NAME. */
static bool find_checksum(int file, off_t size, const char *name, uint64_t *checksum)
{
    void *bytes = size > 0 && size <= MOST_BYTES ? malloc(size) : NULL;
    bool is_read = bytes && pread(file, bytes, size, 0) == size;
    if (is_read)
        *checksum = XXH3_64bits_withSeed(bytes, size, XXH3_64bits(name, strlen(name)));
    free(bytes);
    return is_read;
}

bool sl_store_seal(const char *path, const char *name)
{
    int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return false;
    off_t size = lseek(file, 0, SEEK_END);
    uint64_t checksum;
    bool sealed = find_checksum(file, size, name, &checksum) &&
                  write(file, &checksum, sizeof checksum) == sizeof checksum &&
                  fchmod(file, S_IRUSR | S_IWUSR) == 0;
    return close(file) == 0 && sealed;
}

static bool is_trusted(int file, const struct stat *status, const char *name)
{
    uint64_t found, stated;
    off_t size = status->st_size - (off_t)sizeof stated;
    return S_ISREG(status->st_mode) && status->st_uid == geteuid() &&
           !(status->st_mode & (S_IWGRP | S_IWOTH)) && find_checksum(file, size, name, &found) &&
           pread(file, &stated, sizeof stated, size) == sizeof stated && found == stated;
}

/* Opens the very file that has been checked. The loader takes two libraries of one path for the
 * same, so the path spells out the inode's bits in steps that lead nowhere. */
static void *open_library(int file, ino_t inode)
{
    char path[sizeof "/proc/self/fd/2147483647" + 2 * 64] = "/proc/self/fd/";
    char *end = path + strlen(path);
    for (; inode; inode /= 2)
        end = stpcpy(end, inode % 2 ? "./" : "/");
    snprintf(end, path + sizeof path - end, "%d", file);
    return dlopen(path, RTLD_NOW | RTLD_LOCAL);
}

static const struct sl_native_page *load(struct sl_store *store, int file, ino_t inode)
{
    if (!store->libraries && !(store->libraries = malloc(MOST_LIBRARIES * sizeof(void *))))
        return NULL;
    void *library = store->library_count < MOST_LIBRARIES ? open_library(file, inode) : NULL;
    if (!library)
        return NULL;
    store->libraries[store->library_count++] = library;
    futimens(file, NULL);
    return dlsym(library, "sl_native_page");
}

const struct sl_native_page *sl_store_load(struct sl_store *store, struct sl_hot_page *page)
{
    struct sl_cache_name name = sl_store_name(store, page);
    char path[PATH_MAX + sizeof name];
    snprintf(path, sizeof path, "%s/%s", store->directory, name.text);
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0)
        return NULL;
    const struct sl_native_page *native = NULL;
    struct stat status;
    if (fstat(file, &status) == 0 && status.st_ino != page->file) {
        if (is_trusted(file, &status, name.text))
            native = load(store, file, status.st_ino);
        page->file = native ? status.st_ino : page->file;
    }
    close(file);
    return native;
}
