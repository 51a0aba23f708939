#include "bare/bare.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "engine/probe.h"
#include "engine/trap.h"
#include "memory/access.h"
#include "profile/watch.h"
#include "support/quantity.h"
#include "support/symbols.h"
#include "system/system.h"

#define END_OF_INPUT 0x1ff

static bool is_replay(const struct sl_cpu *cpu)
{
    return cpu->machine->probe && cpu->machine->probe->replays;
}

/* A process writes without this buffer, so its console must keep nothing back. */
void sl_console_write(struct sl_cpu *cpu, uint64_t byte)
{
    if (is_replay(cpu))
        return;
    putchar((int)byte);
    sl_watch_hear(cpu->machine, &(uint8_t){byte}, 1);
    if (cpu->machine->kernel)
        fflush(stdout);
}

/* If a debugger interrupts the wait, the instruction is taken back with its fetch. */
uint64_t sl_console_read(struct sl_cpu *cpu)
{
    if (is_replay(cpu))
        return sl_probe_input(cpu->machine, 0);
    fflush(stdout);
    uint8_t byte;
    ssize_t count = read(STDIN_FILENO, &byte, 1);
    if (count < 0 && errno == EINTR && cpu->machine->probe) {
        cpu->fetches -= sl_counts_fetches(cpu);
        sl_trap_raise(cpu, (struct sl_trap_record){0});
    }
    return sl_probe_input(cpu->machine, count == 1 ? byte : END_OF_INPUT);
}

void sl_cpu_halt(struct sl_cpu *cpu, uint64_t status)
{
    if (cpu->machine->system)
        sl_system_power_off(cpu->machine->system, (int)status);
    else
        cpu->machine->end = (struct sl_end){.ended = true, .status = (int)status};
    cpu->requests |= SL_REQUEST_SYSTEM_CALL;
}

/* It ends the run like the nearest signal. */
void sl_bare_trap(struct sl_machine *machine)
{
    const struct sl_trap_record *trap = &machine->trap;
    machine->options->dying(machine->options->context,
                            &(struct sl_death){.pc = machine->cpu->pc, .trap = trap});
    int signal = trap->no_memory ? SIGKILL : trap->access ? SIGSEGV : SIGILL;
    machine->end = (struct sl_end){true, SL_KILLED_STATUS + signal};
}

static bool lack_memory(struct sl_error *error)
{
    return sl_fail(error, "there is not enough memory for the program; raise --memory-limit");
}

static bool copy_segments(struct sl_machine *machine, Elf *elf, struct sl_error *error)
{
    const char *path = machine->options->arguments[0];
    uint64_t memory = machine->model->memory_size;
    size_t size = 0;
    const char *bytes = elf_rawfile(elf, &size);
    bool loaded = false;
    GElf_Phdr segment;
    for (int i = 0; gelf_getphdr(elf, i, &segment); i++) {
        if (segment.p_type != PT_LOAD)
            continue;
        if (segment.p_filesz > segment.p_memsz || segment.p_filesz > size ||
            segment.p_offset > size - segment.p_filesz)
            return sl_fail(error, "%s is a truncated or corrupt ELF file; assemble it again", path);
        if (segment.p_memsz > memory || segment.p_vaddr > memory - segment.p_memsz)
            return sl_fail(
                error,
                "%s reaches past the machine's %s of memory; make it smaller, or set memory.size",
                path, sl_bytes(memory).text);
        if (!sl_space_write(sl_current_space(machine), segment.p_vaddr, bytes + segment.p_offset,
                            segment.p_filesz))
            return lack_memory(error);
        loaded = true;
    }
    return loaded ||
           sl_fail(error, "%s has nothing to load; assemble or link it as a program", path);
}

static bool load_elf(struct sl_machine *machine, Elf *elf, struct sl_error *error)
{
    const struct sl_model *model = machine->model;
    GElf_Ehdr header;
    if (!elf || !gelf_getehdr(elf, &header))
        return sl_fail(error, "%s is not an ELF program; if it is assembly, end its name in .s",
                       machine->options->arguments[0]);
    if (header.e_machine != model->isa->elf_machine ||
        (header.e_ident[EI_DATA] == ELFDATA2MSB) != model->isa->big_endian)
        return sl_fail(
            error,
            "%s is not a program for %s; make it with `simloom asm`, or choose another machine",
            machine->options->arguments[0], model->isa->name);
    for (unsigned i = 0; i < model->cores; i++)
        machine->cores[i].cpu->pc = header.e_entry;
    return copy_segments(machine, elf, error);
}

static bool create_memory(struct sl_machine *machine, struct sl_error *error)
{
    struct sl_mapping memory = {.length = machine->model->memory_size,
                                .rights = SL_READ | SL_WRITE | SL_EXECUTE,
                                .file = -1};
    struct sl_space *space = sl_machine_create_space(machine);
    for (unsigned i = 0; i < machine->model->cores; i++)
        sl_core_use_space(&machine->cores[i], space);
    return (space && sl_space_map(space, &memory) == 0) || lack_memory(error);
}

static const char *image_of(const struct sl_machine *machine)
{
    return machine->options->image ? machine->options->image : machine->options->arguments[0];
}

bool sl_bare_load(struct sl_machine *machine, struct sl_error *error)
{
    if (!create_memory(machine, error))
        return false;
    int file = open(image_of(machine), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return sl_fail(error, "cannot open %s: %s; check the program's path and rights",
                       image_of(machine), strerror(errno));
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(file, ELF_C_READ, NULL);
    bool loaded = load_elf(machine, elf, error);
    elf_end(elf);
    close(file);
    return loaded;
}

bool sl_bare_locate(const struct sl_machine *machine, uint64_t address, char *text, size_t size)
{
    int file = image_of(machine) ? open(image_of(machine), O_RDONLY | O_NONBLOCK | O_CLOEXEC) : -1;
    if (file < 0)
        return false;
    Elf *elf = elf_begin(file, ELF_C_READ, NULL);
    uint64_t start = 0;
    const char *name = elf ? sl_symbol_at(elf, address, &start) : NULL;
    if (name)
        snprintf(text, size, "%s+0x%" PRIx64, name, address - start);
    elf_end(elf);
    close(file);
    return name;
}
