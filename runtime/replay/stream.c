#include "replay/stream.h"

#include <errno.h>
#include <string.h>

static bool read_input(struct sl_stream *stream, struct sl_error *error)
{
    stream->flow.in = stream->input;
    stream->flow.in_left = fread(stream->input, 1, sizeof stream->input, stream->file);
    return !ferror(stream->file) || sl_fail(error, "cannot read %s: %s; give the path of a trace",
                                            stream->name, strerror(errno));
}

static void copy(struct sl_flow *flow)
{
    size_t size = flow->in_left < flow->out_left ? flow->in_left : flow->out_left;
    memcpy(flow->out, flow->in, size);
    *flow = (struct sl_flow){flow->in + size, flow->out + size, flow->in_left - size,
                             flow->out_left - size};
}

/* Members can follow one another, with zeros between them. */
static bool decompress(struct sl_stream *stream, struct sl_error *error)
{
    const struct sl_codec *codec = stream->codec;
    struct sl_flow *flow = &stream->flow, before = *flow;
    if (!stream->member && !*flow->in) {
        flow->in++;
        flow->in_left--;
        return true;
    }
    if (!stream->member)
        stream->member = codec->start();
    switch (stream->member ? codec->step(stream->member, flow) : SL_CODEC_NO_MEMORY) {
    case SL_CODEC_MORE:
        return before.in_left || flow->out != before.out ||
               sl_fail(error, "%s ends in the middle of its %s data; copy or compress it again",
                       stream->name, codec->name);
    case SL_CODEC_END:
        codec->end(stream->member);
        stream->member = NULL;
        return true;
    case SL_CODEC_DAMAGED:
        return sl_fail(error, "the %s data of %s is damaged; copy or compress it again",
                       codec->name, stream->name);
    default:
        return sl_fail(error, "there is not enough memory to decompress %s; free some",
                       stream->name);
    }
}

bool sl_stream_fill(struct sl_stream *stream, struct sl_error *error)
{
    struct sl_flow *flow = &stream->flow;
    size_t kept = stream->end - stream->at;
    stream->at = memmove(stream->window, stream->at, kept);
    flow->out = stream->window + kept;
    flow->out_left = sizeof stream->window - kept;
    while (flow->out_left && !stream->ended) {
        if (!flow->in_left && !read_input(stream, error))
            return false;
        uint8_t *start = flow->out;
        if (!flow->in_left && !stream->member)
            stream->ended = true;
        else if (!stream->codec)
            copy(flow);
        else if (!decompress(stream, error))
            return false;
        if (stream->narrower.encoding.width) {
            flow->out = start + sl_narrow(&stream->narrower, start, flow->out - start);
            flow->out_left = stream->window + sizeof stream->window - flow->out;
        }
    }
    stream->end = flow->out;
    return true;
}

bool sl_stream_narrow(struct sl_stream *stream, struct sl_error *error)
{
    struct sl_encoding encoding = sl_encoding_of(stream->at, stream->end - stream->at);
    if (encoding.width == 1)
        return true;
    stream->narrower.encoding = encoding;
    stream->end = stream->at + sl_narrow(&stream->narrower, stream->at, stream->end - stream->at);
    return sl_stream_fill(stream, error);
}

bool sl_stream_take(struct sl_stream *stream, uint8_t *bytes, size_t size, size_t *got,
                    struct sl_error *error)
{
    struct sl_flow flow = {.out = bytes, .out_left = size};
    while (flow.out_left && (stream->at < stream->end || !stream->ended)) {
        if (stream->at == stream->end && !sl_stream_fill(stream, error))
            return false;
        flow.in = stream->at;
        flow.in_left = stream->end - stream->at;
        copy(&flow);
        stream->at = flow.in;
    }
    *got = size - flow.out_left;
    return true;
}

bool sl_stream_open(struct sl_stream *stream, const char *path, struct sl_error *error)
{
    bool piped = strcmp(path, "-") == 0;
    *stream = (struct sl_stream){.name = piped ? "standard input" : path,
                                 .at = stream->window,
                                 .end = stream->window,
                                 .file = piped ? stdin : fopen(path, "rbe")};
    if (!stream->file)
        return sl_fail(error, "cannot open %s: %s; give the path of a trace", path,
                       strerror(errno));
    if (!read_input(stream, error))
        return false;
    stream->codec = sl_codec_for(stream->input, stream->flow.in_left);
    return sl_stream_fill(stream, error);
}

void sl_stream_close(struct sl_stream *stream)
{
    if (stream->member)
        stream->codec->end(stream->member);
    if (stream->file && stream->file != stdin)
        fclose(stream->file);
}
