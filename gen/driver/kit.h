/* Writes kit.c, which holds the headers that a simulator needs to translate as it runs. */
#ifndef SIMLOOM_DRIVER_KIT_H
#define SIMLOOM_DRIVER_KIT_H

#include "driver/toolchain.h"
#include "emit/emit.h"

/* FILES are those of a machine with an ISA. */
struct emitted_file *kit_write(const struct toolchain *toolchain, emitted_list files);

#endif
