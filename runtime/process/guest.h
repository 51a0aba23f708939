/* The guest's side of a system call: its constants, flags and structures, all found by name in the
 * ABI, and its memory, in its byte order. Functions that return an int give 0 or a negated host
 * errno. */
#ifndef SIMLOOM_PROCESS_GUEST_H
#define SIMLOOM_PROCESS_GUEST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "simloom/abi.h"

struct sl_process;

/* The host's value of a name. A list of them ends with an empty entry. */
struct sl_host_name {
    const char *name;
    uint64_t value;
};

/* clang-format off */
#define SL_HOST(name) {#name, name}
/* clang-format on */

/* Matches the names in one of the ABI's tables with the host's values. */
struct sl_dictionary {
    const char *table;
    const struct sl_host_name *names;
};

#define SL_DICTIONARY(variable, table, ...)                                                        \
    static const struct sl_dictionary variable = {table,                                           \
                                                  (const struct sl_host_name[]){__VA_ARGS__, {0}}}

/* A table that the ABI lacks is empty. */
const struct sl_abi_table *sl_abi_table(const struct sl_abi *abi, const char *table);
const struct sl_abi_table *sl_guest_table(const struct sl_process *process, const char *table);
bool sl_guest_find(const struct sl_process *process, const char *table, const char *name,
                   uint64_t *value);

/* The value of NAME, or 0 if the ABI lacks it. */
uint64_t sl_guest_value(const struct sl_process *process, const char *table, const char *name);

/* The first name of VALUE, or "" if it has none. */
const char *sl_guest_name(const struct sl_process *process, const char *table, uint64_t value);
bool sl_guest_is(const struct sl_process *process, const char *table, const char *name,
                 uint64_t value);

/* The flags of TABLE that have one of NAMES, a list that ends with NULL; and all of its flags. */
uint64_t sl_guest_flags(const struct sl_process *process, const char *table,
                        const char *const *names);
uint64_t sl_guest_all_flags(const struct sl_process *process, const char *table);

#define SL_FLAGS(process, table, ...)                                                              \
    sl_guest_flags(process, table, (const char *const[]){__VA_ARGS__, NULL})

/* Translate sets of flags, dropping those that the other side lacks. */
uint64_t sl_flags_to_host(const struct sl_process *process, const struct sl_dictionary *dictionary,
                          uint64_t flags);
uint64_t sl_flags_to_guest(const struct sl_process *process, const struct sl_dictionary *dictionary,
                           uint64_t flags);

/* Translate one of several choices, none of them negative. An unknown one gives -1. */
int sl_choice_to_host(const struct sl_process *process, const struct sl_dictionary *dictionary,
                      uint64_t choice);
int sl_choice_to_guest(const struct sl_process *process, const struct sl_dictionary *dictionary,
                       uint64_t choice);

/* Reads a word as a `long`. */
int64_t sl_guest_signed(const struct sl_process *process, uint64_t word);

int sl_guest_read(struct sl_process *process, uint64_t address, void *bytes, size_t length);
int sl_guest_write(struct sl_process *process, uint64_t address, const void *bytes, size_t length);

/* Fails with ENAMETOOLONG, leaving the first SIZE bytes in TEXT, if the string does not fit. */
int sl_guest_read_string(struct sl_process *process, uint64_t address, char *text, size_t size);

/* Unsigned integers of SIZE bytes. */
int sl_guest_load(struct sl_process *process, uint64_t address, unsigned size, uint64_t *value);
int sl_guest_store(struct sl_process *process, uint64_t address, unsigned size, uint64_t value);

/* A layout that the ABI lacks is empty, and so is a field that a layout lacks. */
const struct sl_abi_layout *sl_layout(const struct sl_process *process, const char *layout);
struct sl_abi_field sl_layout_field(const struct sl_abi_layout *layout, const char *field);

enum {
    SL_RECORD_CAPACITY = 512
};

/* A copy of one guest structure. A field that the layout lacks reads as 0 and ignores writes; a
 * layout that the ABI lacks fails to load or store with ENOSYS. */
struct sl_record {
    struct sl_process *process;
    const struct sl_abi_layout *layout;
    uint8_t bytes[SL_RECORD_CAPACITY];
};

/* A structure of zeros, of LAYOUT or of what the form of the current call has in its place. */
struct sl_record sl_record(struct sl_process *process, const char *layout);
int sl_record_load(struct sl_record *record, uint64_t address);
int sl_record_store(const struct sl_record *record, uint64_t address);
uint64_t sl_record_get(const struct sl_record *record, const char *field);
int64_t sl_record_get_signed(const struct sl_record *record, const char *field);
void sl_record_set(struct sl_record *record, const char *field, uint64_t value);

/* Where a field lies; its size is 0 if the layout lacks it. */
struct sl_abi_field sl_record_field(const struct sl_record *record, const char *field);

#endif
