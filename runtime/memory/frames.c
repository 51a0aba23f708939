#include "memory/frames.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "support/pages.h"

#define CHUNK_BYTES (SL_CHUNK_FRAMES * (SL_PAGE_SIZE + sizeof(uint32_t)))

/* The counts come first, so that a small guest needs one of the host's huge pages. */
static bool add_chunk(struct sl_frames *frames)
{
    size_t index = frames->count / SL_CHUNK_FRAMES;
    struct sl_chunk *chunks = realloc(frames->chunks, (index + 1) * sizeof *chunks);
    if (!chunks)
        return false;
    frames->chunks = chunks;
    uint32_t *references = sl_pages_allocate(CHUNK_BYTES);
    if (references)
        chunks[index] = (struct sl_chunk){(uint8_t *)(references + SL_CHUNK_FRAMES), references};
    return references;
}

bool sl_frames_start(struct sl_frames *frames, uint64_t limit)
{
    *frames = (struct sl_frames){.limit = limit, .descriptor_limit = INT_MAX};
    frames->count = add_chunk(frames);
    return frames->count;
}

void sl_frames_end(struct sl_frames *frames)
{
    for (size_t i = 0; i * SL_CHUNK_FRAMES < frames->count; i++)
        sl_pages_free(frames->chunks[i].references, CHUNK_BYTES);
    free(frames->chunks);
}

bool sl_frames_charge(struct sl_frames *frames, uint64_t bytes)
{
    if (frames->charged > frames->limit || bytes > frames->limit - frames->charged)
        return false;
    frames->charged += bytes;
    return true;
}

void sl_frames_refund(struct sl_frames *frames, uint64_t bytes)
{
    frames->charged -= bytes;
}

void *sl_charged_allocate(struct sl_frames *frames, size_t size)
{
    if (!sl_frames_charge(frames, size))
        return NULL;
    void *memory = calloc(1, size ? size : 1);
    if (!memory)
        sl_frames_refund(frames, size);
    return memory;
}

void sl_charged_free(struct sl_frames *frames, void *memory, size_t size)
{
    if (memory)
        sl_frames_refund(frames, size);
    free(memory);
}

void *sl_charged_resize(struct sl_frames *frames, void *memory, size_t old_size, size_t size)
{
    void *moved = sl_charged_allocate(frames, size);
    if (moved && memory) {
        memcpy(moved, memory, old_size < size ? old_size : size);
        sl_charged_free(frames, memory, old_size);
    }
    return moved;
}

uint32_t sl_frame_allocate(struct sl_frames *frames, const uint8_t *contents)
{
    if (!sl_frames_charge(frames, SL_PAGE_SIZE))
        return SL_NO_FRAME;
    uint32_t frame = frames->free;
    if (frame != SL_NO_FRAME) {
        frames->free = *sl_frame_references(frames, frame);
        if (!contents)
            memset(sl_frame_bytes(frames, frame), 0, SL_PAGE_SIZE);
    } else if (frames->count < UINT32_MAX &&
               (frames->count % SL_CHUNK_FRAMES || add_chunk(frames))) {
        frame = frames->count++;
    } else {
        sl_frames_refund(frames, SL_PAGE_SIZE);
        return SL_NO_FRAME;
    }
    if (contents)
        memcpy(sl_frame_bytes(frames, frame), contents, SL_PAGE_SIZE);
    *sl_frame_references(frames, frame) = 1;
    return frame;
}

void sl_frame_release(struct sl_frames *frames, uint32_t frame)
{
    if (frame == SL_NO_FRAME || --*sl_frame_references(frames, frame) > 0)
        return;
    *sl_frame_references(frames, frame) = frames->free;
    frames->free = frame;
    sl_frames_refund(frames, SL_PAGE_SIZE);
}
