/* Reads a branch trace as `simloom replay` does, and encodes it with the layout of its text. */
#include <inttypes.h>
#include <unistd.h>

#include "bpc/command/command.h"
#include "bpc/command/output.h"
#include "bpc/layout.h"
#include "replay/reader.h"

#define BATCH 256

/* A search is slow, so it is given up on text that has defeated it so often. */
#define MOST_FAILED_SEARCHES 100

struct conversion {
    struct sl_reader *reader;
    struct sl_bpc_record latest;
    uint64_t branches, failed_searches;
    uint64_t first_lost_line; /* that will not come back as it is, or 0 */
};

static bool next_batch(struct conversion *conversion, struct sl_bpc_record *batch, size_t *count,
                       struct sl_error *error)
{
    struct sl_reader *reader = conversion->reader;
    if (reader->format == SL_FORMAT_BPC)
        return sl_bpc_decode(reader->decoder, batch, BATCH, count, error);
    for (*count = 0; *count < BATCH; batch[(*count)++] = conversion->latest) {
        if (!sl_reader_next(reader, error))
            return false;
        if (!conversion->first_lost_line && reader->number != conversion->branches + reader->count)
            conversion->first_lost_line = conversion->branches + 1;
        if (!reader->count)
            break;
        if (reader->records->core >= SL_BPC_CORES)
            return sl_fail(
                error, "%s:%" PRIu64 ": cpu%" PRIu64 " cannot be kept; number cores 0 to %d",
                reader->stream.name, reader->number, reader->records->core, SL_BPC_CORES - 1);
        conversion->branches++;
        if (sl_bpc_from_line(&conversion->latest, reader->records, reader->text,
                             conversion->failed_searches < MOST_FAILED_SEARCHES))
            continue;
        conversion->failed_searches++;
        if (!conversion->first_lost_line)
            conversion->first_lost_line = reader->number;
    }
    return true;
}

static bool encode_all(struct conversion *conversion, struct sl_bpc_options options,
                       struct output *output, struct sl_error *error)
{
    if (isatty(fileno(output->file)))
        return sl_fail(error, "%s is a terminal, and BPC is not text; give -o a file or a pipe",
                       output->name);
    struct sl_bpc_encoder *encoder =
        sl_bpc_encoder_create(options, (struct sl_bpc_sink){output_write, output}, error);
    struct sl_bpc_record batch[BATCH];
    bool going = encoder;
    for (size_t count = 1; going && count;)
        going = next_batch(conversion, batch, &count, error) &&
                sl_bpc_encode(encoder, batch, count, error);
    going = going && sl_bpc_finish(encoder, error);
    sl_bpc_encoder_destroy(encoder);
    return going;
}

static bool expect_branches(struct sl_reader *reader, struct sl_error *error)
{
    if (reader->format == SL_FORMAT_UNKNOWN)
        reader->format = SL_FORMAT_BRANCH;
    return reader->format != SL_FORMAT_CHAMPSIM ||
           sl_fail(error,
                   "%s is not text, and may be ChampSim's; give a trace of branches only, such as "
                   "`--trace branch=FILE` writes",
                   reader->stream.name);
}

bool compress_trace(const struct request *request, struct sl_error *error)
{
    struct sl_reader *reader = sl_reader_open(request->input, SL_FORMAT_UNKNOWN, error);
    struct conversion conversion = {
        .reader = reader, .first_lost_line = reader && reader->stream.narrower.encoding.width};
    struct output output;
    bool done =
        reader && expect_branches(reader, error) &&
        output_open(&output, request->output, reader->stream.file, error) &&
        output_close(&output, encode_all(&conversion, request->options, &output, error), error);
    if (done && conversion.first_lost_line)
        sl_fail(error,
                "%s:%" PRIu64 ": warning: every branch is kept, but the text will not come back "
                "byte for byte: comments, headings, blank lines and unusual spacing are dropped, "
                "and UTF-16 becomes ASCII",
                reader->stream.name, conversion.first_lost_line);
    sl_reader_close(reader);
    return done;
}
