#include "observe/trace.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "caches/paging.h"
#include "memory/access.h"
#include "observe/trace_exec.h"
#include "observe/trace_records.h"
#include "support/output_file.h"

struct sl_trace {
    struct sl_machine *first; /* of the nodes */
    const char *paths[SL_STEPPED_TRACES];
    FILE *files[SL_STEPPED_TRACES];

    struct sl_memory_path memory; /* the core's own */
    struct sl_traced instruction;
    size_t access_room;
    bool lost_accesses; /* memory was short */
    struct sl_waiting_branch branch;
    struct sl_exec_line exec;
    uint8_t before[]; /* for `exec` */
};

static struct sl_trace *create(struct sl_machine *machine)
{
    struct sl_trace *trace = calloc(1, sizeof *trace + machine->model->isa->state_size);
    if (!trace)
        return NULL;
    trace->first = machine;
    trace->exec.before = trace->before;
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++)
        sl_machine_node(machine, node)->trace = trace;
    return trace;
}

FILE *sl_trace_open_file(const char *path, struct sl_error *error)
{
    FILE *out = strcmp(path, "-") == 0 ? stderr : sl_output_open(path);
    if (!out)
        sl_fail(error, "cannot write %s: %s; give a path that can be written", path,
                strerror(errno));
    return out;
}

bool sl_trace_open(struct sl_machine *machine, enum sl_trace_kind kind, const char *path,
                   struct sl_error *error)
{
    struct sl_trace *trace = machine->trace ? machine->trace : create(machine);
    if (!trace)
        return sl_fail(error, "there is not enough memory for the trace; free some");
    FILE *out = sl_trace_open_file(path, error);
    if (!out)
        return false;
    trace->paths[kind] = path;
    trace->files[kind] = out;
    trace->exec.out = trace->files[SL_TRACE_EXEC];
    return true;
}

/* ---- Watching an instruction */

static void add_access(struct sl_trace *trace, struct sl_traced_access access)
{
    struct sl_traced *instruction = &trace->instruction;
    if (instruction->access_count == trace->access_room) {
        size_t room = 2 * trace->access_room + 1;
        void *accesses = reallocarray(instruction->accesses, room, sizeof access);
        trace->lost_accesses |= !accesses;
        if (!accesses)
            return;
        instruction->accesses = accesses;
        trace->access_room = room;
    }
    instruction->accesses[instruction->access_count++] = access;
}

/* The physical address less the virtual one, for a byte of the instruction at the core's pc. */
static uint64_t code_offset(const struct sl_machine *machine, const struct sl_fetched *fetched,
                            uint64_t address)
{
    if (machine->system)
        return fetched->offsets[(address ^ machine->cpu->pc) >> SL_PAGE_SHIFT != 0];
    uint64_t base = address & ~SL_PAGE_MASK;
    uint64_t offset = sl_space_offset(sl_current_space(machine), address, SL_EXECUTE);
    return machine->cpu->memory.fetch ? sl_paging_place(machine->cpu, base + offset) - base
                                      : offset;
}

/* Accesses are divided by the caches' lines in every mode, so that all modes give one trace. */
static void note_fetch(struct sl_trace *trace, const struct sl_machine *machine,
                       const struct sl_fetched *fetched)
{
    const struct sl_memory_path *path = &machine->model->hierarchy->path;
    unsigned shift = path->fetch ? path->fetch_shift : SL_PAGE_SHIFT;
    uint64_t pc = machine->cpu->pc;
    for (uint64_t at = pc; at - pc < fetched->decoded.length; at = sl_stc_tag(at, shift) + 1)
        add_access(trace, (struct sl_traced_access){SL_RECORD_FETCH, at,
                                                    at + code_offset(machine, fetched, at)});
}

static void note_data(struct sl_cpu *cpu, enum sl_record_kind kind, uint64_t address, unsigned size)
{
    unsigned shift = cpu->machine->model->hierarchy->path.data_shift;
    uint64_t offset = sl_used_page(cpu, address, kind == SL_RECORD_WRITE)->physical_offset;
    if (offset & SL_UNCACHED)
        return;
    for (uint64_t at = address; at - address < size; at = sl_stc_tag(at, shift) + 1)
        add_access(cpu->machine->trace,
                   (struct sl_traced_access){kind, at, at + (offset & ~SL_PAGE_MASK)});
}

static uint8_t *note_load(struct sl_cpu *cpu, uint64_t address)
{
    uint8_t *host = cpu->machine->trace->memory.read(cpu, address);
    note_data(cpu, SL_RECORD_READ, address, cpu->read_size);
    return host;
}

static uint8_t *note_store(struct sl_cpu *cpu, uint64_t address, unsigned size)
{
    struct sl_trace *trace = cpu->machine->trace;
    uint8_t *host = trace->memory.write(cpu, address, size);
    note_data(cpu, SL_RECORD_WRITE, address, size);
    sl_exec_note_store(&trace->exec, (struct sl_shown_store){address, host, size});
    return host;
}

static void note_jump(struct sl_traced *instruction, const struct sl_machine *machine,
                      const struct sl_decoded *decoded)
{
    if (!(machine->model->isa->operations[decoded->operation].traits & SL_JUMPS))
        return;
    instruction->jumps = true;
    instruction->has_slot = machine->cpu->in_slot;
    instruction->fall_through = machine->stepped_jump.fall_through;
    instruction->target = machine->stepped_jump.target;
    instruction->flags = machine->stepped_jump.flags;
}

/* Both engines give a single instruction to sl_reference_step, which uses no STC. */
static void execute(struct sl_trace *trace, struct sl_machine *machine)
{
    struct sl_cpu *cpu = machine->cpu;
    uint64_t retired = cpu->instructions;
    trace->memory = cpu->memory;
    cpu->memory.read = note_load;
    cpu->memory.write = note_store;
    sl_machine_execute(machine, 1);
    cpu->memory = trace->memory;
    trace->instruction.retired = cpu->instructions != retired;
}

static void write_records(struct sl_trace *trace)
{
    if (trace->files[SL_TRACE_DIN])
        sl_write_din(trace->files[SL_TRACE_DIN], &trace->instruction);
    if (trace->files[SL_TRACE_BRANCH])
        sl_write_branch(trace->files[SL_TRACE_BRANCH], &trace->instruction);
    if (trace->files[SL_TRACE_CHAMPSIM])
        sl_write_champsim(trace->files[SL_TRACE_CHAMPSIM], &trace->instruction, &trace->branch);
}

void sl_trace_step(struct sl_trace *trace)
{
    struct sl_machine *machine = sl_machine_next(trace->first);
    if (!machine)
        return;
    const struct sl_cpu *cpu = machine->cpu;
    struct sl_traced *instruction = &trace->instruction;
    *instruction = (struct sl_traced){
        .core = machine->model->cores > 1 ? (int)cpu->index : SL_ONLY_CORE,
        .pc = cpu->pc,
        .accesses = instruction->accesses,
    };
    struct sl_fetched fetched;
    bool legal = sl_fetch(machine, cpu->pc, &fetched);
    if (legal)
        note_fetch(trace, machine, &fetched);
    if (trace->exec.out)
        sl_exec_begin(&trace->exec, machine, &fetched, legal);

    execute(trace, machine);
    if (legal && instruction->retired)
        note_jump(instruction, machine, &fetched.decoded);
    if (instruction->retired || machine->trap.raised)
        write_records(trace);
    if (trace->exec.out)
        sl_exec_write_stores(&trace->exec, machine->model->isa);
    sl_machine_serve(machine);
    if (trace->exec.out)
        sl_exec_end(&trace->exec, machine, instruction->retired);
}

bool sl_trace_close_file(FILE *out, const char *path, struct sl_error *error)
{
    bool written = !ferror(out);
    if (out != stderr)
        written &= fclose(out) == 0;
    return written ||
           sl_fail(error, "cannot write all of %s: %s; make room for it, or use --max-instructions",
                   path, strerror(errno));
}

bool sl_trace_close(struct sl_trace *trace, struct sl_error *error)
{
    bool written = !trace->lost_accesses ||
                   sl_fail(error, "there was not enough memory to trace all accesses; free some");
    sl_write_waiting_branch(trace->files[SL_TRACE_CHAMPSIM], &trace->branch);
    for (unsigned kind = 0; kind < SL_STEPPED_TRACES; kind++)
        if (trace->files[kind])
            written &= sl_trace_close_file(trace->files[kind], trace->paths[kind], error);
    for (unsigned node = 0; node < sl_machine_node_count(trace->first); node++)
        sl_machine_node(trace->first, node)->trace = NULL;
    free(trace->instruction.accesses);
    free(trace);
    return written;
}
