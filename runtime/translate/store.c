#include "translate/store.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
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

struct contents {
    char *bytes; /* NULL if they could not be read */
    size_t size;
};

static struct contents read_whole(int file, off_t size)
{
    char *bytes = size > 0 && size <= MOST_BYTES ? malloc(size) : NULL;
    if (bytes && pread(file, bytes, size, 0) == size)
        return (struct contents){bytes, size};
    free(bytes);
    return (struct contents){0};
}

/* Of a library that is to have NAME. */
static uint64_t checksum_of(struct contents library, const char *name)
{
    return XXH3_64bits_withSeed(library.bytes, library.size, XXH3_64bits(name, strlen(name)));
}

bool sl_store_seal(const char *path, const char *name)
{
    int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return false;
    struct contents library = read_whole(file, lseek(file, 0, SEEK_END));
    uint64_t checksum = library.bytes ? checksum_of(library, name) : 0;
    bool sealed = library.bytes && write(file, &checksum, sizeof checksum) == sizeof checksum &&
                  fchmod(file, S_IRUSR | S_IWUSR) == 0;
    free(library.bytes);
    return close(file) == 0 && sealed;
}

static struct contents read_trusted(const struct sl_store *store, const char *name)
{
    char path[PATH_MAX + sizeof(struct sl_cache_name)];
    snprintf(path, sizeof path, "%s/%s", store->directory, name);
    struct contents contents = {0};
    struct stat status;
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0)
        return contents;
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_uid == geteuid() &&
        !(status.st_mode & (S_IWGRP | S_IWOTH))) {
        contents = read_whole(file, status.st_size);
        futimens(file, NULL);
    }
    close(file);
    return contents;
}

/* Loads a copy, so that nothing that happens to the file matters any more, even on another host.
 * The loader takes two libraries of one path for the same, so the path spells out the checksum's
 * bits in steps that lead nowhere. */
static void *open_library(struct contents library, uint64_t checksum)
{
    int copy = memfd_create("translation", MFD_CLOEXEC);
    if (copy < 0)
        return NULL;
    char path[sizeof "/proc/self/fd/2147483647" + 2 * 64] = "/proc/self/fd/";
    char *end = path + strlen(path);
    for (; checksum; checksum /= 2)
        end = stpcpy(end, checksum % 2 ? "./" : "/");
    snprintf(end, path + sizeof path - end, "%d", copy);
    void *handle = write(copy, library.bytes, library.size) == (ssize_t)library.size
                       ? dlopen(path, RTLD_NOW | RTLD_LOCAL)
                       : NULL;
    close(copy);
    return handle;
}

static const struct sl_native_page *load(struct sl_store *store, struct contents library,
                                         uint64_t checksum)
{
    if (!store->libraries && !(store->libraries = malloc(MOST_LIBRARIES * sizeof(void *))))
        return NULL;
    void *handle = store->library_count < MOST_LIBRARIES ? open_library(library, checksum) : NULL;
    if (!handle)
        return NULL;
    store->libraries[store->library_count++] = handle;
    return dlsym(handle, "sl_native_page");
}

const struct sl_native_page *sl_store_load(struct sl_store *store, struct sl_hot_page *page)
{
    struct sl_cache_name name = sl_store_name(store, page);
    struct contents library = read_trusted(store, name.text);
    const struct sl_native_page *native = NULL;
    uint64_t stated;
    if (library.size > sizeof stated) {
        library.size -= sizeof stated;
        memcpy(&stated, library.bytes + library.size, sizeof stated);
        if (stated != page->checksum && stated == checksum_of(library, name.text) &&
            (native = load(store, library, stated)))
            page->checksum = stated;
    }
    free(library.bytes);
    return native;
}
