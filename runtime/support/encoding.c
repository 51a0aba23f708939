#include "support/encoding.h"

#include <ctype.h>
#include <stdlib.h>

#define EXAMINED_UNITS 32
#define MOST_GROWTH 3 /* a byte of a code page can take three in UTF-8 */

enum {
    END_OF_DOS_FILE = 0x1a,
    ASCII_END = 0x80,
    NO_BREAK_SPACE = 0xa0,
    HIGH_SURROGATES = 0xd800,
    LOW_SURROGATES = 0xdc00,
    SURROGATES_END = 0xe000,
    BYTE_ORDER_MARK = 0xfeff,
    PLANE_SIZE = 0x10000,
    UNICODE_END = 0x110000,
};

struct cursor {
    const uint8_t *at, *end;
    struct sl_encoding encoding;
    bool is_guessed;
};

static uint32_t unit_at(const uint8_t *at, struct sl_encoding encoding)
{
    uint32_t unit = 0;
    for (unsigned i = 0; i < encoding.width; i++)
        unit = unit << 8 | at[encoding.big_endian ? i : encoding.width - 1 - i];
    return unit;
}

/* Wide text starts with its mark or with ASCII, and unlike binary data has no control codes. */
static bool fits(const uint8_t *bytes, size_t size, struct sl_encoding encoding)
{
    size_t count = size / encoding.width;
    for (size_t i = 0; i < count && i < EXAMINED_UNITS; i++) {
        uint32_t unit = unit_at(bytes + i * encoding.width, encoding);
        if (unit >= UNICODE_END || (unit < ' ' && !isspace((int)unit)) ||
            (i == 0 && unit >= ASCII_END && unit != BYTE_ORDER_MARK))
            return false;
    }
    return count;
}

struct sl_encoding sl_encoding_of(const void *bytes, size_t size)
{
    static const struct sl_encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++)
        if (fits(bytes, size, wide[i]))
            return wide[i];
    return (struct sl_encoding){.width = 1};
}

static bool is_character(uint32_t code)
{
    return code < HIGH_SURROGATES || (code >= SURROGATES_END && code < UNICODE_END);
}

static unsigned length_in_utf8(uint32_t code)
{
    return code < ASCII_END ? 1 : code < 0x800 ? 2 : code < PLANE_SIZE ? 3 : 4;
}

/* Windows-1252 is Latin-1, but for the first 32 codes after ASCII. */
static uint32_t from_code_page(uint8_t byte)
{
    static const uint16_t own[] = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
    return byte < NO_BREAK_SPACE ? own[byte - ASCII_END] : byte;
}

static uint32_t take_from_bytes(struct cursor *cursor)
{
    const uint8_t *at = cursor->at++;
    if (*at < ASCII_END)
        return *at;
    unsigned length = __builtin_clzll(~((uint64_t)*at << 56)), taken = 1;
    uint32_t code = *at & 0xff >> length;
    for (; taken < length && at + taken < cursor->end && (at[taken] & 0xc0) == 0x80; taken++)
        code = code << 6 | (at[taken] & 0x3f);
    if (length > 1 && taken == length && is_character(code) && length_in_utf8(code) == length) {
        cursor->at = at + length;
        return code;
    }
    cursor->is_guessed = true;
    return from_code_page(*at);
}

static uint32_t take_unit(struct cursor *cursor)
{
    const uint8_t *at = cursor->at;
    bool is_whole = (size_t)(cursor->end - at) >= cursor->encoding.width;
    cursor->at = is_whole ? at + cursor->encoding.width : cursor->end;
    return is_whole ? unit_at(at, cursor->encoding) : 0;
}

/* Gives 0 for what is no character. */
static uint32_t take_from_units(struct cursor *cursor)
{
    uint32_t code = take_unit(cursor);
    if (code < HIGH_SURROGATES || code >= LOW_SURROGATES)
        return is_character(code) ? code : 0;
    uint32_t low = take_unit(cursor);
    return low >= LOW_SURROGATES && low < SURROGATES_END
               ? PLANE_SIZE + ((code - HIGH_SURROGATES) << 10 | (low - LOW_SURROGATES))
               : 0;
}

static char *put(char *out, uint32_t code)
{
    unsigned length = length_in_utf8(code);
    for (unsigned i = length - 1; i; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3f));
    *out = (char)(length > 1 ? 0xff00 >> length | code : code);
    return out + length;
}

/* Files that were joined have marks in the middle. */
struct sl_decoded_text sl_decode_text(const void *bytes, size_t size)
{
    struct cursor cursor = {bytes, (const uint8_t *)bytes + size, sl_encoding_of(bytes, size),
                            false};
    char *text = malloc(MOST_GROWTH * size + 1), *out = text;
    if (!text)
        return (struct sl_decoded_text){0};
    for (uint32_t before = 0, code; cursor.at < cursor.end; before = code) {
        code = cursor.encoding.width == 1 ? take_from_bytes(&cursor) : take_from_units(&cursor);
        if (code != BYTE_ORDER_MARK && !(code == '\n' && before == '\r') &&
            !(code == END_OF_DOS_FILE && cursor.at == cursor.end))
            out = put(out, code == '\r' ? '\n' : code);
    }
    *out = '\0';
    return (struct sl_decoded_text){text, out - text, cursor.is_guessed};
}

size_t sl_narrow(struct sl_narrower *narrower, uint8_t *bytes, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        narrower->unit[narrower->filled++] = bytes[i];
        if (narrower->filled < narrower->encoding.width)
            continue;
        narrower->filled = 0;
        uint32_t unit = unit_at(narrower->unit, narrower->encoding);
        if (unit != BYTE_ORDER_MARK)
            bytes[count++] = unit < ASCII_END ? unit : unit == NO_BREAK_SPACE ? ' ' : '?';
    }
    return count;
}
