#include "record/packer.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

/* A thread encodes one batch, which takes far longer than to start it. */
#define LEAST_BATCH 65536

struct sl_packer {
    struct sl_bpc_encoder *encoder;
    bool failed, has_thread;
    pthread_t thread;
    struct sl_bpc_record *filling, *full;
    size_t filled, full_count;
    struct sl_bpc_record batches[2][LEAST_BATCH + SL_PACKER_ROOM];
};

struct sl_packer *sl_packer_create(struct sl_bpc_sink sink)
{
    struct sl_error error;
    struct sl_packer *packer = calloc(1, sizeof *packer);
    if (packer)
        packer->encoder =
            sl_bpc_encoder_create((struct sl_bpc_options){SL_BPC_DEFAULT, 0}, sink, &error);
    if (!packer || !packer->encoder) {
        free(packer);
        return NULL;
    }
    packer->filling = packer->batches[0];
    packer->full = packer->batches[1];
    return packer;
}

static void *encode_batch(void *context)
{
    struct sl_packer *packer = context;
    struct sl_error error;
    packer->failed =
        packer->failed || !sl_bpc_encode(packer->encoder, packer->full, packer->full_count, &error);
    return NULL;
}

static void wait_for_batch(struct sl_packer *packer)
{
    if (packer->has_thread)
        pthread_join(packer->thread, NULL);
    packer->has_thread = false;
}

/* The host's signals must go to the thread that they are to interrupt. */
static void hand_over(struct sl_packer *packer)
{
    struct sl_bpc_record *full = packer->filling;
    sigset_t all, before;
    wait_for_batch(packer);
    packer->filling = packer->full;
    packer->full = full;
    packer->full_count = packer->filled;
    packer->filled = 0;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    packer->has_thread = pthread_create(&packer->thread, NULL, encode_batch, packer) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!packer->has_thread)
        encode_batch(packer);
}

struct sl_bpc_record *sl_packer_room(struct sl_packer *packer)
{
    return packer->filling + packer->filled;
}

void sl_packer_add(struct sl_packer *packer, const struct sl_bpc_record *jumps, size_t count)
{
    if (jumps != sl_packer_room(packer))
        memcpy(sl_packer_room(packer), jumps, count * sizeof *jumps);
    packer->filled += count;
    if (packer->filled >= LEAST_BATCH)
        hand_over(packer);
}

bool sl_packer_finish(struct sl_packer *packer)
{
    struct sl_error error;
    wait_for_batch(packer);
    bool whole = !packer->failed &&
                 sl_bpc_encode(packer->encoder, packer->filling, packer->filled, &error) &&
                 sl_bpc_finish(packer->encoder, &error);
    sl_bpc_encoder_destroy(packer->encoder);
    free(packer);
    return whole;
}
