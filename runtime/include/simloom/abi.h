/* A Linux process convention, as generated from an `.abi` description. The runtime knows system
 * calls, flags and structure fields by name only; every number and offset comes from here. */
#ifndef SIMLOOM_ABI_H
#define SIMLOOM_ABI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sl_cpu;

struct sl_abi_constant {
    const char *name;
    uint64_t value;
};

/* `table NAME { KEY = VALUE; ... }` */
struct sl_abi_table {
    const char *name;
    const struct sl_abi_constant *constants;
    size_t count;
};

struct sl_abi_field {
    const char *name;
    unsigned offset, size; /* in bytes */
};

/* `layout NAME { FIELD = BYTES; ... }` */
struct sl_abi_layout {
    const char *name;
    const struct sl_abi_field *fields;
    size_t count;
    unsigned size;
};

struct sl_abi {
    const char *architecture;        /* as uname reports it */
    const char *debian_architecture; /* as dpkg names it */
    unsigned elf_machine;
    unsigned word_size; /* bytes in a pointer or a long */
    bool big_endian;
    uint64_t hardware_capabilities; /* AT_HWCAP */
    uint64_t stack_top;             /* the end of the address space */
    uint64_t program_base;          /* where a position-independent program is loaded */

    const struct sl_abi_table *tables;
    size_t table_count;
    const struct sl_abi_layout *layouts;
    size_t layout_count;

    /* The description's hooks. All values are zero-extended words. */
    void (*start)(struct sl_cpu *cpu, uint64_t stack);
    uint64_t (*number)(struct sl_cpu *cpu);
    uint64_t (*argument)(struct sl_cpu *cpu, uint64_t index);
    void (*succeed)(struct sl_cpu *cpu, uint64_t value);
    void (*fail)(struct sl_cpu *cpu, uint64_t error); /* a positive guest errno */
};

#endif
