/* A running machine. It owns all simulated state, so several can live in one process. */
#ifndef SIMLOOM_ENGINE_MACHINE_H
#define SIMLOOM_ENGINE_MACHINE_H

#include <setjmp.h>

#include "memory/space.h"
#include "process/process.h"
#include "simloom/model.h"
#include "support/error.h"

enum sl_engine {
    SL_ENGINE_THREADED,
    SL_ENGINE_REFERENCE,
    SL_ENGINE_COUNT,
};

struct sl_trap_record {
    bool raised;
    unsigned trap;
    uint64_t value;
    unsigned access; /* the enum sl_right that a page fault lacked, else 0 */
};

struct sl_machine {
    const struct sl_model *model;
    enum sl_mode mode;
    enum sl_engine engine;
    struct sl_cpu *cpu;
    size_t cpu_size;
    struct sl_space *space;
    struct sl_process *process; /* NULL in a bare machine, which has the path of a program */
    const char *program;
    const char *image; /* the file that it was read from */
    struct sl_process_end halt;
    struct sl_trace *trace;
    struct sl_code_cache *code;
    struct sl_fusion_table *fusions;

    uint64_t idle_nanoseconds;
    int64_t entry_budget;    /* what the handlers now running started with */
    uint64_t system_call_pc; /* of the latest system call */
    struct sl_trap_record trap;
    jmp_buf on_trap;
};

/* Returns NULL and fills ERROR on failure. PROCESS must outlive the machine. */
struct sl_machine *sl_machine_create(const struct sl_model *model, enum sl_mode mode,
                                     enum sl_engine engine,
                                     const struct sl_process_options *process,
                                     struct sl_error *error);
void sl_machine_destroy(struct sl_machine *machine);

/* Runs until exactly LIMIT instructions have retired since the start, a trap ends the process, or
 * the guest makes a system call. Returns true for a call, which must be served before going on. */
bool sl_machine_run(struct sl_machine *machine, uint64_t limit);
void sl_machine_system_call(struct sl_machine *machine);

struct sl_process_end sl_machine_end(const struct sl_machine *machine);

#endif
