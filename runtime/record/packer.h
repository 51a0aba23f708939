/* Makes a BPC stream on another of the host's cores, while the guest runs on. */
#ifndef SIMLOOM_RECORD_PACKER_H
#define SIMLOOM_RECORD_PACKER_H

#include "bpc/bpc.h"

/* The most jumps that can be added at once. */
#define SL_PACKER_ROOM UINT16_MAX

/* Until it is finished, SINK is called from other threads. Gives NULL if memory is short. */
struct sl_packer *sl_packer_create(struct sl_bpc_sink sink);

/* Where the next jumps will go. To write them there before adding them saves a copy. */
struct sl_bpc_record *sl_packer_room(struct sl_packer *packer);

void sl_packer_add(struct sl_packer *packer, const struct sl_bpc_record *jumps, size_t count);

/* Ends the stream and frees it. Returns whether the sink has had all. */
bool sl_packer_finish(struct sl_packer *packer);

#endif
