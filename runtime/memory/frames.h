/* The host memory behind private pages. A frame is one page, counted by the page tables that hold
 * it, so that a fork copies nothing until it is written. The same budget pays for whatever else a
 * guest can make Simloom allocate. */
#ifndef SIMLOOM_MEMORY_FRAMES_H
#define SIMLOOM_MEMORY_FRAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "simloom/page.h"

enum {
    SL_NO_FRAME = 0, /* reads as zeros, and is never written */
    SL_CHUNK_FRAMES = 16384,
};

struct sl_frames {
    struct sl_chunk {
        uint8_t *bytes;
        uint32_t *references; /* of a free frame: the next free one */
    } * chunks;
    uint32_t count; /* of the frames ever given out, with SL_NO_FRAME */
    uint32_t free;
    uint64_t charged, limit; /* in bytes */
    int descriptor_limit;    /* the guest may keep none of the host's from this one up */
};

/* Returns false if memory is short. Call sl_frames_end whatever the result. */
bool sl_frames_start(struct sl_frames *frames, uint64_t limit);
void sl_frames_end(struct sl_frames *frames);

/* Takes BYTES from the budget, unless they are more than is left. */
bool sl_frames_charge(struct sl_frames *frames, uint64_t bytes);
void sl_frames_refund(struct sl_frames *frames, uint64_t bytes);

/* calloc and free, on the budget. MEMORY may be NULL. */
void *sl_charged_allocate(struct sl_frames *frames, size_t size);
void sl_charged_free(struct sl_frames *frames, void *memory, size_t size);

/* Moves MEMORY, of OLD_SIZE bytes, into SIZE bytes whose rest are zeros. If that gives NULL, MEMORY
 * stays as it is. */
void *sl_charged_resize(struct sl_frames *frames, void *memory, size_t old_size, size_t size);

/* A frame with one reference and a copy of CONTENTS, or zeros for NULL; or else SL_NO_FRAME. */
uint32_t sl_frame_allocate(struct sl_frames *frames, const uint8_t *contents);
void sl_frame_release(struct sl_frames *frames, uint32_t frame);

static inline uint8_t *sl_frame_bytes(const struct sl_frames *frames, uint32_t frame)
{
    return frames->chunks[frame / SL_CHUNK_FRAMES].bytes + frame % SL_CHUNK_FRAMES * SL_PAGE_SIZE;
}

static inline uint32_t *sl_frame_references(const struct sl_frames *frames, uint32_t frame)
{
    return &frames->chunks[frame / SL_CHUNK_FRAMES].references[frame % SL_CHUNK_FRAMES];
}

#endif
