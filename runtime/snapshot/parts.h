/* The parts of a checkpoint, in the order in which they are kept. */
#ifndef SIMLOOM_SNAPSHOT_PARTS_H
#define SIMLOOM_SNAPSHOT_PARTS_H

#include <limits.h>

#include "snapshot/archive.h"
#include "snapshot/checkpoint.h"

struct sl_alarm;
struct sl_cluster;
struct sl_context;

/* A directory that paths lie under, as it was and as it is. Either may be "". */
struct sl_move {
    char from[PATH_MAX], to[PATH_MAX];
};

/* While restoring, each holds a reference to its items, which sl_rosters_end gives up. */
struct sl_rosters {
    struct sl_roster nodes, backings, spaces, files;
    struct sl_move sysroot, directory;
};

void sl_rosters_end(const struct sl_archive *archive, struct sl_rosters *rosters);

/* Gives the mode in which it was written. */
enum sl_mode sl_keep_identity(struct sl_archive *archive);

/* Gives a hash of them and all before them, which identifies the checkpoint. */
uint64_t sl_save_jumps(struct sl_archive *archive, bool in_series);

struct sl_restored_jumps {
    uint64_t identity;
    bool follows_known;
};

/* Reads those of the series too, unless it is ALONE, back to the checkpoint that is KNOWN. */
struct sl_restored_jumps sl_restore_jumps(struct sl_archive *archive, bool alone, uint64_t known);

/* The checkpoint at PATH is whole, and has all the jumps so far. */
void sl_note_latest_record(struct sl_machine *machine, const char *path, uint64_t identity);

/* What a checkpoint says under the name `recorded`. */
enum sl_record_form {
    SL_NO_RECORD,
    SL_LAST_ACCESSES, /* is only read */
    SL_WITH_HISTORY,
};

enum sl_record_form sl_keep_record_form(struct sl_archive *archive, enum sl_record_form form);

/* Of one node. Gives the shift of the blocks that were saved. */
unsigned sl_keep_mtr(struct sl_archive *archive, bool has_history);

void sl_keep_nodes(struct sl_archive *archive, struct sl_rosters *rosters);
void sl_keep_memory(struct sl_archive *archive, struct sl_rosters *rosters);
void sl_keep_files(struct sl_archive *archive, struct sl_rosters *rosters);
void sl_keep_processes(struct sl_archive *archive, struct sl_rosters *rosters);
void sl_keep_cluster(struct sl_archive *archive, struct sl_cluster *cluster);

/* It comes last, so that a machine that has no use for it need not read it. SAVED_MODE is the one
 * that the checkpoint was written in. Gives whether it has read all of the node's. A record makes
 * up for those that it leaves. */
bool sl_keep_models(struct sl_archive *archive, struct sl_restoration how, enum sl_mode saved_mode,
                    bool has_record);

/* Parts of that. A tally is kept without its instructions. */
void sl_keep_tally(struct sl_archive *archive, struct sl_tally *tally);
void sl_keep_ledgers(struct sl_archive *archive, bool classified);
void sl_keep_pipelines(struct sl_archive *archive, bool same_pipelines);

/* All their counts if WHOLE, and otherwise those that need no model. */
void sl_keep_accounts(struct sl_archive *archive, bool whole);

/* Once the cores' clocks are right again, makes the threads' own go on from where they were. */
void sl_resume_processes(struct sl_kernel *kernel);

void sl_keep_context(struct sl_archive *archive, struct sl_context *context);
void sl_keep_alarm(struct sl_archive *archive, struct sl_alarm *alarm);
unsigned __int128 sl_keep_signals(struct sl_archive *archive, const char *name,
                                  unsigned __int128 set);

#endif
