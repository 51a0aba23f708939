/* The record of jumps. It grows with the run, so a checkpoint of a series has only what is new, and
 * names the one before it. This comes first in the file: a reader that follows the names back needs
 * no more of it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "record/recorder.h"
#include "snapshot/parts.h"
#include "support/hash.h"
#include "support/output_file.h"

struct head {
    uint64_t instructions, identity;
    char previous[NAME_MAX + 1]; /* in the same directory, or "" */
    uint64_t previous_identity;
};

/* Sets PATH to that of NAME in the directory of NEIGHBOUR. */
static void place_beside(char path[PATH_MAX], const char *neighbour, const char *name)
{
    if (snprintf(path, PATH_MAX, "%.*s%s", (int)(basename(neighbour) - neighbour), neighbour,
                 name) >= PATH_MAX)
        *path = '\0';
}

static struct sl_jump_log *log_of(const struct sl_archive *archive, unsigned node)
{
    return &sl_machine_node(archive->machine, node)->recorder->log;
}

static void keep_head(struct sl_archive *archive, struct head *head)
{
    SL_KEEP(archive, head, instructions);
    SL_KEEP(archive, head, identity);
    sl_keep_text(archive, "previous", head->previous, sizeof head->previous);
    SL_KEEP(archive, head, previous_identity);
    sl_archive_check(archive, !strchr(head->previous, '/'), "previous");
}

/* ---- Writing */

uint64_t sl_save_jumps(struct sl_archive *archive, bool in_series)
{
    const struct sl_record_link *latest = &archive->machine->recorder->latest;
    unsigned nodes = sl_machine_node_count(archive->machine);
    struct head head = {.instructions = sl_nodes_instructions(archive->machine)};
    char expected[PATH_MAX];
    place_beside(expected, archive->path, basename(latest->path));
    bool follows = in_series && *latest->path && latest->instructions < head.instructions &&
                   sl_same_file(expected, latest->path) && !sl_same_file(expected, archive->path);
    if (follows) {
        snprintf(head.previous, sizeof head.previous, "%.*s", NAME_MAX, basename(latest->path));
        head.previous_identity = latest->identity;
    }
    head.identity = head.previous_identity + head.instructions;
    for (unsigned node = 0; node < nodes; node++) {
        const struct sl_jump_log *log = log_of(archive, node);
        for (size_t i = follows ? log->stored : 0; i < log->count; i++)
            head.identity =
                XXH3_64bits_withSeed(log->segments[i].bytes, log->segments[i].size, head.identity);
    }
    keep_head(archive, &head);
    for (unsigned node = 0; node < nodes; node++) {
        const struct sl_jump_log *log = log_of(archive, node);
        size_t first = follows ? log->stored : 0;
        sl_keep_number(archive, "segments", log->count - first, UINT64_MAX);
        for (size_t i = first; i < log->count; i++) {
            sl_keep_number(archive, "size", log->segments[i].size, UINT64_MAX);
            sl_keep_bytes(archive, "jumps", log->segments[i].bytes, log->segments[i].size);
        }
    }
    return head.identity;
}

void sl_note_latest_record(struct sl_machine *machine, const char *path, uint64_t identity)
{
    struct sl_record_link *latest = &machine->recorder->latest;
    snprintf(latest->path, sizeof latest->path, "%s", path);
    latest->identity = identity;
    latest->instructions = sl_nodes_instructions(machine);
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++) {
        struct sl_jump_log *log = &sl_machine_node(machine, node)->recorder->log;
        log->stored = log->count;
    }
}

/* ---- Reading */

/* They go before those that the logs have. */
static void restore_segments(struct sl_archive *archive)
{
    for (unsigned node = 0; node < sl_machine_node_count(archive->machine); node++) {
        size_t count = sl_keep_number(archive, "segments", 0, UINT32_MAX);
        for (size_t i = 0; i < count && !archive->failed; i++) {
            size_t size = sl_keep_number(archive, "size", 0, INT64_MAX);
            uint8_t *bytes = sl_jump_log_insert(log_of(archive, node), i, size);
            if (bytes)
                sl_keep_bytes(archive, "jumps", bytes, size);
            else
                sl_archive_lacks_memory(archive);
        }
    }
}

/* Moves HEAD to the one that it names, which is at PATH. */
static void follow(struct sl_archive *archive, const char *path, struct head *head)
{
    struct sl_error reason;
    struct sl_archive earlier = {
        sl_container_open(path, &reason), path, archive->machine, true, false, &reason};
    struct head later = *head;
    if (earlier.container) {
        sl_keep_identity(&earlier);
        if (sl_keep_record_form(&earlier, SL_NO_RECORD))
            keep_head(&earlier, head);
        if (head->identity != later.previous_identity || head->instructions >= later.instructions)
            sl_archive_refuse(&earlier, "it is of another run; write the series again");
        restore_segments(&earlier);
        sl_container_close(earlier.container);
    }
    if (!earlier.container || earlier.failed)
        sl_archive_refuse(archive, "its record of jumps starts in earlier ones, and %s",
                          reason.message);
}

struct sl_restored_jumps sl_restore_jumps(struct sl_archive *archive, bool alone, uint64_t known)
{
    struct head head = {0};
    keep_head(archive, &head);
    restore_segments(archive);
    struct sl_restored_jumps restored = {.identity = head.identity};
    while (*head.previous && !alone && !archive->failed) {
        char path[PATH_MAX];
        place_beside(path, archive->path, head.previous);
        restored.follows_known = known && head.previous_identity == known;
        if (restored.follows_known)
            break;
        if (access(path, F_OK) != 0) {
            sl_archive_warn(archive,
                            "the predictors learn only the jumps that came after %s, which is "
                            "missing; keep a series of checkpoints in one directory",
                            path);
            break;
        }
        follow(archive, path, &head);
    }
    return restored;
}
