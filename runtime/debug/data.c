/* The packets that read and write registers and memory. */
#include "debug/packets.h"
#include "support/byte_order.h"

static const struct sl_isa *isa_of(const struct sl_stub *stub)
{
    return stub->target.sensor.machine->model->isa;
}

static struct sl_member *chosen_thread(const struct sl_stub *stub)
{
    const struct sl_target *target = &stub->target;
    return sl_crew_find(&target->threads, stub->chosen ? stub->chosen : target->stop.thread);
}

static unsigned size_of(const struct sl_stub *stub, size_t number)
{
    return isa_of(stub)->gdb->registers[number].bits / 8;
}

static bool reply_register(struct sl_stub *stub, const struct sl_member *member, size_t number)
{
    sl_wide value = sl_inspect_register(&stub->target, member, number);
    for (unsigned i = 0, size = size_of(stub, number); i < size; i++)
        sl_reply_hex(stub, &(uint8_t){value >> sl_byte_shift(isa_of(stub)->big_endian, i, size)},
                     1);
    return true;
}

static bool take_register(struct sl_stub *stub, size_t number, sl_wide *value)
{
    *value = 0;
    for (unsigned i = 0, size = size_of(stub, number); i < size; i++) {
        uint8_t byte;
        if (!sl_take_bytes(stub, &byte, 1))
            return false;
        *value |= (sl_wide)byte << sl_byte_shift(isa_of(stub)->big_endian, i, size);
    }
    return true;
}

static bool take_register_number(struct sl_stub *stub, uint64_t *number)
{
    return sl_take_number(stub, number) && *number < isa_of(stub)->gdb->register_count;
}

/* gdb does not show the reason why memory cannot be written, so Simloom gives it too. */
static bool refuse_in_past(struct sl_stub *stub)
{
    static const char reason[] = "the past cannot be changed; go forwards to the present first";
    sl_target_warn(&stub->target, reason);
    return sl_reply(stub, "E.%s", reason);
}

static bool read_registers(struct sl_stub *stub)
{
    const struct sl_member *member = chosen_thread(stub);
    for (size_t number = 0; member && number < isa_of(stub)->gdb->register_count; number++)
        reply_register(stub, member, number);
    return member;
}

static bool read_register(struct sl_stub *stub)
{
    const struct sl_member *member = chosen_thread(stub);
    uint64_t number;
    return member && take_register_number(stub, &number) && reply_register(stub, member, number);
}

/* Nothing is written unless the whole packet is good. */
static bool write_registers(struct sl_stub *stub)
{
    struct sl_member *member = chosen_thread(stub);
    size_t count = isa_of(stub)->gdb->register_count;
    const char *start = stub->at;
    sl_wide value;
    for (size_t number = 0; number < count; number++)
        if (!take_register(stub, number, &value))
            return false;
    if (!member || *stub->at)
        return false;
    if (sl_target_is_in_past(&stub->target))
        return refuse_in_past(stub);
    stub->at = start;
    for (size_t number = 0; number < count && take_register(stub, number, &value); number++)
        sl_inspect_set_register(&stub->target, member, number, value);
    return sl_reply(stub, "OK");
}

static bool write_register(struct sl_stub *stub)
{
    struct sl_member *member = chosen_thread(stub);
    uint64_t number;
    sl_wide value;
    if (!member || !take_register_number(stub, &number) || !sl_take_text(stub, "=") ||
        !take_register(stub, number, &value) || *stub->at)
        return false;
    if (sl_target_is_in_past(&stub->target))
        return refuse_in_past(stub);
    sl_inspect_set_register(&stub->target, member, number, value);
    return sl_reply(stub, "OK");
}

static bool take_range(struct sl_stub *stub, uint64_t *address, uint64_t *length)
{
    return sl_take_number(stub, address) && sl_take_text(stub, ",") && sl_take_number(stub, length);
}

static bool read_memory(struct sl_stub *stub)
{
    uint8_t bytes[SL_PACKET_SIZE / 2];
    uint64_t address, length;
    if (!take_range(stub, &address, &length))
        return false;
    stub->checked = 0;
    size_t count = sl_inspect_read(&stub->target, address, bytes, sl_lesser(length, sizeof bytes));
    return count && sl_reply_hex(stub, bytes, count);
}

static bool write_memory(struct sl_stub *stub)
{
    uint8_t bytes[SL_PACKET_SIZE / 2];
    uint64_t address, length;
    if (!take_range(stub, &address, &length) || !sl_take_text(stub, ":") || length > sizeof bytes ||
        !sl_take_bytes(stub, bytes, length) || *stub->at)
        return false;
    if (sl_target_is_in_past(&stub->target))
        return refuse_in_past(stub);
    return sl_inspect_write(&stub->target, address, bytes, length) && sl_reply(stub, "OK");
}

const struct sl_packet sl_data_packets[] = {
    {"g", read_registers},
    {"G", write_registers},
    {"p", read_register},
    {"P", write_register},
    {"m", read_memory},
    {"M", write_memory},
    {0},
};
