/* Finds the nodes of a checkpoint that is being written. */
#include <dirent.h>
#include <fcntl.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memory/backing.h"
#include "process/state.h"
#include "snapshot/nodes.h"
#include "support/host_file.h"

struct survey {
    struct sl_archive *archive;
    struct sl_roster *nodes;
    void *paths; /* a search tree of those of the nodes */
};

/* A regular file that is only read is an input like any other, and a device that is no terminal can
 * be opened anew. */
static int find_inherited(const struct sl_kernel *kernel, const struct stat *status)
{
    const struct sl_file *file;
    TAILQ_FOREACH (file, &kernel->files, link)
        if (file->inherited >= 0 &&
            (file->regular ? file->writable : file->kind >= SL_FILE_STREAM) &&

            sl_is_open_as(status, file->host))
            return file->inherited;
    for (int number = STDOUT_FILENO; number <= STDERR_FILENO; number++)
        if (S_ISREG(status->st_mode) && sl_is_open_as(status, number))
            return number;
    return -1;
}

static struct sl_node *add(struct survey *survey, const struct stat *status, const char *path,
                           int handle)
{
    char *copy = strdup(path);
    struct sl_node *node = copy ? malloc(sizeof *node) : NULL;
    if (!node) {
        free(copy);
    } else {
        *node = (struct sl_node){
            .path = copy,
            .handle = handle,
            .inherited = find_inherited(survey->archive->machine->kernel, status),
            .mode = status->st_mode,
            .device = status->st_dev,
            .inode = status->st_ino,
            .size = S_ISREG(status->st_mode) ? status->st_size : 0,
        };
    }
    return sl_roster_add(survey->archive, survey->nodes, node) ? node : NULL;
}

static int compare_text(const void *left, const void *right)
{
    return strcmp(left, right);
}

/* What the guest has made is found through its directory too, which may have been renamed. */
static void add_changed(struct survey *survey, const char *path)
{
    struct sl_kernel *kernel = survey->archive->machine->kernel;
    struct stat status;
    if (survey->archive->failed || tfind(path, &survey->paths, compare_text) ||
        lstat(path, &status) != 0)
        return;
    const struct sl_inode *inode = sl_inodes_find(&kernel->inodes, status.st_dev, status.st_ino);
    bool makeable = S_ISREG(status.st_mode) || S_ISDIR(status.st_mode) || S_ISLNK(status.st_mode) ||
                    S_ISFIFO(status.st_mode);
    struct sl_node *node = inode && inode->path && makeable && find_inherited(kernel, &status) < 0
                               ? add(survey, &status, path, -1)
                               : NULL;
    if (!node)
        return;
    node->changed = true;
    if (!tsearch(node->path, &survey->paths, compare_text))
        sl_archive_lacks_memory(survey->archive);
    DIR *listing = S_ISDIR(status.st_mode) ? opendir(path) : NULL;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        char *inside;
        if (sl_equal(entry->d_name, ".") || sl_equal(entry->d_name, "..") ||
            asprintf(&inside, "%s/%s", path[1] ? path : "", entry->d_name) < 0)
            continue;
        add_changed(survey, inside);
        free(inside);
    }
    if (listing)
        closedir(listing);
}

static void visit_record(const void *item, VISIT when, void *survey)
{
    const struct sl_inode *inode = *(const struct sl_inode *const *)item;
    if ((when == postorder || when == leaf) && inode->path && *inode->path == '/')
        add_changed(survey, inode->path);
}

static void add_open(struct survey *survey, int host, bool writable)
{
    struct stat status, named;
    char *path = sl_host_path(host);
    if (!path || fstat(host, &status) != 0) {
        free(path);
        sl_archive_lacks_memory(survey->archive);
        return;
    }
    struct sl_node *node = NULL;
    for (size_t i = 0; i < survey->nodes->count && !node; i++) {
        struct sl_node *other = survey->nodes->items[i];
        node = other->inode == status.st_ino && other->device == status.st_dev ? other : NULL;
    }
    bool has_name = *path == '/' && lstat(path, &named) == 0 && sl_same_status(&named, &status);
    if (node || (node = add(survey, &status, has_name ? path : "", host)))
        node->changed |= writable && S_ISREG(status.st_mode);
    free(path);
}

static int compare_nodes(const void *left, const void *right)
{
    const struct sl_node *a = *(struct sl_node *const *)left, *b = *(struct sl_node *const *)right;
    return strcmp(a->path, b->path);
}

static void keep_text(void *text)
{
    (void)text;
}

void sl_nodes_survey(struct sl_archive *archive, struct sl_roster *nodes)
{
    const struct sl_kernel *kernel = archive->machine->kernel;
    struct survey survey = {archive, nodes, NULL};
    twalk_r(kernel->inodes.tree, visit_record, &survey);
    tdestroy(survey.paths, keep_text);
    if (nodes->count)
        qsort(nodes->items, nodes->count, sizeof *nodes->items, compare_nodes);
    const struct sl_file *file;
    TAILQ_FOREACH (file, &kernel->files, link)
        if (!file->type || file->input || file->output)
            add_open(&survey, file->host, file->writable);
    const struct sl_backing *backing;
    LIST_FOREACH (backing, &archive->machine->memory.backings, link)
        add_open(&survey, backing->descriptor, backing->writable);
}
