/* An input is a byte that chooses what to do, and a BPC file, whose checksums are put right. What
 * it decodes to is written as text and encoded again, and must come back exactly. */
#include "bpc/bpc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../fuzz.h"
#include "bpc/frames.h"
#include "bpc/layout.h"
#include "simloom/bits.h"

enum {
    /* A few bytes can hold millions of branches. */
    MOST_RECORDS = 512,

    KEEPS_CHECKSUMS = 1,
    VERIFIES = 2,
    SEEKS = 4,
    IS_OPEN_ENDED = 8,

    /* See docs/bpc.md. */
    LEVEL_OFFSET = 9,
    RESTART_OFFSET = 10,
};

static void reseal(uint8_t *bytes, size_t size)
{
    if (size < SL_BPC_HEADER_BYTES)
        return;
    struct sl_bpc_options options = {.level = bytes[LEVEL_OFFSET]};
    memcpy(&options.restart, bytes + RESTART_OFFSET, sizeof options.restart);
    sl_bpc_write_header(bytes, options);
    uint64_t previous = 0;
    for (size_t at = SL_BPC_HEADER_BYTES; at + SL_BPC_FRAME_BYTES <= size;) {
        struct sl_bpc_frame frame;
        sl_bpc_read_frame(bytes + at, &frame);
        size_t start = at + SL_BPC_FRAME_BYTES, length = sl_lesser(frame.bytes, size - start);
        previous = frame.checksum = sl_bpc_checksum(
            bytes + start, length, sl_bpc_restarts(options, frame.first) ? 0 : previous);
        sl_bpc_write_frame(bytes + at, frame);
        at = start + length;
    }
}

static bool read_bytes(void *context, void *bytes, size_t size, size_t *got, struct sl_error *error)
{
    (void)error;
    struct fuzz_input *input = context;
    *got = sl_lesser(size, input->size);
    memcpy(bytes, input->bytes, *got);
    *input = (struct fuzz_input){input->bytes + *got, input->size - *got};
    return true;
}

static bool write_bytes(void *file, const void *bytes, size_t size, struct sl_error *error)
{
    (void)error;
    return fwrite(bytes, 1, size, file) == size;
}

/* Gives how many RECORDS came before the end or the damage. */
static size_t decode(struct fuzz_input input, unsigned how, struct sl_bpc_record *records,
                     struct sl_bpc_options *options)
{
    struct sl_error error;
    struct sl_bpc_source source = {read_bytes, NULL, &input, "input", how & IS_OPEN_ENDED};
    struct sl_bpc_decoder *decoder = sl_bpc_decoder_create(source, &error);
    if (!decoder)
        return 0;
    *options = sl_bpc_summarise(decoder).options;
    bool good = how & VERIFIES ? sl_bpc_verify(decoder, &error)
                               : !(how & SEEKS) || sl_bpc_seek(decoder, how, &error);
    size_t total = 0;
    for (size_t count = 1; good && count && total < MOST_RECORDS; total += count)
        good = sl_bpc_decode(decoder, records + total, 1, &count, &error);
    sl_bpc_decoder_destroy(decoder);
    return total;
}

static bool is_same(const struct sl_bpc_record *one, const struct sl_bpc_record *other)
{
    return one->pc == other->pc && one->fall_through == other->fall_through &&
           one->target == other->target && one->flags == other->flags && one->core == other->core &&
           one->layout == other->layout;
}

static void require_round_trip(const struct sl_bpc_record *records, size_t count,
                               struct sl_bpc_options options)
{
    char *bytes;
    size_t size;
    struct sl_error error;
    FILE *file = open_memstream(&bytes, &size);
    struct sl_bpc_encoder *encoder =
        sl_bpc_encoder_create(options, (struct sl_bpc_sink){write_bytes, file}, &error);
    FUZZ_REQUIRE(sl_bpc_encode(encoder, records, count, &error) && sl_bpc_finish(encoder, &error));
    sl_bpc_encoder_destroy(encoder);
    fclose(file);

    struct sl_bpc_record again[MOST_RECORDS];
    FUZZ_REQUIRE(decode((struct fuzz_input){(uint8_t *)bytes, size}, 0, again, &options) == count);
    for (size_t i = 0; i < count; i++)
        FUZZ_REQUIRE(is_same(&records[i], &again[i]));
    free(bytes);
}

static void run(struct fuzz_input input)
{
    unsigned how = fuzz_take(&input, 1);
    uint8_t *bytes = memcpy(malloc(input.size + 1), input.bytes, input.size);
    if (!(how & KEEPS_CHECKSUMS))
        reseal(bytes, input.size);
    struct sl_bpc_record records[MOST_RECORDS];
    struct sl_bpc_options options;
    size_t count = decode((struct fuzz_input){bytes, input.size}, how, records, &options);
    free(bytes);
    for (size_t i = 0; i < count; i++) {
        uint8_t line[SL_BPC_LINE_BYTES];
        FUZZ_REQUIRE(records[i].core < SL_BPC_CORES);
        sl_bpc_write_line(line, &records[i]);
        sl_bpc_to_record(&records[i], &(struct sl_record){0});
    }
    if (count && options.level == SL_BPC_DEFAULT)
        require_round_trip(records, count, options);
}

const struct fuzz_target fuzz_bpc = {.name = "bpc", .run = run};
