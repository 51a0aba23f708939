/* The one place that knows how people's text is encoded: UTF-8, UTF-16 or UTF-32, with or without
 * a byte-order mark, or a Western code page; and with any system's ends of lines. */
#ifndef SIMLOOM_SUPPORT_ENCODING_H
#define SIMLOOM_SUPPORT_ENCODING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SL_BYTE_ORDER_MARK "\xef\xbb\xbf"
#define SL_NO_BREAK_SPACE "\xc2\xa0"

struct sl_encoding {
    unsigned width; /* of a unit, in bytes */
    bool big_endian;
};

/* Judges by the first characters. What is neither UTF-16 nor UTF-32 has a width of 1. */
struct sl_encoding sl_encoding_of(const void *bytes, size_t size);

struct sl_decoded_text {
    /* UTF-8 without marks, whose lines end in \n, and then a zero. It has zeros before that if the
     * bytes were not text. NULL if memory is short; else to be freed. */
    char *text;
    size_t size;
    bool is_guessed; /* some bytes were not UTF-8, and were taken for Windows-1252 */
};

struct sl_decoded_text sl_decode_text(const void *bytes, size_t size);

/* Turns a stream of wide units into one of bytes, for a format in which only ASCII has meaning. */
struct sl_narrower {
    struct sl_encoding encoding;
    uint8_t unit[sizeof(uint32_t)];
    unsigned filled;
};

/* Rewrites the stream's next SIZE bytes in place, and gives how many they have become. */
size_t sl_narrow(struct sl_narrower *narrower, uint8_t *bytes, size_t size);

#endif
