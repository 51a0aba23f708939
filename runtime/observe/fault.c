#include "observe/fault.h"

#include <inttypes.h>

#include "bare/bare.h"
#include "engine/fetch.h"
#include "observe/disassemble.h"

static void write_cause(FILE *out, const struct sl_machine *machine)
{
    const struct sl_trap_record *trap = &machine->trap;
    if (trap->access) {
        const char *access = trap->access == SL_READ    ? "load from"
                             : trap->access == SL_WRITE ? "store to"
                                                        : "instruction fetch from";
        const char *why = trap->trap == SL_TRAP_UNMAPPED_ADDRESS   ? "which is not mapped"
                          : trap->trap == SL_TRAP_FORBIDDEN_ACCESS ? "whose page forbids it"
                                                                   : "past the end of its file";
        fprintf(out, ": %s address 0x%" PRIx64 ", %s", access, trap->value, why);
        return;
    }
    fputs(": ", out);
    for (const char *at = machine->model->isa->trap_names[trap->trap]; *at; at++)
        fputc(*at == '_' ? ' ' : *at, out);
    if (trap->trap != SL_TRAP_ILLEGAL_INSTRUCTION)
        fprintf(out, " (0x%" PRIx64 ")", trap->value);
}

/* The form that fixes the most bits is the one that was meant. */
static void write_absence(FILE *out, const struct sl_isa *isa, uint64_t word)
{
    const struct sl_absent_form *best = NULL;
    for (const struct sl_absent_form *form = isa->absent_forms; form->name; form++)
        if ((word & form->mask) == form->match &&
            (!best || __builtin_popcountll(form->mask) > __builtin_popcountll(best->mask)))
            best = form;
    if (word == 0)
        fputs("(all zeros: did the program run past its end, or jump into data?)", out);
    else if (best)
        fprintf(out, "%s (not in %s; it is in the extension %s)", best->name, isa->name,
                best->extension);
    else
        fprintf(out, "(not in %s; run it on a machine whose ISA has it)", isa->name);
}

static void write_instruction(FILE *out, struct sl_machine *machine, uint64_t pc)
{
    const struct sl_isa *isa = machine->model->isa;
    struct sl_fetched fetched;
    bool legal = sl_fetch(machine, pc, &fetched);
    if (fetched.decoded.length == 0)
        return;
    fprintf(out, "  instruction  0x%0*" PRIx64 "  ", 2 * (int)fetched.decoded.length,
            sl_fetched_bits(isa, &fetched));
    if (legal)
        sl_disassemble(out, isa, fetched.decoded.form, fetched.word, pc);
    else
        write_absence(out, isa, fetched.word);
    fputc('\n', out);
}

void sl_fault_report(FILE *out, struct sl_machine *machine)
{
    fprintf(out, "simloom: the guest was %s by %s", machine->process ? "killed" : "stopped",
            machine->process ? sl_machine_end(machine).signal : "a trap");
    if (machine->trap.raised)
        write_cause(out, machine);

    uint64_t pc = machine->trap.raised ? machine->cpu->pc : machine->system_call_pc;
    char place[1024];
    fprintf(out, "\n  pc           0x%" PRIx64, pc);
    if (machine->process ? sl_process_locate(machine->process, pc, place, sizeof place)
                         : sl_bare_locate(machine, pc, place, sizeof place))
        fprintf(out, "  %s", place);
    fputc('\n', out);
    write_instruction(out, machine, pc);
}
