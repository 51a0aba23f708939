/* The guest's open files and its table of descriptors. Each file has a host descriptor of its own,
 * so nothing that the guest closes or redirects is Simloom's. */
#ifndef SIMLOOM_PROCESS_DESCRIPTORS_H
#define SIMLOOM_PROCESS_DESCRIPTORS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sl_inode;
struct sl_process;

/* Files differ in how the host's timing could show through them; it can from the stream on. */
enum sl_file_kind {
    SL_FILE_PLAIN,   /* always ready: regular files, directories, most devices */
    SL_FILE_RANDOM,  /* reads come from the seed */
    SL_FILE_PRIVATE, /* the guest holds both ends, so the host must never wait on it */
    SL_FILE_STREAM,  /* a pipe or socket to another host process, which is waited for */
    SL_FILE_LIVE,    /* a terminal, or a stream that answers the guest: taken as it comes */
};

/* An open file, shared by the descriptors that were duplicated from one another. */
struct sl_file {
    unsigned references;
    int host;
    enum sl_file_kind kind;
    bool readable, writable, regular;
    bool nonblocking;       /* kept here, since the host's flag may be shared with Simloom */
    char *path;             /* see sl_file_path */
    struct sl_inode *inode; /* known from the first write on */

    /* The host's positions in a directory may be hashes of 64 bits, which a narrower guest would
     * refuse. Its positions are counts of entries instead, from its first listing on. */
    bool counts_entries;
    uint64_t entries;
};

struct sl_descriptor {
    struct sl_file *file; /* NULL if free */
    bool close_on_exec;
};

struct sl_descriptors {
    struct sl_descriptor *slots;
    size_t count;
};

enum {
    SL_LINK_SIZE = 32
};

/* Writes the path by which the host can name the file of its descriptor HOST, and returns it. */
const char *sl_host_link(int host, char link[SL_LINK_SIZE]);

/* Takes over HOST, even on failure, when it returns NULL and sets errno. */
struct sl_file *sl_file_create(struct sl_process *process, int host);
void sl_file_release(struct sl_file *file);

/* Where the file was on the host when this was first asked; "" if that is unknown. */
const char *sl_file_path(struct sl_file *file);

/* lseek, with the host's ORIGIN, in a directory that counts its entries. */
int64_t sl_directory_seek(struct sl_process *process, struct sl_file *file, int64_t offset,
                          int origin);

/* Gives the guest Simloom's working directory, and the descriptors that Simloom inherited. */
int sl_descriptors_start(struct sl_process *process);
void sl_descriptors_end(struct sl_process *process);

/* These return NULL if NUMBER, an `int` in a word, is not open. */
struct sl_descriptor *sl_descriptor(const struct sl_process *process, uint64_t number);
struct sl_file *sl_descriptor_file(const struct sl_process *process, uint64_t number);

/* Returns -1, which the host refuses with EBADF, if NUMBER is not open. */
int sl_descriptor_host(const struct sl_process *process, uint64_t number);

/* The lowest free descriptor from LOWEST up, or -EMFILE. */
int sl_descriptor_find_free(const struct sl_process *process, unsigned lowest);

/* Points NUMBER at FILE, closing what it held. Returns NUMBER or a negated errno. */
int sl_descriptor_assign(struct sl_process *process, int number, struct sl_file *file,
                         bool close_on_exec);

/* Takes over HOST as the lowest free descriptor, which it returns. FLAGS are the host's O_CLOEXEC
 * and O_NONBLOCK as the guest wants them. A HOST of -1 gives the negated errno. */
int sl_descriptor_open(struct sl_process *process, int host, int flags);
int sl_descriptor_close(struct sl_process *process, uint64_t number);

#endif
