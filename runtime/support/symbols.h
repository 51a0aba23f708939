/* Finds the function or label that an address of an ELF file lies in. */
#ifndef SIMLOOM_SUPPORT_SYMBOLS_H
#define SIMLOOM_SUPPORT_SYMBOLS_H

#include <gelf.h>
#include <stdint.h>

/* Gives its name, which lasts as long as ELF, and its address in START; or NULL. */
const char *sl_symbol_at(Elf *elf, uint64_t address, uint64_t *start);

#endif
