#include "devices/htif.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "devices/common.h"
#include "devices/console.h"
#include "snapshot/archive.h"
#include "support/byte_order.h"
#include "support/output_file.h"

/* A request is a word with a device and a command above its payload. */
enum {
    WORD = 8,
    PAYLOAD_BITS = 48,
    SYSTEM_REQUEST = 0x0000,
    CONSOLE_GET = 0x0100,
    CONSOLE_PUT = 0x0101,
    GOT_BYTE = 0x100,
};

/* A system request with an odd payload exits. Any other points at one of these and its arguments.
 */
enum {
    CALL_READ = 63,
    CALL_WRITE = 64,
    CALL_EXIT = 93,
    CALL_WORDS = 4,
    CHUNK = 4096,
};

struct htif {
    struct sl_device device;
    bool attached, answers; /* there is a tohost; there is a fromhost too */
    uint64_t tohost, fromhost;
    bool wants_byte, warned;
    bool has_signature;
    uint64_t signature, signature_end;
};

static uint64_t load_word(struct sl_system *system, uint64_t address)
{
    uint8_t bytes[WORD] = {0};
    sl_system_peek(system, address, bytes, WORD);
    return sl_number_from_bytes(system->machine->model->isa->big_endian, bytes, WORD);
}

static void store_word(struct sl_system *system, uint64_t address, uint64_t word)
{
    uint8_t bytes[WORD];
    sl_number_to_bytes(system->machine->model->isa->big_endian, bytes, WORD, word);
    sl_system_poke(system, address, bytes, WORD);
}

static void answer(struct htif *htif, uint64_t request, uint64_t payload)
{
    if (htif->answers)
        store_word(htif->device.system, htif->fromhost, request << PAYLOAD_BITS | payload);
}

static void decline(struct htif *htif, const char *what, uint64_t number)
{
    if (!htif->warned)
        sl_system_warn(htif->device.system,
                       "the guest makes the %s %#" PRIx64 " through tohost, which serves only "
                       "exit and the console",
                       what, number);
    htif->warned = true;
}

static int64_t call_write(struct sl_system *system, uint64_t file, uint64_t address,
                          uint64_t length)
{
    if (file != 1 && file != 2)
        return -EBADF;
    if (length && !sl_is_memory_range(system, address, length))
        return -EFAULT;
    uint8_t bytes[CHUNK];
    for (uint64_t done = 0; done < length; done += CHUNK) {
        size_t count = length - done < CHUNK ? length - done : CHUNK;
        sl_system_peek(system, address + done, bytes, count);
        if (file == 2)
            sl_console_complain(system, bytes, count);
        for (size_t i = 0; file == 1 && i < count; i++)
            sl_console_put(system, bytes[i]);
    }
    return (int64_t)length;
}

static int64_t call_read(struct sl_system *system, uint64_t file, uint64_t address, uint64_t length)
{
    if (file != 0)
        return -EBADF;
    if (length && !sl_is_memory_range(system, address, length))
        return -EFAULT;
    uint8_t bytes[CHUNK];
    size_t count = sl_console_read_line(system, bytes, length < CHUNK ? length : CHUNK);
    sl_system_poke(system, address, bytes, count);
    return (int64_t)count;
}

static void serve_call(struct htif *htif, uint64_t block)
{
    struct sl_system *system = htif->device.system;
    if (!sl_is_memory_range(system, block, (uint64_t)CALL_WORDS * WORD)) {
        decline(htif, "request", block);
        return;
    }
    uint64_t words[CALL_WORDS];
    for (uint64_t i = 0; i < CALL_WORDS; i++)
        words[i] = load_word(system, block + i * WORD);
    int64_t result = -ENOSYS;
    if (words[0] == CALL_WRITE)
        result = call_write(system, words[1], words[2], words[3]);
    else if (words[0] == CALL_READ)
        result = call_read(system, words[1], words[2], words[3]);
    else if (words[0] == CALL_EXIT)
        sl_guest_exits(system, words[1]);
    else
        decline(htif, "system call", words[0]);
    store_word(system, block, result);
    answer(htif, SYSTEM_REQUEST, 1);
}

static void serve_request(struct htif *htif, uint64_t word)
{
    struct sl_system *system = htif->device.system;
    uint64_t request = word >> PAYLOAD_BITS, payload = word ^ request << PAYLOAD_BITS;
    store_word(system, htif->tohost, 0);
    if (request == SYSTEM_REQUEST && payload & 1) {
        sl_guest_exits(system, payload >> 1);
    } else if (request == SYSTEM_REQUEST) {
        serve_call(htif, payload);
    } else if (request == CONSOLE_PUT) {
        sl_console_put(system, payload);
    } else if (request == CONSOLE_GET) {
        htif->wants_byte = true;
        sl_console_listen(&htif->device);
    } else {
        decline(htif, "request", word);
    }
}

static void serve(struct sl_device *device)
{
    struct htif *htif = (struct htif *)device;
    uint64_t word = htif->attached ? load_word(device->system, htif->tohost) : 0;
    if (word)
        serve_request(htif, word);
    if (htif->wants_byte && sl_console_has_input(device->system)) {
        htif->wants_byte = false;
        answer(htif, CONSOLE_GET, GOT_BYTE | sl_console_take(device->system));
    }
}

/* A turn ends only at a jump back, so by then a narrow guest has stored both halves. */
static void stored(struct sl_device *device, uint64_t offset, unsigned size, uint64_t value)
{
    (void)value;
    if (offset == 0 && size == WORD)
        serve(device);
    else
        sl_device_schedule(device, sl_device_time(device));
}

static bool is_word(const struct sl_system *system, uint64_t address)
{
    return sl_is_memory_range(system, address, WORD) &&
           address % SL_PAGE_SIZE <= SL_PAGE_SIZE - WORD;
}

static bool is_signature(const struct htif *htif)
{
    return htif->signature == htif->signature_end ||
           (htif->signature < htif->signature_end &&
            sl_is_memory_range(htif->device.system, htif->signature,
                               htif->signature_end - htif->signature));
}

bool sl_htif_attach(struct sl_system *system, const struct sl_boot_file *program,
                    struct sl_error *error)
{
    struct htif *htif = (struct htif *)sl_device_find(system, &sl_htif);
    htif->attached = sl_boot_file_symbol(program, "tohost", &htif->tohost);
    htif->answers = sl_boot_file_symbol(program, "fromhost", &htif->fromhost);
    htif->has_signature = sl_boot_file_symbol(program, "begin_signature", &htif->signature) &&
                          sl_boot_file_symbol(program, "end_signature", &htif->signature_end) &&
                          is_signature(htif);
    if (htif->attached && !is_word(system, htif->tohost))
        return sl_fail(error,
                       "%s has its tohost at %#" PRIx64 "; put it in memory, aligned to 8 bytes",
                       program->path, htif->tohost);
    if (htif->attached)
        sl_system_watch(&htif->device, htif->tohost, WORD);
    return htif->has_signature || !system->options->signature ||
           sl_fail(error,
                   "--signature needs the symbols begin_signature and end_signature around a part "
                   "of memory, which %s lacks; define them, and do not strip it",
                   program->path);
}

/* Each line is a little-endian number in hexadecimal. The last is filled up with zeros. */
static bool finish(struct sl_device *device, struct sl_error *error)
{
    const struct htif *htif = (struct htif *)device;
    struct sl_system *system = device->system;
    const char *path = system->options->signature;
    if (!path || system->node != 0)
        return true;
    uint64_t width = system->options->signature_granularity;
    uint64_t lines = (htif->signature_end - htif->signature + width - 1) / width;
    char *text = malloc(lines * (2 * width + 1) + 1), *at = text;
    if (!text)
        return sl_fail(error, "there is not enough memory to write the signature");
    for (uint64_t line = htif->signature; lines--; line += width) {
        for (uint64_t address = line + width; address-- > line;) {
            uint8_t byte = 0;
            if (address < htif->signature_end)
                sl_system_peek(system, address, &byte, 1);
            at += snprintf(at, sizeof "00", "%02x", byte);
        }
        *at++ = '\n';
    }
    bool written = sl_output_write(path, text, at - text, 0666, error);
    free(text);
    return written;
}

static void keep(struct sl_device *device, struct sl_archive *archive)
{
    struct htif *htif = (struct htif *)device;
    SL_KEEP(archive, htif, attached);
    SL_KEEP(archive, htif, answers);
    SL_KEEP(archive, htif, tohost);
    SL_KEEP(archive, htif, fromhost);
    SL_KEEP(archive, htif, wants_byte);
    SL_KEEP(archive, htif, has_signature);
    SL_KEEP(archive, htif, signature);
    SL_KEEP(archive, htif, signature_end);
    if (!archive->restoring ||
        !sl_archive_check(archive, !htif->attached || is_word(device->system, htif->tohost),
                          "tohost") ||
        !sl_archive_check(archive, !htif->has_signature || is_signature(htif), "signature"))
        return;
    if (device->system->options->signature && !htif->has_signature)
        sl_archive_refuse(archive, "its program has no signature; leave --signature out");
    if (htif->attached)
        sl_system_watch(device, htif->tohost, WORD);
    if (htif->wants_byte)
        sl_console_listen(device);
}

const struct sl_device_type sl_htif = {
    .model = "htif",
    .size = sizeof(struct htif),
    .finish = finish,
    .write = stored,
    .expire = serve,
    .keep = keep,
};
