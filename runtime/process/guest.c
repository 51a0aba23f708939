#include "process/guest.h"

#include <errno.h>
#include <string.h>

#include "process/state.h"
#include "support/byte_order.h"

/* Most names differ at once, and this spares them a call. */
static bool same(const char *left, const char *right)
{
    return left[0] == right[0] && strcmp(left, right) == 0;
}

const struct sl_abi_table *sl_abi_table(const struct sl_abi *abi, const char *table)
{
    static const struct sl_abi_table empty = {.name = ""};
    for (size_t i = 0; i < abi->table_count; i++)
        if (same(abi->tables[i].name, table))
            return &abi->tables[i];
    return &empty;
}

const struct sl_abi_table *sl_guest_table(const struct sl_process *process, const char *table)
{
    return sl_abi_table(process->abi, table);
}

static bool find_in(const struct sl_abi_table *table, const char *name, uint64_t *value)
{
    for (size_t i = 0; i < table->count; i++) {
        if (same(table->constants[i].name, name)) {
            *value = table->constants[i].value;
            return true;
        }
    }
    return false;
}

bool sl_guest_find(const struct sl_process *process, const char *table, const char *name,
                   uint64_t *value)
{
    return find_in(sl_guest_table(process, table), name, value);
}

uint64_t sl_guest_value(const struct sl_process *process, const char *table, const char *name)
{
    uint64_t value;
    return sl_guest_find(process, table, name, &value) ? value : 0;
}

const char *sl_guest_name(const struct sl_process *process, const char *table, uint64_t value)
{
    const struct sl_abi_table *found = sl_guest_table(process, table);
    for (size_t i = 0; i < found->count; i++)
        if (found->constants[i].value == value)
            return found->constants[i].name;
    return "";
}

bool sl_guest_is(const struct sl_process *process, const char *table, const char *name,
                 uint64_t value)
{
    uint64_t named;
    return sl_guest_find(process, table, name, &named) && named == value;
}

uint64_t sl_guest_flags(const struct sl_process *process, const char *table,
                        const char *const *names)
{
    uint64_t flags = 0;
    for (; *names; names++)
        flags |= sl_guest_value(process, table, *names);
    return flags;
}

uint64_t sl_guest_all_flags(const struct sl_process *process, const char *table)
{
    const struct sl_abi_table *found = sl_guest_table(process, table);
    uint64_t flags = 0;
    for (size_t i = 0; i < found->count; i++)
        flags |= found->constants[i].value;
    return flags;
}

uint64_t sl_flags_to_host(const struct sl_process *process, const struct sl_dictionary *dictionary,
                          uint64_t flags)
{
    const struct sl_abi_table *table = sl_guest_table(process, dictionary->table);
    uint64_t result = 0, guest;
    for (const struct sl_host_name *host = dictionary->names; flags && host->name; host++)
        if (find_in(table, host->name, &guest) && guest && (flags & guest) == guest)
            result |= host->value;
    return result;
}

uint64_t sl_flags_to_guest(const struct sl_process *process, const struct sl_dictionary *dictionary,
                           uint64_t flags)
{
    const struct sl_abi_table *table = sl_guest_table(process, dictionary->table);
    uint64_t result = 0, guest;
    for (const struct sl_host_name *host = dictionary->names; host->name; host++)
        if (host->value && (flags & host->value) == host->value &&
            find_in(table, host->name, &guest))
            result |= guest;
    return result;
}

int sl_choice_to_host(const struct sl_process *process, const struct sl_dictionary *dictionary,
                      uint64_t choice)
{
    const char *name = sl_guest_name(process, dictionary->table, choice);
    for (const struct sl_host_name *host = dictionary->names; host->name; host++)
        if (same(host->name, name))
            return (int)host->value;
    return -1;
}

int sl_choice_to_guest(const struct sl_process *process, const struct sl_dictionary *dictionary,
                       uint64_t choice)
{
    uint64_t guest;
    for (const struct sl_host_name *host = dictionary->names; host->name; host++)
        if (host->value == choice && sl_guest_find(process, dictionary->table, host->name, &guest))
            return (int)guest;
    return -1;
}

static int64_t extend_sign(uint64_t value, unsigned size)
{
    if (size == 0 || size >= sizeof value)
        return (int64_t)value;
    unsigned unused = 64 - 8 * size;
    return (int64_t)(value << unused) >> unused;
}

int64_t sl_guest_signed(const struct sl_process *process, uint64_t word)
{
    return extend_sign(word, process->abi->word_size);
}

int sl_guest_read(struct sl_process *process, uint64_t address, void *bytes, size_t length)
{
    return sl_space_read(process->memory->space, address, bytes, length) ? 0 : -EFAULT;
}

int sl_guest_write(struct sl_process *process, uint64_t address, const void *bytes, size_t length)
{
    return sl_space_write(process->memory->space, address, bytes, length) ? 0 : -EFAULT;
}

int sl_guest_read_string(struct sl_process *process, uint64_t address, char *text, size_t size)
{
    for (size_t done = 0; done < size;) {
        size_t step = sl_part_in_page(address + done, size - done);
        if (sl_guest_read(process, address + done, text + done, step) < 0)
            return -EFAULT;
        if (memchr(text + done, '\0', step))
            return 0;
        done += step;
    }
    return -ENAMETOOLONG;
}

int sl_guest_load(struct sl_process *process, uint64_t address, unsigned size, uint64_t *value)
{
    uint8_t bytes[sizeof *value] = {0};
    int result = sl_guest_read(process, address, bytes, size);
    *value = sl_number_from_bytes(process->abi->big_endian, bytes, size);
    return result;
}

int sl_guest_store(struct sl_process *process, uint64_t address, unsigned size, uint64_t value)
{
    uint8_t bytes[sizeof value];
    sl_number_to_bytes(process->abi->big_endian, bytes, size, value);
    return sl_guest_write(process, address, bytes, size);
}

static const struct sl_abi_layout no_layout = {.name = ""};

const struct sl_abi_layout *sl_layout(const struct sl_process *process, const char *layout)
{
    for (size_t i = 0; i < process->abi->layout_count; i++)
        if (same(process->abi->layouts[i].name, layout))
            return &process->abi->layouts[i];
    return &no_layout;
}

struct sl_abi_field sl_layout_field(const struct sl_abi_layout *layout, const char *field)
{
    for (size_t i = 0; i < layout->count; i++)
        if (same(layout->fields[i].name, field))
            return layout->fields[i];
    return (struct sl_abi_field){.name = field};
}

struct sl_record sl_record(struct sl_process *process, const char *layout)
{
    const struct sl_call_form *form = process->kernel->form;
    bool replaced = form && form->layout && same(form->usual_layout, layout);
    const struct sl_abi_layout *found = sl_layout(process, replaced ? form->layout : layout);
    return (struct sl_record){.process = process,
                              .layout = found->size <= SL_RECORD_CAPACITY ? found : &no_layout};
}

int sl_record_load(struct sl_record *record, uint64_t address)
{
    unsigned size = record->layout->size;
    return size ? sl_guest_read(record->process, address, record->bytes, size) : -ENOSYS;
}

int sl_record_store(const struct sl_record *record, uint64_t address)
{
    unsigned size = record->layout->size;
    return size ? sl_guest_write(record->process, address, record->bytes, size) : -ENOSYS;
}

struct sl_abi_field sl_record_field(const struct sl_record *record, const char *field)
{
    return sl_layout_field(record->layout, field);
}

uint64_t sl_record_get(const struct sl_record *record, const char *field)
{
    struct sl_abi_field place = sl_record_field(record, field);
    return sl_number_from_bytes(record->process->abi->big_endian, record->bytes + place.offset,
                                place.size);
}

int64_t sl_record_get_signed(const struct sl_record *record, const char *field)
{
    return extend_sign(sl_record_get(record, field), sl_record_field(record, field).size);
}

void sl_record_set(struct sl_record *record, const char *field, uint64_t value)
{
    struct sl_abi_field place = sl_record_field(record, field);
    sl_number_to_bytes(record->process->abi->big_endian, record->bytes + place.offset, place.size,
                       value);
}
