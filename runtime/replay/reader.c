#include "replay/reader.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "bpc/layout.h"

#define QUOTED_BYTES 60
#define MOST_HEADINGS 4

struct quotation {
    char text[QUOTED_BYTES * sizeof "\\xff"];
};

static struct quotation quote(struct sl_line line)
{
    struct quotation quotation = {""};
    char *out = quotation.text;
    while (line.end > line.at && isspace(line.end[-1]))
        line.end--;
    for (const uint8_t *at = line.at; at < line.end && at - line.at < QUOTED_BYTES; at++)
        out += sprintf(out, isprint(*at) || *at == '\t' ? "%c" : "\\x%02x", *at);
    if (line.end - line.at > QUOTED_BYTES)
        memcpy(out, "...", sizeof "...");
    return quotation;
}

/* Takes the first line off TEXT, unless it has no newline and TEXT is not all that is left. */
static bool cut_line(const struct sl_reader *reader, struct sl_line *text, struct sl_line *line)
{
    const uint8_t *end = memchr(text->at, reader->newline, text->end - text->at);
    if (!end && (!reader->stream.ended || text->at == text->end))
        return false;
    *line = (struct sl_line){text->at, end ? end : text->end};
    text->at = end ? end + 1 : text->end;
    return true;
}

/* ---- Finding the format */

static bool looks_like_champsim(const struct sl_stream *stream)
{
    struct sl_champsim instruction;
    size_t size = stream->end - stream->at;
    for (size_t at = 0; at + sizeof instruction <= size; at += sizeof instruction) {
        memcpy(&instruction, stream->at + at, sizeof instruction);
        if (!sl_champsim_is_sound(&instruction))
            return false;
    }
    return size >= sizeof instruction;
}

/* Text has no zero in its first line, and a record of ChampSim's always has. */
static bool is_binary(const struct sl_stream *stream)
{
    size_t size = stream->end - stream->at;
    return memchr(stream->at, 0,
                  size < sizeof(struct sl_champsim) ? size : sizeof(struct sl_champsim));
}

static bool refuse_binary(const struct sl_stream *stream, struct sl_error *error)
{
    if (looks_like_champsim(stream))
        return sl_fail(error, "%s is not text, and may be ChampSim's; leave --format out",
                       stream->name);
    return sl_fail(error,
                   "%s is neither text nor ChampSim's records; give a trace, plain or compressed "
                   "with gzip, bzip2, xz or zstd, and not in an archive",
                   stream->name);
}

/* The format is the one that fits the most lines of the window, so that a bad line among them is
 * reported as that. */
static bool detect(struct sl_reader *reader, struct sl_line first, struct sl_error *error)
{
    const struct sl_stream *stream = &reader->stream;
    struct sl_line rest = {stream->at, stream->end}, line = first;
    size_t fits[SL_FORMAT_CHAMPSIM] = {0};
    do {
        bool has_content = sl_line_has_content(&line);
        for (unsigned format = 0; has_content && format < SL_FORMAT_CHAMPSIM; format++)
            fits[format] += sl_line_parse(line, format, reader->records);
    } while (cut_line(reader, &rest, &line));

    unsigned best = 0;
    for (unsigned format = 1; format < SL_FORMAT_CHAMPSIM; format++)
        best = fits[format] > fits[best] ? format : best;
    if (!fits[best])
        return sl_fail(error,
                       "%s:%" PRIu64 ": '%s' is in no format that is known; `simloom replay "
                       "--help` lists them",
                       stream->name, reader->number, quote(first).text);
    for (unsigned format = best + 1; format < SL_FORMAT_CHAMPSIM; format++)
        if (fits[format] == fits[best])
            return sl_fail(error,
                           "the format of %s is ambiguous: it could be %s or %s; say which with "
                           "--format",
                           stream->name, sl_format_names[best], sl_format_names[format]);
    reader->format = best;
    return true;
}

/* ---- Reading */

/* Gives the next line that has content. At the end, its `at` is NULL. */
static bool next_line(struct sl_reader *reader, struct sl_line *line, struct sl_error *error)
{
    struct sl_stream *stream = &reader->stream;
    for (;;) {
        struct sl_line rest = {stream->at, stream->end};
        if (cut_line(reader, &rest, line)) {
            reader->text = (struct sl_line){stream->at, rest.at};
            stream->at += rest.at - stream->at;
            reader->number++;
            if (sl_line_has_content(line))
                return true;
        } else if (stream->ended) {
            line->at = NULL;
            return true;
        } else if (stream->end - stream->at == SL_STREAM_WINDOW) {
            return sl_fail(error,
                           "%s:%" PRIu64 ": the line is longer than %d bytes; give each record "
                           "its own",
                           stream->name, reader->number + 1, SL_STREAM_WINDOW - 1);
        } else if (!sl_stream_fill(stream, error)) {
            return false;
        }
    }
}

static bool next_text(struct sl_reader *reader, struct sl_error *error)
{
    struct sl_line line = {0};
    if (!next_line(reader, &line, error))
        return false;
    for (unsigned count = 0; !reader->has_begun && count < MOST_HEADINGS; count++) {
        if (!line.at || !sl_line_is_heading(line) ||
            sl_line_parse(line, SL_FORMAT_BRANCH, reader->records))
            break;
        if (!next_line(reader, &line, error))
            return false;
    }
    reader->has_begun = true;
    reader->count = line.at != NULL;
    if (!line.at)
        return true;
    if (reader->format == SL_FORMAT_UNKNOWN && !detect(reader, line, error))
        return false;
    return sl_line_parse(line, reader->format, reader->records) ||
           sl_fail(error,
                   "%s:%" PRIu64 ": '%s' is not a line of the %s format, which has %s; mend it, or "
                   "put # before it",
                   reader->stream.name, reader->number, quote(line).text,
                   sl_format_names[reader->format], sl_line_syntax(reader->format));
}

/* A branch's target is the address of the instruction after it. */
static bool next_champsim(struct sl_reader *reader, struct sl_error *error)
{
    struct sl_stream *stream = &reader->stream;
    struct sl_champsim pair[2];
    if ((size_t)(stream->end - stream->at) < sizeof pair && !sl_stream_fill(stream, error))
        return false;
    size_t size = stream->end - stream->at;
    reader->count = 0;
    if (!size)
        return true;
    reader->number++;
    if (size < sizeof *pair)
        return sl_fail(error,
                       "%s ends in the middle of record %" PRIu64 "; copy it again, or cut it to a "
                       "multiple of %zu bytes",
                       stream->name, reader->number, sizeof *pair);
    bool has_next = size >= sizeof pair;
    memcpy(pair, stream->at, has_next ? sizeof pair : sizeof *pair);
    stream->at += sizeof *pair;
    if (!sl_champsim_is_sound(pair))
        return sl_fail(error,
                       "record %" PRIu64 " of %s is not ChampSim's, whose two bytes about a branch "
                       "are 0 or 1; give a trace of its usual %zu-byte records",
                       reader->number, stream->name, sizeof *pair);
    reader->count =
        sl_champsim_expand(pair, has_next ? pair + 1 : NULL, &reader->calls, reader->records);
    return true;
}

static bool next_bpc(struct sl_reader *reader, struct sl_error *error)
{
    if (reader->next_branch == reader->branch_count) {
        reader->next_branch = 0;
        if (!sl_bpc_decode(reader->decoder, reader->branches, SL_READER_BRANCHES,
                           &reader->branch_count, error))
            return false;
    }
    reader->count = reader->branch_count > 0;
    if (reader->count) {
        reader->number++;
        sl_bpc_to_record(&reader->branches[reader->next_branch++], reader->records);
    }
    return true;
}

bool sl_reader_next(struct sl_reader *reader, struct sl_error *error)
{
    if (reader->format == SL_FORMAT_BPC)
        return next_bpc(reader, error);
    return (reader->format == SL_FORMAT_CHAMPSIM ? next_champsim : next_text)(reader, error);
}

static bool read_stream(void *stream, void *bytes, size_t size, size_t *got, struct sl_error *error)
{
    return sl_stream_take(stream, bytes, size, got, error);
}

static bool prepare(struct sl_reader *reader, struct sl_error *error)
{
    const struct sl_stream *stream = &reader->stream;
    size_t size = stream->end - stream->at;
    if (reader->format == SL_FORMAT_UNKNOWN && sl_bpc_detect(stream->at, size))
        reader->format = SL_FORMAT_BPC;
    if (reader->format == SL_FORMAT_BPC) {
        reader->decoder = sl_bpc_decoder_create((struct sl_bpc_source){.read = read_stream,
                                                                       .context = &reader->stream,
                                                                       .name = stream->name},
                                                error);
        return reader->decoder;
    }
    if (sl_bpc_detect(stream->at, size))
        return sl_fail(error, "%s is in the bpc format; leave --format out", stream->name);
    if (reader->format != SL_FORMAT_CHAMPSIM && !sl_stream_narrow(&reader->stream, error))
        return false;
    size = stream->end - stream->at;
    reader->newline =
        !memchr(stream->at, '\n', size) && memchr(stream->at, '\r', size) ? '\r' : '\n';
    if (reader->format == SL_FORMAT_UNKNOWN && looks_like_champsim(stream))
        reader->format = SL_FORMAT_CHAMPSIM;
    return reader->format == SL_FORMAT_CHAMPSIM || !is_binary(stream) ||
           refuse_binary(stream, error);
}

struct sl_reader *sl_reader_open(const char *path, enum sl_format format, struct sl_error *error)
{
    struct sl_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        sl_fail(error, "there is not enough memory to read the trace; free some");
        return NULL;
    }
    reader->format = format;
    if (sl_stream_open(&reader->stream, path, error) && prepare(reader, error))
        return reader;
    sl_reader_close(reader);
    return NULL;
}

void sl_reader_close(struct sl_reader *reader)
{
    if (!reader)
        return;
    sl_bpc_decoder_destroy(reader->decoder);
    sl_stream_close(&reader->stream);
    free(reader);
}
