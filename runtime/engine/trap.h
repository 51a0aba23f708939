/* Abandons an instruction. The pc and the counters are made exact first. */
#ifndef SIMLOOM_ENGINE_TRAP_H
#define SIMLOOM_ENGINE_TRAP_H

#include "engine/machine.h"

__attribute__((noreturn)) void sl_trap_raise(struct sl_cpu *cpu, struct sl_trap_record trap);

#endif
