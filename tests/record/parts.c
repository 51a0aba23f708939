/* Lists the named state in the contents of a checkpoint, by the format of docs/checkpoints.md: a
 * line for each copy of each part, with its name and its elements. A record gives a line for each
 * place and each home. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static unsigned char bytes[1 << 26];
static const unsigned char *at, *end;

static int skip(const char *name)
{
    size_t size = strlen(name) + 1;
    int found = (size_t)(end - at) > size && memcmp(at, name, size) == 0;
    at += found ? size : 0;
    return found;
}

static uint64_t number(void)
{
    uint64_t value = 0;
    for (unsigned shift = 0, more = 1; more && shift < 64 && at < end; shift += 7) {
        more = *at >> 7;
        value |= (uint64_t)(*at++ & 0x7f) << shift;
    }
    return value;
}

static void list_part(void)
{
    uint64_t length = number();
    const unsigned char *name = at;
    at += length < (uint64_t)(end - at) ? length : 0;
    if (!skip("width") || !number() || !skip("count"))
        return;
    uint64_t count = number();
    count += !count;
    while (skip("values")) {
        uint64_t size = number() / count;
        printf("%.*s", (int)length, name);
        for (uint64_t i = 0; i < count; i++, at += size) {
            uint64_t value = 0;
            memcpy(&value, at, size);
            printf(" %" PRIu64, value);
        }
        putchar('\n');
    }
}

static void list_numbers(const char *name, uint64_t *last)
{
    uint64_t count = number() / sizeof *last;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t step = 0;
        for (unsigned byte = 0; byte < sizeof step; byte++)
            step |= (uint64_t)at[byte * count + i] << 8 * byte;
        *last += step % 2 ? ~(step / 2) : step / 2;
        printf("%s %" PRIu64 "\n", name, *last);
    }
    at += count * sizeof *last;
}

int main(void)
{
    uint64_t place = 0, home = 0;
    end = bytes + fread(bytes, 1, sizeof bytes, stdin);
    for (at = bytes; at < end;) {
        if (skip("part"))
            list_part();
        else if (skip("events"))
            place = home = 0;
        else if (skip("places"))
            list_numbers("place", &place);
        else if (skip("homes"))
            list_numbers("home", &home);
        else if (skip("sample_seed"))
            puts("caches"); /* they follow a core's predictors */
        else if (skip("extra_ticks"))
            puts("predictors");
        else
            at++;
    }
    return !feof(stdin);
}
