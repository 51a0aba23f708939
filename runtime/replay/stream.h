/* A window of constant size on a file or a pipe, which is decompressed if it is compressed. It
 * never seeks. */
#ifndef SIMLOOM_REPLAY_STREAM_H
#define SIMLOOM_REPLAY_STREAM_H

#include <stdio.h>

#include "replay/codecs.h"
#include "support/encoding.h"
#include "support/error.h"

#define SL_STREAM_WINDOW (1 << 16)

struct sl_stream {
    const char *name;  /* for messages */
    uint8_t *at, *end; /* what has not been used; the user moves `at` */
    bool ended;        /* nothing follows the window */

    FILE *file;
    const struct sl_codec *codec; /* or NULL */
    void *member;                 /* the codec's state, or NULL between members */
    struct sl_narrower narrower;  /* has no width unless the text is wide */
    struct sl_flow flow;
    uint8_t input[SL_STREAM_WINDOW], window[SL_STREAM_WINDOW];
};

/* A PATH of "-" is standard input. It fills the window. Call sl_stream_close whatever the result.
 */
bool sl_stream_open(struct sl_stream *stream, const char *path, struct sl_error *error);
void sl_stream_close(struct sl_stream *stream);

/* Moves what has not been used to the start of the window, and fills the rest. */
bool sl_stream_fill(struct sl_stream *stream, struct sl_error *error);

/* If the first window shows UTF-16 or UTF-32, gives each character as one byte from now on. */
bool sl_stream_narrow(struct sl_stream *stream, struct sl_error *error);

/* Takes SIZE bytes, or as many as are left, and sets *GOT. */
bool sl_stream_take(struct sl_stream *stream, uint8_t *bytes, size_t size, size_t *got,
                    struct sl_error *error);

#endif
