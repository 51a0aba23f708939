/* The guest's open files and its tables of descriptors. Each file has a host descriptor of its own,
 * so nothing that the guest closes or redirects is Simloom's. */
#ifndef SIMLOOM_PROCESS_DESCRIPTORS_H
#define SIMLOOM_PROCESS_DESCRIPTORS_H

#include <sys/queue.h>
#include <sys/types.h>

#include "process/signals.h"
#include "process/timers.h"
#include "support/host_file.h"

struct sl_file;
struct sl_inode;

enum {
    SL_MOST_DESCRIPTORS = 65536,
};

/* Stands for the number of every signalfd in a wait. */
#define SL_SIGNAL_FILES UINT64_MAX

/* Files differ in how the host's timing could show through them; it can from the stream on. */
enum sl_file_kind {
    SL_FILE_PLAIN,   /* always ready: regular files, directories, most devices */
    SL_FILE_RANDOM,  /* reads come from the seed */
    SL_FILE_PRIVATE, /* it has a type, and its host descriptor serves only to identify it */
    SL_FILE_STREAM,  /* a pipe or socket to another host process, which is waited for */
    SL_FILE_LIVE,    /* a terminal, or a stream that answers the guest: taken as it comes */
};

/* What a look at some files has found out about when they could become ready. */
struct sl_outlook {
    uint64_t until;   /* the earliest uptime at which one will by itself, or 0 */
    bool external;    /* the host can make one ready */
    bool interrupted; /* by one of the host's signals */
};

/* A file that exists only in the simulation. A transfer that would wait gives -EAGAIN. Any member
 * but the name and `poll` may be NULL. */
struct sl_file_type {
    const char *name;
    int64_t (*read)(struct sl_process *process, struct sl_file *file, uint8_t *bytes,
                    size_t length);
    int64_t (*write)(struct sl_process *process, struct sl_file *file, const uint8_t *bytes,
                     size_t length);
    /* Gives the host's poll events. */
    unsigned (*poll)(struct sl_process *process, struct sl_file *file, struct sl_outlook *outlook);
    void (*close)(struct sl_file *file);
};

extern const struct sl_file_type sl_pipe_type, sl_socket_type, sl_eventfd_type, sl_timerfd_type,
    sl_signalfd_type, sl_epoll_type;

/* An open file, shared by the descriptors that were duplicated from one another. */
struct sl_file {
    sl_signal_set signals; /* of a signalfd */
    TAILQ_ENTRY(sl_file) link;
    struct sl_kernel *kernel;
    uint64_t number; /* by which threads wait for it */
    unsigned references;
    int host;
    int inherited;      /* the descriptor of Simloom's own that it came from, or -1 */
    mode_t pseudo_mode; /* if not 0, `path` is a pseudo-file and `host` its snapshot */
    uint64_t device, host_inode;
    enum sl_file_kind kind;
    bool readable, writable, regular;
    bool in_memory;         /* its contents are charged to the budget: see memory_files.h */
    bool nonblocking;       /* kept here, since the host's flag may be shared with Simloom */
    bool locked;            /* it has held a lock of its own */
    bool watched;           /* it has been in an epoll set */
    short awaited;          /* the host's poll events that some thread waits for */
    char *path;             /* see sl_file_path */
    struct sl_inode *inode; /* known from the first write on */
    uint64_t consumed;      /* bytes read from a stream */
    uint64_t charge;        /* for its contents */

    /* Each grows when the file may have become ready to be read, or written. */
    uint64_t arrivals, departures;

    /* The host's positions in a directory may be hashes of 64 bits, which a narrower guest would
     * refuse. Its positions are counts of entries instead, from its first listing on. */
    bool counts_entries;
    uint64_t entries;

    /* Each type has its own of the members that follow. */
    const struct sl_file_type *type;
    struct sl_pipe *input, *output;
    uint64_t count;
    bool semaphore;
    struct sl_alarm alarm;
    struct sl_interests *interests;
};

struct sl_descriptor {
    struct sl_file *file; /* NULL if free */
    bool close_on_exec;
};

struct sl_descriptors {
    unsigned references;
    struct sl_descriptor *slots;
    size_t count;
};

/* Where the file of descriptor HOST is, or "" if that is unknown. The caller frees it. NULL if
 * memory is short. */
char *sl_host_path(int host);

/* These two take over HOST, even on failure, when they return NULL and set errno. */
struct sl_file *sl_file_create(struct sl_kernel *kernel, int host);
struct sl_file *sl_file_create_private(struct sl_kernel *kernel, int host,
                                       const struct sl_file_type *type);

/* A private file that needs no identity of its own. */
struct sl_file *sl_file_create_anonymous(struct sl_kernel *kernel, const struct sl_file_type *type);

static inline bool sl_same_inode(const struct sl_file *a, const struct sl_file *b)
{
    return a->host_inode == b->host_inode && a->device == b->device;
}

/* FILE may be NULL. */
void sl_file_release(struct sl_file *file);

/* Where the file was on the host when this was first asked; "" if that is unknown. */
const char *sl_file_path(struct sl_file *file);

/* lseek, with the host's ORIGIN, in a directory that counts its entries. */
int64_t sl_directory_seek(struct sl_kernel *kernel, struct sl_file *file, int64_t offset,
                          int origin);

/* With no ORIGINAL, an empty table. Returns NULL if memory is short. */
struct sl_descriptors *sl_descriptors_copy(struct sl_kernel *kernel,
                                           const struct sl_descriptors *original);
void sl_descriptors_release(struct sl_kernel *kernel, struct sl_descriptors *table);
bool sl_descriptors_grow(struct sl_kernel *kernel, struct sl_descriptors *table, size_t count);
int sl_descriptors_unshare(struct sl_process *process);

/* Gives PROCESS the descriptors that Simloom inherited. */
int sl_descriptors_inherit(struct sl_process *process);

/* These return NULL if NUMBER, an `int` in a word, is not open. */
struct sl_descriptor *sl_descriptor(const struct sl_process *process, uint64_t number);
struct sl_file *sl_descriptor_file(const struct sl_process *process, uint64_t number);

/* The same, but the current call keeps the file even if another thread closes NUMBER. */
struct sl_file *sl_descriptor_hold(const struct sl_process *process, uint64_t number);

/* Returns -1, which the host refuses with EBADF, if NUMBER is not open. */
int sl_descriptor_host(const struct sl_process *process, uint64_t number);

/* The lowest free descriptor from LOWEST up, or -EMFILE. */
int sl_descriptor_find_free(const struct sl_process *process, unsigned lowest);

/* Points NUMBER at FILE, closing what it held. Returns NUMBER or a negated errno. */
int sl_descriptor_assign(struct sl_process *process, int number, struct sl_file *file,
                         bool close_on_exec);

/* Takes over a reference to FILE as the lowest free descriptor, which it returns. FLAGS are the
 * host's O_CLOEXEC and O_NONBLOCK as the guest wants them. No FILE gives the negated errno. */
int sl_descriptor_open(struct sl_process *process, struct sl_file *file, int flags);
int sl_descriptor_close(struct sl_process *process, uint64_t number);

/* The host's form of the guest's flags for open. */
int sl_open_flags(const struct sl_process *process, uint64_t flags);

/* The same for a call that takes only O_CLOEXEC and O_NONBLOCK. Any other gives -EINVAL. */
int sl_descriptor_flags(const struct sl_process *process, uint64_t flags);

#endif
