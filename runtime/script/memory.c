/* The guest's memory, as a script reads and writes it. No model notices. */
#include <inttypes.h>

#include "script/state.h"
#include "simloom/step.h"
#include "system/mmu.h"

#define LONGEST_TEXT 4096

static bool copy(struct sl_cpu *cpu, uint64_t address, void *bytes, size_t length, bool writes)
{
    struct sl_space *space = sl_core_of(cpu)->space;
    if (!cpu->machine->system)
        return space && (writes ? sl_space_poke(space, address, bytes, length)
                                : sl_space_peek(space, address, bytes, length));
    sl_mmu_of(cpu)->spares_tables = !writes;
    bool copied = writes ? sl_virtual_poke(cpu, address, bytes, length)
                         : sl_virtual_peek(cpu, address, bytes, length);
    sl_mmu_of(cpu)->spares_tables = false;
    return copied;
}

bool sl_interpreter_copy(const struct sl_interpreter *interpreter, uint64_t address, void *bytes,
                         size_t length, bool writes, struct sl_error *error)
{
    return copy(interpreter->cpu, address, bytes, length, writes) ||
           sl_fail(error, "core %d cannot %s the memory at 0x%" PRIx64 " now", interpreter->core,
                   writes ? "write" : "read", address);
}

bool sl_interpreter_copy_number(const struct sl_interpreter *interpreter, uint64_t address,
                                uint64_t *number, size_t size, bool writes, struct sl_error *error)
{
    bool swaps = interpreter->watch->machine->model->isa->big_endian;
    if (size < 1 || size > sizeof *number)
        return sl_fail(error, "a number has from 1 to 8 bytes, not %zu", size);
    uint64_t bytes = !writes ? 0 : swaps ? sl_swap(*number, size) : *number;
    if (!sl_interpreter_copy(interpreter, address, &bytes, size, writes, error))
        return false;
    *number = swaps ? sl_swap(bytes, size) : bytes;
    return true;
}

Tcl_Obj *sl_interpreter_read_text(const struct sl_interpreter *interpreter, uint64_t address,
                                  size_t most, struct sl_error *error)
{
    char text[LONGEST_TEXT + 1] = "";
    for (size_t i = 0; i < most && i < LONGEST_TEXT && (!i || text[i - 1]); i++)
        if (!sl_interpreter_copy(interpreter, address + i, &text[i], 1, false, error))
            return NULL;
    return sl_tcl_text(text);
}
