#include "devices/semihosting.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "devices/common.h"
#include "devices/console.h"
#include "process/clocks.h"
#include "snapshot/archive.h"
#include "support/byte_order.h"

#define FAILED UINT64_MAX

enum operation {
    OPEN = 0x01,
    CLOSE = 0x02,
    WRITE_BYTE = 0x03,
    WRITE_TEXT = 0x04,
    WRITE = 0x05,
    READ = 0x06,
    READ_BYTE = 0x07,
    IS_ERROR = 0x08,
    IS_TERMINAL = 0x09,
    SEEK = 0x0a,
    LENGTH = 0x0c,
    TEMPORARY_NAME = 0x0d,
    REMOVE = 0x0e,
    RENAME = 0x0f,
    CLOCK = 0x10,
    TIME = 0x11,
    SYSTEM = 0x12,
    ERROR_NUMBER = 0x13,
    COMMAND_LINE = 0x15,
    HEAP_INFORMATION = 0x16,
    EXIT = 0x18,
    EXIT_EXTENDED = 0x20,
    ELAPSED = 0x30,
    TICK_FREQUENCY = 0x31,
};

/* All that can be opened. The first three are ":tt" for reading, writing and appending. */
enum handle {
    INPUT = 1,
    OUTPUT,
    ERRORS,
    FEATURES,
};

enum {
    MODES_OF_A_KIND = 4, /* r, rb, r+ and r+b; and likewise for w and a */
    APPLICATION_EXIT = 0x20026,
    HEAP_FIELDS = 4,
    CHUNK = 4096,
    LONGEST_COMMAND_LINE = 4095,
};

/* The magic number; then that there are an extended exit and a standard error. */
static const uint8_t features[] = {'S', 'H', 'F', 'B', 0x03};

struct semihosting {
    struct sl_device device;
    bool enabled, warned;
    uint32_t error_number;
    uint64_t features_read;
    char command_line[LONGEST_COMMAND_LINE + 1];
};

/* For most operations the parameter is the address of a block of fields. */
struct call {
    struct semihosting *host;
    struct sl_system *system;
    struct sl_cpu *cpu;
    unsigned field_size;
    uint64_t parameter, fields[3];
};

static uint64_t fail(const struct call *call, int number)
{
    call->host->error_number = number;
    return FAILED;
}

static uint64_t refuse(const struct call *call)
{
    if (!call->host->warned)
        sl_system_warn(call->system, "the guest asks for a file or a command of the host, which "
                                     "semihosting does not give; use standard input or --disk");
    call->host->warned = true;
    return fail(call, EACCES);
}

static bool read_fields(struct call *call, uint64_t count)
{
    uint8_t bytes[sizeof(uint64_t)];
    for (uint64_t i = 0; i < count; i++) {
        if (!sl_virtual_peek(call->cpu, call->parameter + i * call->field_size, bytes,
                             call->field_size))
            return false;
        call->fields[i] = sl_number_from_bytes(call->system->machine->model->isa->big_endian, bytes,
                                               call->field_size);
    }
    return true;
}

static bool write_field(const struct call *call, uint64_t block, uint64_t index, uint64_t value)
{
    uint8_t bytes[sizeof value];
    sl_number_to_bytes(call->system->machine->model->isa->big_endian, bytes, call->field_size,
                       value);
    return sl_virtual_poke(call->cpu, block + index * call->field_size, bytes, call->field_size);
}

static uint64_t open_file(const struct call *call)
{
    uint64_t kind = call->fields[1] / MODES_OF_A_KIND, length = call->fields[2];
    char name[32] = "";
    if (length < sizeof name && !sl_virtual_peek(call->cpu, call->fields[0], name, length))
        return fail(call, EFAULT);
    if (strcmp(name, ":tt") == 0)
        return kind <= ERRORS - INPUT ? INPUT + kind : fail(call, EINVAL);
    if (strcmp(name, ":semihosting-features") != 0)
        return refuse(call);
    call->host->features_read = 0;
    return kind == 0 ? FEATURES : fail(call, EACCES);
}

/* These two give how many bytes are left over. */
static uint64_t write_file(const struct call *call)
{
    uint64_t handle = call->fields[0], address = call->fields[1], left = call->fields[2];
    uint8_t bytes[CHUNK];
    while (left) {
        size_t count = left < CHUNK ? left : CHUNK;
        bool writable = handle == OUTPUT || handle == ERRORS;
        if (!writable || !sl_virtual_peek(call->cpu, address, bytes, count)) {
            fail(call, writable ? EFAULT : EBADF);
            break;
        }
        if (handle == ERRORS)
            sl_console_complain(call->system, bytes, count);
        for (size_t i = 0; handle == OUTPUT && i < count; i++)
            sl_console_put(call->system, bytes[i]);
        address += count;
        left -= count;
    }
    return left;
}

static uint64_t read_file(const struct call *call)
{
    uint64_t handle = call->fields[0], length = call->fields[2];
    uint8_t bytes[CHUNK];
    size_t count = 0;
    if (handle == INPUT)
        count = sl_console_read_line(call->system, bytes, length < CHUNK ? length : CHUNK);
    else if (handle != FEATURES)
        fail(call, EBADF);
    while (handle == FEATURES && count < length && call->host->features_read < sizeof features)
        bytes[count++] = features[call->host->features_read++];
    if (!count || sl_virtual_poke(call->cpu, call->fields[1], bytes, count))
        return length - count;
    fail(call, EFAULT);
    return length;
}

static uint64_t write_bytes(const struct call *call, bool until_zero)
{
    uint8_t byte;
    for (uint64_t address = call->parameter; sl_virtual_peek(call->cpu, address, &byte, 1);
         address++) {
        if (byte || !until_zero)
            sl_console_put(call->system, byte);
        if (!byte || !until_zero)
            return 0;
    }
    return fail(call, EFAULT);
}

static uint64_t read_byte(const struct call *call)
{
    uint8_t byte;
    return sl_console_read_line(call->system, &byte, 1) ? byte : FAILED;
}

static uint64_t use_handle(const struct call *call, enum operation operation)
{
    uint64_t handle = call->fields[0];
    if (handle < INPUT || handle > FEATURES)
        return fail(call, EBADF);
    if (operation == IS_TERMINAL)
        return handle != FEATURES;
    if (operation == LENGTH)
        return handle == FEATURES ? sizeof features : 0;
    if (operation == SEEK && handle != FEATURES)
        return fail(call, ESPIPE);
    if (operation == SEEK)
        call->host->features_read = call->fields[1];
    return 0;
}

static uint64_t give_command_line(const struct call *call)
{
    size_t length = strlen(call->host->command_line);
    if (length >= call->fields[1])
        return fail(call, E2BIG);
    return sl_virtual_poke(call->cpu, call->fields[0], call->host->command_line, length + 1) &&
                   write_field(call, call->parameter, 1, length)
               ? 0
               : fail(call, EFAULT);
}

/* Zeros tell the program to use the heap and the stack that it was linked with. */
static uint64_t give_heap(const struct call *call)
{
    for (unsigned i = 0; i < HEAP_FIELDS; i++)
        if (!write_field(call, call->fields[0], i, 0))
            return fail(call, EFAULT);
    return 0;
}

static uint64_t give_elapsed(const struct call *call, uint64_t now)
{
    return write_field(call, call->parameter, 0, now) &&
                   (call->field_size == sizeof now ||
                    write_field(call, call->parameter, 1, now >> 32))
               ? 0
               : fail(call, EFAULT);
}

/* As in C, only the low byte of the status counts. */
static uint64_t stop_program(const struct call *call, uint64_t reason, uint8_t status)
{
    sl_guest_exits(call->system, reason == APPLICATION_EXIT ? status : 1);
    return 0;
}

static unsigned fields_of(const struct call *call, uint64_t operation)
{
    static const uint8_t counts[] = {
        [OPEN] = 3,
        [CLOSE] = 1,
        [WRITE] = 3,
        [READ] = 3,
        [IS_ERROR] = 1,
        [IS_TERMINAL] = 1,
        [SEEK] = 2,
        [LENGTH] = 1,
        [COMMAND_LINE] = 2,
        [EXIT] = 2,
        [HEAP_INFORMATION] = 1,
        [EXIT_EXTENDED] = 2,
    };
    bool is_narrow_exit = operation == EXIT && call->field_size < sizeof(uint64_t);
    return operation < sizeof counts && !is_narrow_exit ? counts[operation] : 0;
}

static uint64_t perform(struct call *call, uint64_t operation)
{
    uint64_t now = sl_device_time(&call->host->device);
    unsigned fields = fields_of(call, operation);
    if (!read_fields(call, fields))
        return fail(call, EFAULT);
    switch (operation) {
    case OPEN:
        return open_file(call);
    case WRITE:
        return write_file(call);
    case READ:
        return read_file(call);
    case WRITE_BYTE:
    case WRITE_TEXT:
        return write_bytes(call, operation == WRITE_TEXT);
    case READ_BYTE:
        return read_byte(call);
    case CLOSE:
    case IS_TERMINAL:
    case SEEK:
    case LENGTH:
        return use_handle(call, operation);
    case IS_ERROR:
        return call->fields[0] >> (8 * call->field_size - 1);
    case ERROR_NUMBER:
        return call->host->error_number;
    case TEMPORARY_NAME:
    case REMOVE:
    case RENAME:
    case SYSTEM:
        return refuse(call);
    case CLOCK:
        return now / (SL_SECOND / 100);
    case TIME:
        return SL_EPOCH_SECONDS + now / SL_SECOND;
    case ELAPSED:
        return give_elapsed(call, now);
    case TICK_FREQUENCY:
        return SL_SECOND;
    case COMMAND_LINE:
        return give_command_line(call);
    case HEAP_INFORMATION:
        return give_heap(call);
    case EXIT:
    case EXIT_EXTENDED:
        return stop_program(call, fields ? call->fields[0] : call->parameter, call->fields[1]);
    default:
        return fail(call, ENOSYS);
    }
}

bool sl_has_semihosting(const struct sl_cpu *cpu)
{
    return cpu->machine->system && cpu->machine->system->semihost;
}

uint64_t sl_semihost(struct sl_cpu *cpu, uint64_t operation, uint64_t parameter)
{
    if (!sl_has_semihosting(cpu))
        return FAILED;
    struct sl_system *system = cpu->machine->system;
    struct call call = {
        .host = (struct semihosting *)system->semihost,
        .system = system,
        .cpu = cpu,
        .field_size = cpu->machine->model->isa->address_width > 32 ? 8 : 4,
        .parameter = parameter,
    };
    return perform(&call, operation);
}

bool sl_semihosting_enable(struct sl_system *system, char *const *arguments, struct sl_error *error)
{
    system->semihost = sl_device_find(system, &sl_semihosting);
    struct semihosting *host = (struct semihosting *)system->semihost;
    host->enabled = true;
    size_t length = 0;
    for (char *const *argument = arguments; *argument; argument++) {
        length += snprintf(host->command_line + length, sizeof host->command_line - length, "%s%s",
                           argument == arguments ? "" : " ", *argument);
        if (length > LONGEST_COMMAND_LINE)
            return sl_fail(error, "a bare-metal program takes at most %d bytes of arguments",
                           LONGEST_COMMAND_LINE);
    }
    return true;
}

static void keep(struct sl_device *device, struct sl_archive *archive)
{
    struct semihosting *host = (struct semihosting *)device;
    SL_KEEP(archive, host, enabled);
    SL_KEEP(archive, host, error_number);
    SL_KEEP(archive, host, features_read);
    sl_keep_text(archive, "command_line", host->command_line, sizeof host->command_line);
    device->system->semihost = host->enabled ? device : NULL;
}

const struct sl_device_type sl_semihosting = {
    .model = "semihosting",
    .size = sizeof(struct semihosting),
    .keep = keep,
};
